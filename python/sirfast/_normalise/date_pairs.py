"""Two columns of dates: when something happened and when it was reported, or a period's ends."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.source import Source
from sirfast._vocabulary import periods
from sirfast._vocabulary.columns import FURTHER, Finder
from sirfast._vocabulary.dates import looks_like_date, try_dates
from sirfast._vocabulary.text import words_of

_VERSIONS = {
    "as_of": re.compile(r"(version|issue)( (date|week))?"),
    "report_date": re.compile(
        r"(\w+ )?(report(ed|ing)?|notifi(ed|cation)) (date|week|day|dt|on|at)|"
        r"(date|week|dt) (of )?(report(ed)?|notifi(ed|cation))|reported|report"
    ),
}
# The first are the names of epinowcast and Delphi, which leave no doubt.
_EVENTS = (
    r"^(reference (date|week)|ref date|time value)$",
    r"onset|sintoma|sympt",
    r"specimen|sample|diagnos|\bdx\b|\bevent\b",
)
_DATED = r"dat|\b(dt|on|day|week)\b|fecha"  # a sample's number is no date
_LENGTHS = {"week": (7, 7), "month": (28, 31), "year": (364, 371)}


def date_columns(peek: Peek, names: list[Any], *, are_named: bool = False) -> list[Any]:
    """Those of the columns that hold days, weeks or months.

    Bare numbers, such as 202401 or a spreadsheet's 45300, count only where the name promises dates.
    """
    found = []
    for name, labels in peek.labels(names[:500], 200).items() if names else ():
        values = labels.present()
        is_open = are_named or periods.unit_named(name) or not all(map(str.isdigit, values))
        dated = sum(
            looks_like_date(value, serials=are_named)
            or bool(is_open and periods.parse_label(value))
            for value in values
        )
        if dated > 0.8 * len(values):
            found.append(name)
    return found


def find_version(source: Source, finder: Finder, peek: Peek) -> tuple[str, Any] | None:
    """The kind and the column of the dates on which rows became known."""
    for kind in _VERSIONS:
        if name := finder.given.get(kind):
            return kind, name
    free = [name for name in peek.names if name not in finder.taken]
    for kind in _VERSIONS:
        if (name := source.find(*FURTHER[kind])) in free:
            return kind, name
    for kind, pattern in _VERSIONS.items():
        names = [name for name in free if pattern.fullmatch(words_of(name))]
        if len(names := date_columns(peek, names, are_named=True)) == 1:
            return kind, names[0]
    return None


def find_event_date(version: Any, finder: Finder, options: Options, peek: Peek) -> Any:
    """The column that says when the cases reported on `version` happened, or None."""
    for pattern in _EVENTS:
        names = [n for n in peek.names if n != version and n not in finder.taken]
        names = [name for name in names if re.search(pattern, words_of(name))]
        names = [n for n in names if pattern != _EVENTS[2] or re.search(_DATED, words_of(n))]
        for name in date_columns(peek, names, are_named=True):
            if pattern == _EVENTS[0]:
                return name
            if peek.labels([name], 2_000)[name].where(_has_digit).mean() >= 0.5:
                options.notes.append(note("dated_by_event", date=name, version=version))
                return name
    return None


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def units_of(lengths: NDArray[Any]) -> dict[str, NDArray[np.bool_]]:
    """Which of some lengths in days are weeks, months or years, if any are."""
    found = {unit: (lengths >= low) & (lengths <= high) for unit, (low, high) in _LENGTHS.items()}
    return {unit: rows for unit, rows in found.items() if rows.any()}


def mixed_lengths(where: str, units: dict[str, NDArray[np.bool_]]) -> str:
    """The sentence on a table whose rows cover different periods."""
    kinds = " and ".join(f"{unit}s" for unit in units)
    return f"By {where}, the rows cover different lengths of time: {kinds}."


def check_lengths(name: Any, options: Options, peek: Peek) -> None:
    """Where rows have a first and a last day, a year's count must not pass for a week's."""
    side = periods.end_named(name)
    others = [n for n in peek.names if side and periods.end_named(n) not in ("", side)]
    if len(others := date_columns(peek, others)) != 1:
        return
    ends = []
    for labels in peek.labels([name, *others]).values():
        with suppress(InputError):
            days = try_dates([*labels.values, ""], where=str, dayfirst=options.dayfirst)[0]
            ends.append(days.astype("M8[D]")[labels.codes])
    if len(ends) < 2 or min(len(np.unique(own)) for own in ends) < 2:
        return  # totals since one first day are cumulative counts
    units = units_of(np.abs(ends[0] - ends[1]) / np.timedelta64(1, "D") + 1)
    if len(units) < 2 or np.mean(np.logical_or.reduce(list(units.values()))) < 0.8:
        return
    fault = mixed_lengths(listed([name, *others]), units)
    commonest = max(units.values(), key=np.sum)
    is_other = np.logical_or.reduce(list(units.values())) & ~commonest
    for column, labels in peek.labels(peek.names[:100]).items():
        own = labels.take(np.flatnonzero(commonest)).present()
        is_unit = len(own) == 1 and periods.unit_named(own[0])
        if is_unit and not labels.where(own[0].__eq__)[is_other].any():
            raise UnclearError(f"{fault} Choose one kind.", where={column: own[0]})
    options.notes.append(note("mixed_lengths", fault=fault))
