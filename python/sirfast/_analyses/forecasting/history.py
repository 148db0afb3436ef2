"""Counts as a matrix of series by period, which is what forecasts are made from."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory
from sirfast._engine.periodic import Periodic

Floats: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.int64]

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12}
# A week is scaled up from five of its days, and is otherwise unknown.
_LEAST_COVERED = 0.7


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


def columns_of(found: Periodic, target: str) -> tuple[Floats, Floats | None]:
    """The counts to be forecast, and those that lead them."""
    if target not in ("cases", "deaths"):
        raise InputError(f"target is {target!r}. Use 'cases' or 'deaths'.")
    if target == "cases":
        return found.cases, None
    if found.deaths is None:
        raise InputError(
            "target='deaths' needs a column of deaths, and the table has none. Name it with "
            "columns={'new_deaths': 'their name'}, or leave target out."
        )
    return found.deaths, found.cases if np.isfinite(found.cases).any() else None


def covered_shares(found: Periodic, target: str) -> Floats:
    """The days that each count covers, as a share of its period's."""
    shares: Floats = found.days / found.length
    # The days are those of the cases. Deaths that are known without them are of a whole period.
    return np.where(found.days == 0, 1.0, shares) if target == "deaths" else shares


def blank_matrix(series: int, periods: int, value: float = np.nan) -> Floats:
    """A matrix of series by period, if there is room for a few such."""
    remedy = "Check the table's first and last dates, or give a later start."
    require_memory("The table of every region and period", series * periods, 40, remedy)
    return np.full((series, periods), value)


@dataclass(frozen=True)
class History:
    """Every series over the same periods, with NaN for what is unknown."""

    index: "pd.Index[Any]"
    is_total: NDArray[np.bool_]
    calendar: Calendar
    shifts: Whole  # by series: the days by which its weeks end after the calendar's
    counts: Floats
    lead: Floats | None
    covered: Floats  # the share of its period that a count covers; above 1 after a gap
    doubt: Floats  # by series: the variance of the log of the last week or month, if estimated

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
            result = blank_matrix(len(sizes), periods)
            columns = np.arange(periods)
            result[(columns >= offsets[:, None]) & (columns < (offsets + sizes)[:, None])] = values
            return result

        counts, lead = columns_of(found, target)
        return History(
            found.index,
            found.is_total,
            calendar,
            firsts - calendar.day(offsets),
            matrix(counts),
            None if lead is None else matrix(lead),
            matrix(covered_shares(found, target)),
            np.zeros(len(sizes)),
        )

    @property
    def periods(self) -> int:
        return int(self.counts.shape[1])

    def until(self, last: int) -> "History":
        """Without the periods after `last`."""
        kept = np.s_[:, : last + 1]
        lead = None if self.lead is None else self.lead[kept]
        return replace(self, counts=self.counts[kept], lead=lead, covered=self.covered[kept])

    def last_known(self) -> Whole:
        """Each series' last period with a usable count, or 0."""
        known = np.isfinite(self.estimated(self.counts))
        return np.where(known.any(axis=1), self.periods - 1 - known[:, ::-1].argmax(axis=1), 0)

    def estimated(self, values: Floats) -> Floats:
        """The counts or the lead, each scaled to the length of its period."""
        least = _LEAST_COVERED if self.calendar.period == "week" else 1
        return values / np.where(self.covered >= least, self.covered, np.nan)

    def exact(self) -> Floats:
        """The counts that cover just their own period."""
        return np.where(np.abs(self.covered - 1) < 1e-9, self.counts, np.nan)

    def in_weeks(self) -> "History":
        """Days added up to weeks that end on the last of them. Longer periods stay as they are."""
        if self.calendar.period != "day":
            return self
        skipped = self.periods % 7

        def sums(values: Floats) -> Floats:
            weeks = values[:, skipped:].reshape(len(values), self.periods // 7, 7)
            # The first week may lack days, and is there so that no history is without a period.
            return np.column_stack([values[:, :skipped].sum(axis=1), weeks @ np.ones(7)])

        is_known = np.isfinite(self.counts)
        return replace(
            self,
            calendar=Calendar("week", self.calendar.first_day + skipped - 1),
            counts=sums(np.where(is_known, self.counts, 0)),
            lead=None if self.lead is None else sums(np.nan_to_num(self.lead)),
            covered=sums(np.where(is_known, self.covered, 0)) / 7,
        )

    def observed(self, series: Whole, days: Whole, span: int) -> Floats:
        """The exact counts of `span` periods that end on `days`, or NaN. The arrays broadcast."""
        days = days - self.shifts[series]
        last = self.calendar.number(days)
        is_inside = (self.calendar.day(last) == days) & (last >= span - 1) & (last < self.periods)
        last = np.where(is_inside, last, 0)
        if span == 1:
            return np.where(is_inside, self.exact()[series, last], np.nan)
        is_known = np.isfinite(self.counts)

        def sums(values: Floats) -> Floats:
            running = np.pad(np.where(is_known, values, 0).cumsum(axis=1), [(0, 0), (1, 0)])
            result: Floats = running[series, last + 1] - running[series, (last + 1 - span).clip(0)]
            return result

        is_whole = is_inside & (np.abs(sums(self.covered) - span) < 1e-6)
        return np.where(is_whole, sums(self.counts), np.nan)
