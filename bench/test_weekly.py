"""Kinetics and waves, from a DataFrame to all their tables."""

from functools import cache, partial

import numpy as np
import pytest

import sirfast
from peers.kinetics import kinetics_with_numba
from peers.waves import waves_with_curve_fit
from workloads import DAYS, ORDERS, workload

# The loop takes a tenth of a second for each region, so the race is run on the first few.
WAVE_REGIONS = 40
WAVES = f"waves, {WAVE_REGIONS} regions"


@cache
def some_regions():
    return workload().iloc[: WAVE_REGIONS * DAYS]


@pytest.mark.parametrize("order", ORDERS)
def test_kinetics(race, order):
    result = race(f"kinetics, {order}", "sirfast", partial(sirfast.kinetics, workload(order)))
    assert (result.summary["status"] == "ok").all()


@pytest.mark.parametrize("order", ORDERS)
def test_kinetics_with_numba(race, order):
    peer = partial(kinetics_with_numba, workload(order))
    summary, legs, weekly = race(f"kinetics, {order}", "Numba", peer)
    ours = sirfast.kinetics(workload())
    levels = ours.weekly.dropna(subset="level")
    np.testing.assert_array_equal(weekly["week"], levels["week"])
    np.testing.assert_allclose(weekly["level"], levels["level"], rtol=1e-9)
    np.testing.assert_allclose(summary, ours.summary[summary.columns], rtol=1e-6)
    half = ours.phases["rate_upper"] - ours.phases["rate"]
    np.testing.assert_allclose(legs["half_interval"], half, rtol=1e-6)


@pytest.mark.parametrize(
    ("contender", "bootstrap"), [("sirfast", 200), ("sirfast, bootstrap=0", 0)]
)
def test_waves(race, contender, bootstrap):
    result = race(WAVES, contender, partial(sirfast.waves, some_regions(), bootstrap=bootstrap))
    assert result.regions["r2"].min() > 0.9


def test_waves_with_curve_fit(race, measure):
    ours = sirfast.waves(some_regions()).regions
    peer = partial(waves_with_curve_fit, some_regions(), ours["n_waves"])
    errors = race(WAVES, "curve_fit with a Jacobian", peer)
    ratios = errors / ours["rms_error"]
    measure(
        "RMS error of curve_fit over sirfast's",
        f"median {ratios.median():.2f}, over 1% lower in {(ratios < 0.99).mean():.0%} of regions",
    )
    assert ratios.median() >= 1
    assert errors.sum() >= ours["rms_error"].sum()
