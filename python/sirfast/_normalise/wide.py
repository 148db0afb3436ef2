"""Tables with a column for each date."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._normalise.numerals import is_number, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.tidy import COUNTS, as_column
from sirfast._sources.labels import Labels, combinations
from sirfast._vocabulary.columns import REGION_NAMES, SYNONYMS, normalise_header
from sirfast._vocabulary.dates import not_a_date, try_dates
from sirfast._vocabulary.header import is_unnamed
from sirfast.io.sheets import Loaded, Sheet, empty_error

_MEASURES = {normalise_header(name): part for part in COUNTS for name in SYNONYMS[part]}
_STEMS = {"confirmed": "confirmed", "death": "deaths", "recover": "recovered", "case": "confirmed"}

_NUMERALS = re.compile(r"\W*(\d+\W+){2}\d+\W*")


@dataclass(frozen=True)
class Wide:
    """A row of `values` for each row of labels, and a column for each time."""

    labels: dict[str, Labels]
    times: NDArray[np.datetime64]
    values: NDArray[np.float64]


def is_wide(sheet: Sheet, options: Options) -> bool:
    """Whether the dates are in the header."""
    if "date" in options.columns or sheet.find("date"):
        return False
    return len(sheet.dates) > bool(sheet.find(*SYNONYMS["confirmed"]))


def measure_of(name: str) -> str | None:
    """What the name of a file or worksheet says that it counts."""
    found = [part for stem, part in _STEMS.items() if stem in name.lower()]
    return found[0] if found else None


def read_wide(sheet: Sheet, names: list[str], options: Options, dayfirst: bool | None) -> Wide:
    """The named columns of labels and the counts, without rows that are not data."""
    # A mistyped date must not pass for a column of labels, at the ends or between them.
    known = set(sheet.dates)
    dates = [name for name in sheet.names if name in known or _NUMERALS.fullmatch(name)]
    span = sheet.names[sheet.names.index(dates[0]) : sheet.names.index(dates[-1]) + 1]
    dates = [name for name in span if not is_unnamed(name)]
    header = f"The header of {sheet.label}"
    times, wrong = try_dates(dates, where=lambda _: header, dayfirst=dayfirst, serials=True)
    if wrong.any():
        name = dates[int(wrong.argmax())]
        if name.endswith("_"):
            raise InputError(f"{header} has the date {name.rstrip('_')!r} twice. Keep one.")
        raise not_a_date(header, name)

    table = sheet.load(names, dates)
    numbers = read_numbers(sheet, table, dates, options)
    values = numbers.matrix(dates)
    labels = {name: Labels.of(table[name], name) for name in names}
    wanted = np.asarray(~np.isnan(values).all(axis=1))
    # Words in every count of a row are units or a repeated header, unless no row is any better.
    numbers.check(wanted if wanted.any() else None)
    if not wanted.any():
        raise empty_error(sheet.label)
    for row in sorted({int(wrong.argmax()) for wrong, _ in numbers.unreadable.values()})[:3]:
        options.notes.append(f"Left out {sheet.where(row)}, which has words and no counts.")
    if wanted.all():
        return Wide(labels, times, values)
    return Wide({n: column.take(wanted) for n, column in labels.items()}, times, values[wanted])


def melted(label: str, sheets: list[Sheet], options: Options) -> Sheet:
    """Wide sheets, one for each count or one with a column that names the count, as a long one."""
    tables: dict[str, pa.Table] = {}
    keys: list[str] = []
    for sheet in sheets:
        dates = set(sheet.dates)
        names = [name for name in sheet.names if name not in dates]
        wide = read_wide(sheet, names, options, options.dayfirst)
        labels = _named(wide.labels, options)
        kinds = next((name for name, column in labels.items() if _names_counts(column)), None)
        if kinds is not None:
            parts = labels.pop(kinds).mapped(
                lambda value: _MEASURES.get(normalise_header(value), "")
            )
        else:
            part = measure_of(sheet.name) or "confirmed"
            if len(sheets) == 1 and part != "confirmed":
                options.notes.append(
                    f"The counts in {sheet.label} were read as confirmed cases, though its name "
                    f"suggests {part}. Put it in a folder with the cases, and read the folder."
                )
                part = "confirmed"
            parts = Labels(np.zeros(len(wide.values), np.int32), [part])
        keys = keys or [n for n, c in labels.items() if not all(map(is_number, c.present()))]
        keys = keys or list(labels)[:1]
        for part in parts.present():
            if part in tables:
                raise InputError(
                    f"{label} holds several tables of {part}: {listed(s.name for s in sheets)}. "
                    "Name the file to read, or the worksheet with sheet=."
                )
            rows = np.flatnonzero(parts.where(part.__eq__))
            tables[part] = _melt(labels, wide, rows, part)
    return Loaded(label, label, _side_by_side(label, tables, keys))


def _names_counts(column: Labels) -> bool:
    values = column.present()
    return bool(values) and all(normalise_header(value) in _MEASURES for value in values)


def _named(labels: dict[str, Labels], options: Options) -> dict[str, Labels]:
    """Without empty columns; and the first column of names is the region, if none says so."""
    labels = {name: column for name, column in labels.items() if column.present()}
    if (
        "region" in options.columns
        or options.keys
        or REGION_NAMES & set(map(normalise_header, labels))
    ):
        return labels
    names = [name for name, column in labels.items() if not _names_counts(column)]
    texts = [name for name in names if not all(map(is_number, labels[name].present()))] or names
    distinct = max(texts, key=lambda name: len(combinations([labels[name]])[1]), default=None)
    return {"region" if name == distinct else name: column for name, column in labels.items()}


def _melt(labels: dict[str, Labels], wide: Wide, rows: NDArray[np.intp], part: str) -> pa.Table:
    repeated = np.repeat(rows, len(wide.times))
    columns = {name: column.take(repeated).as_arrow() for name, column in labels.items()}
    dates, counts = np.tile(wide.times, len(rows)), wide.values[rows].ravel()
    return pa.table(columns | {"date": as_column(dates), part: as_column(counts)})


def _side_by_side(label: str, tables: dict[str, pa.Table], keys: list[str]) -> pa.Table:
    first = "confirmed" if "confirmed" in tables else next(iter(tables))
    whole = tables.pop(first)

    def with_text_keys(table: pa.Table) -> pa.Table:
        for name in keys:
            if name not in table.column_names:
                raise InputError(f"Not all tables in {label} have the column {name!r}. Add it.")
            text = table[name].cast(pa.string()).fill_null("")
            table = table.set_column(table.column_names.index(name), name, text)
        return table

    for part, table in tables.items():
        right = with_text_keys(table).select([*keys, "date", part])
        whole = _joined(with_text_keys(whole), right, [*keys, "date"])
    return whole


def _joined(left: pa.Table, right: pa.Table, keys: list[str]) -> pa.Table:
    """An outer join. Arrow reads a name that starts with a dot as a path, so it gets numbers."""
    names = list(dict.fromkeys([*left.column_names, *right.column_names]))

    def numbered(some: list[str]) -> list[str]:
        return [str(names.index(name)) for name in some]

    left, right = (table.rename_columns(numbered(table.column_names)) for table in (left, right))
    # No thread of Arrow's may hold NumPy's memory; see `for_arrow`.
    both = left.join(right, numbered(keys), join_type="full outer", use_threads=False)
    return both.rename_columns([names[int(number)] for number in both.column_names])
