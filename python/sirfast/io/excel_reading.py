"""Excel workbooks. They are read row by row: a reader that lays out the whole grid can be made to
take gigabytes by one stray cell in a far corner."""

import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from sirfast._base.errors import InputError, counted, empty_table, listed
from sirfast._base.notes import note
from sirfast._vocabulary.columns import FURTHER, SYNONYMS
from sirfast._vocabulary.header import normalise_header
from sirfast.io import limits
from sirfast.io.options import FileOptions
from sirfast.io.sheets import (
    HEAD_ROWS,
    Loaded,
    Sheet,
    cell_text,
    find_header,
    text_table,
)
from sirfast.io.unpacking import ZIP, Bytes, open_zip

XLS = b"\xd0\xcf\x11\xe0"
_LEAST_ROWS = 10
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
# openpyxl tells of merged cells and formulas only when it lays out the whole grid.
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb'<c r="([A-Z]+\d+)"([^<>]*)>\s*<f\b[^<]*(?:</f>\s*)?(?:<v>([^<]+))?')
_ERROR = re.compile(r"#([A-Z/0]+[!?]|N/A|GETTING_DATA)")
# The built-in formats of Chinese, Japanese, Korean and Thai dates, which openpyxl does not know.
_ASIAN_DATES = {*range(27, 32), 34, 35, 36, *range(50, 59), *range(71, 75), 77, 81}
_DATE_NAMES = {*SYNONYMS["date"], *map(normalise_header, FURTHER["date"])}
_SERIAL = re.compile(r"[34]\d{4}(\.\d+)?")
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")


@dataclass(frozen=True)
class _Grid:
    """A worksheet's cells. Rows count from 1, and columns from 0."""

    rows: Iterable[Sequence[object]]
    merged: dict[int, list[tuple[int, int]]]  # by first row: the column and the last row
    unsaved: dict[int, list[int]] = field(default_factory=dict)  # formulas' columns, by row
    counts_from_1904: bool = False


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
            found = [_table(label, name, grid, options) for name, grid in book.items()]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries have no common error for a damaged file
        raise InputError(
            f"{label} is not a readable Excel workbook ({error}). Save it again as .xlsx, without "
            "a password, or as CSV."
        ) from error
    tables = [table for table in found if table]
    if not tables:
        raise empty_table(label)
    chosen = [table for table in tables if table[1]] or [max(tables, key=lambda table: table[2])]
    for number, (sheet, _, _, header) in enumerate(chosen):
        options.notes.extend(_doubts(sheet, book[sheet.name], header, options, number == 0))
        sheet.other_sheets = [other.name for other, *_ in tables if other is not sheet]
    if unread := [t[0].name for t in tables if t not in chosen and _holds_figures(t[0])]:
        options.notes.append(note("unfamiliar_sheets", file=label, sheets=listed(unread)))
    return [sheet for sheet, *_ in chosen]


def _holds_figures(sheet: Sheet) -> bool:
    """Whether a worksheet may be data, and not a page of notes."""
    columns = sheet.load(sheet.names[:10], [])[:HEAD_ROWS].columns
    numbers = [sum(cell[:1].isdigit() for cell in own.to_pylist()) for own in columns]
    return sum(count >= _LEAST_ROWS for count in numbers) > 1


def _xlsx(label: str, data: Bytes) -> dict[str, _Grid]:
    import openpyxl
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    archive, file = open_zip(label, data), io.BytesIO(data)
    if not any(re.search(r"workbook\d*\.xml$", name) for name in archive.namelist()):
        raise InputError(f"{label} is an .xlsb, Word or zip file. Save the table as .xlsx or CSV.")
    settings = b"".join(archive.read(n) for n in archive.namelist() if n == "xl/workbook.xml")
    if _STRICT.search(settings):  # Strict Open XML differs in its namespaces
        with zipfile.ZipFile(file := io.BytesIO(), "w") as usual:
            for name in archive.namelist():
                part = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", archive.read(name))
                usual.writestr(name, part)
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    styles = enumerate(book._cell_styles)
    book._date_formats = {
        *book._date_formats,
        *(n for n, s in styles if s.numFmtId in _ASIAN_DATES),
    }
    grids = {}
    for sheet in (s for s in book.worksheets if s.sheet_state == "visible"):
        sheet.reset_dimensions()  # some programs declare them wrongly
        grid = grids[sheet.title] = _Grid(
            sheet.iter_rows(values_only=True), {}, counts_from_1904=book.epoch.year == 1904
        )
        with sheet._get_source() as source:
            xml = source.read()
        for area in _MERGED.findall(xml):
            column, first, _, last = range_boundaries(area.decode())
            grid.merged.setdefault(first, []).append((column - 1, last))
        formulas = _FORMULA.findall(xml) if b"</f>" in xml else []
        # XlsxWriter saves 0 for every formula, and asks the spreadsheet to work them out.
        are_zeros = b'fullCalcOnLoad="1"' in settings and {f[2] for f in formulas} == {b"0"}
        for cell, attributes, value in formulas:
            if are_zeros or not (value or b't="str"' in attributes):
                row, column = coordinate_to_tuple(cell.decode())
                grid.unsaved.setdefault(row, []).append(column - 1)
    return grids


def _xls(data: Bytes) -> dict[str, _Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=bytes(data), ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR or cell.value == "" else cell.value

    grids = {}
    for sheet in (s for s in book.sheets() if not s.visibility):
        grid = grids[sheet.name] = _Grid(
            ([value(c) for c in row] for row in sheet.get_rows()), {}, {}, book.datemode == 1
        )
        for above, last, column, _ in sheet.merged_cells:
            grid.merged.setdefault(above + 1, []).append((column, last))
    return grids


def _text(value: object) -> str:
    if not isinstance(value, str):
        return cell_text(value)
    if _ERROR.fullmatch(value):
        return ""
    return _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value)


def _filled_rows(label: str, grid: _Grid, lines: list[int]) -> Iterator[list[str]]:
    """The rows that are not empty, with merged cells filled down. Their numbers go in `lines`."""
    size = 0
    merged: dict[int, tuple[int, str]] = {}
    for line, row in enumerate(grid.rows, 1):
        size += max(len(row), max(merged, default=0) + 1)
        limits.check_size(label, size, limits.MOST_SHEET_CELLS, "cells")
        if row.count(None) == len(row):
            continue
        cells = list(map(_text, row))
        for column in grid.unsaved.get(line, ()):
            cells[column] = ""
        merged = {column: area for column, area in merged.items() if area[0] >= line}
        merged |= {c: (last, cells[c]) for c, last in grid.merged.get(line, ()) if c < len(cells)}
        for column, (_, text) in merged.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        lines.append(line)
        yield cells


def _table(
    label: str, name: str, grid: _Grid, options: FileOptions
) -> tuple[Sheet, int, int, int] | None:
    """The sheet, how familiar its header is, its number of cells, and the header's last row."""
    label = f"{label}, sheet {name!r}"
    lines: list[int] = []
    rows = _filled_rows(label, grid, lines)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        return None
    names, header, score = find_header(head, options)
    if grid.counts_from_1904 and _has_bare_serials(names, head[header + 1 :]):
        options.notes.append(note("days_from_1904", file=label))
    most = limits.MOST_SHEET_CELLS // len(names)
    table = text_table(names, islice(chain(head[header + 1 :], rows), most + 1))
    limits.check_size(label, len(table) * len(names), most * len(names), "cells")
    sheet = Loaded(label, name, table, lines[header + 1 :])
    return sheet, score, len(table) * len(names), lines[header]


def _has_bare_serials(names: list[str], rows: list[list[str]]) -> bool:
    dated = [
        n
        for n, name in enumerate(names)
        if normalise_header(name) in _DATE_NAMES or "date" in name.lower()
    ]
    cells = [*names, *(row[column] for row in rows for column in dated if column < len(row))]
    return any(map(_SERIAL.fullmatch, cells))


def _doubts(
    sheet: Sheet, grid: _Grid, header: int, options: FileOptions, is_first: bool
) -> list[str]:
    """What the user must know of the formulas and merged cells in a table."""
    notes, width = [], len(sheet.names)
    unsaved = [(r, c) for r, own in grid.unsaved.items() for c in own if r >= header and c < width]
    if unsaved:
        columns = Counter(sheet.names[column] for _, column in unsaved)
        notes.append(
            note(
                "unsaved_formulas",
                sheet=sheet.label,
                formulas=counted(len(unsaved), "formula"),
                columns=listed(columns, 5),
                first=unsaved[0][0],
            )
        )
        # A single one in a column is likely the sum below it.
        used = [
            c for c, n in columns.items() if n > 1 and normalise_header(c) in options.header_words
        ]
        if used and is_first:
            raise InputError(notes[0])
    tall = {c for r, areas in grid.merged.items() for c, last in areas if last > r > header}
    # The leading columns name the rows. A count further right might be meant once, or for each.
    if later := [c for c in sorted(tall) if 0 < c < width and not tall.issuperset(range(c))]:
        notes.append(
            note("merged_cells", sheet=sheet.label, columns=listed(sheet.names[c] for c in later))
        )
    return notes
