"""Simulated epidemics."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.checks import check_count

_FIRST_DAY = np.datetime64("2020-01-22", "us")  # a Wednesday
_WEEKEND = (3, 4)  # days after it


def simulated(*, regions: int = 12, days: int = 540, seed: int = 0) -> pd.DataFrame:
    """Simulate an epidemic of several waves in each region, offline.

    Each region is a stochastic SIR epidemic with imported cases. Its transmission alternates
    between growth and control, every one to four months. Only some infections are confirmed, and
    part of each weekend's cases are reported on the Monday.

    Parameters
    ----------
    regions, days : int
        The size of the table.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    pandas.DataFrame
        ``region``, ``date``, ``confirmed``, ``deaths``, ``recovered`` and ``population``, ordered
        by region and date.

    Examples
    --------
    >>> import sirfast
    >>> sirfast.datasets.simulated(regions=2, days=30).shape
    (60, 6)
    """
    check_count("regions", regions)
    check_count("days", days)
    random = np.random.default_rng(seed)
    population = np.round(10 ** random.uniform(5.3, 7.5, regions)).astype(np.int64)
    gamma = 1 / random.uniform(9, 16, regions)
    fatality = random.uniform(0.005, 0.03, regions)
    infections = _infections(random, population, gamma, days)
    detected = random.binomial(infections, random.uniform(0.15, 0.4, regions))

    confirmed, deaths, recovered = (np.empty((days, regions), np.int64) for _ in range(3))
    active, held_back, dead, well = (np.zeros(regions, np.int64) for _ in range(4))
    for day in range(days):
        ended = random.binomial(active, gamma)
        died = random.binomial(ended, fatality)
        late = random.binomial(detected[day] + held_back, 0.3 * (day % 7 in _WEEKEND))
        active += detected[day] + held_back - late - ended
        held_back = late
        dead += died
        well += ended - died
        confirmed[day], deaths[day], recovered[day] = active + dead + well, dead, well

    width = max(2, len(str(regions)))
    names = pd.Index([f"Simulated region {number + 1:0{width}}" for number in range(regions)])
    return pd.DataFrame(
        {
            "region": names.repeat(days),
            "date": np.tile(_FIRST_DAY + np.arange(days).astype("m8[D]"), regions),
            "confirmed": confirmed.T.ravel(),
            "deaths": deaths.T.ravel(),
            "recovered": recovered.T.ravel(),
            "population": population.repeat(days),
        }
    )


def _infections(
    random: np.random.Generator,
    population: NDArray[np.int64],
    gamma: NDArray[np.float64],
    days: int,
) -> NDArray[np.int64]:
    """New infections by day and region."""
    regions = len(population)
    susceptible = population.copy()
    infected = np.zeros(regions, np.int64)
    growing = np.ones(regions, np.bool_)
    r0 = target = random.uniform(2.4, 3.2, regions)
    next_turn = random.integers(50, 80, regions)
    result = np.empty((days, regions), np.int64)
    for day in range(days):
        # Control also comes as soon as one person in fifty is infectious.
        turns = (next_turn <= day) | (growing & (infected > population / 50))
        growing ^= turns
        drawn = np.where(
            growing, random.uniform(1.5, 2.2, regions), random.uniform(0.3, 0.7, regions)
        )
        target = np.where(turns, drawn, target)
        next_turn = np.where(turns, day + random.integers(60, 120, regions), next_turn)
        r0 = r0 + (target - r0) / 5
        hazard = r0 * gamma * infected / population + 1e-6 + 1 / population
        result[day] = random.binomial(susceptible, -np.expm1(-hazard))
        susceptible -= result[day]
        infected += result[day] - random.binomial(infected, gamma)
    return result
