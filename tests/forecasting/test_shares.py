"""Forecasts and backtests of shares, percentages, measurements and positivity."""

import numpy as np
import pandas as pd
import pytest

import sirfast

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


def waves(seed, regions=8, periods=70, freq="7D", noise=0.1):
    """Seasonal figures about 1, with noise."""
    random = np.random.default_rng(seed)
    phases = np.arange(periods) / 6 + random.uniform(0, 1, (regions, 1))
    values = np.exp(np.sin(phases) + random.normal(0, noise, phases.shape))
    dates = pd.date_range("2023-01-07", periods=periods, freq=freq)
    names = np.repeat([f"R{number}" for number in range(regions)], periods)
    return pd.DataFrame({"region": names, "date": np.tile(dates, regions), "x": values.ravel()})


def named(table, name, factor=1.0):
    return table.assign(**{name: table["x"] * factor}).drop(columns="x")


def snapshots(table):
    """The last figure of each is a fifth short."""
    days = table["date"].unique()[-14:]
    parts = [table[table["date"] <= day].assign(as_of=day) for day in days]
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(x=rows["x"] * np.where(rows["date"] == rows["as_of"], 0.8, 1))


@pytest.mark.parametrize(
    ("table", "period"),
    [(waves(1), None), (snapshots(waves(1)), None), (waves(1, freq="D"), "day")],
)
def test_other_units_change_only_the_units_of_the_result(table, period):
    small, large = (named(table, "measurement", factor) for factor in (0.003, 3))
    one, other = (sirfast.forecast(own, period=period).quantiles for own in (small, large))
    assert other["value"].to_numpy() == pytest.approx(1000 * one["value"], rel=1e-5)
    one, other = (sirfast.backtest(own, period=period, origins=8).summary for own in (small, large))
    assert other["wis"].to_numpy() == pytest.approx(1000 * one["wis"], rel=1e-5)
    assert other["wis_log"].to_numpy() == pytest.approx(one["wis_log"], rel=1e-5)


def test_a_percent_is_a_share_times_100_and_both_keep_their_bounds():
    table = waves(2, noise=0.5)
    table["x"] = (0.5 + np.log(table["x"]) / 2).clip(0, 1)
    share = sirfast.forecast(named(table, "share"), horizon=12)
    percent = sirfast.forecast(named(table, "percent", 100), horizon=12)
    values = share.quantiles["value"]
    assert (share.target, percent.target, values.min(), values.max()) == ("share", "percent", 0, 1)
    assert percent.quantiles["value"].to_numpy() == pytest.approx(100 * values, rel=1e-5)


def test_a_week_is_the_mean_of_its_days_however_few():
    days = pd.date_range("2024-01-01", periods=140)
    table = pd.DataFrame({"date": days, "measurement": 250.0})[days.day_of_week.isin([2, 6])]
    result = sirfast.forecast(table)
    assert set(result.reported["count"]) == {250}
    assert result.summary["median"].to_numpy() == pytest.approx(250, rel=0.01)


def test_a_weeks_positivity_is_its_cases_among_its_tests():
    days = pd.date_range("2024-01-01", periods=70)
    tests, cases = (
        np.where(days.day_of_week == 6, few, many) for few, many in ((10, 100), (9, 10))
    )
    table = pd.DataFrame({"date": days, "new_cases": cases, "new_tests": tests})
    result = sirfast.forecast(table, target="positivity")
    assert result.reported["count"].to_numpy() == pytest.approx(69 / 610)
    assert result.summary["median"].to_numpy() == pytest.approx(69 / 610, rel=0.03)


def test_one_stray_zero_does_not_make_a_steady_series_noisy():
    table = named(waves(7, regions=1, noise=0.02), "measurement")
    table["measurement"] += 50
    table.loc[20, "measurement"] = 0
    first = sirfast.forecast(table).summary.iloc[0]
    assert 0.75 < first["lower_90"] / first["upper_90"] < 1


def test_usual_revisions_of_a_share_are_allowed_for():
    table = snapshots(waves(3, noise=0.01).assign(x=0.02))
    medians = sirfast.forecast(named(table, "share")).summary["median"]
    assert medians.to_numpy() == pytest.approx(0.02, rel=0.05)


def test_a_backtest_is_the_forecast_of_each_origin_and_scores_it():
    table = named(waves(4), "share", 0.01)
    result = sirfast.backtest(table, origins=20)
    origin = result.quantiles["origin"].min()
    made = sirfast.forecast(table[table["date"] <= origin]).quantiles
    replayed = result.quantiles[result.quantiles["origin"] == origin]
    assert replayed["value"].tolist() == made["value"].tolist()
    task = made[(made["region"] == "R0") & (made["horizon"] == 1)].merge(table)
    miss = task["share"] - task["value"]
    pinball = np.maximum(task["quantile"] * miss, (task["quantile"] - 1) * miss)
    assert result.scores["wis"].iloc[0] == pytest.approx(2 * pinball.mean())
    assert 0.8 < result.summary["coverage_90"].mean() < 0.99


def test_beside_cases_the_target_chooses_and_the_chart_is_in_its_units():
    table = named(waves(5, regions=1), "percent", 2).assign(new_cases=500)
    assert sirfast.forecast(table).summary["median"].min() > 400
    result = sirfast.forecast(table, target="percent")
    assert 0.3 < result.summary["median"].iloc[0] < 6
    assert result.plot().get_ylabel() == "Percent"


def test_small_fractions_are_not_taken_for_counts_in_silence():
    with pytest.raises(sirfast.InputError, match="mostly fractions"):
        sirfast.forecast(named(waves(6), "new_cases", 0.02))
    with pytest.warns(sirfast.DataQualityWarning, match="mostly fractions"):
        sirfast.forecast(named(waves(6), "new_cases", 3))
    averaged = sirfast.forecast(named(waves(6), "new_cases", 300))
    assert averaged.summary["median"].min() > 20
