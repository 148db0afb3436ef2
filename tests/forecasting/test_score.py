import json
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sirfast
from forecast_data import epidemics, tidy

TABLE = tidy(epidemics(3, 44, 0)).replace({"r0000": "01", "r0001": "06", "r0002": "72"})
ORIGIN = TABLE["date"][39]
FORECAST = sirfast.forecast(TABLE, end=ORIGIN)


@pytest.mark.parametrize("scale", ["counts", "log"])
def test_the_score_agrees_with_scoringrules(scale, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)  # with it, the import compiles for many seconds
    rules = pytest.importorskip("scoringrules")
    shuffled = FORECAST.quantiles.sample(frac=1, random_state=0)
    scores = sirfast.score(shuffled, TABLE, scale=scale).sort_values(["region", "date"])
    observed = TABLE["new_cases"][TABLE["date"] > ORIGIN].to_numpy(float)
    values = FORECAST.quantiles["value"].to_numpy().reshape(-1, 23)
    levels = FORECAST.quantiles["quantile"].to_numpy()[:23]
    assert (
        scores["coverage_50"].tolist()
        == ((values[:, 6] <= observed) & (observed <= values[:, 16])).tolist()
    )
    if scale == "log":
        observed, values = np.log1p(observed), np.log1p(values)
    np.testing.assert_allclose(scores["wis"], rules.crps_quantile(observed, values, levels))
    lower, upper, alpha = values[:, :11], values[:, :11:-1], 2 * levels[:11]
    intervals = rules.interval_score(observed, lower, upper, alpha) @ (alpha / 2)
    np.testing.assert_allclose(
        scores["wis"], (intervals + abs(observed - values[:, 11]) / 2) / 11.5
    )
    np.testing.assert_allclose(scores["dispersion"], (upper - lower) @ (alpha / 2) / 11.5)
    above = (values[:, :12] - observed[:, None]).clip(0) @ np.r_[np.ones(11), 0.5] / 11.5
    np.testing.assert_allclose(scores["overprediction"], above, atol=1e-9)
    parts = scores[["dispersion", "overprediction", "underprediction"]].sum(axis=1)
    np.testing.assert_allclose(parts, scores["wis"])


def test_the_relative_score_is_a_ratio_of_means_over_shared_tasks():
    worse = FORECAST.quantiles.assign(value=lambda t: t["value"] * 3)[23:]
    with pytest.warns(sirfast.DataQualityWarning, match="baseline lacks 1 task"):
        means = sirfast.score(FORECAST, TABLE, baseline=worse, mean_by=[])
    ratio = (
        sirfast.score(FORECAST, TABLE)["wis"][1:].sum() / sirfast.score(worse, TABLE)["wis"].sum()
    )
    assert means["relative_wis"].tolist() == pytest.approx([ratio])


def test_weekly_forecasts_meet_daily_totals():
    daily = sirfast.datasets.simulated(regions=2, days=150)
    made = sirfast.forecast(daily, end=daily["date"][120], horizon=2).quantiles
    totals = daily["confirmed"].to_numpy().reshape(2, -1)
    expected = np.diff(totals[:, [120, 127, 134]]).ravel()
    assert sirfast.score(made, daily)["observed"].tolist() == expected.tolist()
    with pytest.raises(sirfast.InputError, match="Give period="):
        sirfast.score(made[made["horizon"] == 1].drop(columns="horizon"), daily)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_submission_is_read_by_hubdata_and_by_score(tmp_path, ending):
    hubdata = pytest.importorskip("hubdata")
    reference = str((ORIGIN + pd.Timedelta(7, "D")).date())
    ids = {
        "reference_date": [reference],
        "target": ["wk inc flu hosp"],
        "horizon": [0, 1, 2, 3],
        "location": ["01", "06", "US"],
        "target_end_date": [reference],
    }
    task = {
        "task_ids": {name: {"required": None, "optional": own} for name, own in ids.items()},
        "output_type": {
            "quantile": {"output_type_id": {"required": [0.25, 0.5]}, "value": {"type": "double"}}
        },
    }
    (config := tmp_path / "hub-config").mkdir()
    (config / "tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [task]}]}))
    (config / "admin.json").write_text(json.dumps({"file_format": [ending]}))
    (config / "model-metadata-schema.json").write_text("{}")
    path = tmp_path / f"model-output/our-model/{reference}-our-model.{ending}"
    path.parent.mkdir(parents=True)
    FORECAST.to_hubverse(path, target="wk inc flu hosp", reference_date=reference)

    read = hubdata.connect_hub(tmp_path).get_dataset().to_table().to_pandas()
    assert read["value"].tolist() == FORECAST.quantiles["value"].tolist()
    assert read["horizon"].tolist() == (FORECAST.quantiles["horizon"] - 1).tolist()
    assert read["location"].tolist() == FORECAST.quantiles["region"].tolist()
    truth = TABLE.set_axis(["location", "target_end_date", "observation"], axis=1)
    expected = sirfast.score(FORECAST, TABLE).loc[:, "observed":]
    for quantiles, observed in [(path, TABLE), (read, truth), (path, truth)]:
        assert_frame_equal(sirfast.score(quantiles, observed).loc[:, "observed":], expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="value"), "no column 'value'"),
        (lambda t: t.assign(quantile=t["quantile"] * 100), "between 0 and 1"),
        (lambda t: t.assign(value=np.nan), "a number for its value"),
        (lambda t: pd.concat([t, t]), "one quantile twice"),
        (lambda t: t.assign(region=t["region"].astype(str) + "x"), "No forecast has an observed"),
        (lambda t: t[t["region"] == "01"].drop(columns="region"), "several values"),
        (lambda t: 3, "Give a table"),
    ],
)
def test_bad_quantiles_are_refused(change, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.score(change(FORECAST.quantiles), TABLE)


def test_quantiles_that_cross_are_pointed_out():
    with pytest.warns(sirfast.DataQualityWarning, match="fall as the quantile rises in 12 tasks"):
        sirfast.score(FORECAST.quantiles.assign(quantile=lambda t: 1 - t["quantile"]), TABLE)
