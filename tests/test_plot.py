import io

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import sirfast
from sirfast import plot
from support import AWKWARD_NAMES, awkward, may_warn_of, table

matplotlib.use("agg")


def results(frame):
    analysis, waves = sirfast.analyze(frame), sirfast.waves(frame, bootstrap=0)
    return {
        plot.universal_rule: analysis,
        plot.compartments: analysis,
        plot.rates: analysis,
        plot.herd_regimes: analysis,
        plot.kinetics: sirfast.kinetics(frame),
        plot.waves: waves,
        plot.fisher_pry: waves,
        plot.reproduction_number: sirfast.reproduction_number(frame, serial_interval=(12, 11)),
    }


FRAME = awkward()[:1000]
RESULTS = results(FRAME)
NAME = "$a_b$"


def own(frame):
    return frame[frame["region"] == NAME]


def axes():
    return Figure(layout="constrained").subplots()


def svg(ax):
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(text, format="svg")
    return text.getvalue()


@pytest.mark.parametrize(
    ("function", "line", "values"),
    [
        (plot.universal_rule, 0, lambda a: own(a.series)["beta_over_gamma"].dropna()),
        (plot.compartments, 0, lambda a: own(a.series)["susceptible"]),
        (plot.rates, 0, lambda a: own(a.series)["beta"]),
        (plot.herd_regimes, 1, lambda a: own(a.series)["removed"] / a.summary["population"][NAME]),
        (plot.kinetics, 0, lambda k: own(k.weekly)["level"].dropna()),
        (plot.waves, 1, lambda w: own(w.fitted)["fitted"]),
        (plot.fisher_pry, 0, lambda w: own(w.fisher_pry).query("wave == 1")["fitted"]),
        (plot.reproduction_number, 0, lambda rt: own(rt)["mean"].mask(rt["few_cases"])),
    ],
)
def test_a_figure_draws_the_regions_values_and_its_name_as_text(function, line, values):
    ax = axes()
    assert function(RESULTS[function], region=NAME, ax=ax) is ax
    np.testing.assert_array_equal(ax.lines[line].get_ydata(), values(RESULTS[function]))
    assert f": {NAME}</text>" in svg(ax)
    assert ax.get_xlabel()
    assert ax.get_ylabel()


def test_windows_and_the_model_can_be_added():
    sweep, model = sirfast.sweep(FRAME), sirfast.fit_lockdown(FRAME, efficacy=0.6)
    ax = plot.rates(RESULTS[plot.rates], region=NAME, sweep=sweep, ax=axes())
    np.testing.assert_array_equal(
        ax.lines[3].get_ydata()[-99:], own(sweep).query("window == 7")["gamma"][-99:]
    )
    ax = plot.kinetics(RESULTS[plot.kinetics], region=NAME, model=model, ax=axes())
    np.testing.assert_array_equal(ax.lines[-1].get_ydata(), own(model.fitted)["fitted"])


def test_the_heat_map_has_a_row_for_each_region():
    sweep = sirfast.sweep(FRAME)
    ax = plot.heat_map(sweep, metric="gamma", window=28, ax=axes())
    grid = ax.collections[0].get_array().filled(np.nan)
    np.testing.assert_array_equal(grid.ravel(), sweep.query("window == 28")["gamma"])
    assert [label.get_text() for label in ax.get_yticklabels()] == sorted(AWKWARD_NAMES)
    assert f">{NAME}</text>" in svg(ax)


def test_the_pooled_figure_makes_its_own_axes():
    analysis = RESULTS[plot.universal_rule]
    ax = plot.universal_rule(analysis, log=True)
    assert len(ax.lines[0].get_xdata()) == analysis.pooled["n_points"]
    assert f"{analysis.pooled['slope']:.4f}" in ax.lines[1].get_label()
    pyplot.close(ax.figure)


@may_warn_of("no_population")
def test_a_figure_without_data_says_why():
    for function, result in results(table([0] * 12, population=None)).items():
        ax = function(result, ax=axes())
        assert ax.texts[0].get_text() in svg(ax)


def test_a_wrong_region_is_refused_with_the_nearest():
    with pytest.raises(sirfast.InputError, match='nearest are "Côte d\'Ivoire"'):
        plot.compartments(RESULTS[plot.compartments], region="Cote dIvoire")
    with pytest.raises(sirfast.InputError, match="region="):
        plot.compartments(RESULTS[plot.compartments])
