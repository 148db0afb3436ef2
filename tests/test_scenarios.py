import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import sirfast
from sir_data import stepped_epidemics
from sirfast.cli import main
from support import assert_columns_match, day, may_warn_of, shuffled, table

PEOPLE = 1e6
PAST = sirfast.solve_sir(PEOPLE, beta=0.2, gamma=0.1, infected=20, days=50)
ONE = table(PEOPLE - PAST["susceptible"].to_numpy(), recovered=PAST["removed"].to_numpy())
TWO = pd.concat([ONE, ONE.assign(region="B")], ignore_index=True)
STATES = ["susceptible", "infected", "removed"]


def plan(start=60, scenario="plan", **measures):
    return {"scenario": scenario, "start": day(start), **measures}


def solved(state, beta, gamma, days):
    start = {name: state[name] for name in ("infected", "removed")}
    return sirfast.solve_sir(PEOPLE, beta=beta, gamma=gamma, days=days, **start)


def test_with_no_uncertainty_and_no_change_it_is_the_exact_solution():
    result = sirfast.scenarios(ONE, draws=0, days=120)
    (row,) = result.summary.itertuples()
    exact = solved(PAST.iloc[-1], row.beta, row.gamma, 120)
    assert (row.scenario, row.last_date, row.cases_averted) == ("unchanged", day(50), 0)
    assert (row.beta, row.gamma) == pytest.approx((0.2, 0.1), rel=1e-3)
    np.testing.assert_allclose(result.series[STATES], exact[STATES], rtol=1e-8)
    np.testing.assert_allclose(result.series["new_cases"], -exact["susceptible"].diff(), rtol=1e-8)
    assert result.series["infected_lower"].equals(result.series["infected_upper"])
    assert row.peak_date == day(50 + exact["infected"].argmax())
    assert row.peak_infected == pytest.approx(exact["infected"].max())
    assert row.total_cases == pytest.approx(np.ptp(exact["susceptible"]))


def test_each_figure_of_a_plan_holds_until_a_later_row_gives_another():
    plans = [plan(80, beta_factor=1), plan(60, beta_factor=0.4, gamma_factor=1.2)]
    result = sirfast.scenarios(ONE, plans=plans)
    unchanged, own = result.summary.itertuples()
    state = solved(PAST.iloc[-1], own.beta, own.gamma, 10).iloc[-1]
    state = solved(state, 0.4 * own.beta, 1.2 * own.gamma, 20).iloc[-1]
    state = solved(state, own.beta, 1.2 * own.gamma, 60).iloc[-1]
    np.testing.assert_allclose(result.series[STATES].iloc[-1], state[STATES], rtol=1e-8)
    assert own.cases_averted == pytest.approx(unchanged.total_cases - own.total_cases)
    assert 0 < own.cases_averted_lower < own.cases_averted < own.cases_averted_upper


@pytest.mark.parametrize("doses", [3000, 1e5])
def test_vaccination_moves_the_susceptible_until_none_are_left(doses):
    result = sirfast.scenarios(ONE, plans=plan(50, vaccinated_per_day=doses))
    own, course = result.summary.iloc[1], result.series.query("scenario == 'plan'")

    def slope(_, state):
        cases = own["beta"] * max(state[0], 0) * state[1] / PEOPLE
        return [-cases - doses * (state[0] > 0), cases - own["gamma"] * state[1], cases]

    start = [*PAST[STATES[:2]].iloc[-1], 0]
    _, infected, cases = solve_ivp(slope, (0, 90), start, rtol=1e-9, atol=1e-6).y[:, -1]
    assert (course["infected"].iloc[-1], own["total_cases"]) == pytest.approx(
        (infected, cases), 1e-4
    )
    np.testing.assert_allclose(course[STATES].sum(axis=1), PEOPLE)
    assert course["susceptible"].min() >= 0


def test_a_regions_own_row_overrides_the_common_one():
    plans = [
        plan(region="B", beta_factor=1),
        plan(region=None, beta_factor=0),
        plan(region="B", scenario="only B", beta_factor=2),
    ]
    summary = sirfast.scenarios(TWO, plans=plans).summary.set_index(["region", "scenario"])
    signs = np.sign(summary["cases_averted"].round()).to_dict()
    assert signs == {
        ("A", "unchanged"): 0,
        ("A", "plan"): 1,
        ("B", "unchanged"): 0,
        ("B", "plan"): 0,
        ("B", "only B"): -1,
    }


def test_the_seed_moves_only_the_bands_and_the_threads_move_nothing():
    first = sirfast.scenarios(TWO, threads=1).series
    assert first.equals(sirfast.scenarios(shuffled(TWO), threads=2).series)
    other = sirfast.scenarios(TWO, seed=1).series
    assert first[STATES].equals(other[STATES])
    assert not first["infected_upper"].equals(other["infected_upper"])


@may_warn_of("late_start")
def test_the_bands_hold_what_the_true_rates_would_bring():
    frame, betas = stepped_epidemics(150, 80, seed=5, steady=True, weekend=0)
    gammas = np.random.default_rng(5).uniform(0.07, 0.12, 150)  # the simulation's first draw
    result = sirfast.scenarios(frame, days=30)
    held = []
    for first, row in zip(
        result.series[::31].itertuples(), result.summary.itertuples(), strict=True
    ):
        rates = {"beta": betas[-1, row.region], "gamma": gammas[row.region]}
        true = sirfast.solve_sir(
            5e7, infected=first.infected, removed=first.removed, days=30, **rates
        )
        held.append(row.total_cases_lower <= np.ptp(true["susceptible"]) <= row.total_cases_upper)
    assert 0.9 <= np.mean(held) < 1


@may_warn_of("Doubtful data")
def test_a_region_with_nothing_to_continue_says_why():
    frame = pd.concat(
        [
            ONE.assign(region="no_population", population=np.nan),
            ONE.assign(region="no_rates", recovered=0),
            ONE.assign(region="none_infected", recovered=ONE["confirmed"].where(ONE.index > 45, 0)),
            ONE[:3].assign(region="too_few_rows"),
        ]
    )
    result = sirfast.scenarios(frame, plans=plan(beta_factor=0.5))
    assert result.summary["status"].tolist() == result.summary["region"].tolist()
    assert result.summary["total_cases"].isna().all()
    assert result.series.empty


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ([plan(beta_factor=1, region="Atlantis")], "regions that the table lacks: 'Atlantis'"),
        ([plan(beta_factor=1), plan(70, beta_factor=-1)], "Row 2 .* negative beta_factor"),
        ([plan(vaccinated_per_day=np.inf)], "too large a vaccinated_per_day"),
        (
            [plan(49, beta_factor=1)],
            "starts on 2020-04-19, before the data of 'A' end on 2020-04-20",
        ),
        ([plan(9, beta_factor=1, region="B")], "before the data of 'B' end"),
        ([plan(beta_factor=1), plan(gamma_factor=2)], "Row 2 .* repeats"),
        ([plan(beta_factor=1, gama_factor=2)], "has the columns .*'gama_factor'"),
        ([plan()], "any of 'beta_factor'"),
        ([plan(scenario="unchanged", beta_factor=1)], "always there"),
        ([plan(beta_factor=1), plan(beta_factor=1) | {"start": None}], "Row 2 .* no start"),
        (3, "must be a table"),
    ],
)
def test_a_bad_plan_is_refused(plans, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.scenarios(TWO, plans=plans)


def test_the_command_and_the_plot_show_each_scenario(tmp_path, capsys):
    ONE.to_parquet(tmp_path / "cases.parquet")
    (tmp_path / "plans.csv").write_text("scenario,start,beta_factor\nmasks,2020-04-30,0.7\n")
    flags = [
        "--plans",
        str(tmp_path / "plans.csv"),
        "--days",
        "30",
        "--seed",
        "4",
        "--level",
        "0.5",
    ]
    assert main(["scenarios", str(tmp_path / "cases.parquet"), *flags]) == 0
    written = pd.read_csv(
        io.StringIO(capsys.readouterr().out), parse_dates=["last_date", "peak_date"]
    )
    masks = plan(scenario="masks", beta_factor=0.7)
    result = sirfast.scenarios(ONE, plans=masks, days=30, seed=4, level=0.5)
    assert_columns_match(written, result.summary)
    axes = sirfast.plot.scenarios(result, measure="infected", ax=Figure().subplots())
    assert [line.get_label() for line in axes.lines] == ["unchanged", "masks"]
    assert axes.lines[1].get_ydata()[-1] == result.series["infected"].iloc[-1]
