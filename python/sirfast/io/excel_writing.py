"""Writes tables as worksheets, with real dates and number formats, and with text kept as text."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._base.extras import from_report_extra
from sirfast._base.progress import Progress

SHEET_ROWS = 1_048_575  # Excel's limit, less the header

_LONGEST_TEXT = 32_767
_EPOCH = np.datetime64("1899-12-30")
_SERIALS = 61, 2_958_466  # 1 March 1900, after Excel's false leap day, to the end of 9999
_COUNTS = {
    "population", "confirmed", "susceptible", "infected", "removed", "tau", "s1", "s2", "size",
    "rows", "n_points",
}  # fmt: skip


class Workbook:
    """An XlsxWriter workbook that takes frames."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF1F5"})

    def add_table(self, name: str, parts: Iterable[pd.DataFrame]) -> None:
        """Write a table. Beyond Excel's limit it goes on in sheets ``name 2``, ``name 3``, ..."""
        sheet, row, sheets, done = None, 0, 0, 0
        with Progress(f"Writing {name}", None) as progress:
            for part in parts:
                for first in range(0, max(len(part), 1), 10_000):
                    block = part[first : first + 10_000]
                    if sheet is None:
                        sheets, sheet = 1, self._add_sheet(name, part)
                    for cells in zip(*(_cells(column) for _, column in block.items()), strict=True):
                        if row == SHEET_ROWS:
                            sheet.autofilter(0, 0, row, len(cells) - 1)
                            sheets, row = sheets + 1, 0
                            sheet = self._add_sheet(f"{name} {sheets}", part)
                        row += 1
                        _write_row(sheet, row, cells)
                    sheet.autofilter(0, 0, row, part.shape[1] - 1)
                    progress(done := done + len(block))

    def _add_sheet(self, name: str, sample: pd.DataFrame) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        for number, (header, column) in enumerate(sample.items()):
            pattern, width = _style(str(header), column)
            style = self.book.add_format({"num_format": pattern})
            sheet.set_column(number, number, max(width, len(str(header)) + 4), style)
            write_text(sheet, 0, number, str(header), self._header)
        return sheet


def _style(header: str, column: "pd.Series[Any]") -> tuple[str, int]:
    """A column's number format and width."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        midnights = (column.dropna().dt.normalize() == column.dropna()).all()
        return ("yyyy-mm-dd", 12) if midnights else ("yyyy-mm-dd hh:mm:ss", 20)
    if header in _COUNTS:
        return "#,##0", 16
    if column.dtype.kind == "f":
        return "0.00000", 13
    return "General", min(max((len(str(v)) for v in column.unique()[:1000]), default=0), 50) + 2


def _cells(column: "pd.Series[Any]") -> list[Any]:
    """Numbers, text, booleans, and None for blanks."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        times = column.to_numpy().astype("M8[s]")
        serials = (times - _EPOCH) / np.timedelta64(1, "D")
        cells = serials.astype(object)
        beyond = (serials < _SERIALS[0]) | (serials >= _SERIALS[1])
        cells[beyond] = np.datetime_as_string(times[beyond], "auto")
    else:
        cells = column.to_numpy(dtype=object, copy=True)
    cells[column.isna().to_numpy()] = None
    return list(cells)


def _write_row(sheet: Any, row: int, cells: Iterable[Any]) -> None:
    for column, value in enumerate(cells):
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif value is not None:
            write_text(sheet, row, column, str(value))


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Write text that stays text: no formula, link or markup."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{text[:30]!r}... is too long for an Excel cell. Write CSV or Parquet.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


@contextmanager
def new_workbook(file: BinaryIO) -> Iterator[Workbook]:
    """A workbook that is written to `file` if the block ends well."""
    xlsxwriter = from_report_extra("xlsxwriter")
    zipped = BytesIO()  # so that a full disk is our plain OSError, not a half-closed zip file
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(zipped, options)
        try:
            yield Workbook(book)
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
    file.write(zipped.getbuffer())
