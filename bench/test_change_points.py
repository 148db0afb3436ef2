"""Change points, from a DataFrame to all their tables."""

import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import ruptures

import sirfast

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from sir_data import score, stepped_epidemics

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

# The peers are slow, so they get the first few regions, and times are for one region.
REGIONS, PEER_REGIONS, DAYS = 400, 10, 365
WORK = f"change points of {DAYS} days, for each region, on one thread"
PEERS = {
    "ruptures Pelt": lambda: ruptures.Pelt(model="l2", min_size=14, jump=1),
    "ruptures Pelt, every fifth day": lambda: ruptures.Pelt(model="l2", min_size=14, jump=5),
    "ruptures KernelCPD (C)": lambda: ruptures.KernelCPD(kernel="linear", min_size=14),
}


@cache
def epidemics():
    return stepped_epidemics(REGIONS, DAYS, seed=21)


def with_ruptures(frame, method):
    """The dates alone, from the logarithms of the daily rates less their weekday means."""
    confirmed, removed, population = (
        frame[name].to_numpy(float).reshape(-1, DAYS)
        for name in ("confirmed", "recovered", "population")
    )
    infected = confirmed - removed
    flows = np.diff([-population * np.log1p(-confirmed / population), removed]) + 0.5
    rates = np.log(flows / (infected[:, 1:] + infected[:, :-1] + 1))
    for weekday in range(7):
        rates[..., weekday::7] -= rates[..., weekday::7].mean(axis=-1, keepdims=True)
    rates /= np.diff(rates).std(axis=-1, keepdims=True) / np.sqrt(2)
    signals = np.ascontiguousarray(rates.transpose(1, 2, 0))
    return [method().fit(signal).predict(pen=4 * np.log(DAYS)) for signal in signals]


def described(periods, betas, within=3):
    found, false, held = score(periods, betas, within)
    return f"found {found:.1%}, a false one in {false:.1%} of regions, intervals hold {held:.1%}"


def test_change_points(race):
    frame, betas = epidemics()
    result = race(WORK, "sirfast", partial(sirfast.change_points, frame, threads=1), units=REGIONS)
    assert score(result.periods, betas)[0] >= 0.95


@pytest.mark.parametrize("peer", PEERS)
def test_change_points_with_ruptures(race, peer):
    frame = epidemics()[0][: PEER_REGIONS * DAYS]
    ends = race(WORK, peer, partial(with_ruptures, frame, PEERS[peer]), units=PEER_REGIONS)
    ours = sirfast.change_points(frame).regions["n_periods"]
    assert sum(map(len, ends)) == pytest.approx(ours.sum(), rel=0.2)


@pytest.mark.parametrize("days", [500, 5000, 50_000])
def test_change_points_of_a_steady_series(race, days):
    """Without a change, PELT can prune nothing."""
    regions = 100_000 // days
    totals = np.random.default_rng(0).poisson(100, (regions, days)).cumsum(axis=1).ravel()
    dates = np.tile(np.arange(days).astype("M8[D]"), regions)
    frame = pd.DataFrame({"region": np.arange(regions).repeat(days), "date": dates})
    frame = frame.assign(confirmed=totals + 1000, recovered=totals, population=1e12)
    search = partial(sirfast.change_points, frame, threads=1)
    assert len(race("change points in 100,000 rows", f"{days} days", search).periods) == regions


def test_accuracy_of_change_points(measure):
    for name, options in {
        "noise of 15%": {},
        "noise of 30%": {"noise": 0.3},
        "no weekend delays": {"weekend": 0},
        "steady": {"steady": True},
    }.items():
        frame, betas = stepped_epidemics(1000, seed=22, **options)
        measure(f"change points, {name}", described(sirfast.change_points(frame).periods, betas))
    frame, betas = stepped_epidemics(1000, seed=22)
    weekly = sirfast.change_points(frame[frame["date"].dt.day_of_week == 4])
    measure("change points, weekly", described(weekly.periods, betas, within=7))
    lagged = sirfast.change_points(frame, recovery="lag")
    measure("change points, a lag that is not the model's", described(lagged.periods, betas))
