"""SIR epidemics whose β changes on known days, and the scoring of the changes found in them."""

import numpy as np
import pandas as pd

FIRST_DAY = pd.Timestamp("2020-03-02")  # a Monday
POPULATION = 50_000_000
PARTS_OF_A_DAY = 8


def stepped_epidemics(regions, days=280, *, seed, steady=False, noise=0.15, weekend=0.3):
    """A table, and β by day and region. Day d's β acts between the rows of days d − 1 and d.

    Every five to eight weeks β rises or falls by a factor of 1.5 to 2.2. Each day's infections are
    negative binomial, with the coefficient of variation `noise` beyond Poisson's. The share
    `weekend` of Saturday's and Sunday's cases is reported on Monday.
    """
    random = np.random.default_rng(seed)
    gamma = random.uniform(0.07, 0.12, regions)
    beta = gamma * random.uniform(*((0.95, 1.2) if steady else (1.2, 1.5)), regions)
    infected = random.integers(500, 3000, regions)
    confirmed, held = infected.copy(), np.zeros(regions, int)
    change = random.integers(35, 57, regions)
    betas, reported, removed = (np.zeros((days, regions)) for _ in range(3))
    betas[0], reported[0] = beta, confirmed
    for day in range(1, days):
        turns = (change == day) & (not steady) & (day < days - 21)
        factor = random.uniform(1.5, 2.2, regions)
        falls = (beta > gamma * 1.25) | ((beta > gamma * 0.8) & (infected > 5000))
        betas[day] = beta = np.where(turns, np.where(falls, beta / factor, beta * factor), beta)
        change = np.where(turns, day + random.integers(35, 57, regions), change)
        luck = random.gamma(noise**-2, noise**2, regions) if noise else 1
        before = confirmed
        for _ in range(PARTS_OF_A_DAY):
            force = luck * beta * infected * (1 - confirmed / POPULATION)
            cases = random.poisson(force / PARTS_OF_A_DAY)
            infected = infected + cases - random.binomial(infected, gamma / PARTS_OF_A_DAY)
            confirmed = confirmed + cases
        held = held + random.binomial(confirmed - before, weekend) if day % 7 > 4 else 0 * held
        reported[day], removed[day] = confirmed - held, confirmed - infected
    table = pd.DataFrame(
        {
            "region": np.arange(regions).repeat(days),
            "date": np.tile(pd.date_range(FIRST_DAY, periods=days), regions),
            "confirmed": reported.T.ravel(),
            "recovered": np.minimum(removed, reported).T.ravel(),
            "population": POPULATION,
        }
    )
    return table, betas


def score(periods, betas, within=3):
    """The shares of changes found, of regions with a false one, and of intervals that hold β.

    A change is false if no true one is left for it within a week.
    """
    found, false, held = [], [], []
    for region, own in periods.groupby("region"):
        beta = betas[:, region]
        true = np.flatnonzero(np.diff(beta))
        starts, ends = ((own[name] - FIRST_DAY).dt.days.to_numpy() for name in ("start", "end"))
        apart = np.abs(starts[1:, None] - true)
        found += list((apart <= within).any(axis=0))
        false.append((apart <= 7).any(axis=0).sum() < len(starts) - 1)
        middle = beta[(starts + ends + 1) // 2]
        held += list((own["beta_lower"] <= middle) & (middle <= own["beta_upper"]))
    return np.mean(found) if found else np.nan, np.mean(false), np.mean(held)
