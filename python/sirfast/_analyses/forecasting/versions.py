"""A table with report dates or snapshots: what was known on any day, and what was still to come."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.forecasting.history import (
    DAYS_IN,
    Calendar,
    Floats,
    History,
    Whole,
    as_dates,
    blank_matrix,
    columns_of,
    covered_shares,
)
from sirfast._analyses.forecasting.pools import Pools
from sirfast._base.errors import InputError
from sirfast._engine import Request
from sirfast._engine.keys import joined_levels
from sirfast._engine.periodic import Periodic
from sirfast._vocabulary.dates import DAY

# By default, delays are followed until this share of all changes is left, up to so many periods.
_NEGLECTED = 0.005
_LONGEST_DELAY = {"day": 84, "week": 26, "month": 12}
# Days without a case so far are completed too, unless the table's dates stop for longer than this.
_LONGEST_SILENCE = 14
_LARGE_COUNT = 20


@dataclass(frozen=True)
class Completed:
    """The last periods of every series, as they are expected to become."""

    last_period: int
    max_delay: int  # in periods
    longest_seen: int  # the longest delay that the table's versions can show
    fields: Floats  # by series and period: the core's ``Completion``
    shares: Floats  # by series and delay: the share known by then

    @property
    def known(self) -> Floats:
        return self.fields[..., 0]

    @property
    def to_come(self) -> Floats:
        """The expected additions, less corrections."""
        return self.fields[..., 1] - self.fields[..., 2]

    @property
    def log_variance(self) -> Floats:
        """The variance of the log of the completed count, given what is known."""
        moving, spread = self.fields[..., 1] + self.fields[..., 2], self.fields[..., 3]
        # What may be withdrawn counts too, so that the ratio is at most 1.
        expected = self.known.clip(0) + moving
        variance: Floats = np.nan_to_num((moving * spread / (1 + expected)) ** 2)
        return variance.clip(max=1)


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
        self._counts, self._lead = columns_of(found, target)
        self._covered = covered_shares(found, target)

        stamps = pd.DatetimeIndex(found.index.get_level_values(-1)).tz_localize(None)
        self._days: Whole = stamps.to_numpy().astype("M8[D]").astype(np.int64)
        self.days = np.unique(self._days)  # on which any version appeared
        keys = _without_versions(found.index)
        is_first = ~keys.duplicated()
        self.index, self.is_total = keys[is_first], found.is_total[is_first]
        self._series = is_first.cumsum() - 1
        self._series_starts = np.r_[np.flatnonzero(is_first), len(keys)]

        firsts = found.day[found.starts[:-1]]
        self.calendar = Calendar(found.period, int(firsts.min()))
        self._firsts = self.calendar.number(firsts)
        self.shifts = (firsts - self.calendar.day(self._firsts))[is_first]
        self._sizes = np.diff(found.starts)
        self._end = request.span[1] // DAY
        # Of each version: its last period with a count.
        has_count = np.isfinite(self._comparable(np.abs(self._counts)))
        rows = np.where(has_count, np.arange(len(found.day)), -1)
        last_rows = np.maximum.reduceat(rows, found.starts[:-1])
        self._lasts = np.where(last_rows < 0, 0, last_rows - found.starts[:-1] + self._firsts)

    def _comparable(self, values: Floats) -> Floats:
        """A snapshot's count for part of a period, or below 0, is no version of the true count."""
        if not self.are_snapshots:
            return values
        return np.where((self._covered >= 1) & (values >= 0), values, np.nan)

    def today(self, day: float) -> int:
        """The day that counts as the present for what was known on `day`."""
        if day < self.days[0]:
            first = as_dates(self.days[:1])[0].astype("M8[D]")
            raise InputError(f"Nothing had been reported before {first}. Give a later date.")
        latest = int(self.days[np.searchsorted(self.days, day, "right") - 1])
        return latest if self.are_snapshots or day > self.days[-1] else int(day)

    def last_period(self, today: int) -> int:
        """The last period of which something was known."""
        last = int(self._lasts[self._days <= today].max())
        # No period can be known before it has begun.
        begun = int(self.calendar.last_ended(today - 1)) + 1
        # What will come for silent days can be told only from weeks of reports.
        silence = min(_LONGEST_SILENCE, (today - int(self.days[0])) // 3)
        if self.period == "day" and not self.are_snapshots and begun - last <= silence:
            last = int(min(begun, self._end - self.calendar.first_day))
        return max(min(last, begun), 0)

    def _steps(self, today: int) -> tuple[Whole, int]:
        """The period at which each version counts as having appeared, and that of `today`."""
        now = max(int(self.calendar.last_ended(today)), self.last_period(today))
        length, gaps = DAYS_IN[self.period], np.diff(self.days[self.days <= today])
        # One version a period may come a few days early or late, and is still that period's.
        slack = 0.5 if len(gaps) and np.median(gaps) > 0.7 * length else 0
        back = np.floor((today - self._days) / length + slack).astype(np.int64)
        return np.where(self._days <= today, now - back, now + 1), now

    @cached_property
    def _changes(self) -> tuple[Whole, Whole, Floats]:
        """The version, period and size of each change to a count, but for the first versions."""
        version = np.arange(len(self._days)).repeat(self._sizes)
        origins = self._starts[:-1] - self._firsts  # the row at which period 0 would be
        period = np.arange(len(version)) - origins[version]
        change = np.nan_to_num(self._comparable(self._counts))
        if self.are_snapshots:
            earlier = (version - 1).clip(0)
            is_new = period >= (self._firsts + self._sizes)[earlier]
            is_held = ~is_new & (period >= self._firsts[earlier])
            before = np.where(is_held, change[(origins[earlier] + period) * is_held], 0)
            follows = (version > 0) & (self._series[earlier] == self._series[version])
            change = np.where(follows & (is_new | is_held), change - before, 0)
        rows = np.flatnonzero((change != 0) & (self._days[version] > self.days[0]))
        return version[rows], period[rows], np.abs(change[rows])

    def _usual_max_delay(self, steps: Whole, now: int) -> int:
        version, period, size = self._changes
        delays, longest = (steps[version] - period).clip(0), _LONGEST_DELAY[self.period]
        is_used = (steps[version] <= now) & (delays <= longest)
        moved = np.bincount(delays[is_used], size[is_used], 1).cumsum()
        return max(int(np.searchsorted(moved, (1 - _NEGLECTED) * moved[-1])), 1)

    def complete(
        self,
        today: int,
        pools: Pools,
        *,
        max_delay: int | None = None,
        sum_periods: int = 1,
        periods: int | None = None,
        lead: bool = False,
    ) -> Completed:
        """The nowcast on a day that `today` gave, by default of the last `max_delay` periods."""
        steps, now = self._steps(today)
        first_step, last = int(steps.min()), self.last_period(today)
        max_delay = max_delay or self._usual_max_delay(steps, now)
        values = self._lead if lead and self._lead is not None else self._counts
        fields, shares = _core.nowcast(
            self._series_starts,
            steps,
            self._firsts,
            self._starts,
            self._comparable(values),
            self.are_snapshots,
            pools.starts,
            pools.members,
            first_step,
            now,
            last,
            min(periods or max_delay, last + 1),
            max_delay,
            7 if self.period == "day" else 1,
            sum_periods,
            self._threads,
        )
        return Completed(last, max_delay, now if now > first_step else 0, fields, shares)

    def replay(self, todays: Iterable[int]) -> Iterator[History]:
        """The table as it stood on each of some rising days."""
        periods = max(int((self._firsts + self._sizes).max()), self.last_period(self.days[-1]) + 1)
        periods += _LONGEST_SILENCE
        columns = {"counts": self._counts, "lead": self._lead}
        columns["covered"] = self._covered if self.are_snapshots else None
        blank = np.nan if self.are_snapshots else 0.0
        matrices = {
            name: blank_matrix(len(self.index), periods, blank)
            for name, values in columns.items()
            if values is not None
        }
        entered = self.days[0] - 1
        for today in todays:
            new = np.flatnonzero((self._days > entered) & (self._days <= today))
            sizes, entered = self._sizes[new], today
            within = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
            rows = self._starts[new].repeat(sizes) + within
            cells = (self._series[new] * periods + self._firsts[new]).repeat(sizes) + within
            if self.are_snapshots:  # of each cell, the latest that has a count
                given = np.flatnonzero(np.isfinite(self._counts[rows]))[::-1]
                cells, latest = np.unique(cells[given], return_index=True)
                rows = rows[given[latest]]
            for name, matrix in matrices.items():
                values = np.asarray(columns[name])[rows]
                if self.are_snapshots:
                    matrix.flat[cells] = values
                else:
                    np.add.at(matrix.reshape(-1), cells, np.nan_to_num(values))
            kept = {n: own[:, : self.last_period(today) + 1].copy() for n, own in matrices.items()}
            yield History(
                self.index,
                self.is_total,
                self.calendar,
                self.shifts,
                kept["counts"],
                kept.get("lead"),
                kept.get("covered", np.ones_like(kept["counts"])),
                np.zeros(len(self.index)),
            )

    def completed(self, history: History, today: int, pools: Pools) -> History:
        """What `replay` gave for `today`, with the reports that were expected still to come."""

        def filled(values: Floats, done: Completed) -> Floats:
            result = values.copy()
            result[:, -done.to_come.shape[1] :] += done.to_come
            if self.period == "day":
                return result
            # A zero that the nowcast leaves far too low is a missed report, and must look like one.
            before = np.roll(result, 1, axis=1)
            is_missed = (values == 0) & (before > _LARGE_COUNT) & (4 * result < before)
            return np.where(is_missed, 0, result)

        done = last = self.complete(today, pools)
        lead = history.lead
        if lead is not None:
            lead = filled(lead, self.complete(today, pools, max_delay=done.max_delay, lead=True))
        if self.period == "day":
            last = self.complete(today, pools, max_delay=done.max_delay, sum_periods=7, periods=1)
        counts = filled(history.counts, done)
        return replace(history, counts=counts, lead=lead, doubt=last.log_variance[:, -1])
