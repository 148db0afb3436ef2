"""What `trend` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.result import Result
from sirfast._base.errors import counted

STATUSES = ("ok", "few_cases", "stale", "surge")  # as the core numbers them
DIRECTIONS = ("declining", "likely_declining", "unclear", "likely_growing", "growing")
CAVEAT = (
    "Growth is per day. The figures describe reports, so they lag infections, and changes in "
    "testing are in them."
)
UNITS = "In the tables, reported is the cases of the row's days, and expected is cases a day."

_DIRECTION_CUTS = (0.1, 0.25, 0.75, 0.9)  # of the chance of growth
_DECADE = 3653  # days; a longer doubling time is not printed
_HEADLINE = [
    "date", "reported", "expected", "growth_rate", "doubling_days", "halving_days", "rt",
    "rt_lower", "rt_upper", "direction", "status",
]  # fmt: skip


def summarise(latest: pd.DataFrame) -> pd.DataFrame:
    """Each region's latest row, with the figures that follow from it where its status is ok."""
    growth = latest["growth_rate"].where(latest["status"] == "ok")
    codes = np.where(growth.isna(), -1, np.digitize(latest["p_growing"], _DIRECTION_CUTS))
    return latest.assign(
        doubling_days=np.log(2) / growth.where(growth > 0),
        halving_days=np.log(2) / -growth.where(growth < 0),
        direction=pd.Categorical.from_codes(codes, pd.Index(DIRECTIONS)),
    )


def ranked(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary with its surges first, the steepest on top, and then the fastest growing.

    After those come the regions without a sound estimate, and the totals.
    """
    is_surge = summary["status"] == "surge"
    leap = summary["reported"] / (1 + (summary["expected"] * summary["days"]).fillna(0))
    speed = leap.where(is_surge, summary["growth_rate"])
    keys = -speed, summary["status"] != "ok", ~is_surge, summary["is_total"]
    return summary.iloc[np.lexsort(keys)]


def headline(summary: pd.DataFrame) -> pd.DataFrame:
    """The ranked summary's main columns, rounded for reading, with both counts in one unit."""
    table = ranked(summary)
    shortest = table["days"][table["status"] != "stale"].min()
    unit = "month" if shortest >= 28 else "week" if shortest >= 7 else "day"
    days: Any = {
        "day": 1,
        "week": 7,
        "month": table["days"].where(table["days"].between(28, 31), 30),
    }[unit]
    table = table.assign(
        reported=table["reported"] * days / table["days"].where(table["days"] > 0),
        expected=table["expected"] * days,
        **{
            name: table[name].where(table[name] < _DECADE)
            for name in ("doubling_days", "halving_days")
        },
    ).filter(_HEADLINE + ["is_total"] * bool(summary["is_total"].any()))
    digits = {"reported": 1, "expected": 1, "growth_rate": 3, "doubling_days": 0, "halving_days": 0}
    table = table.round(digits | dict.fromkeys(["rt", "rt_lower", "rt_upper"], 2))
    return table.rename(columns={name: f"{name}/{unit}" for name in ("reported", "expected")})


class Trend(Result):
    """The result of `trend`.

    Attributes
    ----------
    summary : pandas.DataFrame
        Each region's latest row of `series`, indexed by its key, with ``doubling_days``,
        ``halving_days``, ``direction`` and ``is_total``. The first three are blank unless the
        status is ``ok``. A region whose rows stop long before the table's is ``stale`` here.
    quality : pandas.DataFrame
        One row for each region and problem in the data. The reports that were set aside are
        ``outlier``, ``silence`` and ``count_decreased``.
    target : str
        ``"cases"``, or the share or other figure in whose units ``reported`` and ``expected`` are.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "trend", ("series",)

    def __init__(
        self,
        summary: pd.DataFrame,
        quality: pd.DataFrame,
        level: float,
        series: Callable[[], Any],
        target: str = "cases",
    ) -> None:
        self.target = target
        self.summary = summary
        self.quality = quality
        self._level = level  # for the plot's legend
        self._series = series

    @cached_property
    def series(self) -> pd.DataFrame:
        """One row for each usable row of the table; for a Dask table, a Dask DataFrame.

        ``reported`` is the row's new cases, and ``days`` the days since the last row that they
        are counted over. ``expected`` (cases a day), ``growth_rate`` (per day) and ``rt`` each
        have limits. ``p_growing`` is the chance that growth is above 0. ``status`` is ``ok``,
        ``few_cases``, ``stale`` or ``surge``: far above the earlier reports, and too recent to
        tell an outbreak from a backlog.
        """
        series: pd.DataFrame = self._series()
        return series

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        order = "surges and the " * bool((self.summary["status"] == "surge").any())
        return (
            f"Trend of {counted(len(self.summary), 'region')}, {order}fastest growing first",
            headline(self.summary),
            [CAVEAT, "More in .summary, .series and .quality.", UNITS],
        )
