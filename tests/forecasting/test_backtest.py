import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sirfast
from forecast_data import epidemics, reports, snapshots, tidy
from support import may_warn_of

pytestmark = may_warn_of("Doubtful data. backlog in", "look incomplete")

WEEKLY = tidy(epidemics(4, 70, 0))
DAILY = tidy(np.random.default_rng(0).poisson(epidemics(3, 20, 1).repeat(7, axis=1)), "D")
REPORTS = reports(epidemics(3, 30, 2), [0.6, 0.3, 0.1], 3, "7D")
DAILY_REPORTS = reports(epidemics(2, 18, 2).repeat(7, axis=1), [0.3, 0.3, 0.2, 0.2], 3)
ORIGIN = pd.Timestamp("2021-04-17")
CASES = {
    "weeks": (WEEKLY, "date", {}),
    "days in weeks": (DAILY, "date", {}),
    "days": (DAILY, "date", {"period": "day", "horizon": 10}),
    "reports": (REPORTS, "report_date", {}),
    "daily reports": (DAILY_REPORTS, "report_date", {}),
    "snapshots": (snapshots(REPORTS, 5), "as_of", {}),
}


def from_origin(result):
    table = result.quantiles
    return table[table["origin"] == ORIGIN].reset_index(drop=True)


@pytest.mark.parametrize(("table", "known_on", "options"), CASES.values(), ids=CASES)
def test_an_origin_has_the_forecast_of_its_day_whatever_follows(table, known_on, options):
    options = options | {"origins": ["2021-03-10", ORIGIN, "2021-05-01"]}
    replayed = from_origin(sirfast.backtest(table, **options))
    is_known = table[known_on] <= ORIGIN
    changed = table.assign(new_cases=table["new_cases"].where(is_known, table["new_cases"] * 9 + 5))
    assert_frame_equal(from_origin(sirfast.backtest(changed, **options)), replayed)
    del options["origins"]
    assert_frame_equal(sirfast.forecast(table[is_known], **options).quantiles, replayed)


@pytest.mark.parametrize("name", ["weeks", "days in weeks", "days"])
def test_its_scores_are_those_of_its_quantiles(name):
    table, _, options = CASES[name]
    result = sirfast.backtest(table, **options)
    scores = sirfast.score(result, table)
    for column in scores.columns.drop(["region", "baseline_wis", "relative_wis"]):
        np.testing.assert_allclose(
            result.scores[column].astype(scores[column].dtype).to_numpy().astype(float),
            scores[column].to_numpy().astype(float),
        )
    logs = sirfast.score(result, table, scale="log", mean_by="horizon")
    np.testing.assert_allclose(result.summary["wis_log"], logs["wis"])
    assert result.summary["tasks"].tolist() == logs["tasks"].tolist()


def test_the_baseline_is_the_last_count_with_its_past_changes_made_symmetric():
    result = sirfast.backtest(WEEKLY, origins=9)
    assert result.scores["origin"].nunique() == 9
    levels = result.quantiles["quantile"].unique()
    for task in result.scores[::7].itertuples():
        own = WEEKLY[(WEEKLY["region"] == task.region) & (WEEKLY["date"] <= task.origin)]
        counts = own["new_cases"].to_numpy()
        changes = counts[task.horizon :] - counts[: -task.horizon]
        miss = task.observed - (counts[-1] + np.quantile([*changes, *-changes], levels)).clip(0)
        assert task.baseline_wis == pytest.approx(
            2 * np.maximum(levels * miss, (levels - 1) * miss).mean()
        )
    sums = result.scores.groupby("horizon")[["wis", "baseline_wis"]].sum()
    np.testing.assert_allclose(result.summary["relative_wis"], sums["wis"] / sums["baseline_wis"])


def test_counts_that_are_still_incomplete_are_not_scored():
    scores = sirfast.backtest(REPORTS).scores
    assert scores["date"].max() == REPORTS["date"].max() - pd.Timedelta(14, "D")
    final = REPORTS.groupby(["region", "date"])["new_cases"].sum()
    assert (
        scores["observed"].tolist()
        == final[zip(scores["region"], scores["date"], strict=True)].tolist()
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning:dask")
def test_dask_gives_the_same():
    dask = pytest.importorskip("dask.dataframe")
    spread = dask.from_pandas(WEEKLY.sort_values("date", ignore_index=True), npartitions=3)
    assert_frame_equal(sirfast.backtest(spread).summary, sirfast.backtest(WEEKLY).summary)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (WEEKLY, {"origins": ["2030-01-01"]}, "2030-01-01 is outside the table"),
        (WEEKLY, {"origins": []}, "origins is empty"),
        (WEEKLY, {"origins": 0}, "origins is 0"),
        (WEEKLY[:5], {}, "too few weeks"),
    ],
)
def test_bad_origins_are_named(table, options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.backtest(table, **options)


def test_a_later_snapshot_of_another_pool_leaves_a_forecast_as_it_was():
    table = snapshots(REPORTS, 12)
    own = table[table["region"] == table["region"].iloc[0]]
    week = pd.Timedelta(7, "D")
    other = own.assign(region="zeta", date=own["date"] + week, as_of=own["as_of"] + week)
    beside = sirfast.forecast(pd.concat([own, other]), pool=False).summary[:4]
    np.testing.assert_allclose(beside["median"], sirfast.forecast(own).summary["median"], rtol=0.02)


@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
@pytest.mark.parametrize("pool", [True, False])
def test_the_steep_first_waves_of_2020_are_not_overshot(countries, pool):
    summary = sirfast.backtest(countries, target="deaths", pool=pool).summary
    assert summary["relative_wis"].max() < 0.85
