"""Finds the columns that date a table's rows, and dates weeks and months by their last days."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.date_pairs import (
    check_lengths,
    date_columns,
    find_event_date,
    find_version,
    mixed_lengths,
    units_of,
)
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.publishers.catalogue import week_system_of
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels, joined
from sirfast._sources.source import Source
from sirfast._vocabulary import periods
from sirfast._vocabulary.cases import speaks_of_death
from sirfast._vocabulary.columns import FURTHER, Finder
from sirfast._vocabulary.dates import ONE_DAY, looks_like_date, split_range, try_dates
from sirfast._vocabulary.text import words_of

_SEASON = re.compile(r"(\d{4})[-/](?:\d\d|\d{4}) (\d\d?)")
_FIRST_WEEK_OF_SEASON = 27
_NUMBERED = {
    "year": (r"\b(year|yr|yyyy|ano|anio|annee|anno|jaar|rok)\b|jahr", 1800, 2200),
    "month": (r"\b(month|mon|mth|mo|mm|mes|mois|mese|maand)\b|monat", 1, 12),
    "week": (r"\b(week|wk|semana|sem|semaine|settimana|se)\b|woche", 1, 53),
    "day": (r"^(day( of month)?|dd|dom|dia|jour|tag|giorno)$", 1, 31),
}
_OF_BIRTH = re.compile(r"birth|born|nasc|nacim|naiss|geburt|\bage\b|gesta")
_DAYS_OF_WEEK = {
    "iso": "ISO weeks, which end on Sunday",
    "mmwr": "MMWR weeks, which end on Saturday",
}


@dataclass(frozen=True)
class Calendar:
    """The columns that date a row, and what the table's header says about them."""

    columns: tuple[Any, ...]
    unit: str = ""  # "week" or "month"
    end: str = (
        ""  # the day of its period that a date is: "start" or "end"; "first" if only the rows say
    )
    system: str | None = None  # of week numbers

    def column(self, batch: Columns) -> Any:
        """The columns as one."""
        if len(self.columns) == 1:
            return batch[self.columns[0]]
        parts = [Labels.of(batch[name], name) for name in self.columns]
        return (
            joined(parts, "-") if len(parts) == 3 else joined(parts, " ").mapped(_in_year)
        ).as_text()


def _in_year(text: str) -> str:
    """A week of a season such as 2019/20, under its own year."""
    if periods.parse_label(own := text.partition(" ")[2]) or looks_like_date(own):
        return own  # the second column has the year too
    if match := _SEASON.fullmatch(text):
        return f"{int(match[1]) + (int(match[2]) < _FIRST_WEEK_OF_SEASON)} {match[2]}"
    return text


def find_calendar(source: Source, finder: Finder, options: Options, peek: Peek) -> Calendar | None:
    """By the caller's names, the usual names, or else the cells."""
    version, columns = find_version(source, finder, peek), tuple[Any, ...]()
    is_open = finder.given.keys().isdisjoint(["date", "week_start", "week", "month"])
    if version and is_open and source.find("date") is None:
        columns = tuple(filter(None, [find_event_date(version[1], finder, options, peek)]))
    columns = (
        columns or _named_columns(source, finder, peek) or _dated_column(finder, options, peek)
    )
    if not columns:
        return None
    finder.taken.update(columns)
    if version and version[1] not in finder.taken and version[1] not in options.keys:
        finder.given[version[0]] = version[1]  # so that it is taken for no place and no count
        finder.taken.add(version[1])
    name = columns[-1]
    check_lengths(name, options, peek)
    said = next((part for part in ("week", "week_start", "month") if part in finder.given), name)
    unit, system = periods.unit_named(said), options.week
    if unit == "week" and len(columns) < 3 and system is None:
        system = periods.system_named(name) or week_system_of(source)
        others = [own for own in peek.names if re.search("dat|week|fecha", words_of(own))]
        if system is None and (system := _agreement(columns, others, peek)[0]):
            options.record_guess("week", system)
    end = periods.end_named(said)
    if (
        not (unit or end)
        and len(columns) == 1
        and (week := source.find(*FURTHER["year_week"], *FURTHER["week"]))
    ):
        weeks = (*filter(None, [source.find(*FURTHER["year"])]), week)
        if side := _agreement(weeks, [name], peek)[1]:
            return Calendar(columns, "week", "end" if side == "end" else "first")
    return Calendar(columns, unit, end, system)


def _numbered(unit: str, finder: Finder, peek: Peek) -> list[Any]:
    """The columns whose names mention a unit of the calendar, and whose cells are its numbers."""
    pattern, low, high = _NUMBERED[unit]
    names = [n for n in peek.names if n not in finder.taken and re.search(pattern, words_of(n))]
    names = [name for name in names if not _OF_BIRTH.search(words_of(name))]

    def fits(text: str) -> bool:
        is_month = unit == "month" and periods.parse_label(f"2000 {text}")
        return bool(is_month) or (text.isdecimal() and len(text) < 5 and low <= int(text) <= high)

    found = peek.labels(names, 200).items() if names else ()
    return [n for n, own in found if sum(map(fits, own.present())) > 0.6 * len(own.present())]


def _year_of(name: Any, finder: Finder, peek: Peek) -> Any:
    """The year that goes with a week or a month. A table may have two systems side by side."""
    words = set(words_of(name).split())
    years = _numbered("year", finder, peek)
    return max(years, key=lambda year: len(words & set(words_of(year).split())), default=None)


def _named_columns(source: Source, finder: Finder, peek: Peek) -> tuple[Any, ...]:
    given = finder.given
    if own := [given[part] for part in ("date", "week_start") if part in given]:
        return (own[0],)
    year, week, month, day = (
        given.get(part) or source.find(*FURTHER[part]) for part in ("year", "week", "month", "day")
    )
    if source.find("date") is None and not week:
        numbered = month or next(iter(_numbered("month", finder, peek)), None)
        if numbered and (year := year or _year_of(numbered, finder, peek)):
            month, day = numbered, day or next(iter(_numbered("day", finder, peek)), None)
    if "month" in given and year and day and day in _numbered("day", finder, peek):
        return year, month, day
    if given.keys().isdisjoint(["week", "month"]):
        if year and month and day and source.find("date") is None:
            return year, month, day
        if (date := finder.part("date")) is not None:
            return (date,)
    if (date := source.find(*FURTHER["date"])) and given.keys().isdisjoint(["week", "month"]):
        return (date,)
    if (
        "week" not in given
        and "month" not in given
        and (whole := source.find(*FURTHER["year_week"]))
    ):
        return (whole,)
    is_guessed = not (week or "month" in given or source.find(*FURTHER["month"]))
    if is_guessed and date_columns(peek, [name for name in peek.names if name not in finder.taken]):
        return ()  # whole dates are surer than numbers under unusual names
    if is_guessed and (weeks := _numbered("week", finder, peek)):
        week = weeks[0] if year or _year_of(weeks[0], finder, peek) else None
    if week and "month" not in given:
        # A table may have both systems side by side.
        year = source.find(re.sub("(?i)week", "year", str(week))) if "year" not in given else year
        year = year if year not in (None, week) else source.find(*FURTHER["year"])
        year = year or next((n for n in source.names if words_of(n).endswith(" year")), None)
        year = year or _year_of(week, finder, peek)
        return (year, week) if year else (week,)
    return () if not month else (year, month) if year else (month,)


def _dated_column(finder: Finder, options: Options, peek: Peek) -> tuple[Any, ...]:
    """The one column of dates, weeks or months."""
    names = date_columns(peek, [name for name in peek.names if name not in finder.taken])
    if options.counts == "records":
        names = [name for name in names if not speaks_of_death(name)] or names
    starts = [name for name in names if periods.end_named(name) == "start"]
    if len(names) == 2 and len(starts) == 1 and periods.end_named(names[names[0] in starts]):
        names.remove(starts[0])  # the two ends of each period
    if len(names) > 1:
        preferred = ("onset|sintoma|sympt", "specimen|sample|confirm|diagnos", "report|notif", "")
        best = next(n for words in preferred for n in names if re.search(words, words_of(n)))
        raise UnclearError(
            f"The columns {listed(names, 8)} could each be the date.", columns={"date": best}
        )
    return tuple(names)


def _agreement(columns: tuple[Any, ...], others: list[Any], peek: Peek) -> tuple[str | None, str]:
    """The system whose weeks start or end on the dates in another column, and which they do."""
    found = peek.labels([*dict.fromkeys([*columns, *others])], 200)
    texts = {name: own.as_text() for name, own in found.items()}
    weeks = [*map(periods.parse_label, Labels.of(Calendar(columns).column(texts), "").tolist())]
    for name, system in product([n for n in found if n not in columns], _DAYS_OF_WEEK):
        ends = np.array([w and periods.week_end(w.year, w.number, system) for w in weeks], "M8[D]")
        for dayfirst in (True, False):
            days = try_dates(found[name].tolist(), where=str, dayfirst=dayfirst)[0].astype("M8[D]")
            for side, expected in (("end", ends), ("start", ends - 6 * ONE_DAY)):
                if len(np.unique(days)) > 1 and np.mean(days == expected) > 0.8:
                    return system, side
    return None, ""


def period_ends(
    values: Sequence[object], calendar: Calendar, where: str, options: Options
) -> tuple[NDArray[np.datetime64], str | None] | None:
    """The last day of each week or month, or NaT, and their unit. None if the values are days."""
    texts = [value for value in values if isinstance(value, str) and value]
    probe = texts[:: len(texts) // 9 + 1]
    if 2 * sum(map(bool, map(split_range, probe))) > len(probe):
        return _range_ends(values, where, options)
    if 2 * sum(map(bool, map(periods.parse_label, probe))) < max(1, len(probe)):
        return None
    labels = [periods.parse_label(v, any_year=True) if isinstance(v, str) else None for v in values]
    known = {label for label in labels if label}
    unit = max(label.unit for label in known) or calendar.unit or _unit_of(known, where, options)
    if unit == "week":
        system = _system_of(known, calendar, where, options)
        if system != (calendar.system or "iso" * any(label.is_iso for label in known)):
            options.record_guess("week", system)
        ends = [own and periods.week_end(own.year, own.number, system) for own in labels]
    else:
        ends = [own and periods.month_end(own.year, own.number) for own in labels]
    return np.array(ends, "M8[D]").astype("M8[s]"), unit


def _range_ends(
    values: Sequence[object], where: str, options: Options
) -> tuple[NDArray[np.datetime64], str | None]:
    """The last days of periods that are written as their first and last."""
    halves = [
        half for v in values for half in (isinstance(v, str) and split_range(v)) or (None, None)
    ]
    days = try_dates(halves, where=lambda _: where, dayfirst=options.dayfirst)[0].astype("M8[D]")
    lengths = (days[1::2] - days[::2]) / np.timedelta64(1, "D") + 1
    units = units_of(lengths)
    if len(units) > 1:
        raise InputError(
            f"{mixed_lengths(where[0].lower() + where[1:], units)} Keep the rows of one kind."
        )
    is_usual = {unit: 2 * own.sum() > (lengths > 0).sum() for unit, own in units.items()}
    unit = next((unit for unit in ("week", "month") if is_usual.get(unit)), None)
    return np.where(lengths > 0, days[1::2], np.datetime64("NaT", "s")).astype("M8[s]"), unit


def _unit_of(labels: set[periods.Label], where: str, options: Options) -> str:
    """Labels such as 2022-01 may be weeks or months."""
    if options.spacing in ("week", "month"):
        return str(options.spacing)
    if options.week or max(label.number for label in labels) > 12:
        return "week"
    options.record_guess("spacing", "month")
    if not any(own.number == 12 and (own.year + 1, 1, "", False) in labels for own in labels):
        options.notes.append(note("read_as_months", column=where))
    return "month"


def _system_of(labels: set[periods.Label], calendar: Calendar, where: str, options: Options) -> str:
    """The caller's or the header's, or else the only one in which all the weeks exist."""
    long_years = sorted({label.year for label in labels if label.number == 53})
    fits = [s for s in _DAYS_OF_WEEK if all(periods.week_end(year, 53, s) for year in long_years)]
    said = options.week or calendar.system
    if options.week not in (None, *fits) or not fits:
        year = next(y for y in long_years if not periods.week_end(y, 53, said or "iso"))
        fault = f"{where} has a week 53 in {year}, which {(said or 'iso').upper()} weeks do not."
        if fits:
            raise UnclearError(fault, week=fits[0])
        raise InputError(f"{fault} Give each week's last day instead.")
    if len(fits) == 1:
        return fits[0]
    if said or any(label.is_iso for label in labels):
        return said or "iso"
    numbers = {label[:2] for label in labels}
    short_years = {y for y, n in numbers if n == 52 and (y + 1, 1) in numbers} - set(long_years)
    fits = [
        s for s in fits if not any(periods.week_end(year, 53, s) for year in short_years)
    ] or fits
    system = fits[-1 if "epi" in words_of(where) else 0]
    other = "iso" if system == "mmwr" else "mmwr"
    options.notes.append(
        note("week_system", column=where, weeks=_DAYS_OF_WEEK[system], system=system, other=other)
    )
    return system
