"""The trend's figures against known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import renewal
import sirfast
import trend_reference
from sirfast._analyses.serial_interval import serial_weights
from sirfast._analyses.trend_result import summarise
from support import day, may_warn_of, new_cases

COVID = (4.7, 2.9)
pytestmark = may_warn_of("Doubtful data", "set reports aside", "look incomplete")


def test_weekly_counts_with_a_gap_match_dense_algebra():
    random = np.random.default_rng(0)
    weeks = np.delete(np.arange(30), [11, 12])
    counts = random.poisson(900 * np.exp(np.sin(weeks / 4)) * random.gamma(150, 1 / 150, 28))
    covers = (np.arange(-1, 210) // 7 == weeks[:, None]).astype(float)
    expected = trend_reference.fit(covers, counts, serial_weights(COVID))
    ours = sirfast.trend(new_cases(counts, days=7 * weeks), serial_interval=COVID, level=0.8).series
    for name, columns, scale in [
        ("level", ["expected", "expected_lower", "expected_upper"], np.log),
        ("growth", ["growth_rate", "growth_lower", "growth_upper"], np.array),
        ("log_rt", ["rt", "rt_lower", "rt_upper"], np.log),
    ]:
        # The reference does not carry growth back before the first day, as Rt needs at first.
        mean, sd = (values[7 * weeks[3:] + 7, None] for values in expected[name])
        scores = (scale(ours[columns][3:].to_numpy()) - mean) / sd
        np.testing.assert_allclose(scores - stats.norm.ppf([0.5, 0.1, 0.9]), 0, atol=0.03)
    growth, sd = (values[7 * weeks + 7] for values in expected["growth"])
    np.testing.assert_allclose(ours["p_growing"], stats.norm.cdf(growth / sd), atol=0.01)


def test_past_days_of_a_smooth_epidemic_are_close_and_covered():
    scores = renewal.scores("smooth", 60, seed=101)
    assert scores["error"].max() <= 0.04
    assert scores["coverage"].min() >= 0.92
    assert scores["width"].mean() <= 0.2


def test_the_last_day_is_close_and_covered_and_shows_growth():
    scores = renewal.scores("smooth", 250, seed=102, last_day=True)
    assert scores["error"].max() <= 0.11
    assert scores["coverage"].min() >= 0.9
    assert scores["power"].mean() >= 0.55


def test_sudden_steps_are_followed():
    scores = renewal.scores("steps", 40, seed=103).mean()
    assert scores["error"] <= 0.085
    assert scores["coverage"] >= 0.78


def test_a_flat_epidemic_is_seldom_called_growing():
    assert renewal.scores("flat", 100, seed=104, last_day=True)["called growing"].max() <= 0.025


@pytest.mark.parametrize(("rate", "step"), [(0.05, 1), (-0.05, 1), (0.25, 1), (0.12, 7)])
def test_steady_growth_gives_the_rt_of_euler_and_lotka(rate, step):
    daily = 2000 * np.exp(rate * np.arange(56))
    frame = new_cases(daily.reshape(-1, step).sum(axis=1), days=np.arange(0, 56, step))
    result = sirfast.trend(frame, serial_interval=COVID)
    weights = serial_weights(COVID)
    rt = 1 / (weights @ np.exp(-rate * np.arange(len(weights))))
    series = result.series
    assert ((series["rt_lower"] < rt) & (series["rt_upper"] > rt)).all()
    np.testing.assert_allclose(
        series["rt"][series["date"].between(day(14), day(35))], rt, rtol=0.01
    )
    latest = result.summary.iloc[0]
    assert latest["direction"] == ("growing" if rate > 0 else "declining")
    times = latest[["doubling_days", "halving_days"]].tolist()[:: 1 if rate > 0 else -1]
    assert times == pytest.approx([np.log(2) / abs(rate), np.nan], rel=0.2, nan_ok=True)


def test_doubt_about_the_serial_interval_adds_its_own_variance():
    frame = new_cases(1000 * np.exp(0.1 * np.arange(60)))

    def middle(interval, error=None):
        series = sirfast.trend(frame, serial_interval=interval, serial_interval_error=error).series
        rt, upper = np.log(series.loc[40, ["rt", "rt_upper"]].to_numpy(float))
        return rt, (upper - rt) / 1.959964

    by_mean = middle((4.95, 2.9))[0] - middle((4.45, 2.9))[0]
    by_sd = middle((4.7, 3.3))[0] - middle((4.7, 2.5))[0]
    expected = np.linalg.norm([middle(COVID)[1], by_mean, by_sd])
    assert middle(COVID, (0.5, 0.8)) == pytest.approx((middle(COVID)[0], expected), rel=0.02)


def test_imported_cases_infect_others_but_are_not_infected_locally():
    random = np.random.default_rng(1)
    weights = serial_weights(COVID)[1:31][::-1]
    imported, cases = random.poisson(60, (40, 130)), np.full((40, 130), 150)
    for t in range(30, 130):
        cases[:, t] = imported[:, t] + random.poisson(0.6 * cases[:, t - 30 : t] @ weights)
    frame = pd.concat(
        new_cases(cases[n, 30:], region=n, new_imported=imported[n, 30:]) for n in range(40)
    )
    ours = sirfast.trend(frame, serial_interval=COVID).series
    assert ours["rt"].mean() == pytest.approx(0.6, abs=0.01)
    assert ((ours["rt_lower"] < 0.6) & (ours["rt_upper"] > 0.6)).mean() > 0.92
    pd.testing.assert_series_equal(ours["expected"], sirfast.trend(frame).series["expected"])


def test_the_last_years_of_jhu_give_no_wild_figure(shared):
    path = shared / "data/jhu-final/time_series_covid19_confirmed_global.csv"
    with pytest.warns(sirfast.DataQualityWarning, match="set reports aside"):
        series = sirfast.trend(path, serial_interval=COVID, start="2022-01-01").series
    rt = series["rt"][series["status"] == "ok"]
    assert len(rt) >= 0.75 * len(series)
    assert rt.notna().all()
    assert rt.max() <= 5
    assert (rt > 3).mean() <= 0.0015


def test_the_direction_cuts_the_chance_of_growth_where_the_manual_says():
    chances = [0.099, 0.101, 0.249, 0.251, 0.749, 0.751, 0.899, 0.901]
    latest = pd.DataFrame({"p_growing": chances, "growth_rate": 0.01, "status": "ok"})
    assert summarise(latest)["direction"].tolist() == [
        "declining", "likely_declining", "likely_declining", "unclear", "unclear",
        "likely_growing", "likely_growing", "growing",
    ]  # fmt: skip
