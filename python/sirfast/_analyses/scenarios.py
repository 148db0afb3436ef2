"""What would follow if each region's rates were changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses import change_points
from sirfast._analyses.plans import Plans
from sirfast._analyses.result import Result
from sirfast._analyses.weekly import labelled, status_line
from sirfast._base.checks import check_whole
from sirfast._base.errors import InputError, counted
from sirfast._base.memory import require_memory
from sirfast._base.regions import name_of
from sirfast._engine import Data, Request, Scanned, Shared, Tables, per_region, takes_shared

# In the order of the core's codes.
_STATUSES = (*change_points.STATUSES, "doubtful_rates", "no_rates", "none_infected")
_ROW_BYTES = 240  # in the core, and again in the frame

HEADLINE = ["scenario", "peak_date", "peak_infected", "total_cases", "cases_averted", "status"]
CAVEAT = (
    "A scenario says what would follow if the rates were these, and is no forecast. Its bands hold "
    "only the uncertainty of the last period's rates. Everyone who was not a confirmed case counts "
    "as susceptible."
)


class Scenarios(Result):
    """The result of `scenarios`.

    Attributes
    ----------
    series : pandas.DataFrame
        One row for each region, ``scenario`` and ``date``, from the last row (``day`` 0) on:
        ``susceptible`` and ``removed``, and with ``_lower`` and ``_upper`` the ``infected``,
        ``new_cases`` and ``confirmed``.
    summary : pandas.DataFrame
        One row for each region and ``scenario``: the ``last_date`` of data, the ``beta`` and
        ``gamma`` before any change, ``peak_date``, ``status``, and with ``_lower`` and ``_upper``
        the ``peak_infected``, the ``total_cases`` after the last date and the ``cases_averted``.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "scenarios", ("series",)

    def __init__(self, tables: Tables) -> None:
        self.series = tables["series"]
        self.summary = tables["summary"]
        self.quality = tables["quality"]
        self._regions = tables["regions"]

    def _first_region(self) -> object:
        return self._regions.index[0]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        names = counted(len(self.summary["scenario"].cat.categories), "scenario")
        return (
            f"{names} in {counted(len(self._regions), 'region')}",
            self.summary[[*self._regions.index.names, *HEADLINE]],
            [
                status_line(self._regions["status"]),
                CAVEAT,
                "More in .summary, .series and .quality.",
            ],
        )


@dataclass(frozen=True)
class _Runner:
    plans: Plans
    periods: change_points.PeriodFinder
    days: int
    deviates: NDArray[np.float64]

    def __call__(self, scanned: Scanned) -> Tables:
        plans, index = self.plans, scanned.index
        rows = len(index) * len(plans.names) * (self.days + 1)
        require_memory("The scenarios", rows, _ROW_BYTES, "Ask for fewer days, plans or regions.")
        found = _core.scenarios(
            scanned.panel,
            plans.common,
            plans.own.at(index),
            self.periods.min_days,
            self.days,
            (1 - self.periods.level) / 2,
            self.deviates,
            scanned.threads,
        )
        summary: dict[str, Any] = found["summary"]
        series: dict[str, Any] = found["series"]
        unchanged = summary["scenario"] == 0
        self._check_starts(index, summary["last_date"][unchanged])
        summary["status"] = labelled(summary["status"], _STATUSES)
        for table in (summary, series):
            table["scenario"] = pd.Categorical.from_codes(table["scenario"], pd.Index(plans.names))
        return {
            "series": scanned.frame(series),
            "summary": scanned.frame(summary),
            "regions": pd.DataFrame({"status": summary["status"][unchanged]}, index=index),
        }

    def _check_starts(self, index: "pd.Index[Any]", last_dates: NDArray[Any]) -> None:
        last_days, starts = last_dates.astype("M8[D]"), self.plans.first_starts(index)
        if (early := starts < last_days.astype(np.int64)).any():
            latest = np.flatnonzero(early)[last_days[early].argmax()]
            raise InputError(
                f"A plan starts on {np.datetime64(int(starts[latest]), 'D')}, before the data of "
                f"{name_of(index[latest])!r} end on {last_days[latest]}. Start it on that day or "
                "later, or cut the data with end=."
            )


def _deviates(draws: int, seed: int) -> NDArray[np.float64]:
    """Pairs of standard normal deviates, as a Latin hypercube. All regions share them."""
    middles = [NormalDist().inv_cdf((number + 0.5) / draws) for number in range(draws)]
    return np.column_stack([middles, np.random.default_rng(seed).permutation(middles)])


@takes_shared
def scenarios(
    data: Data,
    *,
    plans: Any = None,
    days: int = 90,
    seed: int = 0,
    level: float = 0.95,
    draws: int = 200,
    min_days: int = 14,
    **shared: Unpack[Shared],
) -> Scenarios:
    """Continue every region's epidemic from its last row, as it is and under each plan.

    The SIR model goes on with the β and γ of the last period that `change_points` finds. This
    answers "what if the rates were these", and is no forecast.

    Parameters
    ----------
    data : table
        Counts and populations, as for `analyze`.
    plans : DataFrame, path or list of dicts, optional
        Rows of ``scenario``, ``start``, any of ``beta_factor``, ``gamma_factor`` and
        ``vaccinated_per_day``, and optionally a region. Factors apply to the last period's rates.
        A figure holds from its ``start`` until a later row of that scenario gives another. The
        scenario ``unchanged`` is always there.
    days : int
        How far to go beyond each region's last row.
    seed : int
        Seeds the draws of the rates, and so the bands. The central figures do not depend on it.
    level : float
        The probability of the bands.
    draws : int
        The number of draws. With 0 the rates count as certain, and the bands have no width.
    min_days : int
        As for `change_points`.
    **shared
        As for `analyze`.

    Returns
    -------
    Scenarios
        Each scenario's course in ``series``; its peak, total and the cases averted in ``summary``.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=60)
    >>> plan = {"scenario": "distancing", "start": "2020-04-01", "beta_factor": 0.5}
    >>> summary = sirfast.scenarios(table, plans=[plan]).summary
    >>> (summary["cases_averted"] > 0).tolist()
    [False, True]
    """
    request = Request.of(shared)
    check_whole("days", days, 1, 3650)
    check_whole("seed", seed, 0, 2**64 - 1)
    check_whole("draws", draws, 0, 10_000)
    own = Plans(plans, request.options)
    periods = change_points.PeriodFinder(min_days, level)
    runner = _Runner(own, periods, int(days), _deviates(int(draws), int(seed)))
    return Scenarios(per_region(data, request, change_points.NEEDS, runner, own.check_regions))
