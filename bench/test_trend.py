"""The trend: its speed, and its accuracy on epidemics whose Rt is known."""

import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sirfast
from peers.trend import FIGURES, trend_with_numba
from workloads import DAYS, REGIONS

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import renewal

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


@cache
def noisy(regions, days):
    """Waves of 10 to 10,000 cases a day, with a weekly pattern and 22% noise."""
    random = np.random.default_rng(0)
    waves = np.exp(np.sin(np.arange(days) / random.uniform(10, 30, (regions, 1))))
    means = 10 ** random.uniform(1.5, 3.5, (regions, 1)) * waves
    means *= np.resize([0.9, 1.3, 1.25, 1.15, 1.1, 0.8, 0.5], days)
    columns = {
        "region": pd.Index([f"Simulated region {n:04}" for n in range(regions)]).repeat(days),
        "date": np.tile(np.arange(days).astype("M8[D]").astype("M8[s]"), regions),
        "confirmed": random.poisson(means * random.gamma(20, 0.05, means.shape)).cumsum(1).ravel(),
    }
    return pd.DataFrame(columns)


def trend(frame, threads=None):
    return sirfast.trend(frame, serial_interval=renewal.INTERVAL, threads=threads).series


@pytest.mark.parametrize("contender", ["sirfast", "Numba"])
def test_speed(race, contender):
    frame = noisy(REGIONS, DAYS)
    peer = partial(trend_with_numba, serial_interval=renewal.INTERVAL)
    result = race("trend", contender, partial(trend if contender == "sirfast" else peer, frame))
    some = slice(0, 50 * DAYS)
    exact = contender == "sirfast"  # on any number of threads
    tolerance = {"rtol": 0, "atol": 0} if exact else {"rtol": 3e-3, "atol": 1e-3}
    np.testing.assert_allclose(result[FIGURES][some], trend(frame[some], 1)[FIGURES], **tolerance)


@pytest.mark.parametrize("days", [250, 1000, 4000])
def test_length(race, days):
    frame = noisy(512_000 // days, days)
    result = race("trend of 512,000 rows", f"{days} days", partial(trend, frame), seconds=0.5)
    assert result["rt"].notna().all()


@pytest.mark.parametrize(
    ("shape", "last_day", "count"),
    [("smooth", False, 200), ("smooth", True, 1000), ("steps", False, 200), ("flat", True, 1000)],
)
def test_accuracy(measure, shape, last_day, count):
    scores = renewal.scores(shape, count, seed=2000, last_day=last_day)
    scores.loc["mean"] = scores.mean()
    measure(f"{shape}, {'last day' if last_day else 'past days'}", f"\n{scores.round(3)}")
    assert scores.loc["mean", "coverage"] >= (0.78 if shape == "steps" else 0.9)


def test_surges(measure):
    noticed = pd.DataFrame({step: renewal.leaps_noticed(step, 1000, seed=2001) for step in (1, 7)})
    shapes = ("smooth", "steps", "flat")
    false = pd.DataFrame({shape: renewal.false_surges(shape, 4000, seed=2001) for shape in shapes})
    measure("leaps noticed, by level and days between rows", f"\n{noticed}")
    measure("ordinary reports called a surge", f"\n{false}")
    assert noticed.min(axis=None) >= 0.98
    assert false.max(axis=None) <= 0.005
