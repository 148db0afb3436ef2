"""What `alerts` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.result import Result
from sirfast._base.errors import counted
from sirfast._engine.quality import Findings

CAVEAT = (
    "An alert is a reason to look: a backlog or a change in testing raises one as an outbreak does."
)

_FEWEST_SHOWN, _MOST_SHOWN = 5, 12
_HEADLINE = [
    "date", "observed", "expected", "upper", "p_value", "alert", "periods_in_alert", "status",
]  # fmt: skip


class Alerts(Result):
    """The result of `alerts`.

    Attributes
    ----------
    summary : pandas.DataFrame
        Each series' latest known period, indexed by its key: ``date``, ``observed``, ``expected``,
        ``upper`` (the largest count that would raise no alert), ``excess`` (over the expected),
        ``p_value``, ``alert``, ``periods_in_alert`` (in a row), ``status`` and ``is_total``. The
        status is ``ok``, ``surge``, ``too_few_periods``, ``stale`` (it stopped before the others,
        and raises no alert) or, for Farrington's method, ``few_cases``.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "alerts", ("ranked", "series")

    def __init__(
        self,
        summary: pd.DataFrame,
        findings: Findings,
        series: Callable[[int | None], pd.DataFrame],
        *,
        log_p: NDArray[np.float64],
        alpha: float,
        period: str,
        has_start: bool,
    ) -> None:
        self.summary = summary
        self._findings, self._series = findings, series
        self._log_p = log_p  # which still ranks where the p-value is too small to hold
        self._alpha, self._period, self._has_start = alpha, period, has_start

    @cached_property
    def series(self) -> pd.DataFrame:
        """The summary's columns for every period from ``start``, each judged on those before it.

        It is computed when first used. A period whose count is unknown is ``stale``.
        """
        return self._series(None)

    @cached_property
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        """One row for each series and problem in the data."""
        return self._findings.table()

    @property
    def ranked(self) -> pd.DataFrame:
        """The summary with the alerts first, the most unusual on top, and then other surges."""
        table = self.summary
        keys = [table["status"] == "stale", table["status"] != "surge", ~table["alert"]]
        keys[1] |= table["alert"]
        order = np.lexsort(np.array([-table["excess"], self._log_p, *keys], float))
        return table.iloc[order]

    def _judged(self) -> int:
        return int((self.summary["p_value"].notna() & (self.summary["status"] != "stale")).sum())

    def _heading(self) -> str:
        found, judged = int(self.summary["alert"].sum()), self._judged()
        when = "on" if self._period == "day" else f"in the {self._period} to"
        unjudged = len(self.summary) - judged
        by_chance = self._alpha * judged
        chance = f"{by_chance:,.0f}" if by_chance >= 10 else f"{by_chance:.2g}"
        return (
            f"{counted(found, 'alert')} among {judged:,} series {when} "
            f"{self.summary['date'].max():%Y-%m-%d}; chance alone would give about {chance}"
            + f" ({unjudged:,} more could not be judged)"
            * bool(unjudged)
        )

    def _headline(self) -> pd.DataFrame:
        """The alerts and surges, or the few series nearest to one, rounded for reading."""
        table = self.ranked
        flagged = int((table["alert"] | (table["status"] == "surge")).sum())
        columns = _HEADLINE + ["is_total"] * bool(table["is_total"].any())
        table = table.iloc[: max(flagged, _FEWEST_SHOWN)][columns]
        p_values = [
            "-" if np.isnan(p) else f"{p:.2g}" if p >= 1e-9 else "<1e-09" for p in table["p_value"]
        ]
        return table.round({"expected": 1}).assign(p_value=p_values)

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = self._headline()
        more = f"{len(table) - _MOST_SHOWN:,} more are in .ranked. " * (len(table) > _MOST_SHOWN)
        closing = f"{more}Every series is in .summary, and every period in .series."
        return self._heading(), table.iloc[:_MOST_SHOWN], [CAVEAT, closing]
