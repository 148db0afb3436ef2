import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import reference
import sirfast
from support import (
    assert_columns_match,
    by_date,
    damaged,
    day,
    may_warn_of,
    shuffled,
    table,
    with_figures,
)

RATES = ["beta", "gamma", "r_eff", "growth_rate", "half_life"]
FITS = list(reference.FITS)
SMALL = table(
    [10, 20, 40, 70, 90], recovered=[0, 5, 10, 30, 80], days=[0, 1, 2, 4, 5], population=200
)


def assert_matches_reference(frame, windows, **options):
    ours = sirfast.sweep(frame, windows=windows, metrics=RATES + FITS, **options)
    expected = reference.sweep(frame, windows, **options)
    assert_columns_match(ours.drop(columns=FITS), expected, rtol=1e-9)
    assert_columns_match(ours[FITS], expected, rtol=1e-7)


@may_warn_of("date_gap")
def test_a_window_gives_the_values_worked_by_hand():
    result = sirfast.sweep(SMALL, windows=2, metrics=RATES)
    assert result.columns.tolist() == ["region", "date", "window", *RATES]
    assert result["date"].tolist() == [day(2), day(4), day(5)]
    # Day 3 is missing, so the last window starts on day 2.
    beta, gamma = 200 * np.log(160 / 110) / 95, 70 / 95
    growth = beta * 110 / 200 - gamma
    expected = [beta, gamma, beta * 110 / 200 / gamma, growth, -np.log(2) / growth]
    assert result[RATES].iloc[-1].tolist() == pytest.approx(expected)
    assert np.isnan(result["half_life"][0])


def test_windows_recover_the_rates_of_an_epidemic_whose_beta_changes():
    population, gamma, state, rows = 1e7, 0.1, [1e7 - 100, 100], []
    phases = [(0, 40, 0.3), (40, 100, 0.07), (100, 200, 0.16)]
    for first, last, beta in phases:

        def slope(_, y, beta=beta):
            return [-beta * y[0] * y[1] / population, (beta * y[0] / population - gamma) * y[1]]

        path = solve_ivp(slope, (first, last), state, t_eval=range(first, last + 1), rtol=1e-11).y
        state = path[:, -1]
        rows += list(path.T[first > 0 :])
    susceptible, infected = np.transpose(rows)
    confirmed = population - susceptible
    frame = table(confirmed, recovered=confirmed - infected, population=population)

    result = sirfast.sweep(frame)
    periods = pd.DataFrame([(day(first), day(last)) for first, last, _ in phases])
    whole = sirfast.sweep(frame, periods=periods)
    for (first, last, beta), period in zip(phases, whole.itertuples(), strict=True):
        ends = (result["date"] - day(0)).dt.days
        inside = result[(ends - result["window"] >= first) & (ends <= last)]
        assert set(inside["window"]) == {7, 14, 28}
        np.testing.assert_allclose([*inside["beta"], period.beta], beta, rtol=0.01)
        np.testing.assert_allclose([*inside["gamma"], period.gamma], gamma, rtol=0.01)


@may_warn_of("count_decreased")
def test_real_series_match_the_reference(countries):
    sample = countries[countries["region"].isin(["China", "Serbia", "New Zealand"])]
    assert_matches_reference(sample.drop(index=sample.index[::11]), [7, 60])


def test_late_windows_keep_their_digits_when_almost_nothing_moves():
    steps = np.arange(120)
    confirmed = np.r_[np.geomspace(1e3, 9e8, 60), 9e8 + steps * 3 + steps % 3].round()
    recovered = np.r_[confirmed[:60] // 9, 8e8 + steps * 3]
    fading = confirmed - np.r_[confirmed[:60] / 3, 1e-3 * 0.99**steps]
    frame = pd.concat(
        [
            table(confirmed, recovered=recovered, population=8e9),
            table(confirmed, recovered=fading, population=8e9, region="B"),
        ]
    )
    assert_matches_reference(frame[:180], [7, 28])
    ours = sirfast.sweep(frame, metrics=RATES)
    assert_columns_match(ours, reference.sweep(frame, [7, 14, 28]))


@may_warn_of("Doubtful data")
@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    windows=st.lists(st.sampled_from([1, 2, 9, 45, "expanding"]), min_size=1, unique=True),
    options=st.sampled_from(
        [{}, {"recovery": "lag"}, {"start": "2020-03-10", "end": "2020-04-01"}]
    ),
    order=st.sampled_from([by_date, shuffled]),
)
def test_damaged_tables_match_the_reference(seed, windows, options, order):
    frame = sirfast.datasets.simulated(regions=2, days=80, seed=seed)
    frame.loc[55:60, ["deaths", "recovered"]] = 0
    assert_matches_reference(order(damaged(frame, seed, 0.03)), windows, **options)


@may_warn_of("count_decreased")
def test_an_expanding_window_equals_analyze_with_that_end(countries):
    metrics = ["beta", "gamma", *FITS]
    result = sirfast.sweep(countries, windows="expanding", metrics=metrics, start="2020-04-01")
    for end in ["2020-04-02", "2020-07-19", "2020-12-12"]:
        rows = result[result["date"] == end]
        summary = sirfast.analyze(countries, start="2020-04-01", end=end).summary
        assert len(rows) > 185
        assert_columns_match(with_figures(rows[metrics]), summary.loc[rows["region"]], atol=1e-12)


def test_a_step_keeps_the_last_window_and_changes_no_value():
    frame = sirfast.datasets.simulated(regions=3, days=100)
    options = {"windows": [5, 30, "expanding"], "metrics": ["beta", "slope"]}
    every, some = sirfast.sweep(frame, **options), sirfast.sweep(frame, step=7, **options)
    assert_columns_match(
        with_figures(some), every[(frame["date"].max() - every["date"]).dt.days % 7 == 0]
    )


@may_warn_of("date_gap")
def test_periods_may_be_named_and_be_for_one_region():
    frame = pd.concat([SMALL, SMALL.assign(region="B")])
    periods = pd.DataFrame(
        {
            "Region": [None, "B", "A", "Atlantis"],
            "start": ["2020-01-01", "2020-03-04", "2021-01-01", "2020-03-01"],
            "end": ["2020-03-03", "2020-03-31", "2021-02-01", "2020-03-03"],
            "name": ["before", None, "too late", "sunk"],
        }
    )
    with pytest.warns(sirfast.DataQualityWarning, match="lacks: 'Atlantis'"):
        result = sirfast.sweep(frame, periods=periods, metrics="gamma")
    assert result.to_numpy().tolist() == [
        ["A", day(2), "before", 10 / 35, day(0)],
        ["B", day(2), "before", 10 / 35, day(0)],
        ["B", day(5), "2020-03-04 to 2020-03-31", 70 / 95, day(2)],
    ]
    both = sirfast.sweep(SMALL, periods=periods[:1], windows=[5])
    assert both["window"].tolist() == [5, "before"]


@may_warn_of("No window fits.*'C'")
@pytest.mark.parametrize(
    "content",
    [
        "region,start,end\nNA,2020-03-01,2020-03-03\nB,2020-03-01,2020-03-20\n".encode("utf-8-sig"),
        "Lockdowns\n\nRegion;Start;End\nNA;1.3.2020;3.3.2020\n\nB;1.3.2020;20.3.2020\nNote".encode(
            "utf-16"
        ),
    ],
)
def test_periods_are_read_from_a_file_as_people_save_it(tmp_path, content):
    (tmp_path / "periods.csv").write_bytes(content)
    frame = pd.concat([SMALL.assign(region=name) for name in ("B", "C", "NA")])
    result = sirfast.sweep(frame, periods=tmp_path / "periods.csv")
    assert result[["region", "date"]].to_numpy().tolist() == [["B", day(5)], ["NA", day(2)]]


def test_vintages_are_swept_apart_and_threads_change_nothing():
    frame = sirfast.datasets.simulated(regions=150, days=300)
    both = pd.concat([frame.assign(vintage=2), frame.assign(vintage=1, deaths=0)])
    result = sirfast.sweep(by_date(both), by=["vintage", "region"], metrics=RATES + FITS, threads=5)
    alone = sirfast.sweep(frame, metrics=RATES + FITS, threads=1)
    assert result.columns[:4].tolist() == ["vintage", "region", "date", "window"]
    assert_columns_match(result[result["vintage"] == 2], with_figures(alone), rtol=0)


@may_warn_of("no_population")
def test_zero_denominators_and_unknown_populations_give_nan():
    idle = sirfast.sweep(table([5, 5, 6], recovered=[5, 5, 5]), windows=1, metrics=RATES)
    assert idle[RATES].isna().to_numpy().tolist() == [[True] * 5, [False, False, True, False, True]]
    nobody = sirfast.sweep(SMALL.drop(columns="population"), windows=5, metrics=RATES + FITS)
    assert nobody.dropna(axis=1).columns.tolist() == ["region", "date", "window", "gamma"]


def test_a_window_longer_than_the_data_gives_no_rows_and_says_so():
    with pytest.warns(sirfast.DataQualityWarning, match="No window fits.*'A'"):
        assert sirfast.sweep(SMALL).shape == (0, 6)


@may_warn_of("no recoveries")
def test_a_result_too_large_for_memory_is_refused_with_its_size():
    dates = np.arange(1_000_000).astype("M8[D]").astype("M8[s]")
    frame = pd.DataFrame({"date": dates, "confirmed": 1})
    with pytest.raises(sirfast.InputError, match=r"94,999,950,000 rows.* GB .*sirfast sweep"):
        sirfast.sweep(frame, windows=range(1, 100_001))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windows": [7, 0]}, "window.* is 0"),
        ({"windows": ["weekly"]}, "is 'weekly'"),
        ({"windows": 2.5}, "is 2.5"),
        ({"windows": 10**12}, "too long"),
        ({"windows": []}, "no windows"),
        ({"step": 0}, "step is 0"),
        ({"metrics": ["r0"]}, "'r0'.*'r_eff'"),
        ({"periods": pd.DataFrame({"from": [1]})}, "one 'start' and one 'end'"),
        ({"periods": [("2020-03-05", "2020-03-01")]}, "Row 0 of periods"),
        ({"periods": {"start": [day(0)], "end": [day(4)], "land": ["A"]}}, "'land'"),
    ],
)
def test_a_bad_argument_is_refused_by_name(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.sweep(SMALL, **options)
