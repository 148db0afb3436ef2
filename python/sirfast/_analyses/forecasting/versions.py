"""A table with report dates or snapshots: what was known on any day, and what was still to come."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.forecasting.history import (
    DAYS_IN,
    Calendar,
    Floats,
    History,
    Whole,
    as_dates,
    covered_shares,
    require_matrices,
)
from sirfast._analyses.forecasting.pools import Pools
from sirfast._base.errors import InputError
from sirfast._engine import Request
from sirfast._engine.keys import joined_levels
from sirfast._engine.periodic import Periodic
from sirfast._vocabulary.dates import DAY

# By default, delays are followed for at most so many periods.
_LONGEST_DELAY = {"day": 84, "week": 26, "month": 12}
# Days without a case so far are completed too, unless the table's dates stop for longer than this.
_LONGEST_SILENCE = 14


@dataclass(frozen=True)
class Completed:
    """The last periods of every series, as they are expected to become."""

    last_period: int
    max_delay: int  # in periods
    longest_seen: int  # the longest delay that the table's versions can show
    steps: int  # the periods from the first version to the last
    fields: Floats  # by series and period: the core's ``Completion``
    shares: Floats  # by series and delay: the share known by then
    to_come: Floats  # by series and period: the expected additions, less corrections
    log_variance: Floats  # likewise: the variance of the log of the completed count

    @property
    def known(self) -> Floats:
        return self.fields[..., 0]


def _without_versions(index: "pd.Index[Any]") -> "pd.Index[Any]":
    if isinstance(index, pd.MultiIndex):
        return index.droplevel(-1)
    return joined_levels([], 1).repeat(len(index))  # the one region, which has no name


class Versions:
    """Each version is the counts of one series that appeared on one day."""

    def __init__(self, found: Periodic, request: Request, target: str = "cases") -> None:
        self.are_snapshots = found.version == "as_of"
        self.period = found.period
        self._threads = request.workers
        self._starts = found.starts
        self._counts = found.measures[target]
        self._covered = covered_shares(found, target)

        stamps = pd.DatetimeIndex(found.index.get_level_values(-1)).tz_localize(None)
        self._days: Whole = stamps.to_numpy().astype("M8[D]").astype(np.int64)
        self.days = np.unique(self._days)  # on which any version appeared
        keys = _without_versions(found.index)
        is_first = ~keys.duplicated()
        self.index, self.is_total = keys[is_first], found.is_total[is_first]
        self._series_starts = np.r_[np.flatnonzero(is_first), len(keys)]

        firsts = found.day[found.starts[:-1]]
        self.calendar = Calendar(found.period, int(firsts.min()))
        self._firsts = self.calendar.number(firsts)
        self.shifts = (firsts - self.calendar.day(self._firsts))[is_first]
        self._end = request.span[1] // DAY

    def _in_core(self, counts: Floats) -> _core.Versions:
        return _core.Versions(
            series_starts=self._series_starts,
            days=self._days,
            first_periods=self._firsts,
            starts=self._starts,
            counts=counts,
            covered=self._covered,
            are_snapshots=self.are_snapshots,
        )

    def today(self, day: float) -> int:
        """The day that counts as the present for what was known on `day`."""
        if day < self.days[0]:
            first = as_dates(self.days[:1])[0].astype("M8[D]")
            raise InputError(f"Nothing had been reported before {first}. Give a later date.")
        latest = int(self.days[np.searchsorted(self.days, day, "right") - 1])
        return latest if self.are_snapshots or day > self.days[-1] else int(day)

    def last_period(self, today: int) -> int:
        """The last period of which something was known."""
        last = self._in_core(self._counts).last_counted_period(today)
        # No period can be known before it has begun.
        begun = int(self.calendar.last_ended(today - 1)) + 1
        # What will come for silent days can be told only from weeks of reports.
        silence = min(_LONGEST_SILENCE, (today - int(self.days[0])) // 3)
        if self.period == "day" and not self.are_snapshots and begun - last <= silence:
            last = int(min(begun, self._end - self.calendar.first_day))
        return max(min(last, begun), 0)

    def _timeline(self, today: int) -> _core.Timeline:
        last, period_days = self.last_period(today), DAYS_IN[self.period]
        gaps = np.diff(self.days[self.days <= today])
        return _core.Timeline(
            first_day=int(self.days[0]),
            today=today,
            now=max(int(self.calendar.last_ended(today)), last),
            last_period=last,
            period_days=period_days,
            # One version a period may come a few days early or late, and is still that period's.
            slack=0.5 if len(gaps) and np.median(gaps) > 0.7 * period_days else 0,
        )

    def complete(
        self,
        today: int,
        pools: Pools,
        *,
        max_delay: int | None = None,
        sum_periods: int = 1,
        periods: int | None = None,
    ) -> Completed:
        """The nowcast on a day that `today` gave, by default of the last `max_delay` counts."""
        time = self._timeline(today)
        versions = self._in_core(self._counts)
        max_delay = max_delay or versions.usual_max_delay(time, _LONGEST_DELAY[self.period])
        periods = min(periods or max_delay, time.last_period + 1)
        settings = _core.NowcastSettings(periods, max_delay, sum_periods)
        made = _core.nowcast(versions, pools, time, settings, self._threads)
        steps = time.now - time.first_step
        longest_seen = time.now if steps > 0 else 0
        return Completed(time.last_period, max_delay, longest_seen, steps, **made)

    def share_later_than(self, today: int, max_delay: int) -> float:
        """The share of all counts that came after more than so many periods."""
        return self._in_core(self._counts).share_later_than(self._timeline(today), max_delay)

    def breaks_off(self, done: Completed) -> NDArray[np.bool_]:
        """By series, whether its reports end in a silence that cannot be a lack of cases."""
        return np.isnan(done.known[:, -1]) & (not self.are_snapshots)

    def as_of(self, today: int) -> History:
        """The table as it stood on a day."""
        versions, periods = self._in_core(self._counts), self.last_period(today) + 1
        require_matrices(len(self.index), periods)

        def matrix(column: Floats) -> Floats:
            return versions.column_as_of(column, today, periods)

        counts = matrix(self._counts)
        return History(
            self.index,
            self.is_total,
            self.calendar,
            self.shifts,
            counts,
            matrix(self._covered) if self.are_snapshots else np.ones_like(counts),
            np.zeros(len(self.index)),
        )

    def completed(self, history: History, today: int, pools: Pools) -> History:
        """What `as_of` gave for `today`, with the reports that were expected still to come."""
        own_days = self._last_snapshots(today, pools)
        if (own_days == today).all():
            return self._completed(history, today, pools)
        counts, log_variance = history.counts.copy(), history.log_variance.copy()
        for day in map(int, np.unique(own_days)):
            known = history.with_periods(self.last_period(day) + 1)
            done = self._completed(known, day, pools)
            rows, periods = own_days == day, min(done.periods, history.periods)
            counts[rows, :periods] = done.counts[rows, :periods]
            log_variance[rows] = done.log_variance[rows]
        return replace(history, counts=counts, log_variance=log_variance)

    def _last_snapshots(self, today: int, pools: Pools) -> Whole:
        """By series: the day of its pool's last snapshot, after which its counts did not age."""
        if not self.are_snapshots:
            return np.full(len(self.index), today)
        days = np.where(self._days <= today, self._days, self.days[0])
        lasts = pools.greatest(np.maximum.reduceat(days, self._series_starts[:-1]))
        return pools.to_series(lasts)

    def _completed(self, history: History, today: int, pools: Pools) -> History:
        done, is_daily = self.complete(today, pools), self.period == "day"
        counts = _core.completed_counts(history.counts, done.to_come, is_daily)
        for series in np.flatnonzero(self.breaks_off(done)):
            counts[series, len(np.trim_zeros(history.counts[series], "b")) :] = np.nan
        if is_daily:  # the forecast starts from the last week
            done = self.complete(today, pools, max_delay=done.max_delay, sum_periods=7, periods=1)
        return replace(history, counts=counts, log_variance=done.log_variance[:, -1])
