"""The bias and coverage of delays and of the fatality in growing outbreaks.

Run it as ``python bench/severity.py [SEED]``. Each region is one outbreak.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sirfast

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from severity_data import MEAN, SD, counted, line_list, on_day

RUNS = 2000
BETWEEN = ("date", "death_date")
END = str(on_day(np.array(62)))


def show(name, rows, truth, columns=("fatality", "lower", "upper")):
    """An outbreak with no estimate counts as a miss."""
    estimate, lower, upper = rows[list(columns)].to_numpy(float).T
    held = np.mean((lower <= truth) & (truth <= upper))
    print(
        f"  {name:<56} bias of the median {np.nanmedian(estimate) / truth - 1:+6.1%}, of the mean "
        f"{np.nanmean(estimate) / truth - 1:+6.1%}; held {held:.1%}; "
        f"blank {np.isnan(estimate).mean():.1%}"
    )


def fitted(cases, **options):
    return sirfast.delays(cases, between=BETWEEN, **options)


def evaluate(growth, seeds):
    means = ("mean", "mean_lower", "mean_upper")
    for size in (300, 1000):
        cases = line_list(next(seeds), cases=size, regions=RUNS, growth=growth, fatality=1)
        show(f"mean delay, {size} cases", fitted(cases, end=END).summary, MEAN, means)
    finished = line_list(next(seeds), cases=50, regions=RUNS, growth=-0.2, fatality=1, days=400)
    elsewhere = fitted(finished, end="2025-01-01")
    show("mean delay, 50 finished cases", elsewhere.summary, MEAN, means)
    seen = line_list(next(seeds), cases=500, regions=RUNS, growth=growth, fatality=1).dropna()
    so_far = fitted(seen.groupby("region").head(50), end=END)
    show("mean delay, 50 seen so far", so_far.summary, MEAN, means)
    for size, share in ((5000, 0.02), (1000, 0.5)):
        cases = line_list(next(seeds), cases=size, regions=RUNS, growth=growth, fatality=share)
        name = f"fatality {share:.0%} of {size}"
        for period, step in (("daily", 1), ("weekly", 7)):
            table = counted(cases, step=step)
            for origin, delay in (("true delay", (MEAN, SD)), ("delay of 50 cases", elsewhere)):
                result = sirfast.fatality(table, delay=delay)
                show(f"{name}, {period}, {origin}", result.summary, share)
        result = sirfast.fatality(table, delay=so_far)
        show(f"{name}, weekly, delay of 50 seen so far", result.summary, share)
        lists = (cases.iloc[run * size : (run + 1) * size] for run in range(RUNS // 4))
        own = [sirfast.fatality(one, counts="records", end=END).overall for one in lists]
        show(f"{name}, the list's own delay", pd.DataFrame(own), share)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sirfast.DataQualityWarning)
    seeds = iter(np.random.SeedSequence(int(sys.argv[1]) if sys.argv[1:] else 0).spawn(99))
    for growth in (0.05, 0.1, 0.2):
        print(f"Growth of {growth:.0%} a day", flush=True)
        evaluate(growth, seeds)
