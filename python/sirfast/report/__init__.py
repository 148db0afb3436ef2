"""The HTML report and the workbook. Private."""
