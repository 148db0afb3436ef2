"""Tables that are read a batch at a time. The limits are lowered so that small tables are."""

import pickle
import tempfile
from collections import Counter

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import sirfast
from sirfast._engine import scanning
from sirfast._sources import streams
from support import assert_columns_match, by_date, damaged, may_warn_of, shuffled

FRAME = damaged(sirfast.datasets.simulated(regions=30, days=200), 0)


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(streams, "STREAM_ROWS", 500)
    monkeypatch.setattr(scanning, "_ROWS_HELD", 1500)


def one_shot(frame):
    arrow = pa.table(frame)
    batches = [arrow.to_batches()[0][:0], *arrow.to_batches(max_chunksize=170)]
    return pa.RecordBatchReader.from_batches(arrow.schema, iter(batches))


def as_file(frame, folder):
    frame.assign(unused=[[1]] * len(frame)).to_parquet(folder / "a.parquet", row_group_size=700)
    return folder / "a.parquet"


def as_folder(frame, folder):
    for number, first in enumerate(range(0, len(frame), 450)):
        frame[first : first + 450].to_parquet(folder / f"part-{number}.parquet", index=False)
    (folder / "_SUCCESS").touch()
    return str(folder)


def as_hive(frame, folder):
    frame.to_parquet(folder, partition_cols=["region"], index=False)
    return folder


def assert_same(analysis, expected):
    assert not analysis._plan.source.in_memory
    assert expected.summary["tau"].notna().any()
    assert_columns_match(analysis.summary.reset_index(), expected.summary.reset_index(), rtol=1e-12)
    pd.testing.assert_frame_equal(analysis.quality, expected.quality)


@may_warn_of("missing_value")
@pytest.mark.parametrize("order", [pd.DataFrame.copy, by_date, shuffled])
@pytest.mark.parametrize(
    "form",
    [
        as_file,
        as_folder,
        as_hive,
        lambda frame, folder: ds.dataset(as_file(frame, folder)),
        lambda frame, _: duckdb.from_arrow(pa.table(frame)),
    ],
)
def test_a_table_that_can_be_read_again_gives_everything_in_any_order(form, order, tmp_path):
    data = form(order(FRAME), tmp_path)
    analysis, expected = (sirfast.analyze(d, recovery="auto") for d in (data, FRAME))
    assert_same(analysis, expected)
    pd.testing.assert_frame_equal(analysis.series, expected.series)
    pd.testing.assert_frame_equal(sirfast.sweep(data), sirfast.sweep(FRAME))


@may_warn_of("missing_value")
@pytest.mark.parametrize("recovery", ["reported", "lag", "auto"])
def test_a_stream_in_order_is_analysed_in_one_pass(recovery):
    analysis = sirfast.analyze(one_shot(by_date(FRAME)), recovery=recovery)
    assert_same(analysis, sirfast.analyze(FRAME, recovery=recovery))
    for result in (analysis, pickle.loads(pickle.dumps(analysis))):
        with pytest.raises(sirfast.InputError, match="cannot be read twice"):
            _ = result.series


def test_a_stream_out_of_order_is_refused():
    with pytest.raises(sirfast.InputError, match=r"cannot be read twice.*out of date order"):
        sirfast.analyze(one_shot(shuffled(FRAME)))


@may_warn_of("missing_value")
def test_a_sweep_takes_a_stream_in_any_order():
    pd.testing.assert_frame_equal(sirfast.sweep(one_shot(shuffled(FRAME))), sirfast.sweep(FRAME))


@may_warn_of("missing_value")
def test_a_column_that_only_later_files_have_is_read(tmp_path):
    frame = by_date(sirfast.datasets.simulated(regions=30, days=100))
    frame[:30].drop(columns="recovered").to_parquet(tmp_path / "1.parquet")
    frame[30:].astype({"deaths": float}).to_parquet(tmp_path / "2.parquet", index=False)
    assert_columns_match(sirfast.analyze(tmp_path).summary, sirfast.analyze(frame).summary, 1e-12)


@may_warn_of("missing_value")
def test_more_runs_of_regions_take_no_more_passes(tmp_path, monkeypatch):
    path, passes = tmp_path / "a.parquet", Counter()
    by_date(FRAME).to_parquet(path, row_group_size=700)
    batches = streams.Streamed.batches
    monkeypatch.setattr(streams.Streamed, "batches", lambda s: passes.update([held]) or batches(s))
    for held in (len(FRAME), 300):
        monkeypatch.setattr(scanning, "_ROWS_HELD", held)
        pd.testing.assert_frame_equal(sirfast.sweep(path, step=7), sirfast.sweep(FRAME, step=7))
    assert passes[300] == passes[len(FRAME)] == 2


@may_warn_of("backlog")
@pytest.mark.parametrize("held", [1500, 10**6])
def test_batches_may_differ_in_how_they_write_dates_and_in_the_size_of_counts(
    held, tmp_path, monkeypatch
):
    monkeypatch.setattr(scanning, "_ROWS_HELD", held)
    frame = by_date(sirfast.datasets.simulated(regions=30, days=100))
    late = frame.index >= 2000
    frame["confirmed"] += late * 2**33
    frame["population"] = 2**40
    frame["code"] = (frame.index % 30 - 15).astype("Int64").where(frame.index % 30 > 0)
    texts = frame["date"].astype(str)
    path = as_file(frame.assign(date=texts.mask(late, texts.str.replace("-", "/")))[::-1], tmp_path)
    options = {"by": ["code", "region"], "recovery": "lag"}
    data = ds.dataset(path)  # whose text is plain, so that ISO days become Arrow dates
    pd.testing.assert_frame_equal(sirfast.sweep(data, **options), sirfast.sweep(frame, **options))


def test_a_temporary_folder_without_room_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(OSError, match=r"cannot be kept in the temporary folder.*TMPDIR"):
        sirfast.sweep(as_file(FRAME, tmp_path))


def test_a_damaged_file_is_named(tmp_path):
    path = as_file(FRAME, tmp_path)
    data = path.read_bytes()
    path.write_bytes(data[:4] + bytes(2000) + data[2004:])
    with pytest.raises(sirfast.InputError, match=r"a\.parquet cannot be read"):
        sirfast.analyze(path)
