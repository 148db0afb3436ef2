"""Simulated shares, measurements and tests, with the means and growth that they were drawn from."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

KINDS = ("share", "sparse share", "high share", "measurement", "positivity", "daily positivity")


def simulated(kind, seed, regions=100, periods=80, *, wanders=False):
    """A table, its target, and the true ``mean`` and daily ``growth`` of each of its rows.

    Each region has two overlaid waves, of 4 to 14 months; or a growth that `wanders` at random.
    """
    random = np.random.default_rng(seed)
    step = 1 if kind.startswith("daily") else 7
    days = step * np.arange(periods)
    speeds = 2 * np.pi / random.uniform(120, 420, (2, regions, 1))
    heights = random.uniform(0.3, 0.9, (2, regions, 1))
    phases = speeds * days + random.uniform(0, 2 * np.pi, (2, regions, 1))
    level, growth = (heights * np.sin(phases)).sum(0), (heights * speeds * np.cos(phases)).sum(0)
    if wanders:
        shocks = random.normal(0, 0.003, (regions, days[-1] + 101))
        daily = lfilter([1], [1, -0.97], shocks)[:, 100:]
        level, growth = daily.cumsum(1)[:, days], daily[:, days]
        level -= level.mean(1, keepdims=True)
    if kind == "measurement":  # as in wastewater: 15% to 50% of noise, and one sample in ten lost
        mean, noise = 4e5 * np.exp(level), random.uniform(0.15, 0.5, (regions, 1))
        values = mean * np.exp(noise * random.normal(size=mean.shape) - noise**2 / 2)
        columns = {kind: np.where(random.random(mean.shape) < 0.1, np.nan, values)}
    else:
        middle, visits = {
            "share": (-4, 20_000),
            "sparse share": (-4, 200),
            "high share": (2, 300),
        }.get(kind, (-2, 300))
        mean = expit(middle + level)
        growth *= 1 - mean
        chance = expit(middle + level + (step == 1) * np.resize([0.3, 0.3, *[-0.12] * 5], periods))
        tests = 1 + random.poisson(visits * random.lognormal(0, 0.5, mean.shape))
        cases = random.binomial(tests, random.beta(chance * visits * 2, (1 - chance) * visits * 2))
        columns = {"new_cases": cases, "new_tests": tests}
        columns = {"share": cases / tests} if kind.endswith("share") else columns
    table = pd.DataFrame(
        {
            "region": np.repeat([f"R{number:04}" for number in range(regions)], periods),
            "date": np.tile(np.datetime64("2023-01-07") + days, regions),
            **{name: own.ravel() for name, own in columns.items()},
        }
    )
    truth = pd.DataFrame({"mean": mean.ravel(), "growth": growth.ravel()})
    return table, kind.split()[-1], truth[table.notna().all(axis=1)].reset_index(drop=True)


def held(series, truth):
    """For each row of a trend's series, whether its two intervals hold the truth."""
    level = truth["mean"].between(series["expected_lower"], series["expected_upper"])
    growth = truth["growth"].between(series["growth_lower"], series["growth_upper"])
    return pd.DataFrame({"level": level, "growth": growth})[series["status"] == "ok"]
