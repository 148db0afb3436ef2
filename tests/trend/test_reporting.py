"""Counts as they are really reported. Each epidemic is steady, so the right Rt is 1."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from support import may_warn_of, new_cases

COVID = (4.7, 2.9)
ONCE_A_WEEK = [0] * 6 + [3500]
# The cases a day, the reports, and the problems that they are to be listed under.
FAULTS = {
    "silence and a batch": (20, [20] * 60 + [0] * 12 + [260] + [20] * 30, []),
    "a batch at the end": (20, [20] * 60 + [0] * 12 + [260], []),
    "silence at the end": (20, [20] * 60 + [0] * 12, ["silence"]),
    "a long silence": (20, [20] * 60 + [0] * 50 + [1020] + [20] * 30, ["silence"]),
    "cases that never come": (20, [20] * 60 + [0] * 12 + [20] * 30, ["outlier"]),
    "reporting starts late": (200, [0] * 20 + [50_000] + [200] * 60, ["silence"]),
    "a blank day": (100, [100] * 30 + [np.nan] + [100] * 30, []),
    "daily turns weekly": (500, [500] * 100 + ONCE_A_WEEK * 15 + [0] * 4, []),
    "a start in midweek": (500, (ONCE_A_WEEK * 12)[2:], []),
    "a backlog": (500, [500] * 200 + [13_500] + [500] * 50, ["outlier"]),
    "a backlog near the end": (500, [500] * 200 + [13_500, 500], ["outlier"]),
    "a backlog over three days": (500, [500] * 90 + [4500] * 3 + [500] * 20, ["outlier"]),
    "a weekly backlog": (500, ONCE_A_WEEK * 9 + [0] * 6 + [9500] + ONCE_A_WEEK * 8, ["outlier"]),
    "cases struck off": (350, [350] * 90 + [-6650] + [350] * 50, ["count_decreased"]),
    "a slip": (350, [350] * 90 + [-6650, 7350] + [350] * 50, ["count_decreased", "outlier"]),
    "a billion": (1e9, [1e9] * 60, []),
}


def as_kind(frame, kind):
    if kind == "new":
        return frame
    totals = frame["new_cases"].ffill().cumsum().where(frame["new_cases"].notna())
    return frame.assign(confirmed=totals).drop(columns="new_cases")


@may_warn_of("Doubtful data", "set reports aside", "look incomplete")
@pytest.mark.parametrize("kind", ["new", "cumulative"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_reporting_leaves_rt_at_one(fault, kind):
    level, reports, problems = FAULTS[fault]
    result = sirfast.trend(as_kind(new_cases(reports), kind), serial_interval=COVID)
    is_ok = result.series["status"] == "ok"
    assert is_ok.all() or "silence" in problems or fault == "cases that never come"
    assert is_ok.sum() >= 60
    np.testing.assert_allclose(result.series["rt"][is_ok], 1, atol=0.005)
    np.testing.assert_allclose(result.series["expected"][is_ok], level, rtol=0.005)
    assert result.series["rt"][~is_ok].isna().all()
    found = result.quality["problem"]
    assert found[found.isin(["count_decreased", "outlier", "silence"])].tolist() == problems


@may_warn_of("set reports aside")
@pytest.mark.parametrize("kind", ["new", "cumulative"])
def test_a_first_row_that_holds_the_past_is_not_a_day_of_cases(kind):
    result = sirfast.trend(as_kind(new_cases([50_000] + [200] * 40), kind), serial_interval=COVID)
    np.testing.assert_allclose(result.series["rt"], 1, atol=0.005)


def test_noise_is_not_taken_for_a_trend_or_for_outliers():
    counts = np.random.default_rng(3).negative_binomial(10, 10 / 2010, 300)
    series = sirfast.trend(new_cases(counts), serial_interval=COVID).series
    assert ((series["rt_lower"] < 1) & (series["rt_upper"] > 1)).all()
    np.testing.assert_allclose(series["rt"], 1, atol=0.1)


@may_warn_of("date_gap")
def test_months_cover_their_own_days_and_an_absent_one_is_unknown():
    ends = pd.date_range("2019-02-28", periods=30, freq="ME").delete(9)
    series = sirfast.trend(pd.DataFrame({"date": ends, "new_cases": 100 * ends.day})).series
    assert series["days"].tolist() == ends.day.tolist()
    np.testing.assert_allclose(series["expected"], 100, rtol=1e-3)


@may_warn_of("stray_date")
def test_a_stray_date_far_from_the_rest_does_not_touch_them():
    frame = new_cases([100] * 41, days=np.r_[-40_000, 0:40])
    series = sirfast.trend(frame).series
    assert series["status"].tolist() == ["ok"] * 40


@pytest.mark.parametrize("reports", [[0] * 50, [5], [0, 3, 9], [1] * 40, [1, 0, 0] * 9 + [0] * 300])
def test_next_to_no_cases_give_a_status_and_no_direction(reports):
    result = sirfast.trend(new_cases(reports), serial_interval=COVID)
    assert (result.series["status"] == "few_cases").all()
    assert result.summary[["direction", "doubling_days", "halving_days"]].isna().all(axis=None)
    assert not (result.series[["expected_upper", "rt_upper"]] > 5).any(axis=None)


def test_a_region_is_stale_a_week_after_its_last_report():
    with pytest.warns(sirfast.DataQualityWarning, match="silence in 1 region"):
        result = sirfast.trend(new_cases([50] * 30 + [0] * 10))
    assert result.series["status"].tolist() == ["ok"] * 37 + ["stale"] * 3
    assert result.quality["rows"].tolist() == [10]


def test_setting_the_latest_report_aside_is_said():
    with pytest.warns(sirfast.DataQualityWarning, match="latest report of 'A' is far"):
        sirfast.trend(new_cases([900] * 20 + [100], days=7 * np.arange(21)))
