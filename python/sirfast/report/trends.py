"""Whether each region's new cases are growing or falling at the last date."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

PERIOD_DAYS = 14  # whole weeks, so that weekday patterns cancel
LEAST_CASES = 20
LEAST_CHANGE = 0.1


def trends(series: pd.DataFrame, positions: NDArray[np.intp], regions: int) -> pd.DataFrame:
    """New cases a day in the last period, their change from the one before, and the trend.

    The rows of `series` are in order of position and date.
    """
    days = (series["date"] - series["date"].min()).to_numpy() / np.timedelta64(1, "D")
    confirmed = (series["infected"] + series["removed"]).to_numpy()
    # Regions are laid end to end on one axis, far enough apart that no period reaches across.
    axis = positions * (days.max(initial=0) + 4 * PERIOD_DAYS) + days
    last = np.flatnonzero(np.diff(positions, append=-1))
    middle = (np.searchsorted(axis, axis[last] - PERIOD_DAYS, "right") - 1).clip(0)
    first = (np.searchsorted(axis, axis[middle] - PERIOD_DAYS, "right") - 1).clip(0)
    spans = days[last] - days[middle], days[middle] - days[first]
    cases = confirmed[last] - confirmed[middle], confirmed[middle] - confirmed[first]
    known = (positions[first] == positions[last]) & (np.minimum(*spans) >= PERIOD_DAYS)
    known &= (np.minimum(*cases) >= 0) & (days[last] > days.max(initial=0) - PERIOD_DAYS)
    enough = cases[0] + cases[1] >= LEAST_CASES
    # A backlog released at once says nothing of the trend.
    steps = np.append(np.diff(confirmed), [0])
    largest = np.maximum.reduceat(steps, np.column_stack([first, last]).ravel())[::2]
    known &= ~enough | (largest <= (cases[0] + cases[1]) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        recent = cases[0] / spans[0]
        change = recent / (cases[1] / spans[1]) - 1
    trend = np.select(
        [~known, ~enough, change > LEAST_CHANGE, change < -LEAST_CHANGE],
        ["unknown", "few cases", "growing", "falling"],
        "level",
    )
    columns = {
        "daily": np.where(known, recent.round(), np.nan),
        "change": np.where(known & enough, change, np.nan),
        "trend": trend,
    }
    table = pd.DataFrame(columns, index=positions[last]).reindex(range(regions))
    return table.assign(
        trend=table["trend"].astype(object).where(table["trend"].notna(), "unknown")
    )
