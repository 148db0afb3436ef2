"""Scores nowcasts and forecasts on the hubs' own tasks, and times them, beside statsforecast.

    python bench/hubs.py [--peers PYTHON] [--every N]

PYTHON is an interpreter that has statsforecast. Its models take minutes, so they and sirfast are
compared on every Nth origin.
"""

import argparse
import os
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import sirfast

DATA = Path(os.environ.get("SIRFAST_SHARED") or Path(__file__).parents[2] / "shared") / "data"
LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]
ENSEMBLE = "the hub's ensemble"
TASK = ["region", "origin", "date"]
HUBS = {
    "European cases": ("euro-cases", "cases"),
    "European deaths, alone": ("euro-deaths", "cases"),
    "European deaths, with cases": ("euro-deaths", "deaths"),
    "US influenza 2023-24": ("us-flu-2023", "cases"),
}
# The snapshots, the tasks, and the columns that are forecast and that lead.
REVISED = {
    "US influenza 2024-25": ("us-flu-2024", "us-flu-2024", "new_cases", None),
    "US COVID-19 admissions": ("us-covid", "us-covid-admissions", "new_cases", None),
    "US COVID-19 admissions, led by visits": (
        "us-covid", "us-covid-admissions", "new_cases", "share",
    ),
    "US COVID-19 share of visits": ("us-covid", "us-covid-visits", "share", None),
}  # fmt: skip
OTHER_SERIES = {
    "cdc_ILINet_states.csv": {"columns": {"new_cases": "ILITOTAL"}},
    "infodengue_fortaleza.csv": {"columns": {"new_cases": "casos"}},
    "rki_IfSG_Influenzafaelle.tsv": {"absent": "zero"},
}


def show(title, rows):
    table = pd.DataFrame(rows).T
    if ENSEMBLE in rows:
        ratios = table[["counts", "log"]] / table.loc[ENSEMBLE, ["counts", "log"]]
        table = table.join(ratios.add_suffix(" / ensemble's"))
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def run_peer(python, model, series):
    """Quantiles by series, horizon and level, and the seconds for each series."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "series.npz"), Path(folder, "quantiles.npz")
        np.savez(given, series=series)
        script = Path(__file__).parent / "peers/statsforecast_quantiles.py"
        # Without -P, the other peers' file names would hide modules that statsforecast imports.
        subprocess.run([python, "-P", script, model, given, made], check=True)
        with np.load(made) as result:
            return result["values"], float(result["seconds"])


def peer_quantiles(python, model, snapshots):
    series = snapshots.pivot(index=["as_of", "region"], columns="date", values="new_cases")
    values, _ = run_peer(python, model, series.to_numpy(float))
    rows = pd.MultiIndex.from_product([range(len(series)), range(1, 5), LEVELS]).to_frame(
        index=False
    )
    keys = series.index.to_frame(index=False).iloc[rows[0]].reset_index(drop=True)
    date = keys["as_of"] + pd.to_timedelta(7 * rows[1], "D")
    columns = {"date": date, "quantile": rows[2], "value": values.ravel()}
    return keys.rename(columns={"as_of": "origin"}).assign(**columns)


def hub_scores(made, tasks):
    """Relative WIS on both scales, and coverage, over exactly the hub's tasks."""
    observed = tasks[[*TASK, "observed"]].drop_duplicates()
    made = made.astype(observed.dtypes[TASK].to_dict()).merge(observed[TASK])
    baseline = tasks[[*TASK, "quantile"]].assign(value=tasks["baseline"].clip(lower=0))
    counts, logs = (
        sirfast.score(
            made[[*TASK, "quantile", "value"]], observed, baseline=baseline, scale=scale, mean_by=[]
        ).iloc[0]
        for scale in ("counts", "log")
    )
    assert counts["tasks"] == len(observed)
    relative = {"counts": counts["relative_wis"], "log": logs["relative_wis"]}
    return relative | counts[["coverage_50", "coverage_90"]].to_dict()


def score_hub(title, python, every):
    name, target = HUBS[title]
    snapshots, tasks = (
        pd.read_parquet(DATA / f"hubs/{name}-{part}.parquet") for part in ("snapshots", "tasks")
    )
    if target == "deaths":
        cases = pd.read_parquet(DATA / "hubs/euro-cases-snapshots.parquet")
        snapshots = snapshots.rename(columns={"new_cases": "new_deaths"}).merge(cases)
    ours = sirfast.forecast(snapshots, by=["as_of", "region"], target=target).quantiles
    origins = np.sort(snapshots["as_of"].unique())
    is_early = tasks["origin"] < origins[len(origins) // 2]
    rows = {
        ENSEMBLE: hub_scores(tasks.assign(value=tasks["ensemble"]), tasks),
        "sirfast": hub_scores(ours, tasks),
        "  first half of the origins": hub_scores(ours, tasks[is_early]),
        "  second half": hub_scores(ours, tasks[~is_early]),
    }
    # Here each origin also learns from the revisions in earlier snapshots.
    replayed = sirfast.backtest(snapshots, origins=origins, target=target).quantiles
    rows["  by backtest"] = hub_scores(replayed, tasks)
    if python and target == "cases":
        some, their_tasks = (
            snapshots[snapshots["as_of"].isin(origins[::every])],
            tasks[tasks["origin"].isin(origins[::every])],
        )
        rows[f"sirfast, 1 origin in {every}"] = hub_scores(ours, their_tasks)
        for model in ("AutoETS", "Theta"):
            rows[f"{model}, 1 origin in {every}"] = hub_scores(
                peer_quantiles(python, model, some), their_tasks
            )
    show(f"{title}: relative WIS", rows)


def score_revised(title):
    """Each origin has the first snapshot that reached it, if that came within a week."""
    name, task_name, measure, lead = REVISED[title]
    needed = [measure, lead] if lead else [measure]
    table = pd.read_parquet(DATA / f"hubs/{name}-snapshots.parquet")
    table = table[["as_of", "region", "date", *needed]].dropna(subset=needed, how="all")
    lasts = table.dropna().groupby("as_of")["date"].max().drop_duplicates()
    tasks = pd.read_parquet(DATA / f"hubs/{task_name}-tasks.parquet")
    lasts = lasts[(lasts.index - lasts < pd.Timedelta(days=7)) & lasts.isin(tasks["origin"])]
    unit = 1e4 if measure == "share" else 1  # visits in 10,000, for the log scale
    tasks = tasks[tasks["origin"].isin(lasts)].copy()
    tasks[["observed", "ensemble", "baseline"]] *= unit
    alone = (table[table["as_of"] == day].drop(columns="as_of") for day in lasts.index)
    ways = {
        "all snapshots": sirfast.backtest(table, origins=lasts.index, lead=lead).quantiles,
        "the last alone": pd.concat(sirfast.forecast(own, lead=lead).quantiles for own in alone),
    }
    rows = {ENSEMBLE: hub_scores(tasks.assign(value=tasks["ensemble"]), tasks)}
    for way, made in ways.items():
        rows[f"sirfast, {way}"] = hub_scores(made.assign(value=made["value"] * unit), tasks)
    show(f"{title}: relative WIS", rows)


def score_nowcast():
    table = pd.read_csv(
        DATA / "delays/germany-admissions.csv.gz", parse_dates=["date", "report_date"]
    )
    table = table.rename(columns={"new": "new_cases"})
    truth = (
        table.groupby("date")["new_cases"].sum().rolling(7).sum().rename("observed").reset_index()
    )
    options = {
        "max_delay": 40,
        "sum_days": 7,
        "quantiles": [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975],
    }
    origins = pd.date_range("2021-11-22", "2022-04-29")
    made = pd.concat(sirfast.nowcast(table, as_of=day, **options).quantiles for day in origins)
    scores = sirfast.score(made[made["horizon"] >= -28], truth)
    is_early = scores["origin"] < origins[len(origins) // 2]
    parts = {
        "sirfast": scores,
        "  first half of the origins": scores[is_early],
        "  second half": scores[~is_early],
    }
    rows = {name: own[["wis", "coverage_50", "coverage_95"]].mean() for name, own in parts.items()}
    show("German admissions nowcast (the hub's ensembles: WIS 86 to 89)", rows)


def score_other_series():
    rows = {}
    for file, options in OTHER_SERIES.items():
        means = sirfast.backtest(DATA / "surveillance" / file, **options).scores.mean(
            numeric_only=True
        )
        rows[file] = {
            "counts": means["wis"] / means["baseline_wis"],
            "log": means["wis_log"] / means["baseline_wis_log"],
            **means[["coverage_50", "coverage_90"]],
        }
    show("Series without snapshots: relative WIS", rows)


def cpu_seconds(work):
    def once():
        began = time.process_time()
        work()
        return time.process_time() - began

    return min(once() for _ in range(3))


def time_forecasts(python, regions=3300, weeks=156):
    daily = sirfast.datasets.simulated(regions=regions, days=7 * weeks + 1)
    counts = np.diff(daily["confirmed"].to_numpy(float).reshape(regions, -1)[:, ::7])
    table = pd.DataFrame(
        {
            "region": np.arange(regions).repeat(weeks),
            "date": np.tile(pd.date_range("2020-03-07", periods=weeks, freq="7D"), regions),
            "new_cases": counts.ravel(),
        }
    )
    one = cpu_seconds(lambda: sirfast.forecast(table, threads=1).quantiles)
    seconds = {
        "forecast": one,
        "forecast, pool=False": cpu_seconds(
            lambda: sirfast.forecast(table, pool=False, threads=1).quantiles
        ),
        "backtest, 150 origins": cpu_seconds(
            lambda: sirfast.backtest(table, origins=150, threads=1).scores
        ),
    }
    for model in ("AutoETS", "Theta") if python else ():
        seconds[f"{model}, from 50 series"] = run_peer(python, model, counts[:50])[1] * regions
    rows = {name: {"CPU seconds": own, "in forecasts": own / one} for name, own in seconds.items()}
    show(f"{regions:,} regions of {weeks} weeks, on one thread", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", metavar="PYTHON")
    parser.add_argument("--every", type=int, default=4, metavar="N")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", sirfast.DataQualityWarning)
    score_nowcast()
    for title in HUBS:
        score_hub(title, arguments.peers, arguments.every)
    for title in REVISED:
        score_revised(title)
    score_other_series()
    time_forecasts(arguments.peers)
