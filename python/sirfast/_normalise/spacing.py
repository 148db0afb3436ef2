"""The period that a table's rows cover, and the rows that it leaves out."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import Layout
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted, sample_of
from sirfast._normalise.schema import Basis, Known, Schema
from sirfast._normalise.times import as_days
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.source import Memory
from sirfast._vocabulary.dates import ONE_DAY, month_ends
from sirfast._vocabulary.known_measures import LEVELS, NEW

PERIODS = ("day", "week", "month")  # in the order of the core's codes
_MONDAY, _SUNDAY = 4, 3  # days since 1970, modulo 7
_SHORTEST = {"day": 1, "week": 6, "month": 26}  # days between reports, of which some come late
_SAMPLE_ROWS = 20_000


def period_of(rows: Sorted) -> str:
    """One of `PERIODS`, by the core's rule for the steps between each region's dates."""
    days, steps = rows.times[~np.isnat(rows.times)].astype("M8[D]"), _steps(rows)
    tallies = [len(steps), (steps % 7 == 0).sum(), (steps == 7).sum(), (steps < 28).sum()]
    tallies += [tallies[-1] or not _are_first_days(own) for own in (days, days + ONE_DAY)]
    return PERIODS[_core.own_period(np.array(tallies, np.int64))]


def sampled_period(counts: Counts) -> str:
    """The period of a table that has not been scanned."""
    rows = sample_of(counts.source, [*counts.keys, "date"], _SAMPLE_ROWS)
    return counts.period or period_of(Sorted.of(rows, counts.keys))


def _steps(rows: Sorted) -> NDArray[np.int64]:
    """The days between each region's dates."""
    days = rows.times.astype("M8[D]")
    return np.diff(days).astype(np.int64)[rows.same_key & (days[1:] > days[:-1])]


def _are_first_days(days: NDArray[np.datetime64]) -> bool:
    return bool((days.astype("M8[M]") == days).all())


def find_spacing(
    cells: Counts, layout: Layout, options: Options, *, are_new: bool
) -> tuple[Known[str] | None, Known[str] | None]:
    """The period of a row, and whether its date is the period's "first" or "last" day.

    Either is None where the header and the arguments leave it to the steps between dates.
    """
    calendar, declared = layout.calendar, options.spacing
    is_records = options.counts == "records"
    named = cells.period or (calendar.unit if calendar.end == "end" else "")
    basis: Basis = "guessed" if options.guesses.pop("spacing", None) else "named"
    spacing = Known(named, basis) if named else None
    dated_by = Known("last", "named") if named else None
    if options.ends_weeks:
        spacing, dated_by = Known("week", "declared"), Known("last", "declared")
    is_open = (are_new or calendar.end == "start") and (calendar.unit or not is_records)
    if is_open and not (spacing or calendar.end == "end" or declared == "day"):
        spacing, dated_by = _by_the_days(cells, layout, options)
    if declared:
        _check_declared(cells, declared, cells.period, is_records=is_records)
        spacing = Known(declared, "declared")
    elif spacing is None and (is_records or options.remembered_spacing):
        period = options.remembered_spacing or "day"
        spacing = Known(period, "named") if _could_end(period, cells) else None
    return spacing, dated_by


def _by_the_days(
    cells: Counts, layout: Layout, options: Options
) -> tuple[Known[str] | None, Known[str] | None]:
    calendar, declared = layout.calendar, options.spacing
    days = _distinct_days(cells, 2_000)
    if len(np.unique(days.view(np.int64) % 7)) < 3 or _are_first_days(days):  # too few to trust
        days = _distinct_days(cells, 1 << 24)
    weekdays = np.bincount(days.view(np.int64) % 7, minlength=7)
    is_weekly = len(days) > 1 and weekdays.max() >= 0.9 * len(days)
    name, unit = calendar.columns[0], declared or calendar.unit
    basis: Basis = "declared" if declared else "named" if unit else "guessed"
    fewest = 0 if unit == "month" else 1 if calendar.end else 2
    if len(days) > fewest and declared != "week" and _are_first_days(days):
        basis = basis if unit == "month" else "guessed"
        return Known("month", basis), Known("first", basis)
    if calendar.end and declared != "month" and (is_weekly or unit == "week"):
        is_sure = calendar.end == "start"
        return Known("week", basis), Known("first", "named" if is_sure else "guessed")
    if is_weekly and calendar.unit == "week" and weekdays.argmax() == _MONDAY:
        cells.notes.append(note("mondays_start_weeks", column=name))
        return Known("week", basis), Known("first", "guessed")
    doubtful = (_MONDAY, _SUNDAY) if calendar.unit == "week" else (_MONDAY,)
    if is_weekly and len(days) > 2 and weekdays.argmax() in doubtful:
        cells.notes.append(note("dates_end_weeks", column=name))
        return None, Known("last", "guessed")
    return None, None


def _check_declared(
    cells: Counts, declared: str, labelled: str | None, *, is_records: bool
) -> None:
    if labelled not in (None, declared):
        raise InputError(
            f"spacing is {declared!r}, but the table's dates are {labelled}s. Leave spacing out."
        )
    if declared == "day":
        return
    steps = _steps(
        Sorted.of(sample_of(cells.source, [*cells.keys, "date"], _SAMPLE_ROWS), cells.keys)
    )
    if (steps < _SHORTEST[declared]).sum() > len(steps) / 10:
        what = "cases" if is_records else "rows"
        raise InputError(
            f"spacing is {declared!r}, but the {what} of a region are less than a {declared} "
            f"apart. It says what a row of the table covers; period={declared!r} in incidence or "
            "forecast adds the rows up."
        )


def _could_end(period: str, cells: Counts) -> bool:
    """Whether the dates could be the last days of such periods."""
    if period == "day":
        return True
    days = _distinct_days(cells, 2_000)
    return (
        _are_first_days(days + ONE_DAY) if period == "month" else len(set(days.view("i8") % 7)) == 1
    )


def dated_by_last_days(counts: Counts, schema: Schema) -> Counts:
    """With the schema's period, and with periods that are given by their first day moved."""
    if schema.spacing is None:
        return counts
    period, source = schema.spacing.value, counts.source
    if schema.dated_by and schema.dated_by.value == "first":
        source = source.map(partial(_last_days, period))
    return replace(counts, source=source, period=period)


def _distinct_days(counts: Counts, rows: int) -> NDArray[np.datetime64]:
    times = np.asarray(sample_of(counts.source, ["date"], rows)["date"])
    # Most rows repeat the date of one region before, or of the row before, and need no hashing.
    if len(times) > 1:
        ticks = times.view(np.int64)
        step = 1 + int(np.argmax(ticks[1:] == ticks[0]))
        times = np.concatenate([times[:step], times[step:][ticks[step:] != ticks[:-step]]])
    days = as_days(pd.unique(times.view(np.int64)).view(times.dtype))
    return np.unique(days[~np.isnat(days)])


def _last_days(period: str, batch: Columns) -> Columns:
    days = as_days(batch["date"])
    last = days + 6 * ONE_DAY if period == "week" else month_ends(days)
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
    counts.notes.append(note("totals_restart", date=restarts[0].astype("M8[D]")))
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
    times = rows.times[dated]
    ticks = (times.astype(unit) if period == "month" else as_days(times)).view(np.int64)
    is_first = np.r_[True, groups[1:] != groups[:-1]]
    series, firsts = is_first.cumsum() - 1, np.flatnonzero(is_first)
    low, high = ticks[firsts], np.maximum.reduceat(ticks, firsts)
    if counts.version is None and "as_of" not in counts.keys:
        low, high = low - (low - ticks.min()) // step * step, np.full(len(low), ticks.max())
    sizes = (high - low + step // 2) // step + 1
    starts = sizes.cumsum() - sizes
    key_bytes = sum(rows.columns[key].nbytes for key in counts.keys) // len(rows.times)
    row_bytes = 64 + 8 * len(counts.numbers) + 2 * key_bytes
    require_memory(
        "With its zeros, the table", int(sizes.sum()), row_bytes, "Check its first and last dates."
    )
    slots = starts[series] + (ticks - low[series] + step // 2) // step
    is_absent = np.ones(sizes.sum(), bool)
    is_absent[slots] = False
    places = np.flatnonzero(is_absent)
    if not len(places):
        return replace(counts, source=Memory(rows.columns, counts.source), period=period)
    owners = np.searchsorted(starts, places, "right") - 1
    absent = (low[owners] + (places - starts[owners]) * step).astype(unit)
    absent = month_ends(absent) if period == "month" else absent
    # Each goes after its series' earlier rows, so that nothing needs sorting again.
    places = np.searchsorted(slots, places) + (dated[firsts] - firsts)[owners]
    is_own = np.ones(len(rows.times) + len(places), bool)
    added_at = places + np.arange(len(places))
    is_own[added_at] = False
    own_at = np.flatnonzero(is_own)

    def woven(own: NDArray[Any], added: Any) -> NDArray[Any]:
        values = np.empty(len(is_own), own.dtype)
        values[own_at], values[added_at] = own, added
        return values

    copied = [*counts.keys, *{"population"}.intersection(counts.numbers)]
    everyone = woven(np.arange(len(rows.times)), dated[firsts][owners])
    filled: dict[Any, Any] = take({name: rows.columns[name] for name in copied}, everyone)
    filled["date"] = woven(rows.times, absent)
    for name in counts.numbers:
        if name != "population":
            is_unknown = name in NEW or (name in LEVELS and name != counts.subject)
            filled[name] = woven(as_floats(rows.columns[name]), np.nan if is_unknown else 0.0)
    return replace(counts, source=Memory(filled, counts.source), period=period)
