import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reference
import sirfast
from sirfast import _core
from support import (
    assert_columns_match,
    assert_matches,
    assert_matches_reference,
    by_date,
    damaged,
    day,
    may_warn_of,
    run_python,
    shuffled,
    table,
    with_figures,
)


def hard_cases():
    random = np.random.default_rng(1)
    steps = np.arange(600)
    creeping = 10**9 + steps * 1000
    irregular = np.cumsum(random.integers(1, 9, 600))
    to_saturation = np.linspace(10, 999_990, 600).round()
    return pd.concat(
        [
            table([1] * 4, recovered=[0, 0, 1, 1], population=10**9, region="one in a billion"),
            table([1, 2, 3, 5], recovered=[0, 1, 1, 4], population=10**9, region="a few more"),
            table(
                creeping, recovered=creeping // 2 + steps, population=8 * 10**9, region="creeping"
            ),
            table(steps**2, recovered=steps**2 * steps // 700, days=irregular, region="irregular"),
            table(to_saturation, recovered=to_saturation * steps // 600, region="saturated"),
            table(to_saturation, recovered=steps * 100, region="runaway"),
            table(steps + 5, recovered=steps, population=None, region="no population"),
        ],
        ignore_index=True,
    )


@may_warn_of("date_gap")
def test_a_small_table_gives_the_values_worked_by_hand():
    frame = table(
        [10, 30, 60], deaths=[0, 1, 2], recovered=[0, 9, 28], days=[0, 1, 3], population=100
    )
    row = sirfast.analyze(frame).summary.loc["A"]
    assert row[["tau", "susceptible", "infected", "removed"]].tolist() == [65, 40, 30, 30]
    assert row["beta"] == pytest.approx(100 / 65 * np.log(100 / 40))
    assert row["gamma"] == pytest.approx(30 / 65)
    assert row["herd_index"] == pytest.approx(40 / 30 * np.log(100 / 40))
    assert row["slope"] == pytest.approx(10 * np.log(100 / 70) - 100 / 30 * np.log(100 / 40))
    assert row[["infected_share", "population", "n_points"]].tolist() == [0.5, 100, 2]


@pytest.mark.parametrize("instruction_set", _core.INSTRUCTION_SETS.split())
def test_every_instruction_set_order_and_thread_count_matches_the_reference(
    instruction_set, countries, tmp_path
):
    sample = ["Germany", "India", "Sweden", "Serbia", "New Zealand", "Korea, South"]
    frame = pd.concat([hard_cases(), countries[countries["region"].isin(sample)]])
    (tmp_path / "in").write_bytes(pickle.dumps([frame, by_date(frame), shuffled(frame)]))
    script = """if True:
        import pickle, sys, sirfast
        sirfast.show_config()
        frames = pickle.load(open(sys.argv[1] + "/in", "rb"))
        results = [sirfast.analyze(f, threads=n) for f in frames for n in (1, 2, 5)]
        [result.series for result in results]
        pickle.dump(results, open(sys.argv[1] + "/out", "wb"))
    """
    done = run_python("-c", script, tmp_path, environment={"SIRFAST_SIMD": instruction_set})
    assert f"instruction set: {instruction_set}" in done.stdout
    expected = reference.analyze(frame)
    for result in pickle.loads((tmp_path / "out").read_bytes()):
        assert_matches(result, expected)


@may_warn_of("no_population")
def test_the_hard_cases_match_the_reference_and_cover_every_regime():
    assert_matches_reference(hard_cases())
    assert sirfast.analyze(hard_cases()).series["regime"].nunique() == 4


def test_an_unknown_instruction_set_is_refused_by_name():
    done = run_python(
        "-c", "import sirfast; sirfast.show_config()", environment={"SIRFAST_SIMD": "x"}
    )
    assert "SIRFAST_SIMD is 'x'" in done.stderr
    assert "baseline" in done.stderr


@may_warn_of("impossible_counts")
def test_the_countries_with_problems_match_the_reference(countries):
    quality = sirfast.analyze(countries).quality
    troubled = quality.loc[quality["problem"] != "count_decreased", "region"]
    assert_matches_reference(
        countries[countries["region"].isin(troubled)], start="2020-04-01", end="2020-12-01"
    )


@may_warn_of("Doubtful data")
@settings(max_examples=16)
@given(
    seed=st.integers(0, 10**6),
    recovery=st.sampled_from(["reported", "lag", "auto"]),
    recovery_days=st.sampled_from([1, 14, 2.5, 290]),
    order=st.sampled_from([pd.DataFrame.copy, by_date, shuffled]),
    span=st.sampled_from(
        [{}, {"start": "2020-04-10"}, {"start": "2020-02-01", "end": "2020-10-09"}]
    ),
    share=st.sampled_from([0, 0.002, 0.1]),
)
def test_damaged_tables_match_the_reference(seed, recovery, recovery_days, order, span, share):
    frame = sirfast.datasets.simulated(regions=5, days=300, seed=seed)
    frame.loc[250:299, "recovered"] = 0
    if seed % 2:
        frame["vaccinated"] = (
            frame["population"] * (frame.index % 300 - 100).to_numpy().clip(0) // 170
        )
    frame = order(damaged(frame, seed, share))
    assert_matches_reference(frame, recovery=recovery, recovery_days=recovery_days, **span)


def test_start_limits_the_points_but_does_not_restart_tau():
    frame = table([10, 20, 30, 40, 50], recovered=[10, 12, 18, 30, 50])
    whole, part = sirfast.analyze(frame), sirfast.analyze(frame, start=day(2), end=day(3))
    assert whole.summary.loc["A", "onset"] == day(0)
    assert pd.isna(part.summary.loc["A", "onset"])
    assert part.summary.loc["A", ["n_points", "tau", "last_date"]].tolist() == [2, 25, day(3)]
    assert part.series["tau"].tolist() == [14, 25]


@may_warn_of("too_few_points")
def test_a_region_that_begins_after_the_end_is_left_out():
    frame = pd.concat([table([1, 2]), table([1, 2], days=[5, 6], region="B")])
    assert sirfast.analyze(frame, end=day(3)).summary.index.tolist() == ["A"]


@may_warn_of("count_decreased")
def test_the_lag_takes_the_latest_row_old_enough_between_deaths_and_confirmed():
    frame = table([10, 20, 40, 50, 15], deaths=[1, 2, 12, 12, 12], days=[0, 1, 3, 4, 7])
    analysis = sirfast.analyze(frame, recovery="lag", recovery_days=3)
    assert analysis.series["removed"].tolist() == [1, 2, 12, 20, 15]


@pytest.mark.parametrize("extra", [{}, {"recovered": np.nan}])
def test_a_table_without_recoveries_gets_the_lag_and_says_so(extra):
    with pytest.warns(sirfast.DataQualityWarning, match="no recoveries.*14 days"):
        analysis = sirfast.analyze(table(range(30), **extra))
    assert analysis.summary.loc["A", ["recovery", "removed"]].tolist() == ["lag", 15]


def test_vaccination_moves_the_herd_index_and_leaves_the_rates():
    frame = table([100, 200], recovered=[10, 50], population=1000)
    plain = sirfast.analyze(frame).summary
    jabbed = sirfast.analyze(frame.assign(vaccinated=[0, 500])).summary
    assert jabbed.loc["A", "herd_index"] == pytest.approx(400 / 450 * np.log(1000 / 400))
    assert jabbed.loc["A", ["regime", "onset"]].tolist() == ["mass_immunity", day(1)]
    moved = ["herd_index", "regime", "onset", "lasting_onset"]
    pd.testing.assert_frame_equal(jabbed.drop(columns=moved), plain.drop(columns=moved))


@may_warn_of("too_few_points")
def test_a_constant_ratio_has_no_fit():
    summary = sirfast.analyze(
        table(np.arange(1, 900) * 10, recovered=np.arange(1, 900) * 3)
    ).summary
    assert summary[list(reference.FITS)].isna().all(axis=None)
    assert summary[["beta", "gamma"]].notna().all(axis=None)


def test_the_series_ends_on_the_summary_to_the_bit():
    analysis = sirfast.analyze(sirfast.datasets.simulated())
    assert_columns_match(
        analysis.series.groupby("region", observed=True).tail(1), with_figures(analysis.summary), 0
    )


def test_the_series_outlives_changes_to_the_frame():
    frame = sirfast.datasets.simulated(regions=2, days=50)
    expected = with_figures(sirfast.analyze(frame.copy()).series)
    analysis = sirfast.analyze(frame)
    frame.loc[:, "confirmed"] = 7
    frame.loc[3, "region"] = "elsewhere"
    del frame["deaths"]
    pd.testing.assert_frame_equal(analysis.series, expected)


@may_warn_of("no recoveries")
def test_a_change_behind_the_back_of_pandas_is_refused_rather_than_shown():
    confirmed = np.arange(300_000)
    dates = np.arange(300_000).astype("M8[D]").astype("M8[s]")
    analysis = sirfast.analyze(pd.DataFrame({"date": dates, "confirmed": confirmed}, copy=False))
    confirmed[[500, 501]] = 501, 500  # which leaves every figure of the summary as it was
    for _ in ("with the scan that was kept", "with a new scan"):
        with pytest.raises(sirfast.InputError, match="changed in place"):
            _ = analysis.series


def test_the_repr_shows_results_and_escapes_names():
    analysis = sirfast.analyze(table([1, 4, 9], recovered=[0, 1, 2], region="<b>x"))
    assert "1 region, 2020-03-01 to 2020-03-03" in repr(analysis)
    assert "identity" in repr(analysis)
    assert "&lt;b&gt;x" in analysis._repr_html_()
    assert "<b>" not in analysis._repr_html_()
