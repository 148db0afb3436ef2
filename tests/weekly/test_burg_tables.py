"""The figures of Burg and Ausubel, from the real data."""

import numpy as np
import pandas as pd

import sirfast
from support import may_warn_of
from weekly_data import burg_units, jhu_countries

END = "2020-12-31"


@may_warn_of("count_decreased")
def test_the_rates_of_2020_are_near_those_of_table_2(shared):
    counts, paper = burg_units(shared)
    ours = sirfast.kinetics(counts, end=END).summary
    assert (ours["status"] == "ok").sum() == len(paper) == 24
    assert (ours["decay_rate"] - np.log(2) / paper["half_life_weeks"]).abs().median() <= 0.08
    assert (
        ours["rebound_rate"] - np.log(2) / paper["rebound_doubling_weeks"]
    ).abs().median() <= 0.05
    assert 0.35 <= ours["decay_rate"].mean() <= 0.55
    assert 1.6 <= ours["r0"].mean() <= 2.0


@may_warn_of("count_decreased")
def test_the_lockdown_model_fits_as_well_as_the_papers(shared):
    counts, paper = burg_units(shared)
    ours = sirfast.fit_lockdown(counts, efficacy=paper["efficacy_pct"] / 100, end=END).summary
    assert (ours["status"] == "ok").all()
    assert ours["rms_log10"].median() <= 0.21
    for bounded, undetermined in ours[["on_bound", "undetermined"]].to_numpy():
        assert {*bounded.split(", ")} - {""} <= {*undetermined.split(", ")}
    # In Luxembourg's fit the susceptible never run short, so nothing fixes their scale.
    assert ours.loc["Luxembourg", "undetermined"] == "susceptible, beta, sigma, steady_level"
    assert ours.loc["Switzerland", "undetermined"] == ""


@may_warn_of("count_decreased")
def test_israel_has_its_decay_under_vaccination_and_its_delta_rebound(shared):
    legs = sirfast.kinetics(jhu_countries(shared).query("region == 'Israel'")).phases
    decay, rebound = legs[legs["end"].between("2021-04-01", "2021-10-01")].itertuples()
    assert (decay.kind, rebound.kind) == ("decay", "growth")
    assert abs(decay.start - pd.Timestamp("2021-01-01")) < pd.Timedelta(weeks=2)


@may_warn_of("count_decreased")
def test_oxfords_file_dates_the_lockdowns_of_countries_and_states(shared):
    index = shared / "data/other/OxCGRT_timeseries_StringencyIndex_v1.csv"
    result = sirfast.kinetics(burg_units(shared)[0], phases=index, end=END)
    assert result.summary.loc[["Italy", "New York", "Japan"], "dates"].tolist() == [
        "given",
        "given",
        "automatic",
    ]
    starts = result.phases.query("kind == 'decay'").groupby("region", observed=True)["start"].min()
    assert starts[["Italy", "New York"]].between("2020-03-01", "2020-03-31").all()


@may_warn_of("count_decreased")
def test_israel_has_five_waves(shared):
    israel = jhu_countries(shared).query("region == 'Israel'")
    ours = sirfast.waves(israel, n=5, end="2021-11-30").summary
    midpoints = pd.to_datetime(
        ["2020-04-03", "2020-07-27", "2020-09-24", "2021-01-20", "2021-09-01"]
    )
    assert (ours["midpoint"] - midpoints).abs().max() <= pd.Timedelta(weeks=1)
    np.testing.assert_allclose(ours["duration_weeks"], [4.5, 9.6, 5.4, 10.8, 8.4], atol=0.7, rtol=0)
