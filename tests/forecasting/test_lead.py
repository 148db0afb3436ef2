"""Forecasts with another measure or column as their lead."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sirfast
from forecast_data import epidemics, tidy
from sirfast.cli import main
from support import may_warn_of

pytestmark = may_warn_of("Doubtful data", "look incomplete", "surge")

RANDOM = np.random.default_rng(0)
EARLY = epidemics(12, 82, 2, 20_000)
LATE = RANDOM.poisson(EARLY[:, :-2] / 50)
TABLE = tidy(LATE, sewage=EARLY[:, 2:] / 1e7)
GAPPED = TABLE.assign(sewage=TABLE["sewage"].mask(RANDOM.random(len(TABLE)) < 0.15))
DATES = TABLE["date"].unique()


def with_revised_lead(table, snapshots):
    """Each snapshot has the cases in full, and 60% of its last week's lead."""
    parts = [table[table["date"] <= day].assign(as_of=day) for day in DATES[-snapshots:]]
    table = pd.concat(parts, ignore_index=True)
    return table.assign(sewage=table["sewage"] * np.where(table["date"] == table["as_of"], 0.6, 1))


def loss(table, **options):
    return sirfast.backtest(table, origins=25, **options).summary["wis_log"][2]


def quantiles(table, **options):
    return sirfast.forecast(table, **options).quantiles


def test_a_lead_helps_despite_gaps_and_one_that_is_noise_does_little_harm():
    alone = loss(TABLE.drop(columns="sewage"))
    assert loss(TABLE, lead="sewage") < 0.7 * alone
    assert loss(GAPPED, lead="sewage") < 0.85 * alone
    unrelated = TABLE.assign(sewage=epidemics(12, 80, 9).ravel())
    assert 0.95 * alone < loss(unrelated, lead="sewage") < 1.1 * alone


def test_a_lead_is_completed_by_its_own_revisions():
    table = with_revised_lead(TABLE, 14)
    last = table[table["as_of"] == DATES[-1]].drop(columns="as_of")
    right, completed, unaware = (
        np.log1p(sirfast.forecast(own, lead="sewage").summary["median"])
        for own in (TABLE, table, last)
    )
    assert (completed - right).abs().mean() < 0.3 * (unaware - right).abs().mean()


def test_a_lead_with_a_longer_history_tells_the_season():
    weeks = np.arange(4 * 52 + 8)
    mean = 300 * np.exp(2 * np.exp(-(((weeks % 52.18 - 6) / 2.5) ** 2)))
    cases, early = (RANDOM.poisson(mean, (8, len(weeks))).astype(float) for _ in range(2))
    cases[:, :-40] = np.nan
    end = {"end": tidy(cases)["date"].unique()[-6]}
    led = sirfast.forecast(tidy(cases, calls=early), lead="calls", **end).summary
    early[:, :-40] = np.nan
    short = sirfast.forecast(tidy(cases, calls=early), lead="calls", **end).summary
    assert led["median"][3::4].mean() > 1.2 * short["median"][3::4].mean()


DAILY = tidy(LATE[:3, :25].repeat(7, axis=1), "D", sewage=EARLY[:3, 2:27].repeat(7, axis=1))
STARTS_LATE = TABLE.assign(sewage=TABLE["sewage"].where(TABLE["date"] > DATES[-3]))
REPLAYS = {
    "weeks": (GAPPED, "date", {}),
    "a lead that starts later": (STARTS_LATE, "date", {}),
    "counts": (
        GAPPED.assign(sewage=GAPPED["sewage"] * 1e7),
        "date",
        {"columns": {"new_tests": "sewage"}},
    ),
    "days in weeks": (DAILY, "date", {}),
    "days": (DAILY, "date", {"period": "day"}),
    "snapshots": (with_revised_lead(GAPPED, 10), "as_of", {}),
}


@may_warn_of("has no known figure", "No forecast could be scored")
@pytest.mark.parametrize(("table", "known_on", "options"), REPLAYS.values(), ids=REPLAYS)
def test_a_backtest_equals_the_forecast_of_each_origin(table, known_on, options):
    origins = table["date"].unique()[[-5, -2]]
    replayed = sirfast.backtest(table, origins=origins, lead="sewage", **options).quantiles
    made = [quantiles(table[table[known_on] <= day], lead="sewage", **options) for day in origins]
    made = pd.concat(made).sort_values(["region", "origin"], kind="stable", ignore_index=True)
    assert_frame_equal(replayed, made)


def test_the_name_and_the_units_of_a_lead_do_not_matter():
    wanted = quantiles(GAPPED, lead="sewage")
    named = {"columns": {"share": "sewage"}}
    for table, options in [
        (GAPPED.assign(sewage=GAPPED["sewage"] * 1024), {"lead": "sewage"}),
        (GAPPED.rename(columns={"sewage": "share"}), {"lead": "share"}),
        (GAPPED, {"lead": "share", **named}),
        (GAPPED, {"lead": "sewage", **named}),
        (sirfast.Table(GAPPED, **named), {"lead": "sewage"}),
    ]:
        assert_frame_equal(quantiles(table, **options), wanted)


def test_cases_are_the_default_lead_of_deaths():
    table = tidy(EARLY[:, 2:], new_deaths=LATE)
    led = quantiles(table, target="deaths", lead="new_cases")
    assert_frame_equal(led, quantiles(table, target="deaths"))


def test_one_measurement_may_lead_another():
    table = TABLE.rename(columns={"new_cases": "measurement"})
    with pytest.raises(sirfast.InputError, match="not clear what to forecast"):
        quantiles(table, lead="sewage")
    assert loss(table, target="measurement", lead="sewage") < 0.7 * loss(table)


def test_the_commands_take_a_lead(tmp_path):
    TABLE.to_csv(given := tmp_path / "cases.csv", index=False)
    main(["forecast", str(given), "--lead", "sewage", "-o", str(made := tmp_path / "next.csv")])
    wanted = sirfast.forecast(TABLE, lead="sewage").summary["median"]
    np.testing.assert_array_equal(pd.read_csv(made)["median"], wanted)


def test_a_blank_lead_is_named():
    with pytest.warns(sirfast.DataQualityWarning, match="'sewage' has no known figure"):
        quantiles(TABLE.assign(sewage=np.nan), lead="sewage")


@pytest.mark.parametrize(
    ("table", "lead", "message"),
    [
        (TABLE, "sewer", "lead is 'sewer'.*sewage"),
        (TABLE, "cases", "which is what is forecast"),
        (TABLE, "deaths", "no such figures"),
        (TABLE, "date", "lead is 'date'"),
        (TABLE, "region", "lead is 'region'"),
        (TABLE, ["sewage"], "one measure or column"),
        (sirfast.Table(TABLE), "sewage", "Read it with columns="),
    ],
)
def test_a_lead_that_cannot_be_one_is_refused(table, lead, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.forecast(table, lead=lead)
