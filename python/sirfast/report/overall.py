"""The sum of all regions, in which a region that fails to report does not look like a decline."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._vocabulary.dates import ONE_MONTH
from sirfast.report.expectation import Reports
from sirfast.report.present import DAYS_IN

# A region that is silent for longer than this has left the table, and is no longer waited for.
_LONGEST_WAIT = {"day": 84, "week": 84, "month": 184}
_OLDEST_TREND = {"day": 14, "week": 21, "month": 62}  # days before the table's end
# A period says nothing of the trend if the silent regions would have had more of its cases.
MOST_MISSING = 0.25
_MOST_SPREAD = 0.1  # of the recent cases, for a trend by day


def summed(reports: Reports, is_total: NDArray[np.bool_], period: str) -> pd.DataFrame:
    """The regions that are no totals, added up by period.

    ``cases`` is what they reported, NaN if none did. ``missing`` is what those that did not would
    have had at their last level, and NaN if that is much. ``new_cases`` is for the trend: the two
    together, with each unusual report at the level of its region's trend. The nowcast adds
    ``to_come`` to that, with the SD ``to_come_sd``.
    """
    is_used = ~is_total[reports.positions]
    ends = reports.end_day[is_used]
    edges = _period_edges(int((ends - reports.days_covered[is_used]).min()), ends, period)
    sums = reports.in_core().summed(is_total, edges, int(ends.max()), _LONGEST_WAIT[period])
    reported, usual, to_come, to_come_sd, days_reported, missing = sums.round(2).T
    is_enough = missing <= MOST_MISSING * ((usual + to_come).clip(0) + missing)
    return pd.DataFrame(
        {
            "date": edges[1:].astype("M8[D]").astype("M8[s]"),
            "days": np.diff(edges),
            "cases": np.where(days_reported > 0, reported.round(), np.nan),
            "missing": np.where(is_enough, missing.round(), np.nan),
            "new_cases": np.where(
                is_enough & (days_reported > 0), (usual + missing).round(), np.nan
            ),
            "to_come": to_come,
            "to_come_sd": to_come_sd,
        }
    )


def is_current(sums: pd.DataFrame, period: str) -> bool:
    """Whether enough regions have reported together, lately, for a trend of the present."""
    sound = sums.loc[sums["new_cases"].notna(), "date"]
    return bool(len(sound) and (sums["date"].max() - sound.max()).days <= _OLDEST_TREND[period])


def for_trend(sums: pd.DataFrame, reports: Reports, *, in_batches: bool) -> pd.DataFrame:
    """The rows of `summed` to fit: by week, if many recent cases were spread over several days.

    Days that share one report look far steadier than they are, which would make the trend too sure.
    Counts that come `in_batches` go by week too, since a daily trend would set the batches aside.
    """
    recent = np.abs(reports.cases) * (
        reports.end_day > reports.end_day.max() - _LONGEST_WAIT["day"]
    )
    is_spread = recent[reports.days_covered > 1].sum() > _MOST_SPREAD * recent.sum()
    if reports.in_a_week == 1 or not (is_spread or in_batches):
        return sums
    weeks = sums.groupby((np.arange(len(sums)) - len(sums)) // 7)
    added = weeks[["new_cases", "to_come", "to_come_sd"]].sum(min_count=7)
    whole = added.assign(date=weeks["date"].last()).dropna()
    return whole if len(whole) > 1 else sums


def incomplete_sums(sums: pd.DataFrame) -> pd.DataFrame:
    """The nowcast of `summed` in the trend's form. The regions' errors are taken to go together."""
    rows = sums[(sums["to_come"] != 0) & sums["new_cases"].notna()]
    known = rows["new_cases"].clip(lower=0)
    completed = (known + rows["to_come"]).clip(lower=0) + 0.5
    return rows[["date"]].assign(
        region="all",
        completeness=(known + 0.5) / completed,
        log_variance=(rows["to_come_sd"] / completed) ** 2,
    )


def _period_edges(day_before: int, ends: NDArray[np.int32], period: str) -> NDArray[np.int64]:
    """The day before the first period, and the last day of each."""
    last = int(ends.max())
    if period == "month":
        first_month, last_month = np.array([day_before + 1, last], "M8[D]").astype("M8[M]")
        months = np.arange(first_month, last_month + 2 * ONE_MONTH, ONE_MONTH)
        return (months.astype("M8[D]").astype(np.int64) - 1).clip(max=last)
    length = int(DAYS_IN[period])
    # Regions may end their weeks on different days. The commonest is used.
    last -= (last - day_before - int(np.bincount((ends - day_before) % length).argmax())) % length
    return np.arange(last, day_before - length, -length)[::-1]
