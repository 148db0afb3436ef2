"""Tables with a column for each place, for each count of each place, or for each week."""

import re
from typing import Any

import numpy as np

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.calendar import find_calendar
from sirfast._normalise.numbers import as_floats, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels, as_text
from sirfast._sources.source import Memory, Source
from sirfast._vocabulary.columns import FURTHER, SYNONYMS, Finder, is_place_name
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.known_measures import LEVELS, NEW
from sirfast._vocabulary.measures import is_label_number, part_named, speaks_of_counts
from sirfast._vocabulary.numerals import is_number, is_withheld
from sirfast._vocabulary.periods import parse_label
from sirfast._vocabulary.places import is_known_place
from sirfast._vocabulary.text import words_of
from sirfast._vocabulary.totals import is_grand_total

_PARTS = [
    own for part in ("confirmed", "deaths", "recovered") for own in (part, NEW[part], f"any_{part}")
]
_MEASURES = frozenset(
    normalise_header(name)
    for part in _PARTS
    for name in (*SYNONYMS.get(part, ()), *FURTHER.get(part, ()))
)
_GAP = re.compile(r"[\s_.:/-]+")


def measures_by_place(source: Source, options: Options) -> dict[Any, tuple[str, str]]:
    """Each column's count and place, where the header is like ``Cases_Guinea, Cases_Mali``."""
    cases = ("confirmed", "new_cases", "any_confirmed")
    names = (name for part in cases for name in (*SYNONYMS.get(part, ()), *FURTHER[part]))
    is_long = source.find(*names) or any(map(is_place_name, source.names[:5]))
    if (
        is_long
        or options.regions_in_columns is False
        or options.counts == "records"
        or options.named.keys() & {"cases", *SYNONYMS} - {"date"}
    ):
        return {}
    found = {name: split for name in source.names if (split := _split(str(name)))}
    found = {name: split for name, split in found.items() if not is_label_number(name)}
    places = {place for measure, place in found.values() if part_named(measure) == "confirmed"}
    return found if len(places) > 1 else {}


def _split(name: str) -> tuple[str, str] | None:
    halves = [(name[: gap.start()], name[gap.end() :]) for gap in _GAP.finditer(name)]
    for measure, place in [*halves[::-1], *((second, first) for first, second in halves)]:
        if normalise_header(measure) in _MEASURES:
            return None if speaks_of_counts(place) else (measure, place)
    return None


def stacked(source: Source, options: Options, columns: dict[Any, tuple[str, str]]) -> Source:
    """The places one below another. Without `columns`, each column of numbers is a place."""
    named = {part: own for part, own in options.named.items() if part not in LEVELS}
    finder, peek = Finder(source, named), Peek(source, Options())
    calendar = find_calendar(source, finder, options, peek)
    free = [name for name in peek.names if name not in finder.taken and name not in columns]
    numeric = [name for name, own in peek.labels(free, 1_000).items() if _holds_counts(own)]
    if not columns:
        places = [n for n in numeric if not is_unnamed(n) and not _is_index(n)]
        columns = {name: (str(options.level_name or "cases"), as_text(name)) for name in places}
    elif not any(is_known_place(place) for _, place in list(columns.values())[:20]):
        options.notes.append(note("count_and_place", example=next(iter(columns))))
    if calendar is None or not columns or source.repeated:
        raise InputError(
            "With a column for each place, the table needs a column of dates, and each place "
            f"once. Its columns are {listed(source.names)}."
        )
    kept = [
        *calendar.columns,
        *(name for name in free if name not in numeric and not is_unnamed(name)),
    ]
    return _melted(source, kept, columns, "region", options)


def periods_below_years(source: Source, options: Options) -> Source | None:
    """As a long table, one with a row for each year and columns such as ``W1`` or ``January``."""
    year = source.find(*FURTHER["year"])
    if year is None or options.named or source.find(*SYNONYMS["date"], *FURTHER["week"]):
        return None
    labels = {name: own for name in source.names if (own := parse_label(f"2000 {as_text(name)}"))}
    if len(labels) < 2:
        return None
    unit = max(own.unit for own in labels.values()) or ("week" if len(labels) > 12 else "month")
    others = [name for name in source.names if name != year and name not in labels]
    kept = [
        year,
        *(name for name in others if not is_unnamed(name) and not is_grand_total(str(name))),
    ]
    columns = {name: ("cases", str(own.number)) for name, own in labels.items()}
    return _melted(source, kept, columns, unit, options)


def _melted(
    source: Source, kept: list[Any], columns: dict[Any, tuple[str, str]], key: str, options: Options
) -> Source:
    """`columns` has each one's count and its label under `key`. The first of `kept` dates a row."""
    made = {key, *(measure.casefold() for measure, _ in columns.values())}
    if taken := [name for name in kept[1:] if normalise_header(name) in made]:
        kept = [name for name in kept if name not in taken]
        options.notes.append(
            note("columns_replaced", columns=listed(taken), key=key, example=next(iter(columns)))
        )
    batch = source.load(kept, list(columns))
    are_whole = options.level_name is None
    numbers = read_numbers(batch, list(columns), options, blank=options.blank, are_whole=are_whole)
    is_data = ~np.isnan(numbers.matrix()).all(axis=1) | Labels.of(batch[kept[0]], "").where(
        _has_digit
    )
    values, rows = numbers.check(is_data), np.flatnonzero(is_data)
    labels = list(dict.fromkeys(label for _, label in columns.values()))
    table = take({name: batch[name] for name in kept}, np.tile(rows, len(labels)))
    table[key] = Labels(np.arange(len(labels), dtype=np.int32).repeat(len(rows)), labels).as_text()
    for name, (measure, label) in columns.items():
        counts = table.setdefault(measure.casefold(), np.full(len(labels) * len(rows), np.nan))
        counts.reshape(len(labels), -1)[labels.index(label)] = as_floats(values[name])[rows]
    long = Memory.untyped(table, source.label)
    long.is_typed = source.is_typed
    return long


def _has_digit(text: str) -> bool:
    return len(text) < 30 and any(map(str.isdigit, text))


def _is_index(name: Any) -> bool:
    return is_label_number(name) and len(words_of(name).split()) == 1


def _holds_counts(labels: Labels) -> bool:
    values = [value for value in labels.present() if not is_withheld(value) and value != "NA"]
    return 2 * sum(map(is_number, values)) >= len(values)
