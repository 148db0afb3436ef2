"""Parquet and Feather files, folders and datasets are one kind of sheet."""

import pickle
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import sirfast
from sirfast._base import memory
from sirfast.io.formats import open_files
from sirfast.io.options import FileOptions
from sirfast.io.parquet import Columnar
from sirfast.io.unpacking import files_at

FRAME = sirfast.datasets.simulated(regions=2, days=20)


def opened(path):
    (sheet,) = open_files(path, files_at(path, []), FileOptions())
    return sheet


@pytest.mark.parametrize("zipped", [False, True])
def test_parts_come_in_natural_order_a_row_group_at_a_time(tmp_path, zipped):
    path = tmp_path / "data"
    (path / "fips=01%2F1").mkdir(parents=True)
    for n in (10, 2):
        part = pd.DataFrame({"k": "a", "n": [n, n + 1]})
        part.to_parquet(path / f"fips=01%2F1/part-{n}.parquet", row_group_size=1)
    if zipped:
        shutil.make_archive(path, "zip", path)
    sheet = pickle.loads(pickle.dumps(opened(path.with_suffix(".zip" * zipped))))
    tables = list(sheet.tables(sheet.names))
    assert sheet.rows == 4
    assert [t.to_pylist() for t in tables] == [
        [{"k": "a", "n": n, "fips": "01/1"}] for n in (2, 3, 10, 11)
    ]
    assert all(table.schema == sheet.schema for table in tables)
    assert pa.types.is_dictionary(sheet.schema.field("k").type)


@pytest.mark.parametrize("dates", [pd.date_range, pd.period_range])
def test_an_unnamed_index_of_dates_is_the_date(tmp_path, dates):
    pd.DataFrame({"n": [1, 2]}, dates("2025-01-01", periods=2)).to_parquet(tmp_path / "a.parquet")
    for sheet in (opened(tmp_path), Columnar.of_dataset(ds.dataset(tmp_path))):
        for table in (sheet.load(["date"], []), *sheet.tables(["date"])):
            assert [str(day)[:10] for day in table[0]] == ["2025-01-01", "2025-01-02"]


def test_periods_are_dates_in_a_process_where_pandas_has_not_registered_them(tmp_path):
    months = pd.PeriodIndex(["2025-03", None], freq="M")
    pd.DataFrame({"date": months, "cases": 1}).to_parquet(tmp_path / "a.parquet")
    code = "import sirfast, sys; print(sirfast.read(sys.argv[1])['date'].min())"
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True)
    assert done.stdout.startswith("2025-03-31"), done.stderr


def test_files_with_periods_of_different_lengths_are_refused(tmp_path):
    for length in "DM":
        dates = pd.period_range("2025-01", periods=2, freq=length)
        pd.DataFrame({"date": dates, "cases": 1}).to_parquet(tmp_path / f"{length}.parquet")
    with pytest.raises(sirfast.InputError, match="give 'date' the periods"):
        sirfast.read(tmp_path)


@pytest.mark.parametrize("writer", ["to_parquet", "to_feather"])
def test_other_columns_of_text_stay_text(tmp_path, writer):
    frame = FRAME.assign(note="x", grade=pd.Categorical(["b"] * 40, ["b", "a"], ordered=True))
    getattr(frame, writer)(tmp_path / "a")
    pd.testing.assert_frame_equal(sirfast.read(tmp_path / "a"), FRAME.assign(note="x", grade="b"))


@pytest.mark.parametrize("writer", ["to_parquet", "to_feather", "to_csv"])
def test_a_table_that_cannot_fit_in_memory_is_refused(tmp_path, monkeypatch, writer):
    getattr(FRAME, writer)(tmp_path / "a")
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2000))
    with pytest.raises(sirfast.InputError, match="of memory, but only"):
        sirfast.read(tmp_path / "a")
