"""Each report beside what the nowcast and the region's own trend make of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.regions import positions_in
from sirfast._engine.periodic import Periodic
from sirfast.report.packing import as_numbers


@dataclass(frozen=True)
class Reports:
    """The periods of a `Periodic` whose counts are known, in its order."""

    positions: NDArray[np.int32]
    end_day: NDArray[np.int32]
    days_covered: NDArray[np.int32]
    cases: NDArray[np.float64]
    to_come: NDArray[np.float64]  # by the nowcast
    to_come_sd: NDArray[np.float64]  # the SD of that
    expected: NDArray[np.float64]  # by the trend; NaN where it has none
    in_a_week: int  # the reports that make up a week, or 1

    @staticmethod
    def of(counts: Periodic, trend: pd.DataFrame, incomplete: pd.DataFrame | None) -> "Reports":
        """From a trend's series, and the rows that it took to be incomplete."""
        known = np.isfinite(counts.cases)
        positions, day, cases = counts.positions[known], counts.day[known], counts.cases[known]
        days = np.maximum(counts.days[known], 1)

        def look_up(table: pd.DataFrame, column: str, days_before: Any = 0) -> NDArray[np.float64]:
            own = positions_in(counts.index, table) * 2.0**32 + as_numbers(table["date"])
            values = pd.Series(table[column].to_numpy(), own)
            wanted = positions * 2.0**32 + day - days_before
            return as_numbers(values[~values.index.duplicated("last")].reindex(wanted))

        to_come = to_come_sd = np.zeros(len(cases))
        if incomplete is not None and len(incomplete):
            completed = (cases.clip(0) + 0.5) / look_up(incomplete, "completeness") - 0.5
            to_come = np.nan_to_num(completed - cases.clip(0))
            to_come_sd = np.nan_to_num(completed * np.sqrt(look_up(incomplete, "log_variance")))
        trend = trend[trend["status"] != "stale"]
        daily = look_up(trend, "expected")
        if (days > 1).any():
            daily = np.where(days > 1, (daily + look_up(trend, "expected", days)) / 2, daily)
        in_a_week = 7 if counts.period == "day" else 1
        return Reports(positions, day, days, cases, to_come, to_come_sd, daily * days, in_a_week)

    def over_latest_week(self, values: NDArray[Any], series: int) -> NDArray[Any]:
        """By series, the sum over the reports of its last seven days."""
        last = self.end_day[np.searchsorted(self.positions, self.positions, "right") - 1]
        return np.bincount(self.positions, values * (self.end_day > last - 7), series)

    def in_core(self) -> _core.ComparedReports:
        """The core's view of the same arrays, which finds the unusual reports and adds regions."""
        return _core.ComparedReports(**vars(self))
