"""The last week of many weekly series, judged by each method."""

from functools import cache, partial

import numpy as np
import pytest

import sirfast
from alert_worlds import as_table, simulate
from peers import alerts as with_numpy
from peers import alerts_numba as with_numba

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


@cache
def table(replicates):
    """42 series for each replicate, with just the history that is needed."""
    return as_table(simulate("plain", 0, replicates)[0][:, -270:])


def ours(frame, method):
    summary = sirfast.alerts(frame, method=method).summary
    return summary[["expected", "upper", "p_value"]].to_numpy().T


@pytest.mark.parametrize("contender", ["sirfast", "NumPy", "Numba"])
@pytest.mark.parametrize("method", ["adaptive", "farrington"])
def test_the_latest_week(race, method, contender):
    frame = table(240)
    judge = {
        "sirfast": partial(ours, frame, method),
        "NumPy": partial(with_numpy.in_blocks, getattr(with_numpy, method), frame),
        "Numba": partial(getattr(with_numba, method), frame),
    }[contender]
    found = race(f"alerts of 10,080 series, {method}", contender, judge)
    expected = ours(frame, method)
    # The peers stop their fits by a simpler rule, which now and then moves a limit by one.
    agrees = np.isclose(found, expected, rtol=0.01, atol=1e-6).all(axis=0)
    assert agrees[np.isfinite(expected[1])].mean() > 0.98


@pytest.mark.parametrize("replicates", [240, 2400])
@pytest.mark.parametrize("method", ["adaptive", "farrington"])
def test_ten_times_the_series(race, method, replicates):
    judge = partial(ours, table(replicates), method)
    name = f"alerts, {method}, for each 10,080 series"
    race(name, f"{42 * replicates:,} series", judge, units=replicates // 240, rounds=3)
