"""What `seasons` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from sirfast._analyses.result import Result
from sirfast._analyses.weekly import status_line
from sirfast._engine.quality import Findings

INTENSITIES = ("baseline", "low", "medium", "high", "very_high")
CAVEAT = (
    "Intensity compares the latest week with past seasons, so more testing looks like a worse "
    "season. The onset is the first week above the onset threshold."
)
_HEADLINE = [
    "season", "date", "value", "intensity", "peak_intensity", "onset", "onset_threshold", "status",
]  # fmt: skip


def headline(summary: pd.DataFrame) -> pd.DataFrame:
    """The main columns, the most intense series first and totals last."""
    height = summary["value"] / summary["onset_threshold"]
    keys = -height, -summary["intensity"].cat.codes, summary["is_total"]
    return summary[_HEADLINE].iloc[np.lexsort(keys)]


class Seasons(Result):
    """The result of `seasons`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each series, indexed by its key: the current ``season``; the ``date``, ``value``
        and ``intensity`` of its latest week; its ``onset``, ``peak``, ``peak_value``,
        ``peak_intensity`` and ``end`` so far; the five thresholds; the ``start_week``; the number
        of ``seasons_used``; ``status`` and ``is_total``.
    past : pandas.DataFrame
        Each earlier ``season``: the ``onset``, ``peak`` and ``end`` of its epidemic, its
        ``peak_value``, the ``total`` of its known ``weeks`` (for counts), whether it
        ``is_complete``, and whether it ``is_used`` for the thresholds.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    target : str
        What the values are, such as ``"cases"``.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "seasons", ("past", "series")

    def __init__(
        self,
        summary: pd.DataFrame,
        past: pd.DataFrame,
        series: Callable[[], pd.DataFrame],
        findings: Findings,
        target: str,
    ) -> None:
        self.summary, self.past, self.target = summary, past, target
        self._series, self._findings = series, findings

    @cached_property
    def series(self) -> pd.DataFrame:
        """Every week's ``date`` and ``value``, with its ``season`` and ``season_week``."""
        return self._series()

    @cached_property
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        return self._findings.table()

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        above = int((self.summary["intensity"].cat.codes > 0).sum())
        return (
            f"Seasons of {self.target}: {above:,} of {len(self.summary):,} series above the "
            "onset threshold",
            headline(self.summary),
            [
                status_line(self.summary["status"]),
                CAVEAT,
                "More in .summary, .past, .series and .quality.",
            ],
        )
