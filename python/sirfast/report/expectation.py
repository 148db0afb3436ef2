"""Each report beside what the nowcast and the region's own trend make of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.regions import positions_in
from sirfast._engine.periodic import Periodic
from sirfast.report.packing import as_numbers

# A report is unusual if it and its week are both so many times above or below the trend...
_UNUSUAL_RATIO = 2
# ...and the week is further from it than so many Poisson SDs, and so many cases.
_UNUSUAL_SDS, _UNUSUAL_CASES = 5, 20


@dataclass(frozen=True)
class Reports:
    """The periods of a `Periodic` whose counts are known, in its order."""

    positions: NDArray[np.int32]
    day: NDArray[np.int32]
    days: NDArray[np.int32]
    cases: NDArray[np.float64]
    to_come: NDArray[np.float64]  # by the nowcast
    doubt: NDArray[np.float64]  # the SD of that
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

        to_come = doubt = np.zeros(len(cases))
        if incomplete is not None and len(incomplete):
            completed = (cases.clip(0) + 0.5) / look_up(incomplete, "completeness") - 0.5
            to_come = np.nan_to_num(completed - cases.clip(0))
            doubt = np.nan_to_num(completed * np.sqrt(look_up(incomplete, "log_variance")))
        trend = trend[trend["status"] != "stale"]
        daily = look_up(trend, "expected")
        if (days > 1).any():
            daily = np.where(days > 1, (daily + look_up(trend, "expected", days)) / 2, daily)
        in_a_week = 7 if counts.period == "day" else 1
        return Reports(positions, day, days, cases, to_come, doubt, daily * days, in_a_week)

    def over_week(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Sums over each report and those just before it."""
        after = np.arange(1, len(values) + 1)
        first = np.maximum(after - self.in_a_week, np.searchsorted(self.positions, self.positions))
        running = np.r_[0.0, values.cumsum()]
        sums: NDArray[np.float64] = running[after] - running[first]
        return sums

    def over_latest_week(self, values: NDArray[Any], series: int) -> NDArray[Any]:
        """By series, the sum over the reports of its last seven days."""
        last = self.day[np.searchsorted(self.positions, self.positions, "right") - 1]
        return np.bincount(self.positions, values * (self.day > last - 7), series)

    def unusual(self) -> NDArray[np.bool_]:
        """Backlogs, large corrections and reports with most of their cases missing."""
        cases = self.cases + self.to_come
        expected = np.where(np.isnan(self.expected), cases.clip(0), self.expected)
        week, due = self.over_week(cases), self.over_week(expected)
        is_high = (cases > _UNUSUAL_RATIO * expected) & (week > _UNUSUAL_RATIO * due)
        is_low = (_UNUSUAL_RATIO * cases < expected) & (_UNUSUAL_RATIO * week < due)
        is_far = np.abs(week - due) > _UNUSUAL_SDS * np.sqrt(due.clip(0)) + _UNUSUAL_CASES
        found: NDArray[np.bool_] = (is_high | is_low) & is_far & np.isfinite(self.expected)
        return found
