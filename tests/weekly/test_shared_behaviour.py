"""What kinetics, fit_lockdown and waves promise alike."""

import io
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sirfast
from sirfast.cli import main
from support import damaged, may_warn_of, shuffled, with_figures

TABLE = sirfast.datasets.simulated(regions=6, days=300)
ANALYSES = {
    "kinetics": sirfast.kinetics,
    "fit_lockdown": partial(sirfast.fit_lockdown, efficacy=0.7),
    "waves": sirfast.waves,
}
each_analysis = pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)


def assert_same(result, expected):
    with_figures(expected.summary)
    for name, table in vars(expected).items():
        pd.testing.assert_frame_equal(getattr(result, name), table, check_exact=True)


@each_analysis
def test_threads_order_form_and_pickling_change_no_bit(analyse):
    expected = analyse(TABLE, threads=1)
    assert_same(analyse(shuffled(TABLE), threads=3), expected)
    assert_same(analyse(pa.table(TABLE)), expected)
    assert_same(pickle.loads(pickle.dumps(expected)), expected)


@each_analysis
def test_a_region_does_not_depend_on_the_others(analyse):
    alone = analyse(TABLE[TABLE["region"] == TABLE["region"].iloc[-1]]).summary
    together = with_figures(analyse(TABLE).summary.tail(len(alone)))
    np.testing.assert_array_equal(alone.select_dtypes(float), together.select_dtypes(float))


@each_analysis
def test_damaged_data_gives_one_warning_and_a_result(analyse):
    with pytest.warns(sirfast.DataQualityWarning) as caught:
        result = analyse(damaged(TABLE, 0))
    assert len(caught) == 1
    assert "missing_value" in set(result.quality["problem"])
    assert "6 regions" in repr(result)
    with_figures(result.summary)


@may_warn_of("Doubtful data")
@each_analysis
@settings(max_examples=40)
@given(
    steps=st.lists(
        st.tuples(
            st.sampled_from([1, 7, 7, 7, 7, 30, 400_000]),
            st.sampled_from([0, 1e-300, 1, 50, 4000, -60, 1e9, 1e300]),
        ),
        min_size=1,
        max_size=80,
    )
)
def test_any_counts_on_any_dates_get_a_status(analyse, steps):
    days, cases = np.cumsum(steps, axis=0).T
    dates = (days.astype(np.int64) * 86_400 - 10**11).astype("M8[s]")
    summary = analyse(pd.DataFrame({"date": dates, "confirmed": cases})).summary
    assert summary["status"].notna().all()
    fitted = summary[summary["status"] == "ok"].filter(["r0", "delta", "duration_weeks"])
    assert (fitted > 0).all(axis=None)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("kinetics", {"delay_days": -1}),
        ("kinetics", {"delay_days": 1.5}),
        ("kinetics", {"area": -3}),
        ("kinetics", {"clearance": 0}),
        ("fit_lockdown", {"stringency_threshold": "high"}),
        ("waves", {"n": 0}),
        ("waves", {"n": 21}),
        ("waves", {"seed": -1}),
        ("waves", {"bootstrap": True}),
    ],
)
def test_a_bad_argument_is_named(name, options):
    with pytest.raises(sirfast.InputError, match=f"^{next(iter(options))} is"):
        ANALYSES[name](TABLE, **options)


@pytest.mark.parametrize(
    ("flags", "options", "member"),
    [
        ("kinetics --area 40 --clearance 7", {"area": 40, "clearance": 7}, "summary"),
        ("kinetics --table across --delay-days 0", {"delay_days": 0}, "across"),
        (
            "kinetics --table phases --phases 2020-03-20 2020-06-01",
            {"phases": ("2020-03-20", "2020-06-01")},
            "phases",
        ),
        (
            "waves --n 2 --seed 4 --end 2020-10-01",
            {"n": 2, "seed": 4, "end": "2020-10-01"},
            "summary",
        ),
        ("waves --table fisher_pry --bootstrap 0", {}, "fisher_pry"),
    ],
)
def test_the_commands_print_what_the_functions_return(flags, options, member, tmp_path, capsys):
    TABLE.to_csv(tmp_path / "cases.csv", index=False)
    command, *rest = flags.split()
    assert main([command, str(tmp_path / "cases.csv"), *rest]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = getattr(ANALYSES[command](TABLE, **options), member).select_dtypes(float)
    np.testing.assert_allclose(printed[expected.columns], with_figures(expected))
