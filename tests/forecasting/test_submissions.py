import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import sirfast
from sirfast.cli import main

WEEKS = pd.date_range(end="2025-01-04", periods=30, freq="7D")
TABLE = pd.concat(
    pd.DataFrame({"date": WEEKS, "location": code, "location_name": name, "value": size * counts})
    for counts in [100 + np.arange(30) * 7 % 23]
    for code, name, size in [("01", "Alabama", 1), ("06", "California", 3)]
)
FORECAST = sirfast.forecast(TABLE)
NAMED = sirfast.forecast(TABLE.drop(columns="location"))
FLU = "wk inc flu hosp"
HUBS = [("flusight", FLU), ("covid-hub", "wk inc covid hosp")]


def rules_of(shared, name="flusight"):
    return shared / f"data/hubs/{name}-tasks.json"


@pytest.mark.parametrize(("name", "target"), HUBS)
def test_a_submission_follows_the_hubs_rules(shared, tmp_path, name, target):
    hubdata = pytest.importorskip("hubdata")
    path = tmp_path / "2025-01-11-our-model.parquet"
    sirfast.forecast(TABLE, quantiles=[0.5]).to_hubverse(
        path, target=target, hub=rules_of(shared, name)
    )
    config = json.loads(rules_of(shared, name).read_text("utf-8"))
    assert pq.read_schema(path).equals(hubdata.create_hub_schema(config, partitions=None))
    (task,) = (t for t in config["rounds"][0]["model_tasks"] if target in json.dumps(t["task_ids"]))
    rows = pd.read_parquet(path)
    for column, rule in task["task_ids"].items():
        assert {*rows[column].astype(str)} <= {*map(str, rule["optional"])}
    levels = task["output_type"]["quantile"]["output_type_id"]["required"]
    assert rows["output_type_id"].tolist() == [*map(str, levels)] * 8
    assert rows["horizon"].tolist() == (FORECAST.quantiles["horizon"] - 1).tolist()
    assert rows["value"].tolist() == FORECAST.quantiles["value"].tolist()


@pytest.mark.parametrize(
    ("made", "options", "message"),
    [
        (NAMED, {}, "no location 'Alabama'"),
        (sirfast.forecast(TABLE, horizon=5), {}, "no horizon '4'"),
        (FORECAST, {"reference_date": "2025-01-13"}, "no round on 2025-01-13.*'2025-01-11'"),
        (FORECAST, {"target": "peak inc flu hosp"}, f"takes those of '{FLU}'"),
        (FORECAST, {"target": "wk inc flu prop ed visits"}, "is a proportion"),
        (FORECAST, {"hub": "nowhere"}, "neither a tasks.json"),
        (FORECAST, {"hub": __file__}, "not a hub's tasks.json"),
    ],
)
def test_what_does_not_fit_is_refused(shared, tmp_path, made, options, message):
    with pytest.raises(sirfast.InputError, match=message):
        made.to_hubverse(tmp_path / "s.csv", **{"target": FLU, "hub": rules_of(shared)} | options)
    assert not list(tmp_path.iterdir())


def test_a_hubs_folder_gives_its_own_columns_codes_and_formats(tmp_path):
    ids = {"origin_date": ["2025-01-04"], "horizon": [1, 2, 3, 4], "age": ["all"], "target": [FLU]}
    ids = {name: {"optional": own} for name, own in ids.items()}
    quantile = {"output_type_id": {"required": [0.1, 0.9]}, "value": {"type": "integer"}}
    task = {
        "task_ids": ids | {"location": {"required": ["01", "06"]}},
        "output_type": {"quantile": quantile},
    }
    files = {
        "hub-config/tasks.json": json.dumps(
            {"rounds": [{"round_id": "origin_date", "model_tasks": [task]}]}
        ),
        "hub-config/admin.json": '{"file_format": ["csv"]}',
        "auxiliary-data/locations.csv": "location,location_name\n01,Alabama\n06,California\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    with pytest.warns(sirfast.DataQualityWarning, match="its round is 2025-01-04"):
        NAMED.to_hubverse(path := tmp_path / "2025-01-11-a.csv", target=FLU, hub=tmp_path)
    first = pd.read_csv(path, dtype=str).iloc[0]
    assert first[:-1].tolist() == ["2025-01-04", "1", "all", FLU, "01", "quantile", "0.1"]
    one = sirfast.forecast(TABLE[:30])
    with pytest.raises(sirfast.InputError, match=r"requires the location '06'.*types 'csv'"):
        one.to_hubverse(tmp_path / "a.parquet", target=FLU, hub=tmp_path)


def test_without_a_hub_the_codes_are_the_tables_and_the_levels_are_text(tmp_path):
    FORECAST.to_hubverse(tmp_path / "s.parquet", target=FLU)
    rows = pd.read_parquet(tmp_path / "s.parquet")
    assert rows["location"].unique().tolist() == ["01", "06"]
    assert rows["output_type_id"][:5].tolist() == ["0.01", "0.025", "0.05", "0.1", "0.15"]


def test_target_dates_lie_on_the_weeks_of_the_reference_date(tmp_path):
    days = pd.DataFrame({"date": pd.date_range("2024-09-01", "2025-01-09"), "new_cases": 50})
    options = {"path": tmp_path / "s.csv", "target": FLU, "reference_date": "2025-01-11"}
    with pytest.raises(sirfast.InputError, match="end on a Thursday"):
        sirfast.forecast(days).to_hubverse(**options)
    sirfast.forecast(days, week="mmwr").to_hubverse(**options)
    first = pd.read_csv(tmp_path / "s.csv").iloc[0]
    assert (first["horizon"], first["target_end_date"]) == (0, "2025-01-11")


def test_the_command_takes_a_hub(shared, tmp_path):
    TABLE.to_csv(tmp_path / "in.csv", index=False)
    words = ["forecast", tmp_path / "in.csv", "--hubverse", FLU, "--hub", rules_of(shared)]
    assert main([*map(str, words), "-o", str(tmp_path / "s.csv")]) == 0
    assert pd.read_csv(tmp_path / "s.csv")["reference_date"].eq("2025-01-11").all()
