import io
from functools import cache

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot

import sirfast
from sir_data import FIRST_DAY, score, stepped_epidemics
from sirfast.cli import main
from support import assert_columns_match, damaged, may_warn_of, shuffled, table

matplotlib.use("agg")

# The simulated epidemics begin with hundreds of cases.
pytestmark = may_warn_of("late_start")
SIMULATED = sirfast.datasets.simulated(regions=4, days=300)


@cache
def epidemics(**options):
    return stepped_epidemics(150, seed=11, **options)


def test_changes_are_found_within_three_days_and_the_intervals_hold():
    frame, betas = epidemics()
    found, false, held = score(sirfast.change_points(frame).periods, betas)
    assert found >= 0.95
    assert false <= 0.05
    assert 0.9 <= held <= 0.99


@pytest.mark.parametrize("weekend", [0.3, 1])
def test_a_steady_epidemic_has_one_period_whatever_its_weekends(weekend):
    frame, betas = epidemics(steady=True, weekend=weekend)
    _, false, held = score(sirfast.change_points(frame).periods, betas)
    assert false <= 0.05
    assert held >= 0.9


def test_a_narrower_level_holds_less_often():
    frame, betas = epidemics(weekend=0)
    assert 0.45 <= score(sirfast.change_points(frame, level=0.5).periods, betas)[2] <= 0.65


def test_weekly_rows_give_the_week_of_each_change():
    frame, betas = epidemics()
    weekly = frame[frame["date"].dt.day_of_week == 4]
    found, false, held = score(sirfast.change_points(weekly).periods, betas, within=7)
    assert found >= 0.95
    assert false <= 0.05
    assert held >= 0.9


def test_lagged_removals_do_not_repeat_a_change():
    confirmed = [0] * 13 + [100]
    for day in range(14, 160):
        confirmed.append(
            confirmed[-1] + (0.14 if day <= 80 else 0.06) * (confirmed[-1] - confirmed[-14])
        )
    result = sirfast.change_points(table(confirmed, population=1e9), recovery="lag")
    assert (result.periods["end"] - pd.Timestamp("2020-03-01")).dt.days.tolist() == [80, 159]


@may_warn_of("backlog", "count_decreased")
@pytest.mark.parametrize("recovery", ["reported", "lag"])
@pytest.mark.parametrize("fault", ["silence", "half held back", "old cases", "revision"])
def test_a_backlog_is_not_a_change(fault, recovery):
    frame, betas = epidemics(steady=True, weekend=0.3)
    confirmed = frame["confirmed"].to_numpy(copy=True).reshape(150, -1)
    ten_days = confirmed[:, [120]] - confirmed[:, [110]]
    if fault == "silence":
        confirmed[:, 113:120] = confirmed[:, [112]]
    elif fault == "half held back":
        confirmed[:, 110:120] = (confirmed[:, [109]] + confirmed[:, 110:120]) // 2
    else:
        confirmed[:, 120:] += ten_days if fault == "old cases" else -ten_days // 5
    frame = frame.assign(confirmed=confirmed.ravel())
    frame["recovered"] = frame["recovered"].clip(upper=frame["confirmed"])
    periods = sirfast.change_points(frame, recovery=recovery).periods
    assert score(periods, betas)[1] <= 0.05


@may_warn_of("backlog")
def test_a_period_that_a_backlog_distorts_is_doubtful_and_its_interval_holds_the_true_rate():
    days = np.arange(60)
    frame = table(1000 + 100 * days + 5000 * (days == 59), recovered=100 * days, population=1e9)
    (period,) = sirfast.change_points(frame).periods.itertuples()
    assert period.beta == pytest.approx(10_900 / 61_500, rel=1e-4)
    assert period.beta_lower < 0.1 < period.beta <= period.beta_upper
    assert period.doubtful


def test_an_exact_epidemic_gives_its_rates():
    first = sirfast.solve_sir(1e7, beta=0.2, gamma=0.1, infected=50, days=70)
    turn = first.iloc[-1][["infected", "removed"]].to_dict()
    second = sirfast.solve_sir(1e7, beta=0.08, gamma=0.1, **turn, days=50)
    both = pd.concat([first, second[1:]])
    frame = table(
        1e7 - both["susceptible"].values, recovered=both["removed"].values, population=1e7
    )
    periods = sirfast.change_points(frame).periods
    assert (periods["end"] - periods["start"]).dt.days.tolist() == [70, 50]
    np.testing.assert_allclose(periods[["beta", "gamma"]], [[0.2, 0.1], [0.08, 0.1]], rtol=1e-3)
    np.testing.assert_allclose(periods["beta_change"], [np.nan, -0.6], rtol=1e-3)


@pytest.mark.parametrize("recovery", ["reported", "lag"])
def test_a_sweep_of_the_periods_gives_their_rates(recovery):
    result = sirfast.change_points(SIMULATED, recovery=recovery, min_days=30)
    swept = sirfast.sweep(SIMULATED, periods=result, recovery=recovery)
    assert len(swept) > 8
    assert_columns_match(swept.rename(columns={"date": "end"}), result.periods)
    assert (result.periods["end"] - result.periods["start"]).dt.days.min() >= 30


def test_the_order_the_threads_and_the_kind_of_counts_change_no_bit():
    expected = sirfast.change_points(SIMULATED, threads=1)
    names = {"confirmed": "new_cases", "deaths": "new_deaths", "recovered": "new_recovered"}
    new = SIMULATED[list(names)] - SIMULATED.groupby("region")[list(names)].shift(fill_value=0)
    for frame in (shuffled(SIMULATED), SIMULATED.assign(**new).rename(columns=names)):
        result = sirfast.change_points(frame, threads=3)
        for name in ("periods", "regions", "fitted"):
            pd.testing.assert_frame_equal(
                getattr(result, name), getattr(expected, name), check_exact=True
            )


@may_warn_of("Doubtful data")
def test_a_region_without_periods_says_why():
    rising = np.arange(40) * 30
    frame = pd.concat(
        [
            table([0, 1, 2, 3, 4, 5, 6], region="few cases", recovered=0),
            table([50, 80, 90], region="few rows", recovered=5),
            table(rising, region="nobody", recovered=rising // 2, population=np.nan),
        ]
    )
    result = sirfast.change_points(frame)
    assert result.regions["status"].tolist() == ["too_few_cases", "too_few_rows", "no_population"]
    assert result.periods["beta"].isna().all()
    assert (result.periods["gamma"] > 0).all()
    axes = sirfast.plot.change_points(result, region="few rows")
    assert axes.texts[0].get_text() == "No periods: too_few_rows."
    pyplot.close(axes.figure)


@may_warn_of("Doubtful data")
@settings(max_examples=25)
@given(st.integers(0, 1000), st.sampled_from([0.01, 0.2]), st.sampled_from(["reported", "lag"]))
def test_periods_of_damaged_tables_join_up_and_lie_within_their_intervals(seed, share, recovery):
    periods = sirfast.change_points(damaged(SIMULATED, seed, share), recovery=recovery).periods
    later = periods["period"] > 1
    assert (periods["start"] == periods["end"].shift())[later].all()
    for name in ("beta", "gamma", "r_eff"):
        assert not (periods[f"{name}_lower"] > periods[name]).any()
        assert not (periods[f"{name}_upper"] < periods[name]).any()
    assert periods.loc[~periods["doubtful"]].drop(columns="beta_change").notna().all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"min_days": 0}, "min_days is 0"), ({"level": 95}, "level is 95. Give a probability")],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.change_points(SIMULATED, **options)


@may_warn_of("count_decreased")
def test_germany_shows_its_spring_lockdown_and_its_autumn_wave(countries):
    periods = sirfast.change_points(countries[countries["region"] == "Germany"]).periods
    periods = periods.set_index(pd.IntervalIndex.from_arrays(periods["start"], periods["end"]))
    assert periods.loc[pd.Timestamp("2020-05-01"), "r_eff_upper"] < 1
    assert periods.loc[pd.Timestamp("2020-10-20"), "r_eff_lower"] > 1.5
    assert 5 <= len(periods) <= 10


def test_the_command_writes_the_periods(tmp_path, capsys):
    SIMULATED.to_csv(tmp_path / "cases.csv", index=False)
    flags = ["--min-days", "21", "--level", "0.8", "--start", str(FIRST_DAY.date())]
    assert main(["change-points", str(tmp_path / "cases.csv"), *flags]) == 0
    written = pd.read_csv(io.StringIO(capsys.readouterr().out), parse_dates=["start", "end"])
    expected = sirfast.change_points(SIMULATED, min_days=21, level=0.8, start=FIRST_DAY).periods
    assert_columns_match(written, expected)
    assert written["start"].min() == FIRST_DAY


def test_the_plot_shades_and_labels_each_period():
    result = sirfast.change_points(SIMULATED[:300])
    axes = sirfast.plot.change_points(result)
    assert len(axes.patches) == len(result.periods) > 2
    assert [text.get_text() for text in axes.texts] == [
        f"β {b:.2g}" for b in result.periods["beta"]
    ]
    pyplot.close(axes.figure)
