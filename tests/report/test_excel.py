import datetime as dt
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import sirfast
from sirfast.cli import main
from sirfast.io import excel_writing as workbook
from sirfast.io.writing import write_table
from support import AWKWARD_NAMES, assert_columns_match, awkward, damaged

with pytest.warns(sirfast.DataQualityWarning, match="missing_value"):
    ANALYSIS = sirfast.analyze(damaged(awkward()[:1200], 0))


def sheet_frame(sheet):
    header, *rows = sheet.values
    return pd.DataFrame(rows, columns=header)


def test_the_workbook_holds_the_results_as_numbers_dates_and_text(tmp_path):
    ANALYSIS.to_excel(tmp_path / "out.xlsx", title="=A1")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["summary", "onsets", "quality", "series", "about"]
    summary = ANALYSIS.summary.reset_index()
    onsets = summary[["region", "lasting_onset", "onset"]].dropna(subset="onset")
    onsets = onsets.sort_values(["lasting_onset", "onset"], kind="stable")
    for name, expected in zip(
        book.sheetnames, [summary, onsets, ANALYSIS.quality, ANALYSIS.series], strict=False
    ):
        assert set(expected) <= set(sheet_frame(book[name]))
        assert_columns_match(expected, sheet_frame(book[name]), rtol=1e-14)
        assert book[name].freeze_panes == "B2"
    assert set(AWKWARD_NAMES) <= {cell.value for cell in book["summary"]["A"]}
    assert {cell.data_type for cell in [*book["summary"]["A"], book["about"]["A1"]]} == {"s"}
    formats = [cell.number_format for cell in book["summary"][2]]
    assert [formats[i] for i in (1, 2, 10)] == ["#,##0", "yyyy-mm-dd", "0.00000"]
    (chart,) = book["about"]._charts
    assert isinstance(chart, openpyxl.chart.ScatterChart)
    assert chart.series[0].yVal.numRef.f == "summary!$M$2:$M$7"
    assert book["summary"]["M1"].value == "beta_over_gamma"


def test_rows_beyond_the_limit_go_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 500)
    ANALYSIS.to_excel(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    series = pd.concat(sheet_frame(book[name]) for name in ("series", "series 2", "series 3"))
    assert_columns_match(ANALYSIS.series, series, rtol=1e-14)
    assert "series 2, series 3" in book["about"]["A2"].value


def test_values_that_excel_cannot_hold_become_text_or_an_error(tmp_path):
    dates = pd.Series(["1665-07-04", "2020-02-29"], dtype="M8[s]")
    write_table([pd.DataFrame({"date": dates, "time": [float("inf"), 2.5]})], tmp_path / "a.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)
    assert rows[1:] == [("1665-07-04", "inf"), (dt.datetime(2020, 2, 29), 2.5)]
    with pytest.raises(sirfast.InputError, match="too long for an Excel cell"):
        write_table([pd.DataFrame({"region": ["x" * 40_000]})], tmp_path / "b.xlsx")


def test_any_command_writes_a_worksheet_or_a_page(tmp_path):
    awkward()[:400].to_csv(tmp_path / "in.csv", index=False)
    for name in ("out.xlsx", "out.html"):
        assert (
            main(["sweep", str(tmp_path / "in.csv"), "--step", "50", "-o", str(tmp_path / name)])
            == 0
        )
    written = sheet_frame(openpyxl.load_workbook(tmp_path / "out.xlsx").active)
    assert_columns_match(sirfast.sweep(awkward()[:400], step=50), written, rtol=1e-14)
    page = (tmp_path / "out.html").read_text("utf-8")
    assert page.count("<tr>") == len(written) + 1
    assert "<td>&lt;/script&gt;&lt;b&gt;x</td>" in page


def test_cells_of_every_kind_read_as_those_that_xlsxwriter_writes(tmp_path):
    frame = pd.DataFrame(
        {
            "text": [" a\n<b>&'\" ", "bell\x07", "_x0041_", None],
            "truth": [True, False, True, False],
            "count": pd.array([1, None, -3, 2**40], "Int64"),
            "window": pd.Categorical([7, "expanding", 7, None]),
            "rate": [1e-300, -0.125, float("nan"), 1e22],
        }
    )
    write_table([frame[:0], frame[:1], frame[1:]], tmp_path / "ours.xlsx")
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([frame.columns, *frame.astype(object).to_numpy()]):
            sheet.write_row(row, 0, [None if pd.isna(cell) else cell for cell in cells])
    ours, theirs = (
        openpyxl.load_workbook(tmp_path / f"{n}.xlsx").active for n in ("ours", "theirs")
    )
    assert repr(list(ours.values)) == repr(list(theirs.values))
    assert ours.auto_filter.ref == "A1:E5"
    with zipfile.ZipFile(tmp_path / "ours.xlsx") as parts:
        assert b'<dimension ref="A1:E5"/>' in parts.read("xl/worksheets/sheet1.xml")
