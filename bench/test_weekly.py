"""Kinetics and waves, from a DataFrame to all their tables."""

from functools import cache, partial

import numpy as np
import pytest

import sirfast
from peers import weekly as peers
from workloads import DAYS, workload

# The loop takes a tenth of a second for each region, so the race is run on the first few.
WAVE_REGIONS = 40
WAVES = f"waves, {WAVE_REGIONS} regions"


@cache
def some_regions():
    return workload().iloc[: WAVE_REGIONS * DAYS]


def test_kinetics(race):
    result = race("kinetics", "sirfast", partial(sirfast.kinetics, workload()))
    assert (result.summary["status"] == "ok").all()


def test_kinetics_with_pandas(race):
    peer = partial(peers.kinetics_with_pandas, workload())
    summary, legs, weekly = race("kinetics", "pandas and NumPy", peer)
    ours = sirfast.kinetics(workload())
    np.testing.assert_allclose(weekly, ours.weekly["level"].dropna(), rtol=1e-9)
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
    peer = partial(peers.waves_with_curve_fit, some_regions(), ours["n_waves"])
    errors = race(WAVES, "curve_fit with a Jacobian", peer)
    ratios = errors / ours["rms_error"]
    measure(
        "RMS error of curve_fit over sirfast's",
        f"median {ratios.median():.2f}, over 1% lower in {(ratios < 0.99).mean():.0%} of regions",
    )
    assert ratios.median() >= 1
    assert errors.sum() >= ours["rms_error"].sum()
