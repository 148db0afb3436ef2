"""Any table as new counts by day, week or month, without gaps."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.memory import require_memory
from sirfast._engine.keys import joined_levels
from sirfast._engine.plan import Plan
from sirfast._engine.request import Data, Request
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import Wanted
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.ordering import Sorted, in_whole_days, refuse_conflicts
from sirfast._normalise.reading import read_counts
from sirfast._normalise.regions import settle_regions
from sirfast._normalise.spacing import period_of
from sirfast._normalise.totals import marks_of_totals
from sirfast._sources.arrays import as_series
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.labels import Labels
from sirfast._sources.source import Memory
from sirfast._vocabulary.columns import NEW
from sirfast._vocabulary.dates import DAY

PERIODS = ("day", "week", "month")  # in the order of the core's codes
_WEEK_ENDS = {"iso": 3, "mmwr": 2}  # a Sunday and a Saturday, as days since 1970
_CALENDAR = (-719_162 * DAY, 2_932_896 * DAY)  # the years 1 to 9999


@dataclass(frozen=True)
class Periodic:
    """Each series' periods in order, one series after another."""

    index: "pd.Index[Any]"  # the series' keys, sorted
    starts: NDArray[np.int64]  # where each series begins, and the last ends
    day: NDArray[np.int32]  # each period's last, counted from 1970
    days: NDArray[np.int32]  # that its cases cover
    length: NDArray[np.int32]
    cases: NDArray[np.float64]
    deaths: NDArray[np.float64] | None
    people: NDArray[np.float64] | None  # the population in each period
    period: str
    is_total: NDArray[np.bool_]  # by series
    notes: list[str]  # for the call's warning
    version: str | None  # "as_of" or "report_date", if that is the last key

    @property
    def positions(self) -> NDArray[np.int32]:
        """Each period's series."""
        return np.arange(len(self.index), dtype=np.int32).repeat(np.diff(self.starts))

    @property
    def population(self) -> NDArray[np.float64]:
        """Each series' latest population, or NaN."""
        if self.people is None:
            return np.full(len(self.index), np.nan)
        return self.people[self.starts[1:] - 1]


def by_period(
    data: Data,
    request: Request,
    *,
    period: str | None = None,
    ending_with_data: bool = False,
    versions: bool = False,
) -> Periodic:
    """Read a table and count it by `period`, or by its own.

    Weeks made from days are those of ``week``, or with `ending_with_data` end on the last date.
    With `versions`, snapshots or report dates are kept apart.
    """
    if period not in (None, *PERIODS):
        raise InputError(f"period is {period!r}. Use one of {listed(PERIODS)}.")
    if isinstance(data, Plan):
        counts, request = replace(data.counts, notes=list(data.counts.notes)), data.request
        if versions and counts.with_versions:
            counts = replace(counts.with_versions.read(), notes=counts.notes)
    else:
        wanted = Wanted(("deaths", "population"), whole=True, versions=versions)
        counts = read_counts(
            data, replace(request.options, totals=True, workers=request.workers), wanted
        )
    rows = in_whole_days(counts := settle_regions(counts))
    rows = _usable(counts, rows, request)
    refuse_conflicts(counts, rows)
    own = counts.period or period_of(rows)
    if PERIODS.index(period := period or own) < PERIODS.index(own):
        raise InputError(
            f"The table has a row for each {own}, which cannot be split into {period}s. "
            "Leave period out."
        )

    firsts, seconds = np.flatnonzero(np.r_[True, ~rows.same_key]), rows.times.view(np.int64)
    week_end = (
        int(seconds.max() // DAY) if ending_with_data else _WEEK_ENDS[request.options.week or "iso"]
    )
    periods = _core.Periods(
        np.r_[firsts, len(seconds)], seconds, PERIODS.index(own), PERIODS.index(period), week_end
    )
    starts = periods.starts()
    require_memory("The incidence", int(starts[-1]), 60, "Check the table's first and last dates.")
    day, length = periods.days()
    cases, days = _added(periods, rows, counts, "confirmed")
    deaths = None
    if counts.column_for("deaths"):
        deaths, covered = _added(periods, rows, counts, "deaths")
        deaths[covered < np.minimum(days, length)] = np.nan
    levels = take({key: rows.columns[key] for key in counts.keys}, firsts)
    index = joined_levels([_level(own, key) for key, own in levels.items()], len(firsts))
    is_total = marks_of_totals(replace(counts, source=Memory(rows.columns)), index)
    _note_gaps(counts, rows, own, request)
    result = Periodic(
        index,
        starts,
        day,
        days,
        length,
        cases,
        deaths,
        None,
        period,
        is_total,
        counts.notes,
        counts.version,
    )
    return _from_start(replace(result, people=_people(result, rows, counts, request)), request)


def _level(column: Any, name: Any) -> "pd.Index[Any]":
    values = as_series(unpacked(column))
    is_coded = (
        isinstance(values.dtype, pd.CategoricalDtype | pd.ArrowDtype) or values.dtype == object
    )
    index: pd.Index[Any] = pd.Index(values.tolist() if is_coded else values, name=name)
    return index


def _usable(counts: Counts, rows: Sorted, request: Request) -> Sorted:
    """The rows that have a date and a key, up to ``end``."""
    seconds = rows.times.view(np.int64)
    lacks = {"date": (seconds < _CALENDAR[0]) | (seconds > _CALENDAR[1])}
    is_first = np.r_[True, ~rows.same_key]
    for key, column in take({key: rows.columns[key] for key in counts.keys}, is_first).items():
        if (is_blank := ~Labels.of(column, key).where(bool)).any():
            lacks[key] = is_blank[is_first.cumsum() - 1]
    used = seconds <= request.span[1]
    for name, lacking in lacks.items():
        if lacking.any():
            cases = as_floats(rows.columns[str(counts.column_for("confirmed"))])[lacking]
            what = (
                counted(int(np.nansum(cases)), "case")
                if counts.only_new
                else counted(len(cases), "row")
            )
            counts.notes.append(f"Left out {what} with no {name}.")
            used &= ~lacking
    if not used.any():
        raise request.no_rows()
    return (
        rows
        if used.all()
        else Sorted(take(rows.columns, used), rows.keys, rows.groups[used], rows.times[used])
    )


def _added(
    periods: _core.Periods, rows: Sorted, counts: Counts, part: str
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """A table with both kinds gives its new counts, if they agree with its totals."""
    if NEW[part] not in counts.numbers:
        return periods.add(as_floats(rows.columns[part]), True)
    new = as_floats(rows.columns[NEW[part]])
    if part in counts.numbers:
        totals = as_floats(rows.columns[part])
        misses = (np.diff(totals) - new[1:])[rows.same_key]
        if (
            10 * np.count_nonzero(np.nan_to_num(misses)) > np.isfinite(misses).sum()
            or np.isnan(new).all()
        ):
            return periods.add(totals, True)
    return periods.add(new, False)


def _note_gaps(counts: Counts, rows: Sorted, own: str, request: Request) -> None:
    name = str(counts.column_for("confirmed"))
    values = as_floats(rows.columns[name])
    known = np.isfinite(values) if name == "confirmed" else np.ones(len(values), bool)
    groups, seconds = rows.groups[known], rows.times.view(np.int64)[known]
    longest = {"day": 1, "week": 10, "month": 31}[own] * DAY
    gaps = int(((np.diff(seconds) > longest) & (groups[1:] == groups[:-1])).sum())
    if gaps and name == "confirmed":
        counts.notes.append(
            f"After each of {counted(gaps, 'gap')} in the reports, the rise in the total counts "
            "on the day that it was reported, and covers all days since the last report."
        )
    elif gaps and request.options.absent is None and counts.version != "report_date":
        hint = (
            ""
            if (values == 0).any()
            else "No row has a count of 0, so zeros may have been left out. "
        )
        counts.notes.append(
            f"{hint}The {own}s without a row ({counted(gaps, 'gap')}) were taken as unknown; pass "
            "absent='zero' if they had no cases, or absent='unknown'."
        )


def _people(
    result: Periodic, rows: Sorted, counts: Counts, request: Request
) -> NDArray[np.float64] | None:
    """The caller's population, or else that of the latest row that has one."""
    people: NDArray[Any] | None = None
    positions = result.positions
    if "population" in counts.numbers:
        series = np.r_[True, ~rows.same_key].cumsum() - 1
        values = pd.Series(as_floats(rows.columns["population"]))
        known = values.where(values > 0).groupby(series).ffill().groupby(series).bfill().to_numpy()
        wanted = (positions.astype(np.int64) << 32) + result.day
        places = np.searchsorted((series << 32) + rows.times.view(np.int64) // DAY, wanted, "right")
        people = known[np.maximum(places - 1, np.searchsorted(series, positions))]
    if request.population is not None:
        given = ByRegion("population", request.population, counts.level)
        own = given.at(result.index)[positions]
        people = own if people is None else np.where(np.isnan(own), people, own)
        counts.notes.extend(given.notes(result.index[np.isnan(people[result.starts[:-1]])]))
    return people


def _from_start(result: Periodic, request: Request) -> Periodic:
    is_shown = result.day * float(DAY) >= request.span[0]
    if is_shown.all():
        return result
    if not is_shown.any():
        raise InputError(f"The table ends before start ({request.start}). Give an earlier one.")
    sizes = np.bincount(result.positions[is_shown], minlength=len(result.index))
    names = ("day", "days", "length", "cases", "deaths", "people")
    shown = {n: own[is_shown] for n in names if (own := getattr(result, n)) is not None}
    series: dict[str, Any] = {
        "index": result.index[sizes > 0],
        "is_total": result.is_total[sizes > 0],
    }
    return replace(result, starts=np.r_[0, sizes[sizes > 0].cumsum()], **series, **shown)
