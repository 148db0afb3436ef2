"""Counts as a matrix of series by period, which is what forecasts are made from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast import _core
from sirfast._base.memory import require_memory
from sirfast._engine.periodic import Periodic

Floats: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.int64]

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12}


def as_dates(days: ArrayLike) -> NDArray[np.datetime64]:
    """Days since 1970 as the dates of a result."""
    return (np.asarray(days, np.int64) * 86_400_000_000).view("M8[us]")


@dataclass(frozen=True)
class Calendar:
    """Numbers periods from 0, by their last days."""

    period: str
    first_day: int  # the last day of period 0

    def number(self, days: ArrayLike) -> Whole:
        """The periods that end on those days, or nearest to them."""
        days = np.asarray(days, np.int64)
        if self.period == "month":
            return _months(days) - _months(self.first_day)
        length = int(DAYS_IN[self.period])
        return np.asarray((days - (self.first_day - length // 2)) // length)

    def last_ended(self, days: ArrayLike) -> Whole:
        """The last periods that end on or before those days."""
        numbers = self.number(days)
        return numbers - (self.day(numbers) > np.asarray(days))

    def day(self, numbers: ArrayLike) -> Whole:
        """The last days of those periods."""
        numbers = np.asarray(numbers, np.int64)
        if self.period == "month":
            following = np.asarray(numbers + _months(self.first_day) + 1).astype("M8[M]")
            return following.astype("M8[D]").astype(np.int64) - 1
        return np.asarray(self.first_day + numbers * int(DAYS_IN[self.period]))


def _months(days: ArrayLike) -> Whole:
    return np.asarray(days, np.int64).astype("M8[D]").astype("M8[M]").astype(np.int64)


def covered_shares(found: Periodic, target: str) -> Floats:
    """The days that each count covers, as a share of its period's."""
    shares: Floats = found.days / found.length
    # The days are those of the cases. Deaths that are known without them are of a whole period.
    return np.where(found.days == 0, 1.0, shares) if target == "deaths" else shares


def require_matrices(series: int, periods: int) -> None:
    """Refuse to go on unless there is room for a few matrices of series by period."""
    remedy = "Check the table's first and last dates, or give a later start."
    require_memory("The table of every region and period", series * periods, 40, remedy)


@dataclass(frozen=True)
class History:
    """Every series over the same periods, with NaN for what is unknown."""

    index: "pd.Index[Any]"
    is_total: NDArray[np.bool_]
    calendar: Calendar
    shifts: Whole  # by series: the days by which its weeks end after the calendar's
    counts: Floats
    covered: Floats  # the share of its period that a count covers; above 1 after a gap
    log_variance: Floats  # by series: of the last week or month, if that is an estimate

    @staticmethod
    def of(found: Periodic, target: str) -> "History":
        """From a table without versions."""
        firsts, sizes = found.day[found.starts[:-1]], np.diff(found.starts)
        calendar = Calendar(found.period, int(firsts.min()))
        offsets = calendar.number(firsts)
        periods = int((offsets + sizes).max())

        def matrix(values: Floats) -> Floats:
            if (sizes == periods).all():
                return values.reshape(len(sizes), periods)
            require_matrices(len(sizes), periods)
            result = np.full((len(sizes), periods), np.nan)
            columns = np.arange(periods)
            result[(columns >= offsets[:, None]) & (columns < (offsets + sizes)[:, None])] = values
            return result

        return History(
            found.index,
            found.is_total,
            calendar,
            firsts - calendar.day(offsets),
            matrix(found.measures[target]),
            matrix(covered_shares(found, target)),
            np.zeros(len(sizes)),
        )

    @property
    def periods(self) -> int:
        return int(self.counts.shape[1])

    @property
    def offsets(self) -> Floats:
        """By series: what stands for the 1 in log(1 + count), in the units of its figures."""
        return np.ones(len(self.index))

    def distributions(self, outlooks: Floats) -> tuple[Floats, Callable[[Floats, Floats], Floats]]:
        """The core's forecasts from this history as `Tasks` holds them, and their reading."""
        return outlooks, _core.outlook_counts

    def until(self, last: int) -> "History":
        """Without the periods after `last`."""
        kept = np.s_[:, : last + 1]
        return replace(self, counts=self.counts[kept], covered=self.covered[kept])

    def with_periods(self, periods: int) -> "History":
        """Cut to so many periods, or continued with unknown ones."""
        if periods <= self.periods:
            return self.until(periods - 1)
        unknown = np.full((len(self.index), periods - self.periods), np.nan)
        counts, covered = (np.hstack([own, unknown]) for own in (self.counts, self.covered))
        return replace(self, counts=counts, covered=covered)

    def in_core(self) -> _core.CountMatrix:
        """The core's view of the same arrays."""
        period_days = DAYS_IN[self.calendar.period]
        return _core.CountMatrix(period_days, self.counts, self.covered, self.log_variance)

    def last_known(self) -> Whole:
        """Each series' last period with a usable count, or 0."""
        return self.in_core().last_known()

    def in_weeks(self) -> "History":
        """Days added up to weeks that end on the last of them. Longer periods stay as they are."""
        if self.calendar.period != "day":
            return self
        counts, covered = self.in_core().week_sums()
        return replace(
            self,
            calendar=Calendar("week", self.calendar.first_day + self.periods % 7 - 1),
            counts=counts,
            covered=covered,
        )

    def observed(self, series: Whole, days: Whole, span: int) -> Floats:
        """The exact counts of `span` periods that end on `days`, or NaN. The arrays broadcast."""
        days = days - self.shifts[series]
        last = self.calendar.number(days)
        series, last = np.broadcast_arrays(
            series, np.where(self.calendar.day(last) == days, last, -1)
        )
        return self.in_core().exact_sums(series, last, span).reshape(last.shape)
