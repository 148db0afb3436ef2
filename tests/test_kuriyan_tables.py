"""The paper's own tables, from the public data that it used."""

import pandas as pd
import pytest

import sirfast
from reference import FITS
from support import assert_columns_match, day, may_warn_of, table

PERIOD = {"start": "2020-04-01", "end": "2020-12-12"}


def differences(shared, data, published):
    ours = sirfast.analyze(pd.read_csv(shared / "data/tidy" / data), **PERIOD).summary
    theirs = pd.read_csv(shared / "expected" / published, index_col="region")[list(FITS)]
    theirs = theirs.drop("United States", errors="ignore")  # Table 1's total
    return (ours.loc[theirs.index, list(FITS)] - theirs).abs()


@may_warn_of("impossible_counts")
def test_countries_match_table_2(shared):
    off = differences(shared, "countries-2020.csv", "kuriyan-table2.csv")
    assert len(off) == 48
    half_digit = pd.DataFrame(0.00005, off.index, off.columns)
    half_digit.loc["Poland", "intercept"] = 0.005  # the one figure with two decimals: 1.00E+00
    assert (off <= half_digit).all(axis=1).sum() >= 35
    assert (off["slope"] <= 0.001).sum() >= 46


@may_warn_of("impossible_counts")
def test_states_match_table_1(shared):
    off = differences(shared, "us-states-2020.csv", "kuriyan-table1.csv")
    assert len(off) == 52
    assert (off["slope"] <= 0.001).sum() >= 48


@may_warn_of("impossible_counts")
def test_exactly_the_states_of_table_3_have_an_onset(shared):
    states = pd.read_csv(shared / "data/tidy/us-states-to-2021-03.csv")
    onsets = sirfast.analyze(states).summary["onset"].dropna()
    published = pd.read_csv(shared / "expected/kuriyan-table3.csv", index_col="region")
    assert onsets.dt.strftime("%Y-%m").to_dict() == published["onset_month"].to_dict()
    assert onsets["North Dakota"] == pd.Timestamp("2020-12-09")


@may_warn_of("late_start", "too_few_points")
def test_an_onset_lasts_only_if_the_index_stays_below_one_with_a_hundred_cases():
    confirmed = [5, 5, 60, 60, 150, 150, 400, 400, 400, 400]
    frame = table(confirmed, recovered=[0, 5, 5, 60, 150, 150, 150, 400, 400, 400])

    def onsets(**dates):
        summary = sirfast.analyze(frame, **dates).summary
        return summary.loc["A", ["onset", "lasting_onset"]].tolist()

    assert onsets() == [day(1), day(7)]
    assert onsets(end=day(6)) == [day(1), pd.NaT]
    assert onsets(end=day(5)) == [day(1), day(4)]
    assert onsets(start=day(8)) == [day(8), day(8)]


@may_warn_of("late_start")
def test_the_diamond_princess_has_the_printed_herd_index():
    ship = sirfast.analyze(table([712], recovered=[712], population=2670)).summary.iloc[0]
    assert ship["herd_index"] == pytest.approx(0.85293, abs=5e-6)
    assert ship["regime"] == "mass_immunity"


@may_warn_of("impossible_counts")
def test_six_countries_match_an_independent_computation(shared, countries):
    path = shared / "expected/summary-sample.csv"
    expected = pd.read_csv(path, index_col="region", parse_dates=["onset"])
    assert_columns_match(sirfast.analyze(countries, **PERIOD).summary.loc[expected.index], expected)
