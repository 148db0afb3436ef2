"""The period that a table's rows cover, and the rows that it leaves out."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.memory import require_memory
from sirfast._normalise.calendar import Calendar
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.ordering import Sorted, sample_of
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.source import Memory
from sirfast._vocabulary.columns import NEW

_MONDAY, _SUNDAY = 4, 3  # days since 1970, modulo 7
_LONG_SILENCE = 365  # days


def period_of(rows: Sorted) -> str:
    """ "day", "week" or "month", by the steps between each region's dates."""
    days = rows.times.astype("M8[D]")
    is_step = rows.same_key & (days[1:] > days[:-1])
    steps = np.diff(days).astype(np.int64)[is_step]
    if len(steps) and steps.min() >= 28:
        dated = days[~np.isnat(days)]
        if _are_first_days(dated) or _are_first_days(dated + 1):
            return "month"
    is_weekly = (
        len(steps) and np.mean(steps % 7 == 0) >= 0.9 and (len(steps) > 2 or steps.min() == 7)
    )
    return "week" if is_weekly else "day"


def _are_first_days(days: NDArray[np.datetime64]) -> bool:
    return bool((days.astype("M8[M]") == days).all())


def dated_by_last_days(counts: Counts, calendar: Calendar) -> Counts:
    """With weeks and months that the table gives by their first day moved to their last."""
    is_new = "confirmed" not in counts.numbers
    if counts.period or calendar.end == "end" or not (is_new or calendar.end == "start"):
        return replace(
            counts, period=counts.period or (calendar.unit if calendar.end == "end" else "") or None
        )
    days = _distinct_days(counts, 2_000)
    if len(np.unique(days.view(np.int64) % 7)) < 3 or _are_first_days(days):  # too few to trust
        days = _distinct_days(counts, 1 << 24)
    weekdays = np.bincount(days.view(np.int64) % 7, minlength=7)
    is_weekly = len(days) > 1 and weekdays.max() >= 0.9 * len(days)
    name = calendar.columns[0]
    if len(days) > (calendar.unit != "month") * (1 if calendar.end else 2) and _are_first_days(
        days
    ):
        period = "month"
    elif calendar.end and (is_weekly or calendar.unit == "week"):
        period = "week"
    elif is_weekly and calendar.unit == "week" and weekdays.argmax() == _MONDAY:
        period = "week"
        counts.notes.append(f"The Mondays in {name!r} were taken for the first days of weeks.")
    else:
        doubtful = (_MONDAY, _SUNDAY) if calendar.unit == "week" else (_MONDAY,)
        if is_weekly and len(days) > 2 and weekdays.argmax() in doubtful:
            counts.notes.append(
                f"The dates in {name!r} were taken for the last days of weeks. If they are the "
                f"first, pass columns={{'week_start': {name!r}}}."
            )
        return counts
    return replace(counts, source=counts.source.map(partial(_last_days, period)), period=period)


def _distinct_days(counts: Counts, rows: int) -> NDArray[np.datetime64]:
    times = pd.unique(as_times(sample_of(counts.source, ["date"], rows)["date"]))
    return np.unique(times[~np.isnat(times)].astype("M8[D]"))


def _last_days(period: str, batch: Columns) -> Columns:
    days = as_times(batch["date"]).astype("M8[D]")
    last = days + 6 if period == "week" else (days.astype("M8[M]") + 1).astype("M8[D]") - 1
    return batch | {"date": last.astype("M8[s]")}


def without_restarts(counts: Counts) -> Counts:
    """With weekly or monthly totals carried on, where they start again each year or season."""
    if counts.period is None or "confirmed" not in counts.numbers or not counts.source.in_memory:
        return counts
    rows = Sorted.of(counts.source.whole(), [*counts.keys, *counts.strata])
    before = pd.Series(as_floats(rows.columns["confirmed"])).groupby(rows.groups).ffill()
    before = before.groupby(rows.groups).shift()
    has_fallen = (before / 2 > as_floats(rows.columns["confirmed"]))[before >= 10]
    # A restart is a fall on one date in most regions. One region's fall is a correction.
    shares = has_fallen.groupby(rows.times[before >= 10]).mean()
    restarts = shares.index[shares > 0.8].to_numpy()
    if not len(restarts) or (np.diff(restarts) < np.timedelta64(300, "D")).any():
        return counts
    counts.notes.append(
        f"The totals start again on {restarts[0].astype('M8[D]')}, as those of a year or a season "
        "do, so they were carried on."
    )
    columns, is_restart = (
        dict(rows.columns),
        np.diff(np.searchsorted(restarts, rows.times, "right"), prepend=0) > 0,
    )
    for name in filter(NEW.__contains__, counts.numbers):
        values = pd.Series(as_floats(columns[name]))
        ended = values.groupby(rows.groups).ffill().groupby(rows.groups).shift().fillna(0)
        columns[name] = (
            values + ended.where(is_restart, 0).groupby(rows.groups).cumsum()
        ).to_numpy()
    return replace(counts, source=Memory(columns, counts.source))


def with_zeros(counts: Counts) -> Counts:
    """With a row of zeros for each period that a region of new counts lacks.

    Every region gets the table's first to last date. A snapshot keeps its own.
    """
    rows = Sorted.of(counts.source.whole(), counts.keys)
    if "confirmed" in counts.numbers or np.isnat(rows.times).all():
        return counts
    period, is_dated = counts.period or period_of(rows), ~np.isnat(rows.times)
    unit, step = ("M8[M]" if period == "month" else "M8[D]"), 7 if period == "week" else 1
    dated, groups = np.flatnonzero(is_dated), rows.groups[is_dated]
    ticks = rows.times[dated].astype(unit).view(np.int64)
    is_first = np.r_[True, groups[1:] != groups[:-1]]
    series, firsts = is_first.cumsum() - 1, np.flatnonzero(is_first)
    low, high = ticks[firsts], np.maximum.reduceat(ticks, firsts)
    if counts.version is None and "as_of" not in counts.keys:
        _note_stray_dates(np.sort(pd.unique(ticks)), unit, counts)
        low, high = low - (low - ticks.min()) // step * step, np.full(len(low), ticks.max())
    sizes = (high - low + step // 2) // step + 1
    starts = sizes.cumsum() - sizes
    require_memory(
        "With its zeros, the table", int(sizes.sum()), 40, "Check its first and last dates."
    )
    is_absent = np.ones(sizes.sum(), bool)
    is_absent[starts[series] + (ticks - low[series] + step // 2) // step] = False
    places = np.flatnonzero(is_absent)
    if not len(places):
        return replace(counts, source=Memory(rows.columns, counts.source), period=period)
    owners = np.searchsorted(starts, places, "right") - 1
    absent = (low[owners] + (places - starts[owners]) * step).astype(unit)
    absent = (absent + 1).astype("M8[D]") - 1 if period == "month" else absent
    names = [*counts.keys, *counts.numbers]
    everyone = np.r_[np.arange(len(rows.times)), dated[firsts][owners]]
    filled: dict[Any, Any] = take({name: rows.columns[name] for name in names}, everyone)
    filled["date"] = np.r_[rows.times, absent.astype("M8[s]")]
    for name in counts.numbers:
        if name != "population":
            missing = np.full(len(places), np.nan if name in NEW else 0.0)
            filled[name] = np.r_[as_floats(rows.columns[name]), missing]
    ordered = Sorted.of(filled, counts.keys).columns
    return replace(counts, source=Memory(ordered, counts.source), period=period)


def _note_stray_dates(ticks: NDArray[np.int64], unit: str, counts: Counts) -> None:
    """One mistyped year would stretch every region's zeros."""
    gaps = np.diff(ticks)
    if len(gaps) and gaps.max() > max(_LONG_SILENCE, np.ptp(ticks) / 2):
        first, last = ticks[gaps.argmax() : gaps.argmax() + 2].astype(unit)
        counts.notes.append(f"No region has a row between {first} and {last}; check the dates.")
