"""A simulated winter virus."""

import numpy as np
import pandas as pd

_REGIONS = (
    "Capital", "Coast", "Delta", "East", "Highlands", "Islands",
    "Lakes", "North", "Plains", "South", "Valley", "West",
)  # fmt: skip
_OUTBREAK_REGION, _OUTBREAK_FACTOR = "Lakes", 2
_FIRST_WEEK, _LAST_WEEK = "2020-07-05", "2026-12-20"
_WINTERS = pd.date_range("2021-01-01", "2027-01-01", freq="YS")


def seasonal(*, seed: int = 0) -> pd.DataFrame:
    """Simulate weekly cases of a winter virus in twelve made-up regions, offline.

    Six whole seasons, which differ in timing and size, are followed by the start of a seventh. In
    the last week an outbreak brings the region ``Lakes`` twice its expected cases.

    Parameters
    ----------
    seed : int
        The same seed gives the same table.

    Returns
    -------
    pandas.DataFrame
        ``region``, ``date`` (the week's last day), ``new_cases``, ``new_deaths``,
        ``new_recovered`` and ``population``, ordered by region and date.

    Examples
    --------
    >>> import sirfast
    >>> sirfast.alerts(sirfast.datasets.seasonal()).ranked.index[0]
    'Lakes'
    """
    random = np.random.default_rng(seed)
    weeks = pd.date_range(_FIRST_WEEK, _LAST_WEEK, freq="W", unit="us")
    regions, winters = len(_REGIONS), len(_WINTERS)
    population = np.round(10 ** random.uniform(5.7, 6.6, regions), -3).astype(np.int64)

    # Each winter is a bell over a low background, in weekly cases per 100,000 people.
    peak = random.normal(2, 1.5, winters) + random.normal(0, 2, (regions, winters))
    height = random.lognormal(3.5, 0.3, winters) * random.lognormal(0, 0.2, (regions, winters))
    since_new_year = (weeks.to_numpy()[:, None] - _WINTERS.to_numpy()) / np.timedelta64(7, "D")
    bells = np.exp(-0.5 * ((since_new_year[:, None] - peak) / 4.5) ** 2)
    expected = (2 + (height * bells).sum(axis=2)) * population / 100_000
    expected[-1, _REGIONS.index(_OUTBREAK_REGION)] *= _OUTBREAK_FACTOR
    cases = random.poisson(expected * random.gamma(200, 1 / 200, expected.shape))

    ended, active = np.empty_like(cases), np.zeros(regions, np.int64)
    for week, new in enumerate(cases):
        ended[week] = random.binomial(active, 0.7)
        active += new - ended[week]
    deaths = random.binomial(ended, 0.01)
    return pd.DataFrame(
        {
            "region": pd.Index(_REGIONS).repeat(len(weeks)),
            "date": np.tile(weeks, regions),
            "new_cases": cases.T.ravel(),
            "new_deaths": deaths.T.ravel(),
            "new_recovered": (ended - deaths).T.ravel(),
            "population": population.repeat(len(weeks)),
        }
    )
