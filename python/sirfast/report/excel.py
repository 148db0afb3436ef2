"""The workbook of an analysis."""

import os
from typing import Any

import pandas as pd

from sirfast._analyses.sir import SirResult
from sirfast._base.palette import BLUE, INK
from sirfast.io.excel_writing import SHEET_ROWS, new_workbook, write_text
from sirfast.io.writing import replacing
from sirfast.report.wording import LIMITS


def write_workbook(analysis: SirResult, path: str | os.PathLike[str], title: str) -> None:
    """Write the sheets ``summary``, ``onsets``, ``quality``, ``series`` and ``about``."""
    summary = analysis.summary.reset_index()
    removed = summary["removed"].where(summary["removed"] > 0)
    summary["infected_over_removed"] = summary["infected"] / removed
    onsets = analysis.summary[["lasting_onset", "onset", "herd_index", "regime"]]
    onsets = onsets.dropna(subset="onset").sort_values(["lasting_onset", "onset"], kind="stable")
    onsets = onsets.rename(columns={"herd_index": "last_herd_index", "regime": "last_regime"})
    with replacing(path) as file, new_workbook(file) as workbook:
        workbook.add_table("summary", [summary])
        workbook.add_table("onsets", [onsets.reset_index()])
        workbook.add_table("quality", [analysis.quality])
        workbook.add_table("series", analysis._series_rows().parts())
        _add_about(workbook.book, summary, [title, *analysis._plan.notes])


def _add_about(book: Any, summary: pd.DataFrame, lines: list[str]) -> None:
    continued = [sheet.name for sheet in book.worksheets() if sheet.name[-1].isdigit()]
    if continued:
        lines.append(f"Rows beyond Excel's limit for a sheet go on in: {', '.join(continued)}.")
    lines += [f"{heading} {text}" for heading, text in LIMITS]
    sheet = book.add_worksheet("about")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 70)
    for row, line in enumerate(lines):
        sheet.set_row(row, 15 * (len(line) // 70 + 2))
        style = book.add_format({"text_wrap": True, "valign": "top", "bold": row == 0})
        write_text(sheet, row, 0, line, style)

    def cells(name: str) -> list[object]:
        column = summary.columns.get_loc(name)
        return ["summary", 1, column, min(len(summary), SHEET_ROWS), column]

    chart = book.add_chart({"type": "scatter"})
    chart.add_series(
        {
            "categories": cells("infected_over_removed"),
            "values": cells("beta_over_gamma"),
            "marker": {
                "type": "circle",
                "size": 5,
                "fill": {"color": BLUE},
                "border": {"none": True},
            },
            "trendline": {"type": "linear", "line": {"color": INK}},
        }
    )
    chart.set_title(
        {"name": "The universal rule at each region's last date", "name_font": {"size": 12}}
    )
    chart.set_x_axis({"name": "Infected / removed (ratio)", "num_format": "General"})
    chart.set_y_axis({"name": "β / γ (ratio)", "num_format": "General"})
    chart.set_legend({"none": True})
    chart.set_size({"width": 620, "height": 420})
    sheet.insert_chart(0, 2, chart)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
