from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import sirfast

R0S = [0.5, 0.99, 1, 1.01, 1.5, 3, 8, 20]
TIGHT = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-100, "first_step": 1e-6}
SIR = {"beta": 0.3, "gamma": 0.1, "infected": 10, "days": 100}
LOCKDOWN = {"sigma": 300, "beta": 1e-4, "delta": 0.5, "susceptible": 1e4, "infected": 10}
INTERVENTIONS = [(4.5, 11, 0.7), (11, 14.25, 0.3), (25, 31, 1)]


@pytest.mark.parametrize("r0", R0S)
@pytest.mark.parametrize(("people", "infected", "removed"), [(8e9, 1, 0), (2670, 500, 212)])
def test_the_exact_solution_agrees_with_integration(r0, people, infected, removed):
    gamma, beta = 0.1, 0.1 * r0

    def slope(_, state):
        _, s, i, _ = state
        return [i, -beta * s * i / people, (beta * s / people - gamma) * i, gamma * i]

    start = [0, people - infected - removed, infected, removed]
    expected = solve_ivp(slope, (0, 700), start, t_eval=np.arange(701), max_step=5, **TIGHT)
    ours = sirfast.solve_sir(
        people, beta=beta, gamma=gamma, infected=infected, removed=removed, days=700
    )
    assert ours.columns.tolist() == ["day", "tau", "susceptible", "infected", "removed"]
    np.testing.assert_allclose(ours, np.column_stack([expected.t, expected.y.T]), rtol=1e-7)


@pytest.mark.parametrize("r0", [0.5, 1.5, 3, 20])
def test_the_peak_and_final_size_have_their_closed_forms(r0):
    options = SIR | {"beta": 0.1 * r0}
    found = sirfast.solve_sir(1e6, **options | {"days": 1}).attrs
    share = 1 - 10 / 1e6
    left = -lambertw(-r0 * share * np.exp(-r0)).real / r0
    assert found["final_susceptible"] == pytest.approx(1e6 * left, rel=1e-9)
    assert found["final_size"] == pytest.approx(1e6 * (1 - left), rel=1e-9)
    peak = sirfast.solve_sir(1e6, **options | {"days": [found["peak_day"]]}).iloc[0]
    assert peak["susceptible"] == pytest.approx(1e6 * min(1 / r0, share), rel=1e-9)
    assert peak["infected"] == pytest.approx(found["peak_infected"], rel=1e-9)


@pytest.mark.parametrize(("people", "beta"), [(1000, 0), (10, 0.3)])
def test_without_transmission_or_susceptibles_the_infected_just_decay(people, beta):
    ours = sirfast.solve_sir(people, **SIR | {"beta": beta, "days": [0, 0.5, 30, 1e9]})
    np.testing.assert_allclose(ours["infected"], 10 * np.exp(-0.1 * ours["day"]), rtol=1e-12)


@pytest.mark.parametrize("r0", R0S)
@pytest.mark.parametrize("reduced", [True, False])
def test_the_lockdown_model_agrees_with_integration(r0, reduced):
    sigma, delta, production, clearance = 300, 0.5, 40, 8
    beta = r0 * delta / 1e4 * (1 if reduced else clearance / production)

    def slope(_, state, efficacy):
        s, i, v = state
        new = (1 - efficacy) * beta * s * (i if reduced else v)
        return [sigma - new, new - delta * i, production * i - clearance * v]

    state, rows = [1e4, 10, 0], []
    for start, end in pairwise([0, 4.5, 11, 14.25, 25, 31, 53]):
        efficacy = {first: value for first, _, value in INTERVENTIONS}.get(start, 0)
        times = [*np.arange(np.ceil(start), end), end]
        *part, state = solve_ivp(
            slope, (start, end), state, t_eval=times, args=(efficacy,), **TIGHT
        ).y.T
        rows += [[*row[: 2 if reduced else 3], efficacy] for row in part]

    extra = {} if reduced else {"production": production, "clearance": clearance, "virus": 0}
    options = LOCKDOWN | extra | {"beta": beta, "interventions": INTERVENTIONS[::-1]}
    np.testing.assert_allclose(
        sirfast.simulate_lockdown(52, **options).iloc[:, 1:], rows, rtol=1e-7
    )


@pytest.mark.parametrize("efficacy", [0, 0.6])
def test_the_steady_state_does_not_depend_on_the_efficacy(efficacy):
    last = sirfast.simulate_lockdown([2000], **LOCKDOWN, interventions=[(0, np.inf, efficacy)])
    assert last["infected"].iloc[0] == pytest.approx(300 / 0.5)


def test_fast_virus_gives_the_reduced_form():
    full = sirfast.simulate_lockdown(30, **LOCKDOWN, production=5000, clearance=5000)
    reduced = sirfast.simulate_lockdown(30, **LOCKDOWN)
    np.testing.assert_allclose(full["infected"], reduced["infected"], rtol=2e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"infected": 0}, "infected is 0"),
        ({"gamma": 0}, "gamma is 0"),
        ({"beta": np.nan}, "beta is nan"),
        ({"removed": 995}, "exceed the population"),
        ({"days": -1}, "days must be"),
        ({"days": [3, 1]}, "days must be"),
        ({"gamma": 1e-320}, "too far apart"),
    ],
)
def test_bad_sir_parameters_are_refused(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.solve_sir(1000, **SIR | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma": -1}, "sigma is -1"),
        ({"clearance": 5}, "production and clearance"),
        ({"interventions": (1, 2, 0.5)}, "list of"),
        ({"interventions": [(1, 5, 70)]}, "share from 0 to 1"),
        ({"interventions": [(1, 5, 0.5), (4, 8, 0.5)]}, "out of order"),
        ({"production": 1e12, "clearance": 1e12}, "too fast"),
    ],
)
def test_bad_lockdown_parameters_are_refused(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.simulate_lockdown(10, **LOCKDOWN | options)
