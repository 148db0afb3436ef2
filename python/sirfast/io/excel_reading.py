"""Excel workbooks. They are read row by row: a reader that lays out the whole grid can be made to
take gigabytes by one stray cell in a far corner."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast.io import limits
from sirfast.io.options import FileOptions
from sirfast.io.sheets import (
    HEAD_ROWS,
    Loaded,
    Sheet,
    cell_text,
    empty_error,
    find_header,
    text_table,
)
from sirfast.io.unpacking import ZIP, Bytes, open_zip

XLS = b"\xd0\xcf\x11\xe0"
_Worksheets = dict[str, Iterable[Sequence[object]]]


def worksheets(label: str, data: Bytes, options: FileOptions) -> list[Sheet]:
    """The worksheets that look like tables of counts; failing that, the largest."""
    try:
        # openpyxl warns of styles and extensions that it drops, which do not touch the values.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            book = _xlsx(label, data) if data[:4] == ZIP else _xls(data)
            if options.sheet is not None:
                if options.sheet not in book:
                    raise InputError(
                        f"{label} has no sheet {options.sheet!r}. Use one of {listed(book)}."
                    )
                book = {options.sheet: book[options.sheet]}
            found = [_table(label, name, rows, options) for name, rows in book.items()]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries have no common error for a damaged file
        raise InputError(
            f"{label} is not a readable Excel workbook ({error}). Save it again as .xlsx, without "
            "a password, or as CSV."
        ) from error
    tables = [table for table in found if table]
    if not tables:
        raise empty_error(label)
    familiar = [sheet for sheet, score, _ in tables if score]
    return familiar or [max(tables, key=lambda table: table[2])[0]]


def _xlsx(label: str, data: Bytes) -> _Worksheets:
    import openpyxl

    open_zip(label, data)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare them wrongly
    shown = [s for s in book.worksheets if s.sheet_state == "visible"]
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in shown}


def _xls(data: Bytes) -> _Worksheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=bytes(data), ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    shown = [sheet for sheet in book.sheets() if not sheet.visibility]
    return {sheet.name: ([value(c) for c in row] for row in sheet.get_rows()) for sheet in shown}


def _table(
    label: str, name: str, cells: Iterable[Sequence[object]], options: FileOptions
) -> tuple[Sheet, int, int] | None:
    """The sheet, how familiar its header is, and its number of cells."""
    label = f"{label}, sheet {name!r}"
    lines: list[int] = []

    def filled_rows() -> Iterator[list[str]]:
        size = 0
        for line, row in enumerate(cells, 1):
            size += len(row) or 1
            limits.check_size(label, size, limits.MOST_SHEET_CELLS, "cells")
            if row.count(None) < len(row):
                lines.append(line)
                yield [cell_text(value) for value in row]

    rows = filled_rows()
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        return None
    header, score = find_header(head, options)
    names = head[header]
    most = limits.MOST_SHEET_CELLS // len(names)
    table = text_table(names, islice(chain(head[header + 1 :], rows), most + 1))
    limits.check_size(label, len(table) * len(names), most * len(names), "cells")
    return Loaded(label, name, table, lines[header + 1 :]), score, len(table) * len(names)
