"""The regions that a page shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.regions import local, positions_in
from sirfast.report.packing import Coding, Rows, as_numbers

_MOST_DATES = 2000


@dataclass(frozen=True)
class Regions:
    """The page knows a region by its place in `index`."""

    index: "pd.Index[Any]"

    def positions(self, table: pd.DataFrame) -> NDArray[np.intp]:
        """Each row's region, or -1 for one that is not shown."""
        return positions_in(self.index, table)

    def rows(self, table: Any, **codings: Coding) -> Rows:
        """Some columns of a result that has key columns."""
        table = local(table)
        return Rows.of(table, self.positions(table), **codings)

    def aligned(self, summary: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """Some columns of a result that is indexed by key, with a row for each region."""
        positions = self.positions(summary.index.to_frame())
        own = summary[list(columns)].set_axis(pd.Index(positions))[positions >= 0]
        return own.reindex(range(len(self.index)))

    def frames(self, dates: "pd.Series[Any]", most_points: int) -> tuple[NDArray[np.float64], int]:
        """Every so many of the dates, ending on the last, and how many that is."""
        days = np.unique(as_numbers(dates.drop_duplicates()))
        most = max(1, min(_MOST_DATES, most_points // len(self.index)))
        step = max(1, -(-len(days) // most))
        return days[::-1][::step][::-1], step
