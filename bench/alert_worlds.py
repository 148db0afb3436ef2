"""Simulated weekly surveillance, in the manner of Noufaily et al. (2013), to score `alerts` on.

``python bench/alert_worlds.py [SEED [REPLICATES]]`` prints the figures of docs/methods/alerts.md.
Each series has 624 weeks, four past outbreaks and one in the last 49 weeks, which are judged
through the public function. An outbreak adds 1 to 10 standard deviations of cases. Any alert
outside it is false, even one that lingers after it.
"""

import itertools
import sys
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import sirfast

WEEKS, JUDGED, OUTBREAK_WEEKS = 624, 49, 10
DATES = pd.date_range("2012-01-08", periods=WEEKS, freq="W")
DISTURBED = slice(419, 523)
# The log of the level, its weekly slope, the season's cosine and sine, and variance over mean.
KINDS = [
    (0.1, 0.0025, 0.6, 0.6, 1.5),
    (-2, 0.005, 0.1, 0.3, 2),
    (1.5, 0.003, 0.2, -0.4, 1),
    (0.5, 0.002, 0.5, 0.5, 5),
    (2.5, 0.001, 1, 0.1, 3),
    (3.75, 0.001, 0.1, -0.1, 1.1),
    (5, 0.0001, 0.05, 0.01, 1.2),
]


def scenarios(replicates):
    """The means and dispersions: each kind with 0 to 2 harmonics, without and with its slope."""
    week = np.arange(1, WEEKS + 1)
    means, dispersions = [], []
    for kind, harmonics, has_slope in itertools.product(KINDS, range(3), (False, True)):
        level, slope, cosine, sine, dispersion = kind
        angles = np.outer(np.arange(1, harmonics + 1), week * 2 * np.pi / 52)
        season = cosine * np.cos(angles).sum(axis=0) + sine * np.sin(angles).sum(axis=0)
        means.append(np.exp(level + has_slope * slope * week + season))
        dispersions.append([dispersion])
    return np.repeat(means, replicates, axis=0), np.repeat(dispersions, replicates, axis=0)


def irregularity(random, series):
    """Narrow winter peaks of varying date and height, on a level that wanders."""
    week = np.arange(1, WEEKS + 1)
    factors = np.ones((series, WEEKS))
    for year in range(13):
        peak = 52 * year + random.normal(18, 2, (series, 1))
        factors += random.lognormal(0, 0.3, (series, 1)) * np.exp(-(((week - peak) / 3) ** 2) / 2)
    level = np.zeros(series)
    for column in factors.T:
        level = 0.8 * level + random.normal(0, 0.06, series)
        column *= np.exp(level)
    return factors


def simulate(world, seed, replicates):
    """The counts, and which of the judged weeks lie between an outbreak's start and last case."""
    random = np.random.default_rng(seed)
    means, dispersions = scenarios(replicates)
    series = len(means)
    if world == "irregular":
        means *= irregularity(random, series)
    means[:, DISTURBED] *= {"dip": 0.3, "rise": 3}.get(world, 1)
    scale = np.maximum(dispersions - 1, 1e-9)
    counts = random.poisson(random.gamma(means / scale, scale))
    delay = stats.lognorm(0.5, scale=3 if world == "slow" else 1)
    shares = np.diff(delay.cdf(np.arange(OUTBREAK_WEEKS + 1))) / delay.cdf(OUTBREAK_WEEKS)
    rows = np.arange(series)[:, None]

    def add_outbreak(earliest, end, sizes):
        start = random.integers(earliest, end - OUTBREAK_WEEKS + 1, (series, 1))
        size = random.choice(sizes, (series, 1)) * np.sqrt(dispersions * means[rows, start])
        weeks, cases = start + np.arange(OUTBREAK_WEEKS), random.poisson(size * shares)
        counts[rows, weeks] += cases
        return weeks, cases

    for _ in range(4):
        add_outbreak(312, WEEKS - JUDGED, [2, 3, 5, 10])
    weeks, cases = add_outbreak(WEEKS - JUDGED, WEEKS, np.arange(1, 11))
    during = np.zeros(counts.shape, bool)
    during[rows, weeks] = np.cumsum(cases[:, ::-1], axis=1)[:, ::-1] > 0
    return counts, during[:, -JUDGED:]


def as_table(counts):
    series, weeks = counts.shape
    dates = np.tile(DATES[-weeks:], series)
    regions = np.arange(series).repeat(weeks)
    return pd.DataFrame({"region": regions, "date": dates, "new_cases": counts.ravel()})


def judge(table, **options):
    """The p-values and alerts of the judged weeks."""
    with warnings.catch_warnings(action="ignore", category=sirfast.DataQualityWarning):
        series = sirfast.alerts(table, start=DATES[-JUDGED], **options).series
    return (series[name].to_numpy().reshape(-1, JUDGED) for name in ("p_value", "alert"))


def found(alerts, during):
    return (alerts & during).any(axis=1).sum() / during.any(axis=1).sum()


def compare(world, seed, replicates):
    """Farrington's method is spared its rule of five cases, which would cost it outbreaks."""
    counts, during = simulate(world, seed, replicates)
    table = as_table(counts)
    standard = next(judge(table, method="farrington")) <= 0.01
    p_values, alerts = judge(table)
    rate = standard[~during].mean()
    matched = p_values <= np.quantile(p_values[~during], rate)
    return (
        f"{world}: at {rate:.2%} false alerts Farrington finds {found(standard, during):.1%} and "
        f"the default {found(matched, during):.1%}; at alpha=0.01 the default finds "
        f"{found(alerts, during):.1%} with {alerts[~during].mean():.2%} false"
    )


def after_disturbance(world, seed, replicates):
    counts, during = simulate(world, seed, replicates)
    table, span = as_table(counts), DATES[DISTURBED][[0, -1]]
    for method, exclude in itertools.product(("adaptive", "farrington"), (None, [tuple(span)])):
        _, alerts = judge(table, method=method, exclude=exclude)
        yield (
            f"{world}, {method}, {'with' if exclude else 'no'} exclude: finds "
            f"{found(alerts, during):.1%} with {alerts[~during].mean():.2%} false"
        )


if __name__ == "__main__":
    seed, replicates = (*map(int, sys.argv[1:]), *(2024, 200)[len(sys.argv) - 1 :])
    for number, world in enumerate(("plain", "slow", "irregular")):
        print(compare(world, seed + number, replicates), flush=True)
    for number, world in enumerate(("rise", "dip"), 3):
        print(*after_disturbance(world, seed + number, replicates // 2), sep="\n", flush=True)
