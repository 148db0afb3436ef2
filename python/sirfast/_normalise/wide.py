"""Tables with a column for each date."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, empty_table, listed
from sirfast._base.notes import note
from sirfast._normalise.calendar import Calendar, period_ends
from sirfast._normalise.numbers import read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted
from sirfast._sources.arrays import Columns, concatenated
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels, as_text
from sirfast._sources.source import Memory, Source
from sirfast._vocabulary.columns import SYNONYMS, is_place_name
from sirfast._vocabulary.dates import is_day_first, not_a_date, try_dates
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.known_measures import NEW
from sirfast._vocabulary.measures import not_a_count, other_count
from sirfast._vocabulary.numerals import is_number
from sirfast._vocabulary.strata import is_stratum

_MEASURES = {normalise_header(name): part for part in NEW for name in SYNONYMS[part]}
_STEMS = {"death": "deaths", "recover": "recovered", "confirmed": "confirmed", "case": "confirmed"}
_NUMERALS = re.compile(r"\W*(\d+\W+){2}\d+\W*")


@dataclass(frozen=True)
class Wide:
    """A row of `values` for each row of labels, and a column for each time."""

    labels: dict[Any, Labels]
    times: NDArray[np.datetime64]
    values: NDArray[np.float64]
    period: str | None


def is_wide(source: Source, options: Options) -> bool:
    """Whether the dates are in the header."""
    if (
        options.named.keys() & {"date", "week", "month"}
        or source.find("date")
        or options.regions_in_columns
    ):
        return False
    return len(source.dates) > bool(source.find(*SYNONYMS["confirmed"]))


def measure_of(name: str) -> str | None:
    """What the name of a file or worksheet says that it counts."""
    return next((part for stem, part in _STEMS.items() if stem in name.lower()), None)


def read_wide(source: Source, names: list[Any], options: Options, dayfirst: bool | None) -> Wide:
    """The named columns of labels and the counts, without rows that are not data."""
    # A mistyped date must not pass for a column of labels, at the ends or between them.
    known = set(source.dates)
    dates = [name for name in source.names if name in known or _NUMERALS.fullmatch(str(name))]
    span = source.names[source.names.index(dates[0]) : source.names.index(dates[-1]) + 1]
    dates = [name for name in span if not is_unnamed(name)]
    header, texts = f"The header of {source.label}", list(map(as_text, dates))
    times, period = period_ends(texts, Calendar(()), header, options) or (None, None)
    if times is None:
        times, wrong = try_dates(texts, where=lambda _: header, dayfirst=dayfirst, serials=True)
        if dayfirst is None:
            options.record_guess("dayfirst", is_day_first(texts, times))
    else:
        wrong = np.isnat(times)
    if wrong.any():
        name = texts[int(wrong.argmax())]
        if name.endswith("_"):
            raise InputError(f"{header} has the date {name.rstrip('_')!r} twice. Keep one.")
        raise not_a_date(header, name)

    batch = source.load(names, dates)
    are_whole = options.level_name is None
    numbers = read_numbers(batch, dates, options, blank=options.blank, are_whole=are_whole)
    values = numbers.matrix()
    labels = {name: Labels.of(batch[name], name) for name in names}
    wanted = np.asarray(~np.isnan(values).all(axis=1))
    if options.blank == 0 and labels:  # an empty row or a footnote is still no place
        filled = np.sum([own.where(_is_name) for own in labels.values()], axis=0)
        wanted &= (filled > 0) | (values != 0).any(axis=1)
    # Words in every count of a row are units or a repeated header, unless no row is any better.
    numbers.check(wanted if wanted.any() else None)
    if not wanted.any():
        raise empty_table(source.label)
    for row in sorted({int(wrong.argmax()) for wrong, _ in numbers.unreadable.values()})[:3]:
        options.notes.append(note("row_of_words", row=batch.where(row)))
    if wanted.all():
        return Wide(labels, times, values, period)
    return Wide(
        {n: column.take(wanted) for n, column in labels.items()}, times, values[wanted], period
    )


def _is_name(text: str) -> bool:
    return 0 < len(text) < 40 and ":" not in text


def melted(label: str, sources: list[Source], options: Options) -> Source:
    """Wide tables, one for each count or one with a column that names the count, as a long one.

    The cases are called ``cases``, whose kind the rows decide, unless the table says ``confirmed``.
    """
    tables: dict[str, Columns] = {}
    keys: list[Any] = []
    is_confirmed = "confirmed" in options.named.values()
    for source in sources:
        dates = set(source.dates)
        names = [name for name in source.names if name not in dates]
        wide = read_wide(source, names, options, options.dayfirst)
        labels = _named(wide.labels, options)
        if options.absent is None and np.isnan(wide.values).any() and (wide.values != 0).all():
            options.notes.append(note("blanks_and_no_zeros", file=source.label))
        words = [source.name, *(text for own in labels.values() for text in own.values[:5])]
        is_confirmed = is_confirmed or any("confirmed" in text.casefold() for text in words)
        if (
            kinds := next((n for n, own in labels.items() if _names_counts(own)), None)
        ) is not None:
            parts = labels.pop(kinds).mapped(lambda text: _MEASURES.get(normalise_header(text), ""))
        else:
            part = _part_of(source, wide, options, is_alone=len(sources) == 1)
            parts = Labels(np.zeros(len(wide.values), np.int32), [part])
        keys = keys or [n for n, own in labels.items() if not all(map(is_number, own.present()))]
        keys = keys or list(labels)[:1]
        if lacking := [key for key in keys if key not in labels]:
            raise InputError(f"Not all tables in {label} have the column {lacking[0]!r}. Add it.")
        for part in parts.present():
            if part in tables:
                raise InputError(
                    f"{label} holds several tables of {part}: {listed(s.name for s in sources)}. "
                    "Name the file to read, or the worksheet with sheet=."
                )
            rows = np.flatnonzero(parts.where(part.__eq__))
            repeated = rows.repeat(len(wide.times))
            tables[part] = {name: own.take(repeated).as_text() for name, own in labels.items()}
            tables[part] |= {
                "date": np.tile(wide.times, len(rows)),
                part: wide.values[rows].ravel(),
            }
    table = side_by_side(tables, keys)
    if "confirmed" in table and options.level_name is not None:
        table[options.level_name] = table.pop("confirmed")
    elif "confirmed" in table and not is_confirmed:
        table["cases"] = table.pop("confirmed")
    if wide.period:
        table[f"{wide.period} end"] = table.pop("date")
    return Memory.untyped(table, label)


def _part_of(source: Source, wide: Wide, options: Options, *, is_alone: bool) -> str:
    """What a whole table counts, by its name. Nothing else may pass for the cases unseen."""
    part = measure_of(source.name)
    if options.level_name is not None:
        return "confirmed"
    if part not in (None, "confirmed") and not is_alone:
        return str(part)
    # A column that says the same in every row may name the figures, as the file's name may.
    titles = [source.name]
    titles += [own.values[0] for n, own in wide.labels.items() if _is_title(n, own)]
    others = (not_a_count(title) or other_count(title) for title in titles)
    known = wide.values[np.isfinite(wide.values) & (wide.values != 0)]
    if part is None and options.counts is None and 2 * np.count_nonzero(known % 1) > known.size:
        raise InputError(
            f"{source.label} holds fractions, and so a rate or an index, and not counts. To read "
            "them as they are, pass columns={'share': 'cells'}, or 'percent' or 'measurement'. If "
            "they are counts after all, pass counts='new' or counts='cumulative'."
        )
    if part not in (None, "confirmed"):
        options.notes.append(note("name_suggests_other", file=source.label, measure=part))
    elif what := next(filter(None, others), None):
        options.notes.append(note("cells_suggest_other", file=source.label, what=what))
    elif part is None and not is_alone:
        options.notes.append(note("name_lacks_cases", file=source.label))
    return "confirmed"


def _is_title(name: Any, column: Labels) -> bool:
    return len(column.values) == 1 and len(column.codes) > 1 and not is_place_name(name)


def _names_counts(column: Labels) -> bool:
    values = column.present()
    return bool(values) and all(normalise_header(value) in _MEASURES for value in values)


def _named(labels: dict[Any, Labels], options: Options) -> dict[Any, Labels]:
    """Without empty columns; and the first column of names is the region, if none says so."""
    labels = {name: column for name, column in labels.items() if column.present()}
    is_named = "region" in options.named or options.keys
    if is_named or any(map(is_place_name, labels)):
        return labels
    names = [
        name for name, column in labels.items() if not (_names_counts(column) or is_stratum(name))
    ]
    texts = [name for name in names if not all(map(is_number, labels[name].present()))] or names
    distinct = max(texts, key=lambda name: len(labels[name].values), default=None)
    return {"region" if name == distinct else name: column for name, column in labels.items()}


def side_by_side(tables: dict[str, Columns], keys: list[Any]) -> Columns:
    """The tables of the counts, joined. A row that one of them has twice stays twice."""
    parts = sorted(tables, key=lambda part: part != "confirmed")
    first = tables[parts[0]]
    if len(parts) == 1:
        return first

    def padded(number: int) -> Columns:
        own = tables[parts[number]]
        rows = len(own["date"])
        blank = Labels(np.zeros(rows, np.int32), [""]).as_text()
        labels = {name: own.get(name, blank) for name in first if name not in parts}
        counts = {part: own.get(part, np.full(rows, np.nan)) for part in parts}
        return labels | counts | {"(table)": np.full(rows, number)}

    rows = Sorted.of(concatenated(list(map(padded, range(len(parts))))), keys)
    table = rows.columns.pop("(table)")
    firsts = np.flatnonzero(np.r_[True, ~rows.repeats() | (table[1:] == table[:-1])])
    counts = {part: np.fmax.reduceat(rows.columns[part], firsts) for part in parts}
    return take(rows.columns, firsts) | counts
