"""The trend of a share, a percent, a measurement or positivity."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.stale import stopped_early
from sirfast._analyses.statuses import STATUSES
from sirfast._analyses.surges import surge_notes
from sirfast._analyses.trend_result import CAVEAT, Trend, ranked, summarise
from sirfast._base.checks import check_level
from sirfast._base.errors import InputError, counted, warn
from sirfast._base.notes import note
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import Periodic, by_period
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._vocabulary.dates import DAY

_HEADLINE = ["date", "reported", "expected", "growth_rate", "doubling_days", "halving_days"]
_DIGITS_SHOWN = 3


class LevelTrend(Trend):
    """A `Trend` whose ``reported`` and ``expected`` are in the table's units, and not per day."""

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        columns = [*_HEADLINE, "direction", "status"] + ["is_total"] * any(self.summary["is_total"])
        table = ranked(self.summary)[columns]
        for name in ("reported", "expected"):
            table[name] = [float(f"{value:.{_DIGITS_SHOWN}g}") for value in table[name]]
        return (
            f"Trend of the {self.target} in {counted(len(table), 'region')}, fastest growing first",
            table.round({"growth_rate": 3, "doubling_days": 0, "halving_days": 0}),
            [CAVEAT, "More in .summary, .series and .quality."],
        )


class LevelTrendRun:
    """As `TrendRun`, for a target that is no count."""

    def __init__(self, plan: Plan, target: str, level: float) -> None:
        check_level(level)
        self._level, self._threads = float(level), plan.request.workers
        self._found = by_period(plan, plan.request, measures=(), target=target)
        if plan.counts.with_versions is not None:
            self._found.notes.append(note("not_completed", target=target))

    def result(self, *, with_series: bool = True) -> Trend:
        """Fit every region and give the call's warning."""
        found = self._found
        if not len(rows := np.flatnonzero(np.isfinite(found.values))):
            raise InputError(
                f"The table has no usable {found.target}. Check its dates and figures."
            )
        tests = found.measures["tests"] if found.target == "positivity" else np.empty(0)
        quantile = -NormalDist().inv_cdf((1 - self._level) / 2)
        fitted = _core.level_trend(found.panel(), tests, found.unit.most, quantile, self._threads)
        dates = np.multiply(found.day, DAY * 10**6, dtype=np.int64).view("M8[us]")
        findings = _with_outliers(found, fitted.pop("is_outlier"), dates)
        columns: dict[str, Any] = {"date": dates, "reported": found.values}
        columns |= {"days": found.days.astype(np.float64), **fitted}
        series = pd.DataFrame({name: own[rows] for name, own in columns.items()})
        series["status"] = pd.Categorical.from_codes(series["status"], pd.Index(STATUSES))
        positions = found.positions[rows]
        summary = _summary(found, series.set_axis(positions))
        notes = [*surge_notes(summary.index[summary["status"] == "surge"]), *found.notes]
        if outliers := findings.regions_by_problem().get("outlier"):
            kinds = f"outlier in {counted(outliers, 'region')}"
            notes.append(note("reports_set_aside", kinds=kinds))
        warn(notes)
        keyed = partial(beside_keys, key_columns(found.index, positions), dict(series))
        return LevelTrend(summary, findings.table(), self._level, keyed, found.target)

    def parts(self) -> Iterator[pd.DataFrame]:
        """The series, in one part."""
        yield self.result().series


def _summary(found: Periodic, series: pd.DataFrame) -> pd.DataFrame:
    """From the known figures' rows, indexed by the positions of their series."""
    latest = series[~series.index.duplicated(keep="last")].reindex(range(len(found.index)))
    # As for counts, a figure is fresh for a week or two of its usual steps.
    steps = series["date"].groupby(level=0).diff().dt.days.groupby(level=0).median()
    days_fresh = np.fmax(7, 2 * steps.reindex(latest.index))
    latest = latest.set_axis(found.index)
    is_stale = stopped_early(latest["date"], days_fresh) | latest["date"].isna()
    latest.loc[is_stale, "expected":"p_growing"] = np.nan
    latest.loc[is_stale, "status"] = "stale"
    return summarise(latest).assign(is_total=found.is_total)


def _with_outliers(found: Periodic, is_outlier: Any, dates: Any) -> Findings:
    index, rows = found.findings.index, np.flatnonzero(is_outlier)[::-1]
    positions = index.get_indexer(found.index)[found.positions[rows]]
    firsts = np.zeros(len(index), dates.dtype)
    firsts[positions] = dates[rows]  # the earliest is written last
    return found.findings.adding("outlier", np.bincount(positions, minlength=len(index)), firsts)
