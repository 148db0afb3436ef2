"""The sum of all regions, in which a region that fails to report does not look like a decline."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast.report.expectation import Reports
from sirfast.report.present import DAYS_IN

# A region that is silent for longer than this has left the table, and is no longer waited for.
_LONGEST_WAIT = {"day": 84, "week": 84, "month": 184}
# A period says nothing of the trend if the silent regions would have had more of its cases.
MOST_MISSING = 0.25
_MOST_SPREAD = 0.1  # of the recent cases, for a trend by day


def summed(reports: Reports, is_total: NDArray[np.bool_], period: str) -> pd.DataFrame:
    """The regions that are no totals, added up by period.

    ``cases`` is what they reported, NaN if none did. ``missing`` is what those that did not would
    have had at their last level. ``new_cases`` is for the trend: the two together where little is
    missing, with each unusual report at the level of its region's trend. The nowcast adds
    ``to_come`` to that, with the SD ``doubt``.
    """
    is_used = ~is_total[reports.positions]
    usual = np.where(reports.unusual(), reports.expected - reports.to_come, reports.cases)
    levels = reports.over_week((usual + reports.to_come).clip(0)) / reports.over_week(reports.days)
    positions, days = reports.positions[is_used], reports.days[is_used]
    origin = int((reports.day[is_used] - days).min())
    ends = reports.day[is_used] - origin
    span, edges = int(ends.max()), _period_edges(ends, origin, period)

    def by_period(after: NDArray[Any], until: NDArray[Any], daily: NDArray[Any]) -> NDArray[Any]:
        """Sums of amounts that each come daily for a while."""
        changes = np.bincount(after + 1, daily, span + 2) - np.bincount(until + 1, daily, span + 2)
        sums: NDArray[Any] = np.diff(changes.cumsum().cumsum()[edges.clip(0)])
        return sums.round(2)

    reported, sound, to_come, doubt, reporting = (
        by_period(ends - days, ends, values[is_used] / days)
        for values in (reports.cases, usual, reports.to_come, reports.doubt, reports.days)
    )
    resumes = np.where(np.diff(positions, append=-1) != 0, span, np.roll(ends - days, -1))
    is_awaited = (resumes > ends) & (resumes - ends <= _LONGEST_WAIT[period])
    missing = by_period(ends[is_awaited], resumes[is_awaited], levels[is_used][is_awaited])
    is_enough = missing <= MOST_MISSING * ((sound + to_come).clip(0) + missing)
    return pd.DataFrame(
        {
            "date": (edges[1:] + origin).astype("M8[D]").astype("M8[s]"),
            "days": np.diff(edges),
            "cases": np.where(reporting > 0, reported.round(), np.nan),
            "missing": missing.round(),
            "new_cases": np.where(is_enough & (reporting > 0), (sound + missing).round(), np.nan),
            "to_come": to_come,
            "doubt": doubt,
        }
    )


def for_trend(sums: pd.DataFrame, reports: Reports) -> pd.DataFrame:
    """The rows of `summed` to fit: by week, if many recent cases were spread over several days.

    Days that share one report look far steadier than they are, which would make the trend too sure.
    """
    recent = np.abs(reports.cases) * (reports.day > reports.day.max() - _LONGEST_WAIT["day"])
    if reports.in_a_week == 1 or recent[reports.days > 1].sum() <= _MOST_SPREAD * recent.sum():
        return sums
    weeks = sums.groupby((np.arange(len(sums)) - len(sums)) // 7)
    added = weeks[["new_cases", "to_come", "doubt"]].sum(min_count=7)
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
        log_variance=(rows["doubt"] / completed) ** 2,
    )


def _period_edges(ends: NDArray[Any], origin: int, period: str) -> NDArray[np.int64]:
    """The day before the first period and the last day of each, counted from `origin`."""
    last = int(ends.max())
    if period == "month":
        first_month, last_month = np.array([origin + 1, origin + last], "M8[D]").astype("M8[M]")
        months = np.arange(first_month, last_month + 2)
        return (months.astype("M8[D]").astype(np.int64) - 1 - origin).clip(max=last)
    length = int(DAYS_IN[period])
    # Regions may end their weeks on different days. The commonest is used.
    last -= (last - int(np.bincount(ends % length).argmax())) % length
    return np.arange(last, -length, -length)[::-1]
