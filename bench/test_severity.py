"""Delays against a SciPy loop, and both delays and the fatality at ten times the size."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import sirfast
from peers.delays import mean_delays

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from severity_data import MEAN, SD, counted, line_list

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


def cases_in(regions):
    return line_list(0, cases=200, regions=regions, growth=0.05, fatality=1)


def ours(cases):
    return sirfast.delays(cases, between=("date", "death_date")).summary["mean"]


@pytest.mark.parametrize("contender", ["sirfast", "SciPy"])
def test_delays(race, contender):
    cases = cases_in(1000)
    fit = partial(ours if contender == "sirfast" else mean_delays, cases)
    means = race("delays of 1,000 regions", contender, fit, rounds=2 if contender == "SciPy" else 9)
    expected = ours(cases)
    # SciPy's default stops a little early in the odd region. Those are finished off the clock.
    is_early = ~np.isclose(means, expected, rtol=1e-4)
    assert is_early.mean() < 0.01
    if is_early.any():
        means = np.where(is_early, mean_delays(cases, tol=1e-8), means)
    np.testing.assert_allclose(means, expected, rtol=1e-4)


WORK = {
    "delays": lambda cases: partial(ours, cases),
    "fatality of a list": lambda cases: partial(sirfast.fatality, cases, counts="records"),
    "fatality of counts": lambda cases: partial(sirfast.fatality, counted(cases), delay=(MEAN, SD)),
}


@pytest.mark.parametrize("times", [1, 10])
@pytest.mark.parametrize("work", WORK)
def test_ten_times_the_regions(race, work, times):
    run = WORK[work](cases_in(1000 * times))
    race(f"{work}, for each 1,000 regions", f"{times},000 regions", run, units=times, rounds=3)
