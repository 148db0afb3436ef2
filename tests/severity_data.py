"""Simulated outbreaks with a known delay and fatality, and a plain reference for the delay."""

import numpy as np
import pandas as pd
from scipy import integrate

FIRST_DAY = np.datetime64("2024-01-01")
SHAPE, SCALE = 2.4, 3.33
MEAN, SD = SHAPE * SCALE, SHAPE**0.5 * SCALE


def on_day(days):
    return FIRST_DAY + np.floor(days).astype("m8[D]")


def line_list(seed, *, cases=1000, regions=1, growth=0.1, fatality=0.5, days=63):
    """So many cases in each region, as seen at the end of the last day."""
    random, rows = np.random.default_rng(seed), cases * regions
    onset = np.log1p(random.random(rows) * np.expm1(growth * days)) / growth
    death = onset + random.gamma(SHAPE, SCALE, rows)
    is_seen = (random.random(rows) < fatality) & (death < days)
    return pd.DataFrame(
        {
            "region": np.arange(regions).repeat(cases),
            "date": on_day(onset),
            "death_date": np.where(is_seen, on_day(death), np.datetime64("NaT", "D")),
        }
    )


def counted(cases, *, days=63, step=1):
    """A list's cases and deaths by day, or with a step of 7 by the last days of weeks."""
    periods, regions = days // step, cases["region"].max() + 1

    def tally(name):
        known = cases.dropna(subset=name)
        period = (known[name] - FIRST_DAY).dt.days // step
        return np.bincount(known["region"] * periods + period, minlength=regions * periods)

    return pd.DataFrame(
        {
            "region": np.arange(regions).repeat(periods),
            "date": np.tile(on_day(np.arange(step - 1, days, step)), regions),
            "new_cases": tally("date"),
            "new_deaths": tally("death_date"),
        }
    )


def at_most(distribution, days):
    """The chance that two dates are at most so many days apart, for a SciPy distribution."""
    return integrate.quad_vec(lambda hour: distribution.cdf(np.add(days, hour)), 0, 1)[0]
