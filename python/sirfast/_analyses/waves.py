"""Each region's cases as a sum of logistic waves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.result import Result
from sirfast._analyses.weekly import labelled, status_line
from sirfast._base.checks import check_whole
from sirfast._base.errors import counted
from sirfast._engine import (
    Data,
    Needs,
    Request,
    Scanned,
    Shared,
    Tables,
    per_region,
    takes_shared,
)

# In the order of the core's codes.
_STATUSES = ("ok", "too_few_cases", "too_few_weeks", "too_many_weeks", "not_fitted")
_FINISHED = 0.9  # where a wave's duration ends
# These keep the work for one region, which Ctrl-C has to wait for, to about a second.
_MOST_SAMPLES, _MOST_REFITS = 10_000, 1000

HEADLINE = ["wave", "midpoint", "duration_weeks", "size", "ongoing", "status"]
CAVEAT = (
    "Waves describe the curve; they are not variants or causes. The size and midpoint of an "
    "ongoing wave are extrapolations, not forecasts, and those of a mostly_unseen one are guesses."
)


class Waves(Result):
    """The result of `waves`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each region and wave: ``midpoint``, ``duration_weeks`` and ``size`` with their
        intervals; the share ``completed``, and ``ongoing`` if that is under 90%. Its ``status`` is
        ``mostly_unseen`` if the share ``seen`` within the data is under a quarter: its figures are
        then guesses. A region without a fit has one blank row with its status.
    regions : pandas.DataFrame
        One row for each region, indexed by its key: the number of waves, and the fit's ``r2`` and
        ``rms_error`` in cases a week.
    fitted : pandas.DataFrame
        The reported ``cases`` and the ``fitted`` total, by region and ``week`` (its Monday).
    curves : pandas.DataFrame
        Each wave's ``fitted`` cases by week, from 0.1% to 99.9% of it, and its share ``completed``
        and ``observed`` by the week's end.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "waves", ("regions", "fitted", "curves", "fisher_pry")

    def __init__(self, tables: Tables) -> None:
        self.summary = tables["summary"]
        self.regions = tables["regions"]
        self.fitted = tables["fitted"]
        self.curves = tables["curves"]
        self.quality = tables["quality"]

    @cached_property
    def fisher_pry(self) -> pd.DataFrame:
        """F/(1 − F) for each wave's completed share F from 1% to 99%, at the end of each week.

        On a logarithmic axis ``fitted`` is a straight line, and ``observed`` shows how far the
        cases follow it.
        """
        rows = self.curves[self.curves["completed"].between(0.01, 0.99)].reset_index(drop=True)
        observed = rows["observed"].where((rows["observed"] > 0) & (rows["observed"] < 1))
        return rows[[*self.regions.index.names, "wave"]].assign(
            date=rows["week"] + np.timedelta64(6, "D"),
            observed=observed / (1 - observed),
            fitted=rows["completed"] / (1 - rows["completed"]),
        )

    def _first_region(self) -> object:
        return self.regions.index[0]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        found = counted(int(self.regions["n_waves"].sum()), "logistic wave")
        return (
            f"{found} in {counted(len(self.regions), 'region')}",
            self.summary[[*self.regions.index.names, *HEADLINE]],
            [
                status_line(self.regions["status"]),
                CAVEAT,
                "More in .summary, .regions, .fitted, .curves, .fisher_pry and .quality.",
            ],
        )


@dataclass(frozen=True)
class _Fitter:
    n: int
    samples: int
    seed: int
    refit: bool

    def __call__(self, scanned: Scanned) -> Tables:
        found = _core.waves(
            scanned.panel, self.n, self.samples, self.seed, self.refit, scanned.threads
        )
        summary: dict[str, Any] = found["summary"]
        regions: dict[str, Any] = found["regions"]
        codes = regions["status"]
        regions["status"] = labelled(codes, _STATUSES)
        status = codes[summary["position"]]
        status[summary["seen"] < _core.LEAST_SEEN] = len(_STATUSES)
        summary |= {
            "wave": pd.arrays.IntegerArray(summary["wave"], summary["wave"] == 0),
            "ongoing": summary["completed"] < _FINISHED,
            "on_bound": summary["on_bound"].astype(bool),
            "status": labelled(status, [*_STATUSES, "mostly_unseen"]),
        }
        return {
            "summary": scanned.frame(summary),
            "regions": pd.DataFrame(regions, index=scanned.index, copy=False),
            "fitted": scanned.frame(found["fitted"]),
            "curves": scanned.frame(found["curves"]),
        }


@takes_shared
@ignores_recoveries(and_population=True)
def waves(
    data: Data,
    *,
    n: int | None = None,
    seed: int = 0,
    bootstrap: int = 200,
    refit: bool = False,
    **shared: Unpack[Shared],
) -> Waves:
    """Describe every region's cases as a sum of logistic waves.

    Cumulative cases are Σ size / (1 + exp(−ln 81 · (t − midpoint) / duration)), so a duration is
    the time from 10% to 90%. The fit is by least squares to the weekly increments.

    Parameters
    ----------
    data : table
        Cases, as for `analyze`.
    n : int, optional
        The number of waves, at most 20. By default each peak twice as high as its troughs is one,
        and more are added while each lowers the BIC of the square roots of the weekly cases, and
        their squared error by 0.2% of all cases.
    seed : int
        Seeds the bootstrap. The waves themselves do not depend on it.
    bootstrap : int
        The number of wild-bootstrap samples behind the 95% intervals; 0 leaves them blank.
    refit : bool
        Fit each sample to convergence, not by one Gauss-Newton step. It is many times slower, and
        follows the lopsided uncertainty of waves that overlap closely or are ongoing.
    **shared
        As for `analyze`. Only reports from ``start`` on are used; population and removals play no
        part.

    Returns
    -------
    Waves
        With ``summary`` by wave, ``regions``, ``fitted``, ``curves``, ``fisher_pry`` and
        ``quality``.

    Notes
    -----
    The intervals assume that the number of waves and their logistic shape are right. The size and
    midpoint of an ``ongoing`` wave are extrapolations and can be far off.

    References
    ----------
    Burg and Ausubel, "Trajectories of COVID-19", PLOS ONE (2023), doi:10.1371/journal.pone.0281224.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> sirfast.waves(table, n=2).summary[["midpoint", "duration_weeks", "size"]].shape
    (2, 3)
    """
    request = Request.of(shared)
    if n is not None:
        check_whole("n", n, 1, _core.MOST_WAVES)
    check_whole("seed", seed, 0, 2**64 - 1)
    check_whole("bootstrap", bootstrap, 0, _MOST_REFITS if refit else _MOST_SAMPLES)
    fitter = _Fitter(int(n or 0), int(bootstrap), int(seed), bool(refit))
    return Waves(per_region(data, request, Needs(), fitter))
