"""A table as a file holds it: where its header is, and its columns before they mean anything."""

import datetime as dt
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain, islice, pairwise, zip_longest

import pyarrow as pa

from sirfast._vocabulary.header import Header, date_names, normalise_header
from sirfast._vocabulary.text import clean
from sirfast.io.options import FileOptions

CODED = pa.dictionary(pa.int32(), pa.string())
HEAD_ROWS = 60  # the header is looked for in these
_HEAD_COLUMNS = 100
_COUNT = re.compile(r"(?!(19|20)\d\d$)-?\d+([.,]\d+)?(e.\d+)?")  # a number, but not a year


class Sheet(Header):
    """Named columns. `label` is for messages; `name` is the file's or the worksheet's own.

    `repeated` has each header that occurs more than once, with the distinct names it was given.
    """

    is_typed = False  # whether the file itself says which columns are text
    other_sheets: Sequence[str] = ()  # of its workbook, unless the caller chose this one

    def __init__(
        self, label: str, name: str, names: list[str], repeated: dict[str, list[str]] | None = None
    ) -> None:
        self.label, self.name, self.names, self.repeated = label, name, names, repeated or {}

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
        super().__init__(label, name, *read_header(table.column_names))
        self._table = table.rename_columns(self.names)
        self._lines, self._unit, self.is_typed = lines, unit, is_typed

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        return self._table.select(list(dict.fromkeys([*texts, *numbers])))

    def where(self, row: int) -> str:
        return f"{self.label}, {self._unit} {self._lines[row] if self._lines else row + 1:,}"


class Stacked(Sheet):
    """Sheets with the same columns, one below another."""

    def __init__(self, label: str, sheets: list[Sheet]) -> None:
        repeated = {name: own for sheet in sheets for name, own in sheet.repeated.items()}
        super().__init__(label, label, sheets[0].names, repeated)
        self._sheets = sheets
        self.is_typed = all(sheet.is_typed for sheet in sheets)
        self._starts = [0]

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        tables, self._starts = [], [0]
        for sheet in self._sheets:
            own = {n: n if n in sheet.names else sheet.find(n) for n in (*texts, *numbers)}
            table = sheet.load([own[n] for n in texts], [own[n] for n in numbers])
            tables.append({name: table[theirs] for name, theirs in own.items()})
            self._starts.append(len(table) + self._starts[-1])
        return pa.table({name: _chained([t[name] for t in tables]) for name in tables[0]})

    def where(self, row: int) -> str:
        number = bisect_right(self._starts, row) - 1
        return self._sheets[number].where(row - self._starts[number])


def _chained(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    """One after another. Where their types differ, as numbers if all are, and otherwise as text."""
    kinds = {column.type for column in columns}
    if len(kinds) > 1 and all(pa.types.is_integer(k) or pa.types.is_floating(k) for k in kinds):
        kind = pa.int64() if all(map(pa.types.is_integer, kinds)) else pa.float64()
        columns = [column.cast(kind, safe=False) for column in columns]
    elif len(kinds) > 1:
        columns = [_as_text(column) for column in columns]
    return pa.chunked_array([part for column in columns for part in column.chunks], columns[0].type)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_nested(column.type) or column.type in (pa.null(), pa.string_view()):
        return pa.chunked_array([list(map(cell_text, column.to_pylist()))], pa.string())
    coded = column.dictionary_encode().combine_chunks()
    texts = pa.array(map(cell_text, coded.dictionary.to_pylist()), pa.string())
    return pa.chunked_array([texts.take(coded.indices)])


def read_header(cells: Sequence[str]) -> tuple[list[str], dict[str, list[str]]]:
    """Distinct names, and the repeats. One gains underscores, so it matches what the first does."""
    names: dict[str, None] = {}
    given: dict[str, list[str]] = {}
    for number, cell in enumerate(cells, 1):
        name = header = clean(cell) or f"(column {number})"
        while name in names:
            name += "_"
        names[name] = None
        given.setdefault(header, []).append(name)
    return list(names), {header: own for header, own in given.items() if len(own) > 1}


def find_header(rows: Sequence[Sequence[str]], options: FileOptions) -> tuple[list[str], int, int]:
    """The header's cells, the number of its last row, and its count of familiar names."""
    number, score = _likeliest_header(rows, options)
    for last in (number + 1, number):
        if 0 < last < len(rows):
            pairs = zip_longest(rows[last - 1], rows[last], fillvalue="")
            # A cell that is merged over both rows comes twice.
            cells = [(up.strip(), "" if low == up else low.strip()) for up, low in pairs]
            if _is_one_header(cells, found_lower=last == number):
                return _joined_header(cells, options.header_words), last, score
    return list(rows[number]), number, score


def _is_one_header(cells: list[tuple[str, str]], found_lower: bool) -> bool:
    """Whether the upper of two rows has titles for groups of the lower one's columns."""
    upper, lower = next((pair for pair in cells if any(pair)), ("", ""))
    spans = any(up and low and then[1] and not then[0] for (up, low), then in pairwise(cells))
    if not upper:  # the groups start further right
        return found_lower and any(up for up, _ in cells)
    return not lower and spans and not any(_COUNT.fullmatch(low) for _, low in cells)


def _joined_header(cells: list[tuple[str, str]], known: frozenset[str]) -> list[str]:
    """Each column's own title, with that of its group where it needs it: ``New cases``."""
    uses = Counter(lower for _, lower in cells)
    names, group = [], ""
    for (upper, lower), then in pairwise([*cells, ("", "")]):
        group = upper or group
        both = [f"{group} {lower}", f"{lower} {group}"]
        familiar = [name for name in (*both, lower) if normalise_header(name) in known]
        is_word = normalise_header(group) in known and not any(map(str.isdigit, lower))
        if not lower or (is_word and upper and not familiar and (then[0] or not then[1])):
            names.append(upper)  # anything below it is its unit
        elif familiar and (familiar[0] != lower or uses[lower] == 1):
            names.append(familiar[0])
        else:
            names.append(both[0] if is_word or uses[lower] > 1 else lower)
    return names


def _likeliest_header(rows: Sequence[Sequence[str]], options: FileOptions) -> tuple[int, int]:
    """The number of the row that is most like a header, and its count of familiar names."""
    known = options.header_words
    filled = [[cell.strip() for cell in row[:_HEAD_COLUMNS] if cell.strip()] for row in rows]
    widest = max(map(len, filled), default=0)
    best, best_score = None, 1
    for number, cells in enumerate(filled):
        if len(cells) <= best_score:
            continue
        dates = len(date_names(cells))
        if dates and _is_among_dates(rows, number):
            continue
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
    # A header often leaves its first cell blank, above the rows' names.
    full = [n for n, cells in enumerate(filled) if cells and len(cells) + (not rows[n][0]) >= usual]
    worded = [n for n in full if not any(cell[0].isdigit() for cell in filled[n])]
    return [*(n for n in worded if known & set(map(normalise_header, filled[n]))), *full, 0][0], 0


def _is_among_dates(rows: Sequence[Sequence[str]], number: int) -> bool:
    """Whether a row is data: one of its dates stands in a column of other dates."""
    own = [cell.strip() for cell in rows[number][:_HEAD_COLUMNS]]
    for date in date_names(own)[:3]:
        column = own.index(date)
        near = rows[max(number - 5, 0) : number + 6]
        cells = [row[column].strip() for row in near if column < len(row) and row[column].strip()]
        if 2 * (len(date_names(cells)) - 1) >= max(len(cells) - 1, 1):
            return True
    return False


def cell_text(value: object) -> str:
    """A typed cell as text that can be read in only one way."""
    if isinstance(value, float | Decimal):
        return str(int(value)) if float(value).is_integer() else f"{value:.16e}"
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
