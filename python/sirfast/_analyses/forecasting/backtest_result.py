"""The result of a backtest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import Floats
from sirfast._analyses.forecasting.score import COVERAGES, PARTS
from sirfast._analyses.forecasting.score_models import ratio
from sirfast._analyses.forecasting.tasks import Tasks
from sirfast._analyses.result import Result
from sirfast._base.errors import counted
from sirfast._engine.quality import Findings

# In the order of the core's ``BacktestScore``.
_SCORES = (*PARTS, "baseline_wis", "wis_log", "baseline_wis_log")
HEADLINE = ["tasks", "wis", "relative_wis", "relative_wis_log", "coverage_50", "coverage_90"]
CAVEAT = (
    "A relative WIS below 1 beats the flat baseline. On counts the largest regions and peaks "
    "decide it; on the log scale all weigh alike."
)


@dataclass(frozen=True)
class Replayed:
    """Forecasts from origins that all series share, with what followed."""

    tasks: Tasks
    observed: Floats  # by task
    scores: Floats  # by task, and then as `_SCORES`; NaN if it has none

    @staticmethod
    def joined(parts: Sequence["Replayed"]) -> "Replayed":
        """All their origins, in order."""
        if len(parts) == 1:
            return parts[0]
        order = np.argsort(np.concatenate([part.tasks.origins[0] for part in parts]))

        def join(owners: Sequence[object], name: str) -> Any:
            return np.concatenate([getattr(owner, name) for owner in owners], axis=1)[:, order]

        tasks = [part.tasks for part in parts]
        arrays = {name: join(tasks, name) for name in ("origins", "dates", "statuses", "fields")}
        return Replayed(replace(tasks[0], **arrays), join(parts, "observed"), join(parts, "scores"))


class Backtest(Result):
    """The result of `backtest`.

    Attributes
    ----------
    summary : pandas.DataFrame
        By ``horizon``: the number of ``tasks`` that were scored, the means of their scores, and
        ``relative_wis`` and ``relative_wis_log``, which are ratios of those means.
    scores : pandas.DataFrame
        One row for each region, ``origin`` and ``horizon`` that has a count ``observed``: the
        ``median``, ``wis`` and its three parts, ``baseline_wis``, the two again for
        log(1 + count), and whether the 50%, 90% and 95% intervals held the count.
    quantiles : pandas.DataFrame
        Every forecast, as in `Forecast`. It is large, and is made only when first used.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    period, target : str
        As in `Forecast`.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "backtest", ("scores",)

    def __init__(
        self, replayed: Replayed, levels: Floats, findings: Findings, period: str, target: str
    ) -> None:
        self._replayed, self._tasks, self._levels = replayed, replayed.tasks, levels
        self._findings, self.period, self.target = findings, period, target
        self.summary = self._summarise()

    @cached_property
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        return self._findings.table()

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        return self._tasks.quantiles(self._levels)

    @cached_property
    def scores(self) -> pd.DataFrame:
        tasks = np.flatnonzero(np.isfinite(self._replayed.scores[..., 0]))
        columns = {
            "observed": self._replayed.observed.ravel()[tasks],
            "median": self._tasks.counts(tasks, [0.5])[:, 0],
        }
        return self._tasks.frame(tasks, columns | self._scores_of(tasks))

    def _scores_of(self, tasks: NDArray[np.intp]) -> dict[str, Any]:
        scores = self._replayed.scores.reshape(-1, len(_SCORES))[tasks]
        columns = dict(zip(_SCORES, scores.T, strict=True))
        observed = self._replayed.observed.ravel()[tasks]
        for name, tail in COVERAGES.items():
            lower, upper = self._tasks.counts(tasks, [tail, 1 - tail]).T
            columns[name] = (lower <= observed) & (observed <= upper)
        return columns

    def _summarise(self) -> pd.DataFrame:
        rows, horizons = [], self._tasks.horizons
        for step in range(len(horizons)):
            is_scored = np.isfinite(self._replayed.scores[..., step, 0])
            tasks = np.flatnonzero(is_scored) * len(horizons) + step
            scores = self._scores_of(tasks)
            means = {name: own.mean() if len(own) else np.nan for name, own in scores.items()}
            rows.append({"tasks": len(tasks), **means})
        table = pd.DataFrame(rows, pd.Index(horizons, name="horizon"))
        for suffix in ("", "_log"):
            own, baseline = table[f"wis{suffix}"], table[f"baseline_wis{suffix}"]
            table[f"relative_wis{suffix}"] = ratio(own.to_numpy(), baseline.to_numpy())
        return table

    def _fan(self, series: int, horizon: int) -> pd.DataFrame:
        """One series' intervals at one horizon, beside what was observed."""
        shape = self._tasks.statuses.shape
        tasks = (series * shape[1] + np.arange(shape[1])) * shape[2] + horizon - 1
        observed = self._replayed.observed.ravel()[tasks]
        return self._tasks.frame(tasks, self._tasks.intervals(tasks) | {"observed": observed})

    def _first_region(self) -> object:
        return self._tasks.index[0]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        series, origins, _ = self._tasks.statuses.shape
        return (
            f"Backtest of {self.target} by {self.period}, for {counted(series, 'region')} from "
            f"{counted(origins, 'origin')}",
            self.summary[HEADLINE],
            [CAVEAT, "More in .summary, .scores and .quantiles."],
        )
