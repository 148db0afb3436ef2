"""Writes tables as worksheets, with real dates and number formats, and with text kept as text."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from html import escape
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sirfast._base.errors import InputError
from sirfast._base.extras import from_report_extra
from sirfast._base.progress import Progress

SHEET_ROWS = 1_048_575  # Excel's limit, less the header

_BLOCK_ROWS = 10_000
_LONGEST_TEXT = 32_767
# What XML cannot hold, and the start of text that looks like Excel's escape for that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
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
        sheets: list[_Sheet] = []
        with Progress(f"Writing {name}", None) as progress:
            for part in parts:
                sheets = sheets or [self._add_sheet(name, part)]
                while len(part):
                    if sheets[-1].rows == SHEET_ROWS:
                        sheets.append(self._add_sheet(f"{name} {len(sheets) + 1}", part))
                    size = min(_BLOCK_ROWS, SHEET_ROWS - sheets[-1].rows)
                    sheets[-1].append(part.iloc[:size])
                    part = part.iloc[size:]
                    progress(sum(sheet.rows for sheet in sheets))

    def _add_sheet(self, name: str, sample: pd.DataFrame) -> "_Sheet":
        sheet, styles = self.book.add_worksheet(name), []
        sheet.freeze_panes(1, 1)
        for number, (header, column) in enumerate(sample.items()):
            pattern, width = _style(str(header), column)
            styles.append(self.book.add_format({"num_format": pattern}))
            sheet.set_column(number, number, max(width, len(str(header)) + 4), styles[-1])
            write_text(sheet, 0, number, str(header), self._header)
        return _Sheet(sheet, styles)


class _Sheet:
    """A worksheet below its header.

    XlsxWriter spends ten microseconds on a cell. So the rows' XML is made a column at a time, and
    put in the file where it keeps its own. Only this class reaches into it.
    """

    def __init__(self, sheet: Any, styles: list[Any]) -> None:
        self.rows = 0
        self._sheet = sheet
        self._styles = [style._get_xf_index() for style in styles]
        sheet.autofilter(0, 0, 0, len(styles) - 1)
        sheet._write_single_row(1)  # the header

    def append(self, block: pd.DataFrame) -> None:
        letters = from_report_extra("xlsxwriter.utility").xl_col_to_name
        numbers = pa.array(np.arange(len(block)) + self.rows + 2).cast(pa.string())
        cells = [
            _joined(f'<c r="{letters(place)}', numbers, f'" s="{style}"', _contents(column), "</c>")
            for place, (style, (_, column)) in enumerate(
                zip(self._styles, block.items(), strict=True)
            )
        ]
        rows = _joined('<row r="', numbers, '">', *(own.fill_null("") for own in cells), "</row>")
        self._sheet.row_data_fh.write("".join(rows.to_pylist()))
        self._sheet.dim_rowmax = self.rows = self.rows + len(block)
        self._sheet.autofilter(0, 0, self.rows, len(cells) - 1)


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


def _joined(*parts: Any) -> pa.Array:
    """Text put together row by row; null where any part is."""
    return pc.binary_join_element_wise(*parts, "")


def _contents(column: "pd.Series[Any]") -> pa.Array:
    """The XML of each cell from its type on, and null for blanks."""
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else "O"
    if kind not in "Mfiu":
        codes, distinct = pd.factorize(column)
        contents = pa.array([_content(value) for value in distinct.tolist()], pa.string())
        return contents.take(pa.array(codes, mask=codes < 0))
    values = numbers = column.to_numpy()
    if kind == "M":
        values = values.astype("M8[s]")
        numbers = (values - _EPOCH) / np.timedelta64(1, "D")
        numbers[(numbers < _SERIALS[0]) | (numbers >= _SERIALS[1])] = np.inf
    contents = _joined("><v>", pa.array(numbers, from_pandas=True).cast(pa.string()), "</v>")
    if (is_beyond := np.isinf(numbers)).any():
        beyond = values[is_beyond]
        texts = np.datetime_as_string(beyond, "auto") if kind == "M" else beyond
        contents = pc.replace_with_mask(contents, is_beyond, [_content(str(own)) for own in texts])
    return contents


def _content(value: object) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int | float) and math.isfinite(value):
        return f"><v>{value}</v>"
    text = _UNWRITABLE.sub(
        lambda found: f"_x{ord(found[0]):04X}_", escape(_fitting(str(value)), quote=False)
    )
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _fitting(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{text[:30]!r}... is too long for an Excel cell. Write CSV or Parquet.")
    return text


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Write text that stays text: no formula, link or markup."""
    if _fitting(text).startswith("<r>") and text.endswith("</r>"):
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
