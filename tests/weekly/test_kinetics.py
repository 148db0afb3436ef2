import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sirfast
import weekly_reference as reference
from support import may_warn_of
from weekly_data import MONDAY, exponential_legs, from_daily, simulated_rebounds

LEGS = [(6, 0.8), (8, -0.5), (12, 0.25)]


def levels(table, **options):
    return sirfast.kinetics(table, **{"delay_days": 0} | options).weekly["level"].to_numpy()


def rebound(legs=LEGS):
    return from_daily(exponential_legs(20, legs))


@may_warn_of("count_decreased")
@pytest.mark.parametrize("seed", range(4))
def test_levels_legs_and_steady_state_match_the_reference(seed):
    random = np.random.default_rng(seed)
    table = sirfast.datasets.simulated(regions=4, days=600, seed=seed)
    table["confirmed"] = table["confirmed"] - 50 * (random.random(len(table)) < 0.02)
    table = table[(random.random(len(table)) > 0.2 * seed) & (table["confirmed"] >= 0)]
    result = sirfast.kinetics(table, delay_days=seed + 8)
    for region, rows in table.groupby("region"):
        expected = reference.weekly_levels(rows, seed + 8)
        weekly = result.weekly[result.weekly["region"] == region].dropna()
        assert weekly["week"].dt.date.tolist() == list(expected)
        np.testing.assert_allclose(weekly["level"], list(expected.values()), rtol=1e-12)

        *dates, slopes = zip(*reference.legs(expected), strict=True)
        legs = result.phases[result.phases["region"] == region]
        assert [tuple(legs[name].dt.date) for name in ("start", "fit_end", "end")] == dates
        np.testing.assert_allclose(legs["rate"] * np.where(legs["kind"] == "growth", 1, -1), slopes)

        run = reference.steady_run(expected, dates[1][0])
        wanted = [np.mean(run), np.std(run, ddof=1)] if len(run) >= 8 else [np.nan] * 2
        steady = result.summary.loc[region, ["steady_log10", "steady_sd"]]
        np.testing.assert_allclose(steady.astype(float), wanted)


def test_a_report_is_spread_over_at_most_six_silent_days():
    days = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 70, 5, 5, 5, 0, 0, 0, 0, 0, 0, 0]
    second = (10**4 * 5**3) ** (1 / 7)
    np.testing.assert_allclose(levels(from_daily(days)), [10 * 3 / 7, second, np.nan])


def test_days_that_wait_for_their_report_are_not_a_fall():
    np.testing.assert_allclose(levels(from_daily([9] * 8 + [0] * 6)), [9])


@may_warn_of("date_gap")
def test_a_long_gap_is_left_out_and_a_short_one_is_bridged():
    table = from_daily([5] * 140)
    np.testing.assert_allclose(levels(table.drop(range(15, 42))), [5] * 20)
    np.testing.assert_allclose(levels(table.drop(range(15, 70))), [5] * 12)


@may_warn_of("count_decreased")
def test_rows_within_a_day_count_as_that_day():
    table = rebound()
    morning = table.assign(confirmed=table["confirmed"] * 0.999)
    both = pd.concat([morning, table.assign(date=table["date"] + pd.Timedelta(hours=20))])
    assert (levels(table) > 0).all()
    np.testing.assert_array_equal(levels(both), levels(table))


def test_start_and_end_are_dates_of_reports():
    weekly = sirfast.kinetics(rebound(), start="2020-04-02", end="2020-04-29").weekly
    assert weekly["week"].tolist() == list(pd.date_range("2020-03-23", periods=4, freq="7D"))


def test_the_summary_follows_from_the_rates():
    dates = (MONDAY + pd.Timedelta(weeks=6), MONDAY + pd.Timedelta(weeks=14, days=-1))
    row = sirfast.kinetics(rebound(), delay_days=0, phases=dates, clearance=5).summary.iloc[0]
    expected = {
        "growth_rate": 0.8,
        "decay_rate": 0.5,
        "rebound_rate": 0.25,
        "doubling_weeks": np.log(2) / 0.8,
        "half_life_weeks": np.log(2) / 0.5,
        "rebound_doubling_weeks": np.log(2) / 0.25,
        "r0": 1.5,
        "herd_threshold": 1 / 3,
        "r0_clearance": 1 + 0.25 * 5.75 / 2.5,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("daily_rows", [False, pytest.param(True, marks=may_warn_of("backlog"))])
def test_weekly_reports_give_the_same_rates(daily_rows):
    table = rebound([(8, 0.6), (10, -0.4), (14, 0.25)])
    reports = table["confirmed"].where(table.index % 7 == 0)
    table = table.assign(confirmed=reports.ffill() if daily_rows else reports).dropna()
    rates = sirfast.kinetics(table).summary[["decay_rate", "rebound_rate"]]
    np.testing.assert_allclose(rates.iloc[0], [0.4, 0.25], rtol=0.05)


@pytest.mark.parametrize("held_back", [0, 0.5, pytest.param(1, marks=may_warn_of("backlog"))])
def test_noisy_rates_are_recovered_and_covered(held_back):
    table, truth = simulated_rebounds(300, held_back)
    summary = sirfast.kinetics(table).summary
    for name, rates in truth.items():
        assert (summary[f"{name}_rate"] / rates - 1).abs().median() < 0.05
        lower, upper = summary[f"{name}_rate_lower"], summary[f"{name}_rate_upper"]
        assert rates.between(lower, upper).mean() >= 0.9
        assert ((upper - lower) / rates).median() < 0.3


def test_the_bounds_of_a_time_swap_and_may_be_infinite():
    weeks = [1000, 900, 800, 1000, 100, 30, 200, 1000]
    result = sirfast.kinetics(from_daily(np.repeat(weeks, 7)), delay_days=0)
    decay = result.phases.iloc[0]
    assert decay["rate_lower"] < 0 < decay["rate"]
    assert decay["time_weeks_upper"] == np.inf == result.summary["half_life_weeks_upper"].iloc[0]
    assert decay["time_weeks_lower"] == pytest.approx(np.log(2) / decay["rate_upper"])


def test_area_divides_levels_and_leaves_rates():
    table = from_daily([exponential_legs(20, [*LEGS, (12, 0)])] * 2)
    plain, divided = sirfast.kinetics(table), sirfast.kinetics(table, area={0: 100})
    assert divided.summary["status"].tolist() == ["ok", "no_area"]
    assert divided.summary["r0"].equals(plain.summary["r0"])
    change = divided.summary["steady_log10"] - plain.summary["steady_log10"]
    np.testing.assert_allclose(change, [-2, np.nan])
    for member, column in [("weekly", "level"), ("phases", "line_end")]:
        before, after = getattr(plain, member), getattr(divided, member)
        np.testing.assert_allclose(after[column], before[column].where(before["region"] == 0) / 100)


def test_each_decay_has_its_coverage_beside_the_threshold():
    table = rebound([*LEGS, (8, -0.5)])
    table["vaccinated"] = 1000 * np.maximum(table.index - 100, 0)
    result = sirfast.kinetics(table, population=1e6)
    decays = result.phases[result.phases["kind"] == "decay"]
    expected = table.set_index("date")["vaccinated"][decays["start"]] / 1e6
    assert decays["coverage"].tolist() == expected.tolist()
    assert expected.iloc[1] > 0
    assert (decays["herd_threshold"] == result.summary["herd_threshold"].iloc[0]).all()


def test_regions_that_cannot_be_fitted_say_why():
    tables = {
        "ok": rebound(),
        "no_rebound": rebound(LEGS[:2]),
        "no_decay": rebound(LEGS[:1]),
        "too_few_cases": from_daily([1] * 70),
        "too_few_weeks": from_daily([100] * 10),
    }
    tables = [table.assign(region=name) for name, table in tables.items()]
    none = from_daily([0] * 70).assign(region="too_few_cases, none")
    summary = sirfast.kinetics(pd.concat([*tables, none])).summary
    assert summary["status"].tolist() == [name.split(",")[0] for name in summary.index]
    assert summary["r0"].dropna().index.tolist() == ["ok"]


def test_across_gives_the_interval_of_the_mean():
    result = sirfast.kinetics(simulated_rebounds(9, 0)[0])
    r0 = result.summary["r0"]
    interval = stats.t.interval(0.95, 8, r0.mean(), stats.sem(r0))
    np.testing.assert_allclose(result.across.loc["r0"], [9, r0.mean(), r0.std(), *interval])


def test_the_inclusion_criteria_filter_every_table():
    deep, shallow = (
        exponential_legs(20, LEGS),
        exponential_legs(20, [(6, 0.8), (8, -0.2), (12, 0.25)]),
    )
    result = sirfast.kinetics(from_daily([deep, deep, deep, shallow]))
    assert result.included().summary.index.tolist() == [0, 1, 2]
    kept = result.included(
        tests_per_case={0: 30, 1: 30, 2: 4}, gdp_per_capita={0: 9e3, 1: 4e4, 2: 4e4}
    )
    assert (
        set(kept.summary.index) == set(kept.weekly["region"]) == set(kept.phases["region"]) == {1}
    )
    assert kept.across.loc["r0", "n"] == 1
    assert "0 regions" in repr(result.included(min_fall=1e6))
