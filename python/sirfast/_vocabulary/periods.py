"""Weeks and months as people write them. A period is dated by its last day."""

import calendar
import datetime as dt
import re
from typing import NamedTuple

from sirfast._vocabulary.text import words_of

_YEAR = r"(?P<year>\d{4})"
_NUMBER = r"(?P<number>\d\d?)"
_WEEK = r"(?P<mark>w|wk|week|kw|woche|s|se|sem|semana|semaine|ew|epi ?week|v|uke|vecka) ?"
# Labels are matched as words, so any punctuation between their parts is one space.
_WEEKS = [
    re.compile(rf"{_YEAR} ?{_WEEK}{_NUMBER}"),
    re.compile(rf"{_WEEK}{_NUMBER} (?:of )?{_YEAR}"),
    re.compile(rf"{_NUMBER} ?{_WEEK}{_YEAR}"),
    re.compile(rf"{_YEAR} ?年 ?第? ?{_NUMBER} ?(?P<mark>[週周])"),
]
_MONTHS = [
    re.compile(rf"{_YEAR} ?(?:m ?|年 ?){_NUMBER} ?月?"),
    re.compile(rf"{_YEAR} (?P<name>[a-z]{{3,10}})"),
    re.compile(rf"(?P<name>[a-z]{{3,10}}) (?:de )?{_YEAR}"),
]
_BARE = [re.compile(rf"{_YEAR}(?: |(?=\d\d$)){_NUMBER}"), re.compile(rf"{_NUMBER} {_YEAR}")]
# In English, Spanish, Portuguese, French, German and Italian. They may be cut short.
_MONTH_NAMES = [
    "january enero janeiro janvier januar gennaio",
    "february febrero fevereiro fevrier februar febbraio",
    "march marzo marco mars marz mrz",
    "april abril avril aprile",
    "may mayo maio mai maggio",
    "june junio junho juin juni giugno",
    "july julio julho juillet juli luglio",
    "august agosto aout",
    "september septiembre setembro septembre settembre",
    "october octubre outubro octobre oktober ottobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember dicembre",
]
_WEEK_HEADER = re.compile(r"week|woche|semana|semaine|settimana|vecka|\b(se|kw|wk|ew|uke)\b|週")
_MONTH_HEADER = re.compile(r"month|monat|\b(mes|mese|mois|maand)\b|^(mon|mth|mo|mm)$")
_START_HEADER = re.compile(r"start|begin|commenc|\bini|first|debut|week of|\bw c\b")
_END_HEADER = re.compile(r"\bend|ending|enddate|weekend|\bfi[mn]|last|\bw e\b")
_ISO_HEADER = re.compile(r"iso|woche|\bkw\b|semaine|settimana|vecka|\buke\b")
_MMWR_HEADER = re.compile(r"mmwr|cdc|^se$|semana ?epi")


class Label(NamedTuple):
    """A year and a number. `unit` is "week", "month", or empty where the label does not say."""

    year: int
    number: int
    unit: str
    is_iso: bool = False  # written as ISO 8601 or German calendars write it


def parse_label(text: str, *, any_year: bool = False) -> Label | None:
    """A week or a month, or None for anything else, such as a day.

    `any_year` is for a column that is known to hold them, in which a year may be mistyped.
    """
    if not 5 < len(text) < 25 or (
        text[:4].isdigit() and text.count("-") == 2 and text[5].isdigit()
    ):
        return None
    words = words_of(text)
    for unit, patterns in (("week", _WEEKS), ("month", _MONTHS), ("", _BARE)):
        for match in filter(None, (pattern.fullmatch(words) for pattern in patterns)):
            parts = match.groupdict()
            number = int(parts["number"]) if "number" in parts else _month_named(parts["name"])
            year = int(parts["year"])
            is_year = year > 0 if any_year else 1900 <= year < 2100
            if is_year and 0 < number <= (12 if unit == "month" else 53):
                return Label(year, number, unit, parts.get("mark") in ("w", "kw"))
    return None


def _month_named(name: str) -> int:
    return next((n for n, own in enumerate(_MONTH_NAMES, 1) if f" {name}" in f" {own}"), 0)


def unit_named(header: object) -> str:
    """ "week" or "month" if a column's name says so, and otherwise empty."""
    words = words_of(header)
    return "week" if _WEEK_HEADER.search(words) else "month" if _MONTH_HEADER.search(words) else ""


def end_named(header: object) -> str:
    """ "start" or "end" if a column's name says which day of its periods it holds."""
    words = words_of(header)
    return "start" if _START_HEADER.search(words) else "end" if _END_HEADER.search(words) else ""


def system_named(header: object) -> str | None:
    """The week system that a column's name shows."""
    words = words_of(header)
    return "mmwr" if _MMWR_HEADER.search(words) else "iso" if _ISO_HEADER.search(words) else None


def week_end(year: int, week: int, system: str) -> dt.date | None:
    """The last day of a week, or None if the year has no such week.

    Week 1 is the first with four days in the year, and so the one that holds 4 January.
    """
    last_weekday = calendar.SUNDAY if system == "iso" else calendar.SATURDAY
    fourth = dt.date(year, 1, 4)
    days = (last_weekday - fourth.weekday()) % 7 + 7 * (week - 1)
    if days >= 365 + calendar.isleap(year):
        return None
    return fourth + dt.timedelta(min(days, (dt.date.max - fourth).days))


def month_end(year: int, month: int) -> dt.date | None:
    """The last day of a month, or None if there is no such month."""
    return dt.date(year, month, calendar.monthrange(year, month)[1]) if month <= 12 else None
