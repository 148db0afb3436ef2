"""Forecasts held as a few numbers each, from which tables of any quantiles are made."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast._analyses.forecasting.history import Floats, Whole, as_dates
from sirfast._analyses.forecasting.quantiles import SUMMARY_LEVELS, deviates
from sirfast._base.memory import require_memory
from sirfast._engine.keys import beside_keys, key_columns

# The first four are in the order of the core's codes.
STATUSES = ("ok", "too_few_periods", "stale", "surge", "unknown")
SURGE = STATUSES.index("surge")  # which has a forecast, as "ok" has
_ROWS_IN_A_PART = 1 << 20


@dataclass(frozen=True)
class Tasks:
    """A task is a series, an origin and a horizon. Tasks are numbered in that order."""

    index: "pd.Index[Any]"
    shifts: Whole  # by series: the days by which its dates follow those below
    origins: Whole  # days, by series and origin; the first axis may have length 1
    dates: Whole  # days, by series, origin and horizon; likewise
    horizons: Whole
    statuses: NDArray[np.int8]  # by task, in three axes
    fields: Floats  # by task, with a fourth axis for the parameters of its distribution
    counts_at: Callable[[Floats, Floats], Floats]  # the core's reading of those

    def counts(self, tasks: NDArray[np.intp], levels: ArrayLike) -> Floats:
        """A row of quantiles for each of the tasks."""
        return self.counts_at(
            self.fields.reshape(-1, self.fields.shape[-1])[tasks], deviates(levels)
        )

    def intervals(self, tasks: NDArray[np.intp]) -> dict[str, Any]:
        """The columns of a summary: the median and two intervals."""
        counts = self.counts(tasks, list(SUMMARY_LEVELS.values()))
        return dict(zip(SUMMARY_LEVELS, counts.T, strict=True))

    def frame(
        self, tasks: NDArray[np.intp], columns: dict[str, Any], repeats: int = 1
    ) -> pd.DataFrame:
        """The columns that name the tasks, each `repeats` times, and then `columns`."""
        shape = self.statuses.shape
        series, origin, step = np.unravel_index(tasks, shape)
        shifts = self.shifts[series]
        named = {
            "origin": as_dates(np.broadcast_to(self.origins, shape[:2])[series, origin] + shifts),
            "date": as_dates(np.broadcast_to(self.dates, shape)[series, origin, step] + shifts),
            "horizon": self.horizons[step],
        }
        keys = key_columns(self.index, series.astype(np.int32).repeat(repeats))
        return beside_keys(keys, {n: own.repeat(repeats) for n, own in named.items()} | columns)

    def made(self) -> NDArray[np.intp]:
        """The tasks that have a forecast."""
        return np.flatnonzero((self.statuses == 0) | (self.statuses == SURGE))

    def _quantiles(self, tasks: NDArray[np.intp], levels: Floats) -> pd.DataFrame:
        values = self.counts(tasks, levels).ravel()
        columns = {"quantile": np.tile(levels, len(tasks)), "value": values}
        return self.frame(tasks, columns, len(levels))

    def quantiles(self, levels: Floats) -> pd.DataFrame:
        """A row for each forecast and level."""
        tasks = self.made()
        remedy = "Ask for fewer quantiles or origins, or write it to a file from the command line."
        require_memory("The table of quantiles", len(tasks) * len(levels), 52, remedy)
        return self._quantiles(tasks, levels)

    def quantiles_in_parts(self, levels: Floats) -> Iterator[pd.DataFrame]:
        """The same rows, about a million at a time."""
        tasks = self.made()
        for part in np.array_split(tasks, 1 + len(tasks) * len(levels) // _ROWS_IN_A_PART):
            yield self._quantiles(part, levels)
