"""The models that are solved from parameters, with no table."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast import _core
from sirfast._base.checks import check_not_negative, check_positive, check_share
from sirfast._base.errors import InputError

_MOST_TIMES = 10_000_000


def solve_sir(
    population: float,
    *,
    beta: float,
    gamma: float,
    infected: float,
    removed: float = 0,
    days: float | ArrayLike,
) -> pd.DataFrame:
    """Solve the SIR model exactly in τ = ∫ I dt, and map τ back to days by quadrature.

    Parameters
    ----------
    population : float
        N. Whoever is neither infected nor removed on day 0 is susceptible.
    beta, gamma : float
        The rates of transmission and removal, per day.
    infected, removed : float
        The numbers on day 0.
    days : number or sequence
        The last day, for a row on each day from 0; or the days wanted, in rising order.

    Returns
    -------
    pandas.DataFrame
        ``day``, ``tau``, ``susceptible``, ``infected`` and ``removed``. Its ``attrs`` hold
        ``peak_day``, ``peak_infected``, ``final_size`` (all who are ever removed, those on day 0
        included), ``final_susceptible`` and ``final_tau``, whatever the days asked for.

    References
    ----------
    Kuriyan, "Universal Rule for Covid 19 and Herd Immunity in the US", medRxiv (2021),
    doi:10.1101/2021.03.05.21251577.

    Examples
    --------
    >>> import sirfast
    >>> course = sirfast.solve_sir(1_000_000, beta=0.2, gamma=0.1, infected=1, days=365)
    >>> round(course.attrs["final_size"] / 1_000_000, 3)
    0.797
    """
    for name, value in {"population": population, "gamma": gamma, "infected": infected}.items():
        check_positive(name, value)
    check_not_negative(beta=beta, removed=removed)
    if infected + removed > population:
        raise InputError(
            f"infected ({infected}) and removed ({removed}) exceed the population ({population}). "
            "Give all three as numbers of people."
        )
    rows = _core.solve_sir(population, beta, gamma, infected, removed, _times("days", days))
    path, peak, limit = rows[:-2], rows[-2].tolist(), rows[-1].tolist()
    if not (np.isfinite(rows[:-1]).all() and math.isfinite(limit[1])):
        raise InputError(
            "These parameters are too far apart to solve in double precision. Check that the "
            "rates are per day and the rest are numbers of people."
        )
    frame = pd.DataFrame(path, columns=["day", "tau", "susceptible", "infected", "removed"])
    frame.attrs = {
        "peak_day": peak[0],
        "peak_infected": peak[3],
        "final_size": limit[4],
        "final_susceptible": limit[2],
        "final_tau": limit[1],
    }
    return frame


def simulate_lockdown(
    weeks: float | ArrayLike,
    *,
    sigma: float,
    beta: float,
    delta: float,
    susceptible: float,
    infected: float,
    interventions: Iterable[Sequence[float]] = (),
    production: float | None = None,
    clearance: float | None = None,
    virus: float | None = None,
) -> pd.DataFrame:
    """Simulate the lockdown model of Burg and Ausubel, with time in weeks.

    dS/dt = σ − (1 − η)βVS, dI/dt = (1 − η)βVS − δI and dV/dt = pI − cV. Without `production` and
    `clearance` it is the reduced form, in which I stands in for V and `beta` is βp/c.

    Parameters
    ----------
    weeks : number or sequence
        The last week, for a row in each week from 0; or the times wanted, in rising order.
    sigma, beta, delta : float
        The supply of susceptibles, the transmission coefficient and the rate of removal.
    susceptible, infected : float
        The numbers at time 0.
    interventions : sequence of (start, end, efficacy)
        When η is not 0. They must not overlap.
    production, clearance : float, optional
        p and c, for the three-equation form.
    virus : float, optional
        V at time 0. By default it is in balance with the infected, at pI/c.

    Returns
    -------
    pandas.DataFrame
        ``week``, ``susceptible``, ``infected``, ``virus`` in the three-equation form, and
        ``efficacy``.

    References
    ----------
    Burg and Ausubel, "Trajectories of COVID-19", PLOS ONE (2023), doi:10.1371/journal.pone.0281224.

    Examples
    --------
    >>> import sirfast
    >>> course = sirfast.simulate_lockdown(
    ...     10, sigma=0, beta=1e-6, delta=0.5, susceptible=1e6, infected=10,
    ...     interventions=[(4, 10, 0.8)],
    ... )
    >>> int(course["infected"].idxmax())
    4
    """
    check_not_negative(sigma=sigma, beta=beta, delta=delta, susceptible=susceptible)
    check_positive("infected", infected)
    times, periods = _times("weeks", weeks), _interventions(interventions)
    names = ["susceptible", "infected"]
    if production is not None and clearance is not None:
        check_positive("production", production)
        check_positive("clearance", clearance)
        virus = production * infected / clearance if virus is None else virus
        check_not_negative(virus=virus)
        names.append("virus")
    elif production is None and clearance is None and virus is None:
        production = clearance = virus = math.nan
    else:
        raise InputError("The three-equation form needs production and clearance. Give both.")
    path = _core.simulate_lockdown(
        sigma, beta, delta, production, clearance, susceptible, infected, virus, periods, times
    )
    if len(path) < len(times):
        raise InputError(
            f"The model changes too fast to follow as far as week {times[len(path)]:g}. Check that "
            "beta is per person and week; for a very large clearance, use the reduced form."
        )
    efficacy = np.zeros(len(times))
    for start, end, value in periods:
        efficacy[times.searchsorted(start) : times.searchsorted(end)] = value
    columns = dict(zip(names, path.T, strict=False))
    return pd.DataFrame({"week": times, **columns, "efficacy": efficacy})


def _times(name: str, given: float | ArrayLike) -> NDArray[np.float64]:
    times = np.asarray(given)
    if times.dtype.kind in "iuf":
        times = times.astype(np.float64)
        if times.ndim == 0 and 0 <= times <= _MOST_TIMES:
            return np.arange(math.floor(float(times)) + 1, dtype=np.float64)
        if times.ndim == 1 and np.isfinite(times).all() and (np.diff(times, prepend=0) >= 0).all():
            return times
    raise InputError(
        f"{name} must be a number from 0 to {_MOST_TIMES:,}, or numbers that rise from 0 or more."
    )


def _interventions(given: Iterable[Sequence[float]]) -> NDArray[np.float64]:
    try:
        rows = sorted((float(start), float(end), efficacy) for start, end, efficacy in given)
    except (TypeError, ValueError):
        raise InputError(
            "interventions must be a list of (start, end, efficacy), such as [(8, 16, 0.7)]."
        ) from None
    previous_end = -math.inf
    for start, end, efficacy in rows:
        check_share(f"The efficacy from week {start:g}", efficacy)
        if not previous_end <= start < end:
            raise InputError(
                f"The intervention from week {start:g} to {end:g} is out of order. Each must end "
                "after it starts, and by the time the next one starts."
            )
        previous_end = end
    return np.array(rows, np.float64).reshape(-1, 3)
