"""Shares, measurements and positivity: how often their intervals hold, on noisy simulated data."""

import sys
from pathlib import Path

import pytest

import sirfast

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from level_data import KINDS, held, simulated

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


@pytest.mark.parametrize("wanders", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_trend_coverage(measure, kind, wanders):
    table, target, truth = simulated(kind, seed=2001, regions=500, wanders=wanders)
    series = sirfast.trend(table, target=target).series
    hits = held(series, truth)
    last = hits[~series["region"].duplicated(keep="last")[hits.index]]
    measure(
        f"95% intervals of the trend of a {'wandering' if wanders else 'smooth'} {kind}",
        f"all rows {hits.mean().round(3).to_dict()}, last {last.mean().round(3).to_dict()}",
    )
    assert min(*hits.mean(), *last.mean()) >= 0.88


@pytest.mark.parametrize("kind", KINDS)
def test_forecast_coverage(measure, kind):
    table, target, _ = simulated(
        kind, seed=2002, regions=200, periods=160 if "daily" in kind else 80
    )
    summary = sirfast.backtest(table, target=target).summary
    means = summary[["relative_wis", "coverage_50", "coverage_90"]].mean()
    measure(f"forecasts of a {kind}", str(means.round(3).to_dict()))
    assert 0.86 <= means["coverage_90"] <= 0.94
