"""Which observation and which baseline each forecast meets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sirfast
from support import may_warn_of

WEEK = pd.Timedelta(7, "D")
WEEKS = pd.date_range("2024-06-01", periods=30, freq="7D")
ROUND = WEEKS[24]
HOSP, VISITS, PEAK = "wk inc flu hosp", "wk inc flu prop ed visits", "peak inc flu hosp"
TRUTH = pd.concat(
    pd.DataFrame({"date": WEEKS, "location": code, "location_name": name, "value": size * counts})
    for counts in [100 + np.arange(30) * 7 % 23]
    for code, name, size in [("01", "Alabama", 1), ("06", "California", 3)]
).reset_index(drop=True)
COUNTS = TRUTH.set_index(["location", "date"])["value"]
SERIES = TRUTH.rename(columns={"date": "target_end_date", "value": "observation"})
SERIES = pd.concat(
    [SERIES.assign(target=HOSP), SERIES.assign(target=VISITS, observation=TRUTH["value"] / 1e4)]
)


def submission(value=100, target=HOSP, day=ROUND, horizons=(0, 1, 2), levels=(0.5,), **columns):
    """With the median alone, the score is the absolute error."""
    return pd.DataFrame(
        {
            "reference_date": day,
            "target": target,
            "horizon": horizon,
            "target_end_date": day + horizon * WEEK,
            "location": code,
            "output_type": "quantile",
            "output_type_id": level,
            "value": value,
        }
        for code in ("01", "06")
        for horizon in horizons
        for level in levels
    ).assign(**columns)


EXPECTED = [COUNTS[code, ROUND + n * WEEK] for code in ("01", "06") for n in range(3)]
EVERY_TARGET = pd.concat(
    [submission(), submission(0.01, VISITS), submission(9e3, PEAK, horizons=[0], horizon=None)]
)
EVERY_TARGET.loc[EVERY_TARGET["target"] == PEAK, "target_end_date"] = pd.NaT


def warns(pattern):
    return pytest.warns(sirfast.DataQualityWarning, match=pattern)


def test_only_the_target_that_a_file_holds_is_scored(tmp_path):
    EVERY_TARGET.to_csv(tmp_path / "all.csv", index=False, na_rep="NA")
    with warns(f"target '{PEAK}', '{VISITS}'"):
        assert sirfast.score(tmp_path / "all.csv", TRUTH)["observed"].tolist() == EXPECTED
    with warns(f"target '{PEAK}', '{HOSP}'"):
        shares = sirfast.score(EVERY_TARGET, TRUTH.assign(value=TRUTH["value"] / 1e4))
    assert shares["observed"].tolist() == pytest.approx(np.divide(EXPECTED, 1e4))
    with pytest.raises(sirfast.InputError, match="cannot be"):
        sirfast.score(EVERY_TARGET, TRUTH, target=VISITS)
    with pytest.raises(sirfast.InputError, match="cannot be"):
        sirfast.score(submission(target="wk flu hosp rate"), TRUTH)


@pytest.mark.parametrize("column", ["observation", "oracle_value"])
def test_each_target_meets_its_own_rows(column):
    series = SERIES.rename(columns={"observation": column})
    with warns("mix the targets"):
        sirfast.score(EVERY_TARGET, series, mean_by=[])
    with warns(PEAK):
        seen = sirfast.score(EVERY_TARGET, series)["observed"]
    assert seen.tolist() == pytest.approx([*EXPECTED, *np.divide(EXPECTED, 1e4)])
    assert sirfast.score(EVERY_TARGET, series, target=HOSP)["observed"].tolist() == EXPECTED
    result = sirfast.forecast(TRUTH, end=ROUND - WEEK, horizon=3)
    assert sirfast.score(result, series)["observed"].tolist() == EXPECTED


def test_two_targets_are_not_scored_against_the_same_counts():
    both = pd.concat([submission(), submission(target="wk inc covid hosp")])
    with pytest.raises(sirfast.InputError, match="Choose one"):
        sirfast.score(both, TRUTH)
    assert len(sirfast.score(both, TRUTH, target=HOSP)) == 6


def test_the_name_of_a_target_chooses_the_measure():
    table = TRUTH.rename(columns={"value": "new_cases"}).assign(new_deaths=5)
    both = pd.concat([submission(target=f"1 wk ahead inc {n}") for n in ("case", "death")])
    assert sirfast.score(both, table)["observed"].tolist() == EXPECTED + [5] * 6
    deaths, cases = both[6:], table.drop(columns="new_deaths")
    with pytest.raises(sirfast.InputError, match="taken for target='deaths'"):
        sirfast.score(deaths, cases)
    assert sirfast.score(deaths, cases, target="cases")["observed"].tolist() == EXPECTED


@pytest.mark.parametrize("column", ["value", "observed"])
def test_what_is_not_matched_is_named(column):
    truth = TRUTH.rename(columns={"value": column})
    with warns("no counts for '01'"):
        assert len(sirfast.score(submission(), truth, where={"location": "06"})) == 3
    with warns("no value for 4 tasks.*01 / 2024-11-23"):
        assert len(sirfast.score(submission(), truth, end=ROUND)) == 2
    with pytest.raises(sirfast.InputError, match="no counts for '01'"):
        sirfast.score(submission()[:3], truth[truth["location"] == "06"])


@pytest.mark.parametrize("column", ["observation", "oracle_value"])
def test_the_latest_version_counts_unless_as_of_is_given(column):
    first = TRUTH.rename(columns={"value": column}).assign(as_of="2025-01-01")
    both = pd.concat([first, first.assign(as_of="2025-01-08", **{column: first[column] + 1})])
    assert (sirfast.score(submission(), both)["observed"] - 1).tolist() == EXPECTED
    assert sirfast.score(submission(), both, as_of="2025-01-02")["observed"].tolist() == EXPECTED


def test_a_hubs_values_are_new_however_few_or_rising():
    rising = TRUTH.assign(value=np.arange(60) ** 2)
    assert sirfast.score(submission(), rising)["observed"][:2].tolist() == [24**2, 25**2]
    one_week = sirfast.score(submission(horizons=[0]), TRUTH[TRUTH["date"] == ROUND])
    assert one_week["observed"].tolist() == EXPECTED[::3]


def test_a_hubs_days_are_added_up_and_its_strata_are_not():
    days = pd.DataFrame({"date": pd.date_range(WEEKS[20], WEEKS[-1]), "location": "01"})
    ages = pd.concat([days.assign(age="young", value=2), days.assign(age="old", value=3)])
    made = pd.concat([submission(age="young")[:3], submission(age="old")[:3]])
    assert sirfast.score(made, ages)["observed"].tolist() == [14] * 3 + [21] * 3


ROUNDS = pd.concat(submission(10 * n, day=WEEKS[n], horizons=range(-1, 4)) for n in range(21, 27))


def test_the_baseline_is_the_one_that_had_the_same_data(tmp_path):
    result = sirfast.forecast(TRUTH, end=ROUND - WEEK, horizon=3, quantiles=[0.5])
    fair = np.abs(np.subtract(EXPECTED, 240)).tolist()
    for made in (result, submission()):
        assert sirfast.score(made, TRUTH, baseline=ROUNDS)["baseline_wis"].tolist() == fair
    with warns("taken to end a week before"):
        part = sirfast.score(submission(horizons=[1]), TRUTH, baseline=ROUNDS)
    assert part["baseline_wis"].tolist() == fair[1::3]
    # Without a reference date, a file's horizons count from the last week of data.
    longer = sirfast.forecast(TRUTH, end=ROUND - WEEK, quantiles=[0.5])
    longer.to_hubverse(tmp_path / "ours.csv", target=HOSP)
    with warns("taken to end on its reference_date"):
        scores = sirfast.score(tmp_path / "ours.csv", TRUTH, baseline=ROUNDS)
    assert scores["baseline_wis"][scores["horizon"] < 4].tolist() == fair
    with pytest.raises(sirfast.InputError, match="none of the tasks"):
        sirfast.score(result, TRUTH, baseline=submission(day=ROUND - WEEK))


def test_a_round_on_a_monday_has_the_data_of_the_saturday_before():
    older = submission(240).drop(columns=["reference_date", "horizon"])
    older = older.assign(forecast_date=ROUND - pd.Timedelta(5, "D"))
    assert sirfast.score(submission(240), TRUTH, baseline=older)["relative_wis"].eq(1).all()


def test_pairwise_skill_compares_models_on_the_tasks_that_they_share(tmp_path):
    errors = {"a": [1, 2, 3, 4, 5, 6], "b": [2, 4, 6], "base": [9, 9, 9, 5, 5, 5]}
    for name, own in errors.items():
        (folder := tmp_path / name).mkdir()
        rows = submission()[: len(own)].assign(value=np.add(EXPECTED[: len(own)], own))
        rows.to_parquet(folder / f"2024-11-16-{name}.parquet")
    rows.to_csv(folder / "2024-11-16-base.csv", index=False)
    (folder / "2024-11-16-base.parquet").unlink()
    skill = np.cbrt([6 / 12 * 21 / 42, 12 / 6 * 12 / 27, 42 / 21 * 27 / 12])
    for baseline in ("base", folder):
        with warns("'b' has 3, of 6"):
            means = sirfast.score(tmp_path, TRUTH, baseline=baseline, mean_by="model_id")
        assert means["relative_skill"].tolist() == pytest.approx(skill)
        assert means["scaled_relative_skill"].tolist() == pytest.approx(skill / skill[2])


def test_other_quantiles_are_pointed_out():
    wide, narrow = (
        submission(levels=[0.1, 0.9], model="a"),
        submission(levels=[0.4, 0.6], model="b"),
    )
    with warns("same quantiles"):
        sirfast.score(pd.concat([wide, narrow]), TRUTH)
    with warns("same quantiles"):
        sirfast.score(wide, TRUTH, baseline=narrow)
    alike = sirfast.score(pd.concat([wide, wide.assign(model="b")]), TRUTH, mean_by="model")
    assert alike["relative_skill"].tolist() == [1, 1]


@pytest.mark.parametrize("column", ["measurement", "observed"])
def test_the_log_score_of_a_measurement_has_no_units(column):
    def scores(unit):
        table = TRUTH.assign(**{column: TRUTH["value"] * unit}).drop(columns="value")
        return sirfast.score(submission(200 * unit, "load"), table, scale="log")["wis"].tolist()

    assert scores(1e-5) == pytest.approx(scores(0.01))
    assert scores(1e-5) == pytest.approx(np.abs(np.log(np.divide(EXPECTED, 200))), rel=0.1)


def test_one_week_of_a_measurement_is_enough_for_a_log_score():
    week = TRUTH[TRUTH["date"] == ROUND].assign(value=0.2)
    scores = sirfast.score(submission(0.1, "load", horizons=[0]), week, scale="log")
    assert scores["wis"].tolist() == pytest.approx([np.log(2)] * 2, rel=0.01)


def test_a_backtest_of_shares_has_the_log_score_of_its_quantiles():
    table = TRUTH.assign(share=TRUTH["value"] / 1e4).drop(columns="value")
    result = sirfast.backtest(table, origins=6)
    logs = sirfast.score(result, table, scale="log", mean_by="horizon")
    assert logs["wis"].tolist() == pytest.approx(result.summary["wis_log"].tolist())


@pytest.mark.parametrize("name", ["names.csv", "codes.parquet"])
def test_submissions_that_the_first_release_stored_are_scored(name):
    scores = sirfast.score(Path(__file__).parent / "stored" / name, TRUTH)
    assert scores["wis"].tolist() == pytest.approx([93 / 6, 70 / 6, 283 / 6, 217 / 6])


@may_warn_of("Doubtful data", "does not hold the target")
def test_flusights_ensemble_gets_its_true_score(shared):
    hubs = shared / "data/hubs"
    tasks = pd.read_parquet(hubs / "us-flu-2024-tasks.parquet")
    names = {"region": "location", "date": "target_end_date", "quantile": "output_type_id"}
    rows = tasks.rename(columns=names)[[*names.values()]].assign(
        reference_date=tasks["origin"] + WEEK, target=HOSP, value=tasks["ensemble"]
    )[tasks["origin"].between("2025-01-01", "2025-01-31")]
    both = pd.concat([rows, rows.assign(target=VISITS, value=0.03)])
    means = sirfast.score(both, hubs / "flusight-admissions.csv", mean_by=[])
    truth = pd.read_csv(hubs / "flusight-admissions.csv", parse_dates=["date"])
    truth = truth.set_index(["location", "date"])["value"]
    miss = rows.join(truth.rename("seen"), on=["location", "target_end_date"]).eval("seen - value")
    loss = np.maximum(rows["output_type_id"] * miss, (rows["output_type_id"] - 1) * miss)
    assert means.loc[0, ["tasks", "wis"]].tolist() == pytest.approx(
        [len(rows) / 23, 2 * loss.mean()]
    )
