"""Dask DataFrames, on a real cluster of two worker processes on the loopback address."""

import os

import dask.dataframe as dd
import pandas as pd
import psutil
import pyarrow as pa
import pytest
from distributed import Client, LocalCluster

import sirfast
from sirfast._sources import streams
from support import assert_columns_match, by_date, damaged, may_warn_of, shuffled, table

pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.filterwarnings("ignore:Sending large graph", "ignore::DeprecationWarning:dask"),
]

FRAME = damaged(sirfast.datasets.simulated(regions=12, days=150), 0)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def assert_same(analysis, expected):
    pd.testing.assert_index_equal(analysis.summary.index, expected.summary.index)
    assert_columns_match(analysis.summary, expected.summary, rtol=1e-12)
    pd.testing.assert_frame_equal(analysis.quality, expected.quality)
    pd.testing.assert_series_equal(analysis.pooled, expected.pooled, rtol=1e-12)


def assert_same_rows(lazy, expected):
    assert isinstance(lazy, dd.DataFrame)
    assert lazy.columns.tolist() == expected.columns.tolist()
    assert_columns_match(lazy.compute().sort_values("region", kind="stable"), expected, rtol=1e-12)


@pytest.fixture(scope="module")
def counties(shared):
    folder = shared / "data/jhu-2020-12-13"
    wide = {
        n: pd.read_csv(folder / f"time_series_covid19_{n}_US.csv") for n in ("confirmed", "deaths")
    }
    dates = wide["confirmed"].columns[11:]
    return pd.DataFrame(
        {
            "region": wide["deaths"]["Combined_Key"].repeat(len(dates)).to_numpy(),
            "date": pd.to_datetime(dates, format="%m/%d/%y").tolist() * len(wide["deaths"]),
            **{name: frame[dates].to_numpy().ravel() for name, frame in wide.items()},
            "population": wide["deaths"]["Population"].repeat(len(dates)).to_numpy(),
        }
    )


@may_warn_of("no recoveries")
def test_the_counties_agree_in_memory_streamed_and_on_the_cluster(
    client, counties, tmp_path, monkeypatch
):
    monkeypatch.setattr(streams, "STREAM_ROWS", 100_000)
    daily = by_date(counties)
    daily.to_parquet(tmp_path / "counties.parquet", row_group_size=150_000)
    expected = sirfast.analyze(counties)
    assert_same(sirfast.analyze(pa.table(daily).to_reader(60_000)), expected)
    assert_same(sirfast.analyze(tmp_path / "counties.parquet"), expected)
    assert_same(sirfast.analyze(dd.read_parquet(tmp_path, split_row_groups=True)), expected)


@may_warn_of("missing_value")
def test_row_sized_results_stay_on_the_cluster(client):
    lazy = dd.from_pandas(shuffled(FRAME), npartitions=5)
    assert_same_rows(sirfast.analyze(lazy).series, sirfast.analyze(FRAME).series)
    windows = {"windows": [7, "expanding"], "metrics": ["beta", "slope"]}
    assert_same_rows(sirfast.sweep(lazy, **windows), sirfast.sweep(FRAME, **windows))


def test_a_fault_on_a_worker_is_an_input_error_here(client):
    with pytest.raises(sirfast.InputError, match="duplicate rows"):
        sirfast.analyze(dd.from_pandas(table([1, 2, 3], days=[0, 1, 0]), npartitions=3))


@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
@pytest.mark.parametrize(
    "result_of",
    [
        lambda data: sirfast.analyze(data).summary,
        lambda data: sirfast.trend(data).summary,
        lambda data: sirfast.change_points(data).periods,
        lambda data: sirfast.backtest(data).scores,
    ],
    ids=["analyze", "trend", "change_points", "backtest"],
)
def test_a_worker_killed_midway_changes_nothing(result_of, client, tmp_path):
    marker = tmp_path / "killed"

    def die_once(partition, partition_info=None):
        if partition_info["number"] == 5 and not marker.exists():
            marker.write_text(str(os.getpid()))
            psutil.Process().kill()
        return partition

    lazy = dd.from_pandas(shuffled(FRAME), npartitions=8)
    result = result_of(lazy.map_partitions(die_once, meta=lazy._meta))
    assert int(marker.read_text()) not in client.run(os.getpid).values()
    assert result.select_dtypes(float).notna().mean().max() > 0.5
    assert_columns_match(result, result_of(FRAME), rtol=1e-12)


@may_warn_of("missing_value", "no recoveries")
@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (FRAME[:150].drop(columns="region"), {"population": 10**8}),
        (FRAME.dropna(subset="date").set_index("date"), {"recovery": "auto"}),
        (FRAME.astype({"region": "category"}), {"population": {"Simulated region 03": 10**9}}),
        (FRAME.assign(recovered=float("nan")), {"start": "2020-03-01"}),
        (FRAME.assign(vintage=FRAME.index % 2), {"by": ["vintage", "region"]}),
        (FRAME.assign(region=FRAME["region"].mask(FRAME.index % 9 == 0)), {}),
        (pd.concat([table([1, 2], days=[0, 0.5]), table([1, 2], days=[0.5, 1], region="C")]), {}),
    ],
)
def test_any_split_gives_the_usual_analysis(client, frame, options):
    lazy = dd.from_pandas(frame, npartitions=4)
    assert_same(sirfast.analyze(lazy, **options), sirfast.analyze(frame, **options))


@may_warn_of("not daily. 'B'")
def test_rt_on_more_partitions_than_regions_warns_once(client):
    frame = pd.concat([table(range(30)), table(range(30), days=range(0, 60, 2), region="B")])
    with pytest.warns(sirfast.DataQualityWarning, match="not daily: 'B'") as caught:
        lazy = sirfast.reproduction_number(
            dd.from_pandas(frame, npartitions=9), serial_interval=(4, 2)
        )
    assert len(caught) == 1
    assert_same_rows(lazy, sirfast.reproduction_number(frame, serial_interval=(4, 2)))


def test_an_empty_frame_is_refused(client):
    with pytest.raises(sirfast.InputError, match="empty"):
        sirfast.analyze(dd.from_pandas(FRAME[:0], npartitions=1))
