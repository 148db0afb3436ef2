"""The history and the versions of a share, a measurement or positivity, in the table's units."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from sirfast import _core
from sirfast._analyses.forecasting import pseudo_counts
from sirfast._analyses.forecasting.history import Floats, History, Whole
from sirfast._analyses.forecasting.pools import Pools
from sirfast._analyses.forecasting.versions import Versions
from sirfast._engine import Request
from sirfast._engine.periodic import Periodic

# A week or a month that ends a series is whole with this part of the days of the one before.
_LEAST_OF_LAST_PERIOD = 0.7


@dataclass(frozen=True)
class LevelHistory(History):
    """Its `counts` are the figures as they were given. Only the core sees pseudo-counts."""

    most: float  # their bound, or infinity
    tests: Floats | None  # by series and period, for positivity

    @staticmethod
    def around(history: History, most: float, tests: Floats | None) -> "LevelHistory":
        """The same arrays, as those of such figures."""
        return LevelHistory(**vars(history), most=most, tests=tests)

    @cached_property
    def offsets(self) -> Floats:
        if self.calendar.period == "day":  # weekdays are no noise
            return np.minimum(7 * self.in_weeks().offsets, self.most / 2)
        offsets = pseudo_counts.offsets_of(self.counts, self.most)
        if self.tests is None:
            return offsets
        # Positives among tests are at least as noisy as binomial counts.
        return np.fmax(offsets, 1 / (1 + self._usual_tests))

    @cached_property
    def _usual_tests(self) -> Floats:
        assert self.tests is not None
        tests = np.where(np.isfinite(self.counts), self.tests, np.nan)
        return pseudo_counts.quantiles_of_rows(tests, np.array([0.5]))[:, 0]

    @cached_property
    def as_counts(self) -> History:
        """The same series as pseudo-counts."""
        values = self.counts if self.tests is None else self._steadied(self.tests)
        counts = pseudo_counts.as_counts(values, self.offsets[:, None], self.most)
        return replace(self._plain(), counts=counts)

    def _steadied(self, tests: Floats) -> Floats:
        """A period with under a quarter of the usual tests is made up from the one before."""
        weights = np.minimum(4 * tests / self._usual_tests[:, None], 1)
        values = self.counts.copy()
        for period in np.flatnonzero((weights[:, 1:] < 1).any(axis=0)) + 1:
            lacking = (1 - weights[:, period]) * (values[:, period - 1] - values[:, period])
            values[:, period] += np.nan_to_num(lacking)
        return values

    def _plain(self) -> History:
        return History(**{name: getattr(self, name) for name in History.__dataclass_fields__})

    def in_core(self) -> _core.CountMatrix:
        return self.as_counts.in_core()

    def last_known(self) -> Whole:
        return self._plain().last_known()

    def distributions(self, outlooks: Floats) -> tuple[Floats, Callable[[Floats, Floats], Floats]]:
        least = pseudo_counts.grains_of(self.counts) / 2
        own = np.column_stack([self.offsets, least])[:, None, None]
        fields = np.concatenate([outlooks, np.broadcast_to(own, (*outlooks.shape[:3], 2))], axis=3)
        return fields, partial(pseudo_counts.figures_at, self.most)

    def until(self, last: int) -> "LevelHistory":
        tests = None if self.tests is None else self.tests[:, : last + 1]
        return self.around(self._plain().until(last), self.most, tests)

    def in_weeks(self) -> "LevelHistory":
        """Each week is the mean of its known days, or their cases among their tests."""
        if self.calendar.period != "day":
            return self
        sums, weights = (own.in_weeks() for own in self._weighted())
        means = _ratio(sums.counts, weights.counts)
        weeks = replace(sums, counts=means, covered=np.isfinite(means).astype(np.float64))
        return self.around(weeks, self.most, None if self.tests is None else weights.counts)

    def observed(self, series: Whole, days: Whole, span: int) -> Floats:
        """The means over `span` periods that end on `days`, if those lie within the table."""
        if span == 1:
            return self._plain().observed(series, days, span)
        return _ratio(*(own.observed(series, days, span) for own in self._weighted()))

    def _weighted(self) -> tuple[History, History]:
        """The figures times their weights, and those weights, both 0 where nothing is known."""
        weights = np.where(np.isfinite(self.counts), 1 if self.tests is None else self.tests, 0.0)
        plain = replace(self._plain(), covered=np.ones_like(weights))
        sums = np.nan_to_num(self.counts) * weights
        return replace(plain, counts=sums), replace(plain, counts=weights)


def _ratio(sums: Floats, weights: Floats) -> Floats:
    ratios: Floats = np.divide(sums, weights, out=np.full(sums.shape, np.nan), where=weights > 0)
    return ratios


class LevelVersions(Versions):
    """Snapshots of such figures."""

    def __init__(self, found: Periodic, request: Request) -> None:
        super().__init__(found, request, found.target)
        self._most = found.unit.most
        self._tests = found.measures["tests"] if found.target == "positivity" else None

    def as_of(self, today: int) -> LevelHistory:
        history, tests = super().as_of(today), self._tests
        if tests is not None:
            tests = self._in_core(self._counts).column_as_of(tests, today, history.periods)
        return LevelHistory.around(history, self._most, tests)

    def completed(self, history: History, today: int, pools: Pools) -> History:
        """Revisions are learnt and applied as those of counts, in units of each series' offset."""
        assert isinstance(history, LevelHistory)
        offsets = np.where(history.offsets > 0, history.offsets, 1)
        scaled: Any = copy(self)
        rows = np.diff(self._starts[self._series_starts])
        scaled._counts = pseudo_counts.as_counts(self._counts, offsets.repeat(rows), np.inf)
        known = replace(
            history, counts=pseudo_counts.as_counts(history.counts, offsets[:, None], np.inf)
        )
        done = Versions.completed(scaled, known, today, pools)
        figures = history.counts + (done.counts - known.counts) * offsets[:, None]
        return replace(done, counts=figures.clip(0, self._most))


def history_of(found: Periodic) -> History:
    """The history of whatever target was read, from a table without versions."""
    if found.unit.is_count:
        return History.of(found, found.target)
    found, tests = _in_whole_periods(found), None
    if found.target == "positivity":
        tests = History.of(replace(found, target="tests"), "tests").counts
    return LevelHistory.around(History.of(found, found.target), found.unit.most, tests)


def table_of(found: Periodic, request: Request) -> History | Versions:
    """That history, or the table's versions of it."""
    if not found.version:
        return history_of(found)
    if found.unit.is_count:
        return Versions(found, request, found.target)
    return LevelVersions(_in_whole_periods(found), request)


def _in_whole_periods(found: Periodic) -> Periodic:
    """A mean stands for its period whatever days it is of, unless that has only just begun."""
    values, lasts = found.values.copy(), found.starts[1:][np.diff(found.starts) > 1] - 1
    least = _LEAST_OF_LAST_PERIOD * np.minimum(found.days[lasts - 1], found.length[lasts])
    values[lasts[found.days[lasts] < least]] = np.nan
    return replace(found, days=found.length, measures=found.measures | {found.target: values})
