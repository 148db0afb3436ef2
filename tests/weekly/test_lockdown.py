import numpy as np
import pandas as pd
import pytest

import sirfast
from weekly_data import MONDAY, exponential_legs, from_daily

MODEL = {"sigma": 400.0, "beta": 1e-4, "delta": 0.6, "susceptible": 7000.0, "infected": 2000.0}
THURSDAY = MONDAY + pd.Timedelta(days=3)


def modelled(regions=1):
    weeks = sirfast.simulate_lockdown(35, **MODEL, interventions=[(0, 9, 0.7)])
    return from_daily([weeks["infected"].to_numpy().repeat(7)] * regions)


def fit(table, **options):
    return sirfast.fit_lockdown(table, **{"efficacy": 0.7, "delay_days": 0} | options)


@pytest.mark.parametrize("phases", [None, (THURSDAY, THURSDAY + pd.Timedelta(weeks=9))])
def test_the_models_own_levels_give_its_parameters_back(phases):
    row = fit(modelled(), phases=phases).summary.iloc[0]
    assert row[list(MODEL)].to_dict() == pytest.approx(MODEL, rel=1e-3)
    assert row["lockdown_end"] == THURSDAY + pd.Timedelta(weeks=9)
    assert row["rms_log10"] < 1e-5
    assert (row["on_bound"], row["undetermined"], row["status"]) == ("", "", "ok")


def test_the_reported_parameters_and_error_are_those_of_the_fitted_levels():
    table = sirfast.datasets.simulated(regions=1, days=240)
    result = fit(table, area=50, phases=("2020-03-26", "2020-06-04"))
    row, weeks = result.summary.iloc[0], result.fitted
    again = sirfast.simulate_lockdown(
        len(weeks) - 1, **row[list(MODEL)], interventions=[(0, 10, 0.7)]
    )
    np.testing.assert_allclose(weeks["fitted"], again["infected"], rtol=1e-8)
    np.testing.assert_array_equal(weeks["efficacy"], again["efficacy"])
    errors = np.log10(weeks["level"] / weeks["fitted"])
    assert row["rms_log10"] == pytest.approx(np.sqrt((errors**2).mean()))


def test_a_parameter_on_its_bound_is_named():
    # A lockdown that stops next to nothing can explain a fall and a rise only with a huge delta.
    table = from_daily(exponential_legs(1e4, [(8, -0.5), (8, 0.5)]))
    row = fit(table, efficacy=0.05, phases=(MONDAY, "2020-04-26")).summary.iloc[0]
    assert row["delta"] == pytest.approx(7)
    assert "delta" in row["on_bound"].split(", ")


def test_efficacy_by_region_may_be_zero_or_absent():
    summary = fit(modelled(3), efficacy={0: 0.7, 1: 0}).summary
    np.testing.assert_array_equal(summary["efficacy"], [0.7, 0, np.nan])
    assert summary["status"].tolist() == ["ok", "ok", "no_efficacy"]


def mobility():
    change = pd.Series(-10.0, pd.date_range("2020-02-01", "2020-12-31"))
    change["2020-03-16":"2020-03-22"] = [-60, -60, -60, -70, -80, -80, -80]
    change["2020-10-01":] = -95
    return change


@pytest.mark.parametrize(
    "given",
    [
        mobility(),
        mobility().rename_axis("date").reset_index(name="transit").assign(region=0),
        pd.concat({0: mobility()}, names=["region"]),
        pd.DataFrame({"region": [0], "efficacy": [0.7]}),
    ],
    ids=["series", "table", "series by region", "constants"],
)
def test_mobility_gives_the_deepest_weekly_fall_in_the_lockdown(given):
    assert fit(modelled(), efficacy=given).summary["efficacy"].iloc[0] == pytest.approx(0.7)


def test_regions_that_cannot_be_fitted_say_why():
    tables = {
        "no_lockdown": from_daily([50] * 140),
        "ok": modelled(),
        "too_few_weeks": modelled().iloc[:40],
    }
    result = fit(pd.concat(table.assign(region=name) for name, table in tables.items()))
    assert result.summary["status"].tolist() == list(tables)
    assert result.summary["delta"].dropna().index.tolist() == ["ok"]
    assert set(result.fitted["region"]) == {"ok"}


@pytest.mark.parametrize(
    ("efficacy", "message"),
    [
        (70, "0.7 for 70%"),
        (None, "share from 0 to 1"),
        ({0: -0.1}, "efficacy of 0"),
        (mobility() + 100, "percentage change"),
        (mobility() / 100, "percentage change"),
        (pd.DataFrame({"date": ["2020-03-01"], "parks": [-5], "shops": [-9]}), "'mobility'"),
    ],
)
def test_a_bad_efficacy_is_refused(efficacy, message):
    with pytest.raises(sirfast.InputError, match=message):
        fit(modelled(), efficacy=efficacy)
