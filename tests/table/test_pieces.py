"""Batches, files and partitions that differ from each other, or that fail."""

import dask
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import sirfast
from sirfast._sources import streams
from support import assert_columns_match, by_date, may_warn_of, table

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:dask")

# Only the first region has a date after the 12th of a month.
FRAME = pd.concat(
    [
        table(np.arange(1, n) ** 2, region=name, recovered=np.arange(n - 1) ** 2)
        for name, n in zip("ABCDEF", [21, 11, 11, 11, 11, 11], strict=True)
    ],
    ignore_index=True,
)
DAY_FIRST = FRAME.assign(date=FRAME["date"].dt.strftime("%d/%m/%Y"))
IS_ODD = FRAME.index % 2 == 1


@pytest.fixture(autouse=True)
def small_and_local(monkeypatch):
    monkeypatch.setattr(streams, "STREAM_ROWS", 10)
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        yield


def assert_same(data, frame, **options):
    analysis, expected = sirfast.analyze(data, **options), sirfast.analyze(frame, **options)
    assert not analysis._plan.source.in_memory
    assert expected.summary["tau"].notna().any()
    assert_columns_match(analysis.summary.reset_index(), expected.summary.reset_index(), 1e-12)
    assert_columns_match(analysis.quality, expected.quality)
    series = analysis.series
    if isinstance(series, dd.DataFrame):
        series = series.compute().sort_values(["region", "date"])
    assert_columns_match(series, expected.series, 1e-12)


def failing(after, error):
    def batches():
        yield from pa.table(FRAME).to_batches(10)[:after]
        raise error

    return pa.RecordBatchReader.from_batches(pa.table(FRAME).schema, batches())


def as_files(folder, *frames):
    for number, frame in enumerate(frames):
        frame.to_parquet(folder / f"{number}.parquet", index=False, row_group_size=10)
    return folder


@pytest.mark.parametrize("analyse", [sirfast.analyze, sirfast.sweep])
@pytest.mark.parametrize("after", [0, 3])
def test_a_stream_that_fails_gives_its_reason_and_lets_ctrl_c_through(after, analyse):
    with pytest.raises(sirfast.InputError, match=r"the line went dead\. Correct"):
        analyse(failing(after, OSError("the line went dead")))
    with pytest.raises(KeyboardInterrupt):
        analyse(failing(after, KeyboardInterrupt()))


def test_a_query_that_fails_gives_its_reason():
    with pytest.raises(sirfast.InputError, match="Could not convert"):
        sirfast.analyze(duckdb.from_arrow(pa.table(FRAME)).project("date, region::int as cases"))


def test_the_filter_of_a_dataset_is_applied(tmp_path):
    dataset = ds.dataset(as_files(tmp_path, FRAME)).filter(ds.field("confirmed") < 50)
    assert_same(dataset, FRAME[FRAME["confirmed"] < 50])


def test_a_dataset_that_cannot_be_read_names_the_file(tmp_path):
    dataset = ds.dataset(as_files(tmp_path, FRAME[:20].assign(recovered=None), FRAME[20:]))
    with pytest.raises(sirfast.InputError, match=r"1\.parquet cannot be read"):
        sirfast.analyze(dataset)
    dataset = ds.dataset(tmp_path)
    (tmp_path / "1.parquet").unlink()
    with pytest.raises(sirfast.InputError, match=r"cannot be read.*1\.parquet"):
        sirfast.analyze(dataset)


def test_keys_may_be_categorical_in_some_files(tmp_path):
    assert_same(as_files(tmp_path, FRAME[:25].astype({"region": "category"}), FRAME[25:]), FRAME)


def test_any_file_settles_the_order_of_day_and_month(tmp_path):
    assert_same(as_files(tmp_path, DAY_FIRST[20:], DAY_FIRST[:20]), FRAME)


@pytest.mark.parametrize("least", ["A", "B"])
def test_any_partition_settles_the_order_of_day_and_month(least):
    lazy = dd.from_pandas(
        pd.concat([DAY_FIRST, DAY_FIRST[:20].assign(region="G")], ignore_index=True), 9
    )
    frame = pd.concat([FRAME, FRAME[:20].assign(region="G")])
    assert_same(lazy[lazy["region"] >= least], frame[frame["region"] >= least])


@pytest.mark.parametrize(
    "index",
    [
        lambda f: dd.from_pandas(f, 3).groupby(["region", "date"]).sum(split_out=2),
        lambda f: dd.from_pandas(f.set_index("date").to_period("D").rename_axis(None), 3),
        lambda f: dd.from_pandas(
            f.set_axis(pd.date_range("1990", periods=len(f))).rename(columns={"date": "Date"}), 3
        ),
    ],
)
def test_the_index_of_a_dask_frame_counts_as_in_pandas(index):
    assert_same(index(by_date(FRAME)), FRAME)


@pytest.mark.parametrize(
    ("frame", "by"),
    [
        (FRAME.assign(part=np.where(IS_ODD, "", None)), ["region", "part"]),
        (FRAME.assign(part=np.where(IS_ODD, 0.0, -0.0)), ["region", "part"]),
        pytest.param(
            FRAME.assign(region=["", None, *FRAME["region"][2:]]),
            None,
            marks=may_warn_of("missing_value"),
        ),
        pytest.param(FRAME.assign(recovered=""), None, marks=may_warn_of("no recoveries")),
    ],
)
def test_blanks_and_zeros_are_alike_in_every_partition(frame, by):
    assert_same(dd.from_pandas(frame, 7), frame, by=by)


def test_a_key_may_be_in_another_unit_in_each_partition():
    frame = FRAME.assign(vintage=pd.Timestamp("2021-01-01"))
    pieces = [
        frame[IS_ODD].astype({"vintage": "M8[s]"}),
        frame[~IS_ODD].astype({"vintage": "M8[ns]"}),
    ]
    lazy = dd.from_delayed(list(map(dask.delayed, pieces)), meta=pieces[0][:0], verify_meta=False)
    assert_same(lazy, frame, by=["vintage", "region"])


def test_a_bad_count_in_a_partition_is_not_given_a_false_row():
    frame = FRAME.assign(confirmed=FRAME["confirmed"].astype(str).mask(FRAME.index == 60, "many"))
    with pytest.raises(sirfast.InputError, match="'confirmed' holds 'many', which"):
        sirfast.analyze(dd.from_pandas(frame, 4))
