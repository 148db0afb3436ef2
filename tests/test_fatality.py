"""Deaths over the cases whose outcome would be known."""

import pickle

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats

import sirfast
from severity_data import MEAN, SCALE, SD, SHAPE, at_most, counted, line_list, on_day
from sirfast.cli import main

matplotlib.use("agg")

DELAY = (MEAN, SD)
FIGURES = ["cases", "deaths", "naive", "fatality", "lower", "upper"]


def daily(cases, deaths):
    dates = on_day(np.arange(len(cases)))
    return pd.DataFrame({"date": dates, "new_cases": cases, "new_deaths": deaths})


def figures(result):
    return result.summary[FIGURES].to_numpy()


def share_held(summary, truth):
    return ((summary["lower"] <= truth) & (truth <= summary["upper"])).mean()


def test_the_estimates_are_those_of_cfr(shared, told):
    """To cfr's grid of 0.0001, and the 0.2% by which its densities fall short of adding up to 1.

    Its interval takes known outcomes for a fixed number, so it is too narrow while many die and
    many are waiting. Where few die, the limits are the same to 1%, unless none did.
    """
    anchors = shared / "expected/anchors"
    estimates = pd.read_csv(anchors / "cfr-estimates.csv")
    for name, rows in pd.read_csv(anchors / "cfr-series.csv").groupby("series"):
        table, expected = rows[["date", "cases", "deaths"]], estimates[estimates["series"] == name]
        result, _ = told(sirfast.fatality, table, counts="new", delay=rows["delay_density"])
        found = result.series.iloc[expected["days"] - 1]
        np.testing.assert_allclose(found["fatality"], expected["estimate"], rtol=2e-3, atol=1.01e-4)
        if name.startswith("madeup"):
            some = found["deaths"].to_numpy() > 0
            ours, theirs = found[["lower", "upper"]][some], expected[["low", "high"]][some]
            np.testing.assert_allclose(ours, theirs, rtol=0.01, atol=1e-4)


def test_the_series_is_the_formula_on_each_date():
    table = counted(line_list(0))
    known = np.convolve(table["new_cases"], at_most(stats.gamma(SHAPE, 0, SCALE), range(63)))[:63]
    result = sirfast.fatality(table, delay=DELAY)
    np.testing.assert_allclose(result.series["known_outcomes"], known, rtol=1e-6, atol=1e-9)
    assert result.summary["fatality"].item() == pytest.approx(table["new_deaths"].sum() / known[-1])
    cut = sirfast.fatality(table, delay=DELAY, end="2024-02-10")
    np.testing.assert_allclose(figures(cut)[0], result.series.loc[40, FIGURES].astype(float))


@pytest.mark.parametrize("step", [1, 7])
def test_fast_growth_biases_neither_daily_nor_weekly_counts(step):
    table = counted(line_list(1, cases=500, regions=400, growth=0.2), step=step)
    found = sirfast.fatality(table, delay=DELAY).summary
    assert found["naive"].mean() < 0.2
    assert found["fatality"].mean() == pytest.approx(0.5, rel=0.02)
    assert 0.92 < share_held(found, 0.5) < 0.98


def test_the_doubt_in_a_fitted_delay_is_carried():
    table = counted(line_list(2, cases=2000, regions=300))
    finished = line_list(3, cases=50, regions=300, growth=-0.2, fatality=1, days=400)
    fit = sirfast.delays(finished, between=("date", "death_date"), end="2025-01-01")
    found = sirfast.fatality(table, delay=fit).summary
    assert 0.92 < share_held(found, 0.5) < 0.98
    plain = sirfast.fatality(table, delay=DELAY).summary
    assert (found["upper"] - found["lower"]).mean() > 1.3 * (plain["upper"] - plain["lower"]).mean()


def test_every_form_of_the_same_outbreak_gives_the_same(told):
    cases = line_list(4, regions=2, growth=0.05)
    table = counted(cases)
    expected = figures(sirfast.fatality(table, delay=DELAY))
    totals = table.groupby("region")[["new_cases", "new_deaths"]].cumsum()
    totals = table[["region", "date"]].assign(confirmed=totals.iloc[:, 0], deaths=totals.iloc[:, 1])
    outcome = np.where(cases["death_date"].isna(), None, "died")
    outcomes = cases.drop(columns="death_date").assign(outcome=outcome)
    for data, options in (
        (totals, {}),
        (sirfast.Table(table), {}),
        (cases, {"counts": "records"}),
        (outcomes, {"counts": "records"}),
        (outcomes.assign(date_outcome=cases["death_date"]), {"counts": "records"}),
    ):
        result, _ = told(sirfast.fatality, data, delay=DELAY, **options)
        np.testing.assert_allclose(figures(result), expected)


def test_a_list_gives_its_own_delay(told):
    cases = line_list(5, cases=10_000, regions=3, growth=0.15)
    result, warning = told(sirfast.fatality, cases)
    assert "each row was taken as a case" in warning
    assert result.overall["lower"] < 0.5 < result.overall["upper"] < 0.55
    assert result.overall["cases"] == 30_000
    assert pickle.loads(pickle.dumps(result)).series.equals(result.series)


def test_deaths_without_dates_are_not_counted_before_they_would_have_happened(told):
    cases = line_list(6, cases=20_000)
    dated = sirfast.fatality(cases, counts="records", delay=DELAY, end="2024-02-20")
    cases["outcome"] = np.where(cases.pop("death_date").isna(), None, "died")
    found, warning = told(sirfast.fatality, cases, counts="records", delay=DELAY, end="2024-02-20")
    assert "spread as the delay suggests" in warning
    assert found.overall["fatality"] == pytest.approx(dated.overall["fatality"], rel=0.03)
    with pytest.raises(sirfast.InputError, match="Give delay="):
        sirfast.fatality(cases, counts="records")


def test_outcomes_that_stay_blank_are_pointed_out(told):
    cases = pd.DataFrame({"date": on_day(np.arange(400) // 2)})
    cases["date_outcome"] = cases["date"] + pd.to_timedelta([4, 5, 6, 7, 9] * 80, "D")
    for last, is_told in ((None, True), ("recovered", False)):
        cases["outcome"] = ["died", "recovered", "died", last] * 100
        result, warning = told(sirfast.fatality, cases, counts="records")
        assert result.overall["naive"] == 0.5
        assert ("known outcome, 66." in warning) == is_told


@pytest.mark.parametrize(
    ("cases", "deaths", "status", "estimate", "limits"),
    [
        ([100] + [0] * 9, [0] * 10, "ok", 0, (0, 1 - 0.025**0.01)),
        ([3] + [0] * 9, [0] * 9 + [3], "few_cases", 1, (0.025 ** (1 / 3), 1)),
        ([0] * 10, [0] * 10, "few_cases", np.nan, (0, 1)),
        ([0] * 9 + [50], [0] * 10, "too_few_periods", np.nan, (0, 1)),
        ([30] + [0] * 8 + [500], [0] * 9 + [200], "few_cases", np.nan, (np.nan, np.nan)),
        ([2] * 10, [5] * 10, "few_cases", np.nan, (np.nan, np.nan)),
    ],
)
def test_awkward_counts_give_an_interval_or_a_status(told, cases, deaths, status, estimate, limits):
    result, warning = told(sirfast.fatality, daily(cases, deaths), delay=[0, 0.5, 0.5])
    found = result.summary.iloc[0]
    assert found["status"] == status
    np.testing.assert_allclose(found[FIGURES[3:]].astype(float), [estimate, *limits])
    assert ("more deaths than" in warning) == (sum(deaths) > 3)
    assert result.plot().get_title("left")
    pyplot.close("all")


@pytest.mark.parametrize("deaths", [0, 1])
def test_a_list_with_hardly_a_death_has_only_a_lower_limit(told, deaths):
    cases = line_list(7, cases=50, fatality=0)
    cases.loc[: deaths - 1, "death_date"] = cases["date"].max()
    result, warning = told(sirfast.fatality, cases, counts="records")
    assert "hardly known" in warning
    assert np.isnan(result.overall["fatality"])
    assert result.overall["lower"] <= deaths / 50 < result.overall["upper"] == 1


def test_totals_are_marked_and_left_out_of_the_overall_figure(told):
    table = counted(line_list(8, regions=3)).astype({"region": str})
    world = table.drop(columns="region").groupby("date", as_index=False).sum()
    both = pd.concat([table, world.assign(region="World")])
    result, _ = told(sirfast.fatality, both, delay=DELAY)
    assert result.summary["is_total"].tolist() == [False] * 3 + [True]
    np.testing.assert_allclose(result.overall[FIGURES].astype(float), figures(result)[-1])


@pytest.mark.parametrize("delay", [None, 7, (7, -1), (0, 3), [0.2, 0.2, 0.2], "long", (np.nan, 1)])
def test_counts_need_a_delay_that_makes_sense(delay):
    with pytest.raises(sirfast.InputError, match="Give delay="):
        sirfast.fatality(daily([5] * 9, [1] * 9), delay=delay)


def test_the_command(tmp_path):
    table = counted(line_list(9))
    table.to_csv(source := tmp_path / "counts.csv", index=False)
    flags = ["--delay", "8", "5", "--level", "0.5", "-o", str(tmp_path / "out.csv")]
    assert main(["fatality", str(source), *flags]) == 0
    expected = figures(sirfast.fatality(table, delay=(8, 5), level=0.5))
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out.csv")[FIGURES], expected)
    assert expected[0, 5] < sirfast.fatality(table, delay=(8, 5)).overall["upper"]
