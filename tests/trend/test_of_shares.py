"""The trend of shares, percentages, measurements and positivity."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from level_data import KINDS, held, simulated
from sirfast.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

LEVELS = ["expected", "expected_lower", "expected_upper"]
GROWTH = ["growth_rate", "growth_lower", "growth_upper", "p_growing"]


def weekly(**columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame({"date": pd.date_range("2024-01-06", periods=size, freq="7D"), **columns})


def noisy(size, seed=0):
    return np.random.default_rng(seed).lognormal(0, 0.05, size)


@pytest.mark.parametrize("kind", KINDS)
def test_intervals_hold_the_true_mean_and_growth(kind):
    table, target, truth = simulated(kind, seed=11, regions=40, periods=60, wanders=True)
    series = sirfast.trend(table, target=target, level=0.9).series
    assert held(series, truth).mean().between(0.84, 0.96).all()
    assert target == "measurement" or series[LEVELS].stack().between(0, 1).all()


def test_steady_growth_gives_its_doubling_time_and_the_level_in_the_tables_units():
    table = weekly(percent=0.2 * 2 ** (np.arange(12) / 3))
    latest = sirfast.trend(table).summary.iloc[0]
    assert latest["doubling_days"] == pytest.approx(21, rel=0.1)
    assert latest["expected"] == pytest.approx(table["percent"].iloc[-1], rel=0.01)
    assert latest["direction"] == "growing"


def test_other_units_change_only_the_units_of_the_result():
    table = simulated("measurement", seed=12, regions=5)[0]
    one = sirfast.trend(table).series
    other = sirfast.trend(table.assign(measurement=table["measurement"] / 1e9), threads=1).series
    np.testing.assert_allclose(other[LEVELS] * 1e9, one[LEVELS], rtol=1e-9)
    np.testing.assert_allclose(other[GROWTH], one[GROWTH], rtol=1e-9)


def test_a_week_of_few_tests_weighs_little():
    def latest(cases, tests):
        table = weekly(new_cases=[*[100] * 11, cases], new_tests=[*[1000] * 11, tests])
        return sirfast.trend(table, target="positivity").summary["expected"].iloc[0]

    assert latest(1, 5) < 0.105 < 0.15 < latest(200, 1000)


def test_a_spike_is_set_aside_but_a_last_leap_is_a_surge():
    values = 30 * noisy(30)
    values[15] *= 8
    result = sirfast.trend(weekly(measurement=values))
    assert result.series["expected"].between(27, 33).all()
    assert result.quality[["problem", "rows"]].to_numpy().tolist() == [["outlier", 1]]
    assert result.summary["status"].iloc[0] == "ok"
    with pytest.warns(sirfast.DataQualityWarning, match="Surge"):
        result = sirfast.trend(weekly(measurement=values[:16]))
    assert (result.summary["status"].iloc[0], len(result.quality)) == ("surge", 0)


def test_series_that_show_no_trend_say_why():
    series = {"blank": [np.nan] * 9, "short": [*[np.nan] * 7, 0.1, 0.2], "zeros": [0.0] * 9}
    series |= {"stopped": [0.1] * 5, "whole": [1.0] * 9}
    table = pd.concat(weekly(share=own).assign(region=name) for name, own in series.items())
    summary = sirfast.trend(table).summary
    assert summary["status"].tolist() == ["stale", "too_few_periods", "stale", "ok", "few_cases"]
    assert 0.99 < summary.loc["whole", "expected"] <= 1


def test_the_latest_snapshot_is_used_and_said_to_be_uncompleted():
    table = weekly(share=0.1 * noisy(9))
    earlier = table[:8].assign(as_of=table["date"][7], share=0.5)
    with pytest.warns(sirfast.DataQualityWarning, match="no allowance for revisions"):
        result = sirfast.trend(pd.concat([earlier, table.assign(as_of=table["date"][8])]))
    assert result.series["reported"].tolist() == table["share"].tolist()


def test_small_fractions_named_as_cases_get_a_warning():
    with pytest.warns(sirfast.DataQualityWarning, match="mostly fractions"):
        sirfast.trend(weekly(new_cases=0.1 * noisy(9)))


def test_there_is_no_rt_of_a_share():
    with pytest.raises(sirfast.InputError, match="gives no Rt"):
        sirfast.trend(weekly(share=0.1 * noisy(9)), serial_interval=(4, 2))


def test_the_command_and_the_chart_take_the_target(tmp_path):
    table = weekly(new_cases=[500] * 9, percent=2 * noisy(9))
    table.to_csv(source := tmp_path / "in.csv", index=False)
    main(["trend", str(source), "--target", "percent", "-o", str(tmp_path / "out.csv")])
    assert pd.read_csv(tmp_path / "out.csv")["expected"].between(1.7, 2.3).all()
    axes = sirfast.trend(table, target="percent").plot()
    assert (axes.get_ylabel(), axes.get_ylim()[1] < 3) == ("Percent", True)
