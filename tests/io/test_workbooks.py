"""Workbooks as people and programs lay them out."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import sirfast
from sirfast import DataQualityWarning, InputError, read

FRAME = sirfast.datasets.simulated(regions=2, days=20)[["region", "date", "confirmed", "deaths"]]
ROWS = [list(FRAME), *FRAME.astype({"date": str}).to_numpy().tolist()]


def workbook(rows=ROWS, merged=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for area in merged:
        book.active.merge_cells(area)
    for cell, value in cells.items():
        book.active[cell] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def rewritten(data, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return out.getvalue()


def test_merged_names_are_filled_down_and_a_merged_title_is_skipped(write):
    data = workbook([["Cases"], *ROWS], ["A1:D1", "A3:A22", "A23:A42"])
    pd.testing.assert_frame_equal(read(write(data)), FRAME)


def test_merged_names_are_filled_down_in_an_old_workbook(write):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            if column or not number:
                sheet.write(number, column, value)
    for first in (1, 21):
        sheet.write_merge(first, first + 19, 0, 0, ROWS[first][0])
    book.save(file := io.BytesIO())
    pd.testing.assert_frame_equal(read(write(file.getvalue())), FRAME)


def test_a_merged_count_is_announced(write):
    with pytest.warns(DataQualityWarning, match="merged cells of 'deaths' were repeated"):
        deaths = read(write(workbook(merged=["D20:D21"])))["deaths"]
    assert deaths[18] == deaths[19] == FRAME["deaths"][18]


def test_a_merged_header_names_the_columns_below_it(write):
    header = [["Region", "Date", "Cases", None, "Deaths"], [None, None, "New", "Total"]]
    rows = [[*row[:2], 1, *row[2:]] for row in ROWS[1:]]
    frame = read(write(workbook(header + rows, ["A1:A2", "B1:B2", "C1:D1", "E1:E2"])))
    pd.testing.assert_frame_equal(frame[list(FRAME)], FRAME)


def test_counts_that_are_formulas_without_values_are_refused(write, tmp_path):
    with pytest.raises(InputError, match="2 formulas with no saved value, in 'deaths' from row 3"):
        read(write(workbook(D3="=C3/50", D4="=C4/50")))
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, [*row[:3], "=1+1"] if number else row)
    with pytest.raises(InputError, match="40 formulas with no saved value"):
        read(tmp_path / "zeros.xlsx")


def test_other_formulas_without_values_are_announced_and_saved_ones_are_read(write):
    data = workbook(D3="=C3/50")
    with pytest.warns(DataQualityWarning, match="1 formula with no saved value"):
        assert read(write(data))["deaths"].isna().sum() == 1
    assert read(write(rewritten(data, rb"<v ?/>|<v></v>", b"<v>7</v>")))["deaths"][1] == 7


@pytest.mark.parametrize("error", ["#NULL!", "#SPILL!", "#CALC!", "#FIELD!", "#GETTING_DATA"])
def test_any_error_is_a_blank(write, error):
    assert read(write(workbook(D10=error)))["deaths"].isna().tolist() == [n == 8 for n in range(40)]


def test_escaped_line_breaks_are_spaces(write):
    frame = read(write(workbook(C1="Total_x000D_\ncases", A2=ROWS[1][0] + "_x000d_")))
    pd.testing.assert_frame_equal(frame, FRAME)


def test_a_strict_workbook_is_read(write):
    usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    data = rewritten(workbook(), usual, rb"purl.oclc.org/ooxml/\1/")
    pd.testing.assert_frame_equal(read(write(data)), FRAME)
