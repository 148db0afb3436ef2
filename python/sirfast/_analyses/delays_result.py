"""What `delays` returns."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.delays_fit import DelayFits, Whole
from sirfast._analyses.result import Result
from sirfast._analyses.statuses import STATUSES
from sirfast._base.errors import counted
from sirfast._base.frames import frame_of
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.quality import Findings

CAVEAT = "In days, allowing for whole dates and for long delays that cannot have been seen yet."

_HEADLINE = ["cases", "mean", "mean_lower", "mean_upper", "sd", "median", "p95", "status"]


def headline(summary: pd.DataFrame) -> pd.DataFrame:
    """The main columns, rounded for reading, with the most cases first."""
    return summary.sort_values("cases", ascending=False, kind="stable")[_HEADLINE].round(2)


def _figures(fits: DelayFits) -> dict[str, Any]:
    mean, sd = fits.moments()
    best = {"sd": sd[:, 0], "median": fits.quantile(0.5), "p95": fits.quantile(0.95)}
    best = {"mean": mean[:, 0], **best, **fits.parameters()}
    columns: dict[str, Any] = {
        name: np.where(fits.has_estimate, own, np.nan) for name, own in best.items()
    }
    statuses, places = np.unique(fits.status, return_inverse=True)
    codes = np.array([*map(STATUSES.index, statuses)])[places]
    columns |= {
        "cases": fits.cases,
        "mean_lower": mean[:, 1],
        "mean_upper": np.where(fits.is_unbounded[:, 2], np.inf, mean[:, 2]),
        "status": pd.Categorical.from_codes(codes, pd.Index(STATUSES), validate=False),
        "log_likelihood": fits.log_likelihood,
    }
    return {name: columns[name] for name in _HEADLINE} | columns


class Delays(Result):
    """The result of `delays`. It serves as ``delay=`` and as ``serial_interval=``.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each series: the ``cases`` with both dates; the delay's ``mean`` with a 95% interval
        from ``mean_lower`` to ``mean_upper``, its ``sd``, ``median`` and ``p95``, in days;
        ``status``; ``shape`` and ``scale``, or ``meanlog`` and ``sdlog``; ``log_likelihood``, by
        which distributions can be compared; and ``is_total``. The status is ``few_cases`` under
        10 cases, and ``too_few_periods`` where the list is too young to put a limit on the mean.
    overall : pandas.Series
        The same for all cases together.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "delays", ("histogram",)

    def __init__(
        self,
        fits: DelayFits,
        index: "pd.Index[Any]",
        is_total: NDArray[np.bool_],
        findings: Findings,
        *,
        between: tuple[Any, Any],
        last_day: np.datetime64,
        recorded: tuple[NDArray[np.int32], Whole, Whole],
    ) -> None:
        figures = _figures(fits)
        columns = {name: own[:-1] for name, own in figures.items()} | {"is_total": is_total}
        self.summary = frame_of(columns, pd.Index(list(columns)), index)
        self.overall = pd.Series({n: own[-1] for n, own in figures.items()}, name="overall")
        self._findings = findings
        self._fits = fits  # of each series, and then of all together
        self._between, self._last_day = between, last_day
        self._recorded = recorded  # each case's series, delay and wait

    @cached_property
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        """One row for each region and problem in the data."""
        return self._findings.table()

    @cached_property
    def histogram(self) -> pd.DataFrame:
        """For each series and number of ``days``, how many cases were ``recorded`` with it.

        ``fitted`` is how many the fit expects to have been seen so far, and ``eventual`` how the
        same number of cases would be spread if every delay could be seen.
        """
        series, delays, waits = self._recorded
        order = np.argsort(series, kind="stable")
        rows = np.split(order, self._fits.cases[:-2].cumsum())
        parts = [self._histogram(fit, delays[own], waits[own]) for fit, own in enumerate(rows)]
        positions = np.arange(len(parts), dtype=np.int32).repeat([own.shape[1] for own in parts])
        days, recorded, fitted, eventual = np.concatenate(parts, axis=1)
        columns = {"days": days.astype(int), "recorded": recorded.astype(int)}
        return beside_keys(
            key_columns(self.summary.index, positions),
            columns | {"fitted": fitted, "eventual": eventual},
        )

    def _histogram(self, fit: int, delays: Whole, waits: Whole) -> NDArray[np.float64]:
        if not self._fits.has_estimate[fit]:
            recorded = np.bincount(delays)
            return np.array([np.arange(len(recorded)), recorded, *[recorded * np.nan] * 2])
        days = int(max(delays.max(), 1.5 * self.summary["p95"].iloc[fit])) + 2
        seen = self._fits.cumulative(fit, max(days, int(waits.max()) + 1))
        chances = np.diff(seen, prepend=0)[:days]
        # Each case has waited long enough to show any delay up to its wait.
        exposed = np.bincount(waits, 1 / seen[waits], days)[::-1].cumsum()[::-1][:days]
        recorded = np.bincount(delays, minlength=days)
        return np.array([np.arange(days), recorded, chances * exposed, chances * len(delays)])

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        first, second = self._between
        together = "All together: mean {mean:.1f} ({mean_lower:.1f} to {mean_upper:.1f})."
        return (
            f"From {first} to {second} in {counted(len(self.summary), 'region')}: "
            f"{self._fits.distribution}, observed up to {self._last_day}",
            headline(self.summary),
            [together.format_map(self.overall.to_dict())] * (len(self.summary) > 1)
            + [CAVEAT, "More in .summary, .overall, .histogram and .quality."],
        )
