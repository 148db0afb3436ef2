"""Dates from text and from Python objects. The order of day and month is one for a whole column."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError

DAY = 86_400  # the core counts time in seconds
ONE_DAY, ONE_MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
NOT_A_DATE = "which is not a date. Write dates as 2020-12-31."

_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{1,2})\.?(?:[T ,]+(\d.*))?")
_EASTERN = re.compile(r"(\d{4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日일]")
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_NUMBER = re.compile(r"\d+([.,]\d+)?(e\+\d+)?")
_EARLY_SERIAL = re.compile(r"\s*2\d{4}([.,]\d+)?\s*")
_BLANKS = {"", "na", "n/a", "nan", "nat", "null", "none", "#n/a", "0000-00-00", "00/00/0000"}
_BLANKS |= {"0000-00-00 00:00:00", "9999-99-99", "99/99/9999"}
_BETWEEN = re.compile(r" +(to|a|al|au|bis) +| *(--|[-/–—~_]) *")
_EXCEL_EPOCH, _UNIX_EPOCH = dt.datetime(1899, 12, 30), dt.datetime(1970, 1, 1)
_LONGEST_YEARLY = dt.timedelta(days=25 * 366)
_ASK = (
    "Pass dayfirst=True or dayfirst=False to sirfast.read (--dayfirst or --monthfirst), or write "
    "dates as 2020-12-31."
)


class _Open(NamedTuple):
    """A date such as 01/02/03, whose order only the rest of the column can tell."""

    first: str
    second: str
    third: str
    time: dt.time

    def read(self, order: str) -> dt.datetime | None:
        parts = dict(zip(order, self[:3], strict=True))
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            year += 1900 if year >= 69 else 2000
        elif len(parts["y"]) != 4:
            return None
        try:
            return dt.datetime.combine(dt.date(year, int(parts["m"]), int(parts["d"])), self.time)
        except ValueError:
            return None


def parse_dates(
    values: Sequence[object], *, what: str, dayfirst: bool | None = None
) -> NDArray[np.datetime64]:
    """Wall-clock times in seconds, with NaT for blanks. ``what`` names the values in errors."""
    times, unreadable = try_dates(values, where=lambda _: what, dayfirst=dayfirst)
    if unreadable.any():
        raise not_a_date(what, values[int(unreadable.argmax())])
    return times


def not_a_date(where: str, value: object) -> InputError:
    """The error for a value that is no date."""
    return InputError(f"{where} holds {value!r}, {NOT_A_DATE}")


def try_dates(
    values: Sequence[object],
    *,
    where: Callable[[int], str],
    dayfirst: bool | None,
    serials: bool = False,
) -> tuple[NDArray[np.datetime64], NDArray[np.bool_]]:
    """The times, and which values are neither dates nor blank. `where` names a value's place.

    With `serials`, numbers written as text may be spreadsheet days or Unix times.
    """
    parsed = [_parse(value, serials) for value in values]
    unsettled = {i: date for i, date in enumerate(parsed) if isinstance(date, _Open)}
    if unsettled:
        order = _order(unsettled, values, where, dayfirst)
        settled = [date for date in parsed if isinstance(date, dt.datetime)]
        read = {i: date.read(order) for i, date in unsettled.items()}
        _refuse_half_converted(settled, [date for date in read.values() if date], where)
        parsed = [read[i] or False if i in read else date for i, date in enumerate(parsed)]
    unreadable = np.array([date is False for date in parsed], dtype=bool)
    return np.array([None if date is False else date for date in parsed], "M8[s]"), unreadable


def is_day_first(values: Sequence[object], times: NDArray[np.datetime64]) -> bool | None:
    """The order in which dates such as 01/02/2020 became these times, if there are any such."""
    for value, time in zip(values, times, strict=False):
        if isinstance(value, str) and (parts := _NUMERIC.fullmatch(value.strip())):
            date, first, second = time.item(), int(parts[1]), int(parts[3])
            if date and first != second and {first, second} == {date.day, date.month}:
                return first == int(date.day)
    return None


def looks_like_date(text: str, *, serials: bool = False) -> bool:
    """Whether text is a date in some order, or a range. See `try_dates` for `serials`."""
    return bool(split_range(text) or _parse(text, serials))


def split_range(text: str) -> tuple[str, str] | None:
    """The first and last day in text such as 2024-01-01/2024-01-07."""
    for gap in _BETWEEN.finditer(text) if 14 < len(text) < 50 else ():
        first, last = text[: gap.start()], text[gap.end() :]
        if abs(len(first) - len(last)) < 7 and _parse(first, False) and _parse(last, False):
            return first, last
    return None


def is_blank_date(value: object) -> bool:
    """Whether a cell says that there is no date."""
    return _parse(value, serials=False) is None


def period_dates(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """pandas' weeks and longer periods as their last days, and shorter ones as their starts."""
    is_long = periods.freqstr.lstrip("0123456789")[0] in "WMQYA"
    return periods.end_time.normalize() if is_long else periods.start_time


def doubtful_serial(values: Sequence[object]) -> str | None:
    """A day number that is before 1982 in a spreadsheet, and recent in Stata, SAS or R."""
    return next((v for v in values if isinstance(v, str) and _EARLY_SERIAL.fullmatch(v)), None)


def _order(
    dates: dict[int, _Open],
    values: Sequence[object],
    where: Callable[[int], str],
    dayfirst: bool | None,
) -> str:
    if dayfirst is not None:
        return "dmy" if dayfirst else "mdy"
    read = {o: {i: date.read(o) for i, date in dates.items()} for o in ("dmy", "mdy", "ymd")}
    valid = {order: list(filter(None, found.values())) for order, found in read.items()}
    others = [_span(valid[order]) for order in ("dmy", "mdy") if valid[order]]
    # 20-03-01, 20-03-02, ... may be days of one March, or the 20th of March in successive years.
    if len(valid["ymd"]) == len(dates) and all(2 * _span(valid["ymd"]) < s for s in others):
        if all(span > _LONGEST_YEARLY for span in others):
            return "ymd"
        first = next(iter(dates))
        raise InputError(
            f"{where(first)} holds {values[first]!r}, whose year could be first or last. {_ASK}"
        )
    only_day = [i for i in dates if read["dmy"][i] and not read["mdy"][i]]
    only_month = [i for i in dates if read["mdy"][i] and not read["dmy"][i]]
    if only_day and only_month:
        day, month = only_day[0], only_month[0]
        raise InputError(
            f"{where(day)} holds {values[day]!r}, with the day first, but {where(month)} holds "
            f"{values[month]!r}, with the month first. Write all dates as 2020-12-31."
        )
    differing = [i for i in dates if read["dmy"][i] != read["mdy"][i]]
    if differing and not only_day and not only_month:
        raise InputError(
            f"{where(differing[0])} holds {values[differing[0]]!r}, which could be day-first or "
            f"month-first, and no other date settles it. {_ASK}"
        )
    return "dmy" if only_day else "mdy"


def _span(dates: list[dt.datetime]) -> dt.timedelta:
    return max(dates) - min(dates)


def _refuse_half_converted(
    settled: list[dt.datetime], texts: list[dt.datetime], where: Callable[[int], str]
) -> None:
    """A spreadsheet in the wrong locale swaps the dates that it can, and leaves the rest text."""
    if settled and texts and all(d.day <= 12 for d in settled) and all(d.day > 12 for d in texts):
        swapped = [date.replace(month=date.day, day=date.month) for date in settled]
        if _span(swapped + texts) < _span(settled + texts):
            raise InputError(
                f"{where(0)} is among dates of which a spreadsheet seems to have swapped day and "
                "month up to the 12th, and left the rest as text. Use the original file."
            )


def _parse(value: object, serials: bool) -> object:
    """A time, an `_Open`, None for a blank, or False."""
    if isinstance(value, str):
        try:
            value = _from_text(value.strip(), serials)
        except (ValueError, OverflowError):
            return False
        if isinstance(value, _Open):
            return value
    if isinstance(value, pd.Period):
        value = period_dates(pd.PeriodIndex([value]))[0]
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, dt.datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, dt.date | np.datetime64):
        return value
    return None if isinstance(value, float) and np.isnan(value) else False


def _from_text(text: str, serials: bool) -> dt.datetime | _Open | None:
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), serials)
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        text = _EASTERN.sub(r"\1-\2-\3", unicodedata.normalize("NFKC", text))
    if text.casefold() in _BLANKS:
        return None
    if match := _NUMERIC.fullmatch(text):
        first, _, second, third, clock = match.groups()
        time = _loosely(f"2000-01-01 {clock}").time() if clock else dt.time()
        if len(first) == 4:
            return dt.datetime.combine(dt.date(int(first), int(second), int(third)), time)
        return _Open(first, second, third, time)
    if re.fullmatch(r"\d{4}-\d\d", text):
        return dt.datetime.fromisoformat(f"{text}-01")
    if _MONTH.search(text) and len(text) < 60:
        return _loosely(text)
    raise ValueError(text)


def _from_number(number: float, serials: bool) -> dt.datetime:
    if number.is_integer() and (18_000_000 < number < 22_000_000 or number == 99_991_231):
        return dt.datetime.fromisoformat(str(int(number)))
    if serials and 20_000 <= number < 70_000:  # 1954 to 2091; smaller ones are years or day numbers
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(number * 86_400))
    for per_second in (1, 1000):
        if serials and 3e8 < number / per_second < 4e9:
            return _UNIX_EPOCH + dt.timedelta(seconds=number // per_second)
    raise ValueError(number)


def _loosely(text: str) -> dt.datetime:
    from dateutil.parser import parse

    # dateutil takes what is missing from a default, so two defaults show whether anything was.
    one, other = (parse(text, default=dt.datetime(y, 1, 1), ignoretz=True) for y in (2000, 2004))
    if one != other:
        raise ValueError(text)
    return one


def month_ends(dates: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """The last day of each date's month."""
    return np.asarray((dates.astype("M8[M]") + ONE_MONTH).astype("M8[D]") - ONE_DAY)
