"""The public names, signatures, columns and flags. interface.txt may grow, but never shrink."""

import inspect
from pathlib import Path

import pandas as pd

import sirfast
from forecast_data import epidemics, reports
from severity_data import line_list
from sirfast.cli import make_parser

FRAME = sirfast.datasets.simulated(regions=2, days=300)
CASES = line_list(0, cases=300)


def arguments(name, function):
    for number, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self":
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{number}: "
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield name, f"{place}{parameter.name}{default}"


def contents(name, value):
    if isinstance(value, pd.DataFrame | pd.Series):
        yield from ((name, column) for column in value.keys())  # noqa: SIM118
    elif isinstance(value, str):
        yield name, "text"
    elif callable(value):
        yield from arguments(f"{name}()", value)
    else:
        for member in dir(value):
            if not member.startswith("_"):
                yield from contents(f"{name}.{member}", getattr(value, member))


def interface():
    """Each promise, as where it stands and what it is."""
    for module in (sirfast, sirfast.datasets, sirfast.plot):
        for name in module.__all__:
            yield module.__name__, name
            if inspect.isfunction(function := getattr(module, name)):
                yield from arguments(f"{module.__name__}.{name}()", function)
    periods = [("2020-03-01", "2020-04-01")]
    model = {"sigma": 1, "beta": 0.1, "delta": 1, "susceptible": 9, "infected": 1}
    for name, result in {
        "Alerts": sirfast.alerts(FRAME),
        "Analysis": sirfast.analyze(FRAME),
        "ChangePoints": sirfast.change_points(FRAME),
        "Kinetics": sirfast.kinetics(FRAME, clearance=20),
        "LockdownFit": sirfast.fit_lockdown(FRAME, efficacy=0.5),
        "Trend": sirfast.trend(FRAME, serial_interval=(4, 2)),
        "Forecast": sirfast.forecast(FRAME),
        "nowcast": sirfast.nowcast(reports(epidemics(1, 30, 0), [0.6, 0.4], 0)),
        "Backtest": sirfast.backtest(FRAME),
        "score": sirfast.score(sirfast.forecast(FRAME, end="2020-08-01"), FRAME),
        "Scenarios": sirfast.scenarios(FRAME, days=2),
        "Seasons": sirfast.seasons(sirfast.datasets.simulated(regions=1, days=2400)),
        "Delays": sirfast.delays(CASES, between=("date", "death_date")),
        "Fatality": sirfast.fatality(FRAME, delay=(10, 5)),
        "Waves": sirfast.waves(FRAME),
        "sweep": sirfast.sweep(FRAME, periods=periods),
        "reproduction_number": sirfast.reproduction_number(FRAME, serial_interval=(4, 2)),
        "solve_sir": sirfast.solve_sir(100, beta=2, gamma=1, infected=1, days=2),
        "simulate_lockdown": sirfast.simulate_lockdown(2, **model),
        "incidence": sirfast.incidence(FRAME),
        "simulated": FRAME,
    }.items():
        yield from contents(name, result)
    for command, parser in make_parser()._subparsers._group_actions[0].choices.items():
        yield from ((f"$ sirfast {command}", flag) for flag in parser._option_string_actions)


def test_the_interface_is_what_was_promised():
    promised = set()
    for line in Path(__file__).with_name("interface.txt").read_text("utf-8").splitlines():
        place, _, items = line.partition(" | ")
        promised.update((place, item) for item in items.split(" | "))
    actual = set(interface())
    assert promised - actual == set(), "a promise to users is broken"
    assert actual - promised == set(), "add what is new to interface.txt"
