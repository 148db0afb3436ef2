"""Real and simulated tables for the analyses of weekly cases."""

from functools import cache

import numpy as np
import pandas as pd

MONDAY = pd.Timestamp("2020-03-02")


@cache
def jhu_countries(shared):
    wide = pd.read_csv(shared / "data/jhu-final/time_series_covid19_confirmed_global.csv")
    totals = wide.iloc[:, 4:].groupby(wide["Country/Region"].rename("region")).sum()
    totals.columns = pd.to_datetime(totals.columns, format="%m/%d/%y").rename("date")
    return totals.stack().rename("confirmed").reset_index()


@cache
def burg_units(shared, table="2"):
    """The counts and the published rows of those units of a table that we have data for."""
    published = pd.read_csv(shared / f"expected/burg-table{table}.csv", index_col="region")
    states = pd.read_csv(shared / "data/other/us-states.csv", parse_dates=["date"])
    states = states.rename(columns={"state": "region", "cases": "confirmed"})
    counts = pd.concat([jhu_countries(shared), states[["region", "date", "confirmed"]]])
    counts = counts[counts["region"].isin(published.index)]
    return counts, published.loc[sorted(set(counts["region"]))]


def from_daily(daily, first=MONDAY):
    """A table whose regions 0, 1, ... have these rows of daily cases, starting on `first`."""
    confirmed = np.pad(np.atleast_2d(daily), ((0, 0), (1, 0))).cumsum(axis=1)
    regions, days = confirmed.shape
    dates = pd.date_range(first - pd.Timedelta(days=1), periods=days)
    return pd.DataFrame(
        {
            "region": np.arange(regions).repeat(days),
            "date": np.tile(dates, regions),
            "confirmed": confirmed.ravel(),
        }
    )


def exponential_legs(first_level, legs):
    """Daily cases along legs of (weeks, signed rate per week)."""
    rates = np.concatenate([np.full(round(7 * weeks), rate / 7) for weeks, rate in legs])
    return first_level * np.exp(rates.cumsum())


def logistic_waves(days, waves):
    """Daily cases of waves of (midpoint in days from the first, duration in weeks, size)."""
    times = np.arange(-1, days)
    shares = [size / (1 + 81 ** ((middle - times) / 7 / weeks)) for middle, weeks, size in waves]
    return np.diff(np.sum(shares, axis=0))


def reported(random, expected, held_back):
    """Poisson counts from a Monday on, with a share of each weekend's reported the day after it."""
    cases = random.poisson(expected)
    for weekday in (5, 6):
        days = np.arange(weekday, len(cases) - (7 - weekday), 7)
        late = random.binomial(cases[days], held_back)
        cases[days] -= late
        cases[days + 7 - weekday] += late
    return cases


def simulated_rebounds(regions, held_back, seed=0):
    """A table of a rise, a decay and a rebound that turn on any weekday, and their true rates."""
    random = np.random.default_rng(seed)
    rates = random.uniform([0.4, 0.3, 0.15], [0.9, 0.7, 0.4], (regions, 3))
    tables = []
    for region, (growth, decay, rebound) in enumerate(rates):
        peak, fall = 10 ** random.uniform(2.5, 4), random.uniform(2.5, 4)
        legs = [(4 / growth, growth), (fall / decay, -decay), (fall / rebound, rebound)]
        cases = reported(random, exponential_legs(peak / np.exp(4), legs), held_back)
        tables.append(from_daily(cases).assign(region=region))
    return pd.concat(tables), pd.DataFrame(rates, columns=["growth", "decay", "rebound"])


def simulated_waves(regions, held_back, seed=0):
    """A table of three waves in each region, and their true parameters."""
    random = np.random.default_rng(seed)
    middles = random.uniform(-20, 20, (regions, 3)) + np.array([90, 190, 290])
    weeks = random.uniform(5, 12, (regions, 3))
    sizes = 10 ** (random.uniform(3, 4.5, (regions, 1)) + random.uniform(0, 1, (regions, 3)))
    truth = np.stack([middles, weeks, sizes], axis=-1)
    cases = [reported(random, logistic_waves(400, waves), held_back) for waves in truth]
    table = pd.DataFrame(truth.reshape(-1, 3), columns=["midpoint", "duration_weeks", "size"])
    table["midpoint"] = MONDAY + pd.to_timedelta(table["midpoint"], unit="D")
    return from_daily(cases), table
