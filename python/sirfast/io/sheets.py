"""A table as a file holds it: where its header is, and its columns before they mean anything."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest

import numpy as np
import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast._vocabulary.header import Header, date_names, normalise_header
from sirfast._vocabulary.text import clean
from sirfast.io.options import FileOptions

HEAD_ROWS = 60  # the header is looked for in these
_HEAD_COLUMNS = 100


class Sheet(Header):
    """Named columns. `label` is for messages; `name` is the file's or the worksheet's own."""

    is_typed = False  # whether the file itself says which columns are text

    def __init__(self, label: str, name: str, names: list[str]) -> None:
        self.label, self.name, self.names = label, name, names

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        """At least these columns. Any of them may come as text. `date` is one of the `texts`."""
        raise NotImplementedError

    def where(self, row: int) -> str:
        """The place in the file of a row that was loaded."""
        raise NotImplementedError


class Loaded(Sheet):
    """A table that is in memory, and perhaps the lines that its rows came from."""

    def __init__(
        self,
        label: str,
        name: str,
        table: pa.Table,
        lines: Sequence[int] | None = None,
        unit: str = "row",
        is_typed: bool = False,
    ) -> None:
        super().__init__(label, name, header_names(table.column_names))
        self._table = table.rename_columns(self.names)
        self._lines, self._unit, self.is_typed = lines, unit, is_typed

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        return self._table.select(list(dict.fromkeys([*texts, *numbers])))

    def where(self, row: int) -> str:
        return f"{self.label}, {self._unit} {self._lines[row] if self._lines else row + 1:,}"


class Stacked(Sheet):
    """Sheets with the same columns, one below another."""

    def __init__(self, label: str, sheets: list[Sheet]) -> None:
        super().__init__(label, label, sheets[0].names)
        self._sheets = sheets
        self.is_typed = all(sheet.is_typed for sheet in sheets)
        self._starts = np.zeros(1, np.int64)

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        tables = []
        for sheet in self._sheets:
            own = {name: sheet.find(name) or name for name in (*texts, *numbers)}
            table = sheet.load([own[name] for name in texts], [own[name] for name in numbers])
            tables.append(pa.table({name: table[theirs] for name, theirs in own.items()}))
        self._starts = np.cumsum([0, *map(len, tables)])
        if any(table.schema != tables[0].schema for table in tables):
            tables = [t.cast(pa.schema((n, pa.string()) for n in t.column_names)) for t in tables]
        return pa.concat_tables(tables)

    def where(self, row: int) -> str:
        number = int(np.searchsorted(self._starts, row, side="right")) - 1
        return self._sheets[number].where(row - int(self._starts[number]))


def header_names(cells: Sequence[str]) -> list[str]:
    """Distinct names. A repeat gains underscores, so that it still matches what the first does."""
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = clean(cell) or f"(column {number})"
        while name in names:
            name += "_"
        names[name] = None
    return list(names)


def find_header(rows: Sequence[Sequence[str]], options: FileOptions) -> tuple[int, int]:
    """The number of the row that is most like a header, and its count of familiar names."""
    known = options.header_words
    filled = [[cell.strip() for cell in row[:_HEAD_COLUMNS] if cell.strip()] for row in rows]
    widest = max(map(len, filled), default=0)
    best, best_score = None, 1
    for number, cells in enumerate(filled):
        if len(cells) <= best_score:
            continue
        dates = len(date_names(cells))
        score = sum(normalise_header(cell) in known for cell in cells if not cell.isdigit())
        score += dates if 2 * dates > widest or score > 1 else 0
        if score > best_score:
            best, best_score = number, score
        # Rows of counts are the data: the header is not below them.
        if best is not None and (score > 2 or 2 * sum(map(str.isdigit, cells)) > len(cells)):
            following = filled[number + 1 : number + 2]
            if following and any(cell.isdigit() for cell in following[0]):
                break
    if best is not None:
        return best, best_score
    widths = [len(cells) for cells in filled if len(cells) > 1] or [1]
    usual = max(set(widths), key=lambda width: (widths.count(width), width))
    full = [number for number, cells in enumerate(filled) if len(cells) >= usual]
    worded = [n for n in full if not any(cell[0].isdigit() for cell in filled[n])]
    return [*(n for n in worded if known & set(map(normalise_header, filled[n]))), *full, 0][0], 0


def cell_text(value: object) -> str:
    """A typed cell as text that can be read in only one way."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def text_table(names: list[str], rows: Iterable[Sequence[str]]) -> pa.Table:
    """Rows of text, cut or padded to the header's width."""
    remaining, tables = iter(rows), []
    while batch := list(islice(remaining, 50_000)):
        columns = chain(zip_longest(*batch, fillvalue=""), [[""] * len(batch)] * len(names))
        arrays = [pa.array(column, pa.string()) for column in islice(columns, len(names))]
        tables.append(pa.table(arrays, names=names))
    empty = pa.schema((name, pa.string()) for name in names).empty_table()
    return pa.concat_tables([empty, *tables])


def empty_error(label: str) -> InputError:
    """The error for a file with no data."""
    return InputError(f"{label} is empty. Give it a header, and a row for each region and date.")
