"""A leap is a surge until later reports tell an outbreak from a backlog."""

import numpy as np
import pandas as pd
import pytest

import renewal
import sirfast
from support import may_warn_of, new_cases

pytestmark = may_warn_of("Surge in", "Doubtful data", "set reports aside", "look incomplete")
COVID = (4.7, 2.9)


def weekly(cases, **others):
    return new_cases(cases, days=7 * np.arange(len(cases)), **others)


def state(frame, region="A", **arguments):
    latest = sirfast.trend(frame, **arguments).summary.loc[region]
    return latest["direction"] if latest["status"] == "ok" else latest["status"]


@pytest.mark.parametrize("step", [1, 7])
def test_eight_times_the_level_plus_forty_is_noticed(step):
    assert renewal.leaps_noticed(step, 30, seed=1).mean() >= 0.98


def test_ordinary_reports_are_no_surge():
    assert renewal.false_surges("steps", 100, seed=1).mean() <= 0.005


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([0] * 51 + [140], "surge"),
        ([0] * 40 + [1, 214, 90], "surge"),
        ([0] * 40 + [1, 214, 90, 40, 20], "declining"),
        ([0] * 51 + [140, 200, 290, 400], "growing"),
        ([90, 60, 40] + [0] * 51 + [140], "surge"),
        ([30] * 40 + [180], "surge"),
        ([30] * 40 + [180, 30], "unclear"),
        ([30] * 40 + [300] * 3, "unclear"),
        ([30] * 40 + [0, 0, 0, 0, 150], "unclear"),
        ([300] * 40 + [-2000, 2600], "unclear"),
        ([10, 20, 40, 80, 160, 320, 640], "growing"),
        ([0] * 40 + [4], "few_cases"),
        ([12, 9, 14, 8] + [0] * 9, "few_cases"),
    ],
)
def test_later_weeks_settle_a_leap(cases, expected):
    assert state(weekly(cases)) == expected


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([50] * 60 + [500, 0, 0], "surge"),
        ([50] * 60 + [500, 400, 450], "surge"),
        ([50] * 60 + [500, 50], "unclear"),
        ([50] * 60 + [500] * 3 + [50] * 4, "unclear"),
        ([5] * 6 + ([3000] + [5] * 6) * 8 + [5, 3000], "no surge"),
    ],
)
def test_later_days_settle_a_leap(cases, expected):
    found = state(new_cases(cases))
    assert found != "surge" if expected == "no surge" else found == expected


def test_zeros_before_an_outbreak_are_reports_and_rt_knows_of_them():
    result = sirfast.trend(new_cases([0] * 60 + [200] * 40), serial_interval=(12, 4))
    assert result.series["status"].tolist() == ["few_cases"] * 60 + ["surge"] * 7 + ["ok"] * 33
    assert result.quality.empty
    rt = result.series["rt"]
    assert 1.5 < rt[72] < 2.5  # about half of the infectors would come before the first case
    assert rt[99] == pytest.approx(1, abs=0.01)


def test_a_surge_is_named_ranked_first_and_drawn_at_full_height():
    frame = pd.concat([weekly(10 * 1.3 ** np.arange(20)), weekly([30] * 19 + [400], region="Z")])
    with pytest.warns(sirfast.DataQualityWarning, match="^Surge in 1 region: 'Z'"):
        result = sirfast.trend(frame)
    assert result.summary.loc["Z", ["growth_rate", "direction"]].isna().all()
    assert result.quality.empty
    header, _, first = repr(result).splitlines()[1:4]
    assert header.split()[1:3] == ["reported/week", "expected/week"]
    assert first.split()[:4] == ["Z", "2020-07-12", "400", "30"]
    pytest.importorskip("matplotlib")
    assert result.plot("Z").get_ylim()[1] > 400 / 7


@pytest.mark.parametrize(
    ("frame", "period"),
    [
        (weekly([0] * 49 + [1, 190]), None),
        (weekly([2000] * 50 + [16_000]), None),
        (new_cases([100] * 90 + [840]), "day"),
    ],
)
def test_a_surge_is_inside_the_forecast_s_interval(frame, period):
    with pytest.warns(sirfast.DataQualityWarning, match="Surge in 1 region"):
        result = sirfast.forecast(frame, period=period, horizon=2)
    assert (result.summary["status"] == "surge").all()
    assert result.summary["lower_90"].max() < frame["new_cases"].iloc[-1]
    assert result.summary["upper_90"].min() > frame["new_cases"].iloc[-1]
    assert len(result.quantiles) == 46


def test_a_region_whose_rows_stopped_is_stale_but_not_an_earlier_snapshot():
    frame = pd.concat([weekly([100] * 30), weekly(20 * 1.5 ** np.arange(10), region="B")])
    latest = sirfast.trend(frame).summary.loc["B"]
    assert latest["status"] == "stale"
    assert latest[["expected", "growth_rate", "direction"]].isna().all()
    snapshots = frame.rename(columns={"region": "snapshot"})
    assert state(snapshots, "B", by="snapshot") == "growing"


@pytest.mark.parametrize("repeats_its_total", [False, True])
def test_a_regular_fortnightly_reporter_has_a_trend(repeats_its_total):
    days = np.arange(153)
    totals = pd.DataFrame({"date": days.astype("M8[D]"), "region": "A", "confirmed": 50 * days})
    own = totals.assign(region="B", confirmed=700 * (1 + days // 14))
    frame = pd.concat([totals, own if repeats_its_total else own[::14]])
    assert state(frame, "B") == "unclear"


def test_cori_s_rt_is_blank_where_report_dates_show_days_to_be_incomplete():
    days = new_cases([20] * 80)
    parts = [days.assign(report_date=days["date"] + pd.Timedelta(days=d)) for d in range(6)]
    frame = pd.concat(parts).loc[lambda rows: rows["report_date"] <= days["date"].max()]
    with pytest.warns(sirfast.DataQualityWarning, match="days are incomplete"):
        rt = sirfast.reproduction_number(frame, serial_interval=COVID)["mean"]
    assert rt.iloc[-4:].isna().all()
    np.testing.assert_allclose(rt.iloc[-20:-4], 1, atol=0.05)
