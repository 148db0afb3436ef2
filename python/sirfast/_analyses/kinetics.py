"""Rates of growth, decay and rebound from weekly levels."""

from typing import Unpack

from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.kinetics_rates import Rates
from sirfast._analyses.kinetics_result import Kinetics
from sirfast._analyses.phases import Phases, lockdowns_of, require_some_lockdown
from sirfast._analyses.weekly import check_delay
from sirfast._base.checks import check_positive
from sirfast._engine import Data, Needs, Population, Request, Shared, per_region, takes_shared
from sirfast._normalise.by_region import ByRegion

__all__ = ["Kinetics", "kinetics"]


@takes_shared
@ignores_recoveries()
def kinetics(
    data: Data,
    *,
    area: "Population | None" = None,
    delay_days: int = 10,
    phases: "Phases | None" = None,
    stringency_threshold: float = 70,
    clearance: float | None = None,
    **shared: Unpack[Shared],
) -> Kinetics:
    """Rates of growth, decay and rebound, R0 and the steady state, for every region.

    Parameters
    ----------
    data : table
        Cases, as for `analyze`. With ``vaccinated`` and a population,
        each decay also gets the coverage at its start.
    area : number, mapping or Series, optional
        Built-up area in km², which divides the levels. Rates do not depend on it.
    delay_days : int
        The days from infection to report, by which the dates are moved earlier.
    phases : dates, mapping, table or path, optional
        Lockdowns: a ``(start, end)`` pair or a list of them; a mapping of those by region; a table
        of ``start``, ``end`` and optionally ``region``; or a stringency table like OxCGRT's.
        Where there are none, the legs run between threefold reversals of the level.
    stringency_threshold : float
        The stringency at which a lockdown holds.
    clearance : float, optional
        The rate per week at which free virus is cleared, for ``r0_clearance``.
    **shared
        As for `analyze`. Only reports from ``start`` on are used, and removals play no part.

    Returns
    -------
    Kinetics
        With ``summary``, ``weekly``, ``phases``, ``across`` and ``quality``.

    Notes
    -----
    The rates are those of confirmed cases, so the first rise mostly shows testing being set up. R0
    is 1 + r/δ with r from the rebound, when many precautions remained, and δ from a lockdown that
    did not stop all transmission. It is not the R0 of an unprotected population, and the herd
    threshold is no vaccination target. Intervals allow for scatter about a leg's line, not for the
    choice of its weeks.

    References
    ----------
    Burg and Ausubel, "Trajectories of COVID-19", PLOS ONE (2023), doi:10.1371/journal.pone.0281224.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> sirfast.kinetics(table).summary[["decay_rate", "rebound_rate", "r0"]].shape
    (3, 3)
    """
    request = Request.of(shared)
    if clearance is not None:
        check_positive("clearance", clearance)
    lockdowns = lockdowns_of(phases, request.options, stringency_threshold)
    rates = Rates(
        None if area is None else ByRegion("area", area),
        check_delay(delay_days),
        lockdowns,
        clearance,
    )
    needs = Needs(vaccinated=True, population=True)
    result = Kinetics(per_region(data, request, needs, rates, lockdowns.notes))
    require_some_lockdown(phases, result.summary)
    return result
