import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sirfast
from forecast_data import epidemics, held, tidy
from support import may_warn_of


def noisy(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean)


def medians(table, **options):
    return sirfast.forecast(table, **options).summary["median"].to_numpy()


@pytest.mark.parametrize("pool", [True, False])
@pytest.mark.parametrize("size", [20, 5000])
def test_the_intervals_hold_their_share_of_unseen_epidemics(size, pool):
    summaries, truths = [], []
    for seed in range(8):
        counts = epidemics(30, 84, seed, size)
        summaries.append(sirfast.forecast(tidy(counts[:, :80]), pool=pool).summary)
        truths.append(counts[:, 80:].ravel())
    summary, truth = pd.concat(summaries), np.concatenate(truths)
    assert 0.44 < held(summary, truth, 50) < 0.62
    assert 0.86 < held(summary, truth, 90) < 0.97


@may_warn_of("Doubtful data", "look incomplete", "negative")
@pytest.mark.parametrize("period", ["week", "day"])
def test_quantiles_are_ordered_whole_and_not_negative_whatever_the_counts(period):
    random = np.random.default_rng(1)
    counts = random.choice([0, 0, 1, 3, -5, 80, 1e4, 1e12, np.nan], (40, 200))
    counts[:, -14:] = np.nan_to_num(counts[:, -14:])
    table = sirfast.forecast(tidy(counts, "D"), period=period, horizon=9).quantiles
    values = table["value"].to_numpy().reshape(40 * 9, 23)
    assert (np.diff(values) >= 0).all()
    assert (values == np.abs(values).round()).all()
    assert np.isfinite(values).all()


def test_growth_and_decline_go_on_in_one_short_series():
    rising, falling = (medians(tidy(np.round(500 * f ** np.arange(6)))) for f in (1.3, 0.7))
    assert rising[0] == pytest.approx(500 * 1.3**6, rel=0.1)
    assert falling[0] == pytest.approx(500 * 0.7**6, rel=0.15)
    assert (np.diff(rising) > 0).all()
    assert (np.diff(falling) < 0).all()


def test_zeros_and_small_counts_stay_small():
    summary = sirfast.forecast(tidy([np.zeros(60, int), noisy(np.full(60, 1.5))])).summary
    assert summary["median"][:4].eq(0).all()
    assert summary["median"][4:].between(1, 2).all()
    assert summary["upper_90"].between(1, 12).all()


@may_warn_of("backlog", "count_decreased", "look incomplete")
@pytest.mark.parametrize("last", [[10_000], [0], [0, 2000], [10_000, 1000], [-300]])
def test_a_backlog_or_a_missed_report_is_not_carried_on(last):
    summary = sirfast.forecast(tidy(np.r_[noisy(np.full(40, 1000)), last])).summary
    assert summary["median"].between(700, 2000).all()
    assert (summary["lower_90"] < 1000).all()
    assert (summary["upper_90"] > 1000).all()


@may_warn_of("backlog")
def test_a_season_is_foreseen_before_it_starts():
    weeks = np.arange(52 * 5 + 4)
    mean = 50 + 2000 * (weeks % 52 < 8)
    assert medians(tidy(noisy(mean[:-4] * 0 + 50)))[-1] < 60
    assert medians(tidy(noisy(mean[:-4])))[-1] > 300


def test_months_are_forecast_as_months_with_their_season():
    mean = 300 * np.exp(np.cos(np.arange(76) * np.pi / 6))
    result = sirfast.forecast(tidy(noisy(mean[:72]), "ME", "2018-01-31"))
    assert result.summary["date"].tolist() == list(
        pd.date_range("2024-01-31", periods=4, freq="ME")
    )
    np.testing.assert_allclose(result.summary["median"], mean[72:], rtol=0.25)


@may_warn_of("backlog")
def test_days_keep_their_weekly_pattern_and_weeks_end_with_the_data():
    mean = np.tile([300, 200, 200, 200, 100, 0, 0], (50, 13))
    counts = noisy(mean)
    table = tidy(counts[:, :80], "D")
    days = sirfast.forecast(table, period="day", horizon=11).summary
    np.testing.assert_allclose(days.groupby("horizon")["median"].mean(), mean[0, 80:], rtol=0.05)
    is_open = mean[:, 80:].ravel() > 0
    assert 0.85 < held(days[is_open], counts[:, 80:].ravel()[is_open], 90) < 0.99
    weeks = sirfast.forecast(table, horizon=1).summary
    assert weeks["date"].eq(table["date"].max() + pd.Timedelta(7, "D")).all()
    assert weeks["median"].mean() == pytest.approx(1000, rel=0.03)


def test_cases_lead_deaths():
    cases = epidemics(30, 100, 2, 20_000)
    deaths = noisy(np.roll(cases, 2, axis=1) / 100)
    led = sirfast.backtest(tidy(cases[:, 2:], new_deaths=deaths[:, 2:]), target="deaths")
    alone = sirfast.backtest(tidy(deaths[:, 2:]))
    assert led.summary["wis_log"][2] < 0.7 * alone.summary["wis_log"][2]


def test_regions_learn_from_each_other_unless_told_not_to():
    table = tidy(epidemics(5, 50, 3))
    alone = sirfast.forecast(table[:50]).quantiles["value"]
    assert sirfast.forecast(table, pool=False).quantiles["value"][:92].equals(alone)
    assert not sirfast.forecast(table).quantiles["value"][:92].equals(alone)


@pytest.mark.parametrize(
    ("key", "labels"), [("vintage", [1, 2]), ("as_of", ["2022-01-01", "2022-02-01"])]
)
def test_snapshots_never_learn_from_each_other(key, labels):
    counts = epidemics(4, 50, 4)
    early, late = tidy(counts[:, :45]), tidy(counts)
    both = pd.concat([early.assign(**{key: labels[0]}), late.assign(**{key: labels[1]})])
    together = sirfast.forecast(both, by=[key, "region"]).quantiles
    apart = pd.concat([sirfast.forecast(own).quantiles for own in (early, late)], ignore_index=True)
    assert_frame_equal(together.drop(columns=key), apart)


def test_the_bits_do_not_depend_on_the_threads():
    table = tidy(epidemics(600, 20, 5))
    one, three = (sirfast.forecast(table, threads=n)._tasks.fields for n in (1, 3))
    assert np.isfinite(one).all()
    assert (one == three).all()


def test_a_region_that_cannot_be_forecast_gets_a_status():
    table = tidy(epidemics(4, 30, 6))
    table = table.drop(index=[*range(30, 58), *range(85, 90), 119])
    with pytest.warns(sirfast.DataQualityWarning, match="too_few_periods: 'r0001'.*stale: 'r0002'"):
        result = sirfast.forecast(table, horizon=1)
    assert result.summary["status"].tolist() == ["ok", "too_few_periods", "stale", "ok"]
    assert result.summary["median"].isna().tolist() == [False, True, True, False]
    assert set(result.quantiles["region"]) == {"r0000", "r0003"}
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "horizon is 0"),
        ({"horizon": 53}, "from 1 to 52"),
        ({"period": "day"}, "cannot give forecasts by day"),
        ({"period": "year"}, "period is 'year'"),
        ({"target": "deaths"}, "needs a column of deaths"),
        ({"target": "beds"}, "target is 'beds'"),
        ({"pool": "no"}, "pool is 'no'"),
        ({"quantiles": []}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.forecast(tidy(epidemics(1, 20, 0)), **options)
