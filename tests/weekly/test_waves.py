import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.optimize import least_squares

import sirfast
from support import may_warn_of, with_figures
from weekly_data import MONDAY, from_daily, jhu_countries, logistic_waves, reported, simulated_waves

WAVES = [(60, 5, 2e4), (170, 10, 1e5), (230, 6, 2e5)]
FIGURES = ["midpoint", "duration_weeks", "size"]


def exact(days=336):
    return from_daily(logistic_waves(days, WAVES))


def noisy():
    return from_daily(reported(np.random.default_rng(0), logistic_waves(336, WAVES), 0))


def assert_finds_the_waves(summary):
    assert (summary["midpoint"] - MONDAY).dt.days.tolist() == [wave[0] for wave in WAVES]
    np.testing.assert_allclose(summary[FIGURES[1:]], np.array(WAVES)[:, 1:], rtol=1e-5)


@pytest.mark.parametrize("n", [None, 3])
def test_exact_waves_are_found(n):
    summary = sirfast.waves(exact(), n=n).summary
    assert_finds_the_waves(summary)
    assert summary["wave"].tolist() == [1, 2, 3]
    assert not summary[["ongoing", "on_bound"]].to_numpy().any()


def test_weekly_rows_and_long_gaps_give_the_same_waves():
    assert_finds_the_waves(sirfast.waves(exact().iloc[::7]).summary)
    with pytest.warns(sirfast.DataQualityWarning, match="date_gap"):
        assert_finds_the_waves(sirfast.waves(exact().drop(range(100, 140))).summary)


def test_the_fit_is_the_least_squares_one():
    result = sirfast.waves(noisy())

    def errors(flat):
        return (
            logistic_waves(336, flat.reshape(-1, 3)).reshape(-1, 7).sum(1) - result.fitted["cases"]
        )

    best = least_squares(errors, np.ravel(WAVES), x_scale="jac", ftol=1e-14)
    np.testing.assert_allclose(result.summary[FIGURES[1:]], best.x.reshape(-1, 3)[:, 1:], rtol=1e-5)
    assert result.regions["rms_error"].iloc[0] == pytest.approx(np.sqrt(np.mean(best.fun**2)))


def test_a_wave_under_way_is_marked():
    summary = sirfast.waves(exact(days=238)).summary
    assert summary["ongoing"].tolist() == [False, False, True]
    assert summary["completed"].iloc[2] == pytest.approx(1 / (1 + 81 ** (-1 / 6)), rel=1e-4)


def test_the_curves_add_up_and_are_straight_in_the_fisher_pry_view():
    result = sirfast.waves(exact())
    total = result.fitted.set_index("week")["fitted"]
    added = result.curves.groupby("week")["fitted"].sum().reindex(total.index, fill_value=0)
    np.testing.assert_allclose(added, total, atol=1e-3 * 2e5)
    for (midpoint, weeks, _), (_, rows) in zip(
        WAVES, result.fisher_pry.groupby("wave"), strict=True
    ):
        line = 81 ** (((rows["date"] - MONDAY).dt.days - midpoint) / 7 / weeks)
        np.testing.assert_allclose(rows[["observed", "fitted"]].T, [line, line], rtol=1e-3)


@pytest.mark.parametrize(
    ("held_back", "refit"),
    [
        (0, False),
        (0.5, False),
        pytest.param(0.9, False, marks=may_warn_of("backlog")),
        pytest.param(1, True, marks=may_warn_of("backlog")),
    ],
)
def test_noisy_waves_are_counted_and_covered(held_back, refit):
    table, truth = simulated_waves(60 if refit else 200, held_back)
    result = sirfast.waves(table, refit=refit)
    assert (result.regions["n_waves"] == 3).all()
    for name in FIGURES:
        lower, upper = result.summary[f"{name}_lower"], result.summary[f"{name}_upper"]
        assert truth[name].between(lower, upper).mean() >= 0.9
    assert (upper / lower).median() < 1.1
    late = (result.summary["midpoint"] - truth["midpoint"]) / pd.Timedelta(days=1)
    assert abs(late.mean()) < 0.15


@pytest.mark.parametrize("held_back", [0, pytest.param(0.75, marks=may_warn_of("backlog"))])
def test_weekend_delays_neither_move_a_midpoint_nor_widen_its_interval(held_back):
    daily = logistic_waves(210, [(100.3, 8, 1e7)])
    for weekday in (5, 6):
        late = held_back * daily[weekday::7]
        daily[weekday::7] -= late
        daily[7::7] += late[:-1]
    (wave,) = sirfast.waves(from_daily(daily)).summary.itertuples()
    dates = wave.midpoint_lower, wave.midpoint, wave.midpoint_upper
    assert [(date - MONDAY).days for date in dates] == [100, 100, 101]


def test_a_wave_that_has_barely_begun_says_so_and_is_left_out_of_the_fisher_pry_plot():
    result = sirfast.waves(from_daily(logistic_waves(210, [(60, 5, 2e4), (230, 6, 1e6)])))
    assert result.summary["status"].tolist() == ["ok", "mostly_unseen"]
    assert result.summary["seen"].iloc[1] == pytest.approx(0.1, rel=1e-3)
    waves, lines = Figure().subplots(2)
    sirfast.plot.waves(result, ax=waves)
    assert [area.get_hatch() for area in waves.collections] == [None, "///"]
    assert result.curves["week"].max() == result.fitted["week"].max()
    sirfast.plot.fisher_pry(result, ax=lines)
    assert sum(len(line.get_xdata()) > 0 for line in lines.lines) == 2


@may_warn_of("count_decreased")
def test_italys_falling_cases_of_december_2020_are_no_foot_of_a_huge_wave(shared):
    italy = jhu_countries(shared).query("region == 'Italy'")
    summary = sirfast.waves(italy, end="2020-12-12").summary
    assert summary["seen"].min() >= 0.25
    assert summary["size"].sum() < 2.5e6  # 1.8 million had been reported


def test_the_seed_moves_only_the_intervals():
    first, again, other, none = (
        sirfast.waves(noisy(), **options).summary
        for options in ({}, {"seed": 0}, {"seed": 1}, {"bootstrap": 0})
    )
    assert with_figures(first).equals(again)
    assert first[FIGURES].equals(other[FIGURES])
    assert first[FIGURES].equals(none[FIGURES])
    assert (first["size_lower"] != other["size_lower"]).all()
    assert none.filter(regex="_lower|_upper").isna().all(axis=None)


def test_regions_that_cannot_be_fitted_have_a_blank_row_that_says_why():
    tables = {
        "ok": exact(),
        "too_few_cases": from_daily([0] * 100),
        "too_few_weeks": from_daily([50] * 20),
        "too_many_weeks": from_daily([50] * 8000),
    }
    result = sirfast.waves(pd.concat(table.assign(region=name) for name, table in tables.items()))
    assert result.regions["status"].tolist() == list(tables)
    blank = result.summary[result.summary["wave"].isna()]
    assert blank["status"].tolist() == blank["region"].tolist() == list(tables)[1:]
    assert blank[FIGURES].isna().all(axis=None)
