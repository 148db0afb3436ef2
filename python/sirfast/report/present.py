"""Each region's present state: what it last reported, and what `trend` makes of that."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._engine.periodic import Periodic
from sirfast.report.packing import Rows

DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12}
SPARK_DAYS = {"day": 84, "week": 84, "month": 365}
TREND_COLUMNS = (
    "direction", "status", "growth_rate", "growth_lower", "growth_upper", "p_growing",
    "doubling_days", "halving_days", "rt", "rt_lower", "rt_upper",
)  # fmt: skip

_SPARK_POINTS = 13
_SPARK_TOP = 25  # the heights are the letters a to z


def latest_counts(counts: Periodic) -> pd.DataFrame:
    """By series: the ``count`` of its last seven days, week or month, and its ``rate``.

    That ends on the day ``last``, and covers so many ``days``. Where those are not the ``usual``
    number, the rate is scaled to it. A share or the like is their mean, and has no rate.
    """
    series, is_known = len(counts.index), np.isfinite(counts.values)
    positions, day = counts.positions[is_known], counts.day[is_known]
    is_last = np.diff(positions, append=-1) != 0
    last, usual = np.full((2, series), np.nan)
    last[positions[is_last]] = day[is_last]
    usual[positions[is_last]] = np.maximum(counts.length[is_known][is_last], 7)
    is_recent = day > last[positions] - 7

    def recent_sum(values: NDArray[np.generic]) -> NDArray[np.float64]:
        sums = np.bincount(positions[is_recent], values[is_known][is_recent].astype(float), series)
        return np.where(np.isnan(last), np.nan, sums)

    count, days = recent_sum(counts.values), recent_sum(counts.days)
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = np.where(count >= 0, count * usual / days * 100_000 / counts.population, np.nan)
    if not counts.unit.is_count:
        count, rate = count / recent_sum(is_known), np.full(series, np.nan)
        days = usual
    columns = {"last": last, "count": count, "days": days, "usual": usual, "rate": rate}
    return pd.DataFrame(columns | {"population": counts.population}, counts.index)


def with_states(
    table: pd.DataFrame,
    period: str,
    last_day: int,
    sentence: Callable[[Mapping[Any, Any], str], str],
) -> pd.DataFrame:
    """Latest counts beside a trend's summary, with each row's ``state`` and ``sentence``.

    A count well before `last_day` is not current, unless the trend knows it for a regular report.
    """
    status = table["status"].astype(object).fillna("stale")
    is_recent = table["last"] >= last_day - max(7, 2 * np.ceil(DAYS_IN[period]))
    is_current = is_recent | (status != "stale")
    state = table["direction"].astype(object).where(status == "ok", status)
    table = table.assign(state=state, is_current=is_current).drop(columns=["direction", "status"])
    estimates = table.columns.intersection(list(TREND_COLUMNS))
    table.loc[status != "ok", estimates] = np.nan
    table.loc[state == "unclear", ["doubling_days", "halving_days"]] = np.nan
    return table.assign(sentence=[sentence(row, period) for row in table.to_dict("records")])


def sparklines(
    trend: Rows, states: pd.DataFrame, period: str, last_day: int, is_count: bool
) -> list[str]:
    """Each region's recent trend as letters, from a for 0 to z for its highest; - is unknown.

    A surge has no trend, so its line goes from the old level to the latest count.
    """
    regions = len(states)
    days, expected = trend.columns["date"][0], trend.columns["expected"][0]
    starts = np.searchsorted(trend.positions, np.arange(regions + 1))
    wanted = np.linspace(last_day - SPARK_DAYS[period], last_day, _SPARK_POINTS)
    heights = np.full((regions, _SPARK_POINTS), np.nan)
    for region in np.flatnonzero(np.diff(starts)):
        own = slice(starts[region], starts[region + 1])
        heights[region] = np.interp(wanted, days[own], expected[own], np.nan, np.nan)
    is_surge = (states["state"] == "surge").to_numpy()
    heights[is_surge] = pd.DataFrame(heights[is_surge]).ffill(axis=1).fillna(0)
    latest = states["count"] / (states["days"] if is_count else 1)
    heights[is_surge, -1] = latest.clip(lower=0)[is_surge]
    # A line from next to nothing is not blown up to look like an epidemic.
    tops = np.fmax(np.fmax.reduce(heights, axis=1), 1 if is_count else np.finfo(float).tiny)[
        :, None
    ]
    letters = np.nan_to_num(ord("a") + np.round(_SPARK_TOP * heights / tops), nan=ord("-"))
    return [row.tobytes().decode() for row in letters.astype(np.uint8)]
