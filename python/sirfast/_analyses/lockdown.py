"""Fits the reduced lockdown model to every region."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.efficacy import Efficacy, efficacies_of
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.phases import Phases, lockdowns_of, require_some_lockdown
from sirfast._analyses.result import Result
from sirfast._analyses.weekly import areas_of, check_delay, labelled, status_line
from sirfast._base.errors import counted
from sirfast._engine import (
    Data,
    Needs,
    Population,
    Request,
    Scanned,
    Shared,
    Tables,
    per_region,
    takes_shared,
)
from sirfast._normalise.by_region import ByRegion, RowsByRegion

# In the order of the core's codes and bits.
_STATUSES = (
    "ok", "no_lockdown", "no_efficacy", "too_few_weeks", "too_many_weeks", "not_fitted", "no_area",
)  # fmt: skip
_FIGURES = ("delta", "susceptible", "infected", "beta", "sigma", "lockdown_end", "steady_level")

HEADLINE = [
    "efficacy",
    "lockdown_start",
    "lockdown_end",
    "delta",
    "rms_log10",
    "undetermined",
    "status",
]
CAVEAT = (
    "delta depends on the efficacy assumed, and quite different parameters fit about as well. Do "
    "not quote the figures that are undetermined. Take rates and R0 from kinetics()."
)


class LockdownFit(Result):
    """The result of `fit_lockdown`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each region, indexed by its key: the first lockdown, the parameters as
        `simulate_lockdown` takes them, ``rms_log10``, the parameters ``on_bound``, the figures
        that the data leave ``undetermined``, and a ``status``.
    fitted : pandas.DataFrame
        The observed ``level``, the ``fitted`` one and the ``efficacy``, by region and ``week``.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "lockdown", ("fitted",)

    def __init__(self, tables: Tables) -> None:
        self.summary = tables["summary"]
        self.fitted = tables["fitted"]
        self.quality = tables["quality"]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return (
            f"Lockdown model of {counted(len(self.summary), 'region')}",
            self.summary.filter(HEADLINE),
            [
                status_line(self.summary["status"]),
                CAVEAT,
                "More in .summary, .fitted and .quality.",
            ],
        )


@dataclass(frozen=True)
class _Fitter:
    efficacies: RowsByRegion
    area: ByRegion | None
    delay_days: int
    lockdowns: RowsByRegion

    def __call__(self, scanned: Scanned) -> Tables:
        lockdowns, efficacies = self.lockdowns.at(scanned.index), self.efficacies.at(scanned.index)
        found = _core.fit_lockdown(
            scanned.panel, self.delay_days, lockdowns, efficacies, scanned.threads
        )
        summary: dict[str, Any] = found["summary"]
        fitted, areas = found["fitted"], areas_of(self.area, scanned)
        for name in ("level", "fitted"):
            fitted[name] /= areas[fitted["position"]]
        for name in ("sigma", "susceptible", "infected"):
            summary[name] /= areas
        summary["beta"] *= areas

        status = summary.pop("status")
        status[(status == 0) & np.isnan(areas)] = _STATUSES.index("no_area")
        undetermined = summary.pop("undetermined")
        summary |= {
            "steady_level": summary["sigma"] / summary["delta"],
            "on_bound": [_names_of(bits) for bits in summary["on_bound"].tolist()],
            "undetermined": [_names_of(bits) for bits in undetermined.tolist()],
            "dates": labelled(lockdowns[1][:, 1] > lockdowns[1][:, 0], ["automatic", "given"]),
            "status": labelled(status, _STATUSES),
        }
        return {
            "summary": pd.DataFrame(summary, index=scanned.index, copy=False),
            "fitted": scanned.frame(fitted),
        }


def _names_of(bits: int) -> str:
    return ", ".join(name for bit, name in enumerate(_FIGURES) if bits >> bit & 1)


@takes_shared
@ignores_recoveries(and_population=True)
def fit_lockdown(
    data: Data,
    *,
    efficacy: Efficacy,
    area: "Population | None" = None,
    delay_days: int = 10,
    phases: "Phases | None" = None,
    stringency_threshold: float = 70,
    **shared: Unpack[Shared],
) -> LockdownFit:
    """Fit the reduced lockdown model to the weekly levels of every region.

    The fit runs from the first lockdown to the end of the data, and minimises the squared error of
    the logarithm of the level.

    Parameters
    ----------
    data : table
        Cases, as for `analyze`.
    efficacy : number, mapping, Series, table or path
        The share of transmission that a lockdown stops, from 0 to 1: one number, or one by region.
        Or mobility as a percentage change from normal: a Series by date, or a table of ``date``,
        ``mobility`` and optionally ``region``. A lockdown then gets its deepest weekly fall.
    area, delay_days, phases, stringency_threshold
        As for `kinetics`. Without ``phases``, the first decay is taken for a lockdown and its end
        is fitted. Later decays are lockdowns too if that fits better.
    **shared
        As for `analyze`. Only reports from ``start`` on are used; population and removals play no
        part.

    Returns
    -------
    LockdownFit
        With ``summary`` by region, ``fitted`` by week, and ``quality``.

    Notes
    -----
    The efficacy cannot be fitted together with δ, because a weak lockdown with quick removal looks
    like a strict one with slow removal. Take rates and R0 from `kinetics`, not from this fit.

    References
    ----------
    Burg and Ausubel, "Trajectories of COVID-19", PLOS ONE (2023), doi:10.1371/journal.pone.0281224.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> len(sirfast.fit_lockdown(table, efficacy=0.7).summary)
    3
    """
    request = Request.of(shared)
    lockdowns = lockdowns_of(phases, request.options, stringency_threshold)
    fitter = _Fitter(
        efficacies_of(efficacy, request.options),
        None if area is None else ByRegion("area", area),
        check_delay(delay_days),
        lockdowns,
    )
    result = LockdownFit(per_region(data, request, Needs(), fitter, lockdowns.notes))
    require_some_lockdown(phases, result.summary)
    return result
