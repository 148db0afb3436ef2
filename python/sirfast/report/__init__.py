"""The HTML report and the workbook of an analysis. Private."""
