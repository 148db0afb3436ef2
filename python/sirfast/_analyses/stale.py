"""Finds the series whose rows stopped long before the table's."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast._analyses.forecasting.pools import is_snapshot_level


def stopped_early(last_dates: "pd.Series[Any]", days_allowed: ArrayLike) -> NDArray[np.bool_]:
    """By series, whether its last date is over so many days before the latest of its snapshot."""
    index = last_dates.index
    snapshots = [level for level in range(index.nlevels) if is_snapshot_level(index, level)]
    latest = last_dates.groupby(level=snapshots).transform("max") if snapshots else last_dates.max()
    return np.asarray((latest - last_dates).dt.days.to_numpy() > np.asarray(days_allowed))
