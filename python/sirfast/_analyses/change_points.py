"""The periods in which each region's rates were constant."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from statistics import NormalDist
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.result import Result
from sirfast._analyses.weekly import labelled, status_line
from sirfast._base.checks import check_whole
from sirfast._base.errors import InputError, counted
from sirfast._engine import Data, Needs, Request, Scanned, Shared, Tables, per_region, takes_shared

# In the order of the core's codes.
STATUSES = ("ok", "too_few_cases", "too_few_rows", "no_population")
NEEDS = Needs(removals=True, population=True)

HEADLINE = ["period", "start", "end", "beta", "beta_change", "gamma", "r_eff", "doubtful"]
CAVEAT = (
    "The dates are those of reports, which lag infections. A change in testing or in the counting "
    "of recoveries looks like one in transmission, and a gradual change shows as several steps."
)


class ChangePoints(Result):
    """The result of `change_points`.

    Attributes
    ----------
    periods : pandas.DataFrame
        One row for each region and ``period``: its ``start`` and ``end``; ``beta``, ``gamma`` and
        ``r_eff``, each with ``_lower`` and ``_upper``; its ``cases``; ``beta_change``, the share by
        which β differs from the period before; and whether it is ``doubtful``.
    summary, regions : pandas.DataFrame
        One row for each region, indexed by its key: ``n_periods``, ``status`` and ``is_total``.
    fitted : pandas.DataFrame
        New ``cases`` a day by region and ``date``, and those ``fitted`` by the period's β.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "change_points", ("periods", "fitted")

    def __init__(self, tables: Tables) -> None:
        self.periods = tables["periods"]
        self.summary = self.regions = tables["regions"]
        self.fitted = tables["fitted"]
        self.quality = tables["quality"]

    def _first_region(self) -> object:
        return self.regions.index[0]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return (
            f"{counted(len(self.periods), 'period')} in {counted(len(self.regions), 'region')}",
            self.periods[[*self.regions.index.names, *HEADLINE]],
            [
                status_line(self.regions["status"]),
                CAVEAT,
                "More in .periods, .regions, .fitted and .quality.",
            ],
        )


@dataclass(frozen=True)
class PeriodFinder:
    """Makes the tables of a `ChangePoints` from a scan."""

    min_days: int = 14
    level: float = 0.95

    def __post_init__(self) -> None:
        check_whole("min_days", self.min_days, 2, 100_000)
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"level is {self.level!r}. Give a probability such as 0.95.")

    def __call__(self, scanned: Scanned) -> Tables:
        quantile = -NormalDist().inv_cdf((1 - self.level) / 2)
        found = _core.change_points(scanned.panel, self.min_days, quantile, scanned.threads)
        periods: dict[str, Any] = found["periods"]
        before = np.roll(periods["beta"], 1)
        before[(periods["period"] == 1) | (before <= 0)] = np.nan
        periods["beta_change"] = periods["beta"] / before - 1
        periods["doubtful"] = periods.pop("doubtful").astype(bool)
        regions = {
            "n_periods": np.bincount(periods["position"], minlength=len(scanned.index)),
            "status": labelled(found["regions"]["status"], STATUSES),
        }
        return {
            "periods": scanned.frame(periods),
            "regions": pd.DataFrame(regions, index=scanned.index, copy=False),
            "fitted": scanned.frame(found["fitted"]),
        }


@takes_shared
def change_points(
    data: Data, *, min_days: int = 14, level: float = 0.95, **shared: Unpack[Shared]
) -> ChangePoints:
    """Find when the rates of transmission and removal changed, in every region.

    Each region is cut into the periods that best explain its new cases as β·I·S/N and its reported
    removals as γ·I. Weekday patterns, backlogs and the noise are learnt from the data.

    Parameters
    ----------
    data : table
        Daily or weekly counts, as for `analyze`.
    min_days : int
        The length of the shortest period.
    level : float
        The probability of the intervals, which allow for the uncertain dates.
    **shared
        As for `analyze`. The first period begins at ``start``, or at the first case.

    Returns
    -------
    ChangePoints
        Its ``periods`` have the rates that `sweep` gives for the same dates. A period holds the
        reports after its ``start``, which is the ``end`` of the one before.

    References
    ----------
    Killick, Fearnhead and Eckley, "Optimal detection of changepoints with a linear computational
    cost", JASA (2012), doi:10.1080/01621459.2012.737745.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=200)
    >>> periods = sirfast.change_points(table).periods
    >>> bool(periods["r_eff"].iloc[0] > 1 > periods["r_eff"].min())
    True
    """
    request = Request.of(shared)
    return ChangePoints(per_region(data, request, NEEDS, PeriodFinder(min_days, level)))
