"""The forecast hubs' own tasks, and other diseases."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from support import may_warn_of

pytestmark = may_warn_of("Doubtful data", "look incomplete")


def load(shared, name, part):
    return pd.read_parquet(shared / f"data/hubs/{name}-{part}.parquet")


@pytest.mark.parametrize(
    ("name", "target", "on_counts", "on_logs"),
    [
        ("euro-cases", "cases", 0.80, 0.59),
        ("euro-deaths", "cases", 0.73, 0.68),
        ("euro-deaths", "deaths", 0.60, 0.60),
        ("us-flu-2023", "cases", 0.74, 0.71),
    ],
)
def test_forecasts_stand_beside_the_hubs(shared, name, target, on_counts, on_logs):
    table, tasks = load(shared, name, "snapshots"), load(shared, name, "tasks")
    if target == "deaths":
        table = table.rename(columns={"new_cases": "new_deaths"})
        table = table.merge(load(shared, "euro-cases", "snapshots"))
    made = sirfast.forecast(table, by=["as_of", "region"], target=target).quantiles
    keys = ["region", "origin", "date", "quantile"]
    made = made[[*keys, "value"]].astype(tasks.dtypes[keys].to_dict()).round({"quantile": 3})
    tasks = tasks.merge(made, "left", keys, validate="1:1")
    levels = tasks["quantile"]

    def loss(column, scale):
        miss = scale(tasks["observed"]) - scale(tasks[column].clip(lower=0))
        return np.maximum(levels * miss, (levels - 1) * miss).mean(skipna=False)

    def held(tail):
        misses = tasks["observed"] - tasks["value"]
        return 1 - (misses[levels == tail] < 0).mean() - (misses[levels == 1 - tail] > 0).mean()

    assert loss("value", np.positive) / loss("baseline", np.positive) <= on_counts
    assert loss("value", np.log1p) / loss("baseline", np.log1p) <= on_logs
    assert 0.84 <= held(0.05) <= 0.94
    assert name == "us-flu-2023" or (0.44 <= held(0.25) <= 0.58 and held(0.05) >= 0.86)


@pytest.mark.parametrize(
    ("name", "task_name", "lead", "most"),
    [
        ("us-flu-2024", "us-flu-2024", None, 0.90),
        ("us-covid", "us-covid-admissions", "share", 0.95),
    ],
)
@may_warn_of(".")
def test_revised_us_admissions_beat_the_ensemble(shared, name, task_name, lead, most):
    table, tasks = load(shared, name, "snapshots"), load(shared, task_name, "tasks")
    days = table.dropna()["as_of"].unique()[:-1:2]
    scores = sirfast.backtest(table, origins=days, lead=lead).scores
    keys = ["region", "origin", "date"]
    miss = np.log1p(tasks["observed"]) - np.log1p(tasks["ensemble"])
    tasks["loss"] = 2 * np.maximum(tasks["quantile"] * miss, (tasks["quantile"] - 1) * miss)
    ensemble = tasks.groupby(keys, as_index=False)["loss"].mean()
    both = scores.astype(tasks.dtypes[keys].to_dict()).merge(ensemble)
    assert len(both) > 2000
    assert both["wis_log"].mean() < most * both["loss"].mean()
    assert 0.86 <= both["coverage_90"].mean() <= 0.94


def test_rare_revisions_of_the_european_cases_do_not_mislead_a_backtest(shared):
    table = load(shared, "euro-cases", "snapshots")
    table = table[table["as_of"] > "2022-05-01"]
    revised = sirfast.backtest(table).scores
    unaware = sirfast.score(sirfast.forecast(table, by=["as_of", "region"]), table)
    both = revised.merge(unaware, on=["region", "origin", "date"], suffixes=("", "_unaware"))
    assert len(both) > 4000
    assert both["wis"].mean() < 1.05 * both["wis_unaware"].mean()


def test_the_nowcast_stands_beside_the_german_hub(shared):
    path = shared / "data/delays/germany-admissions.csv.gz"
    table = pd.read_csv(path, parse_dates=["date", "report_date"]).rename(
        columns={"new": "new_cases"}
    )
    options = {
        "max_delay": 40,
        "sum_days": 7,
        "quantiles": [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975],
    }
    origins = pd.date_range("2021-11-22", "2022-04-29", freq="5D")
    made = pd.concat(sirfast.nowcast(table, as_of=day, **options).quantiles for day in origins)
    truth = table.groupby("date")["new_cases"].sum().rolling(7).sum().rename("observed")
    scores = sirfast.score(made[made["horizon"] >= -28], truth.reset_index())
    assert len(scores) == 29 * len(origins)
    assert scores["wis"].mean() <= 90
    assert 0.88 <= scores["coverage_95"].mean() <= 0.99


@may_warn_of(".")  # what is doubtful in these files is tested where they are read
@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("cdc_ILINet_states.csv", {"columns": {"new_cases": "ILITOTAL"}}),
        ("infodengue_fortaleza.csv", {"columns": {"new_cases": "casos"}}),
        ("rki_IfSG_Influenzafaelle.tsv", {"absent": "zero"}),
    ],
)
def test_the_baseline_is_beaten_on_other_diseases(shared, file, options):
    summary = sirfast.backtest(shared / "data/surveillance" / file, **options).summary
    assert (summary[["relative_wis", "relative_wis_log"]] < 1).all(axis=None)
    assert summary["coverage_90"].between(0.85, 0.95).all()
