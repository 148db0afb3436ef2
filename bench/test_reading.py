"""From a file to a table, or to the finished summary."""

import os
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pytest

import sirfast
from peers.reading import counties_with_arrow
from workloads import ORDERS, workload


def summarise(data):
    return sirfast.analyze(data).summary


@pytest.fixture(scope="module", params=ORDERS)
def clean_csv(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("csv") / "clean.csv"
    table = pa.table(workload(request.param))
    table = table.set_column(1, "date", table["date"].cast(pa.date32()))
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
    os.sync()  # or the disk would still be busy during the timing
    yield request.param, path, table
    path.unlink()


def test_arrow_reads_the_csv(race, clean_csv):
    order, path, table = clean_csv
    read = partial(pyarrow.csv.read_csv, path)
    loaded = race(f"CSV, {order}", "pyarrow.csv.read_csv alone", read, seconds=3)
    assert loaded.equals(table.cast(loaded.schema))


def test_csv_to_summary(race, clean_csv):
    order, path, _ = clean_csv
    ours = race(f"CSV, {order}", "sirfast, to .summary", partial(summarise, path), seconds=3)
    pd.testing.assert_frame_equal(ours, summarise(workload(order)), rtol=1e-9)


def test_jhu_counties(race, jhu):
    ours = race("JHU counties", "sirfast", partial(sirfast.read, jhu, level="county"))
    assert ours["region"].nunique() > 3000


def test_jhu_counties_with_arrow(race, jhu):
    theirs = race("JHU counties", "Arrow and NumPy", partial(counties_with_arrow, jhu))
    ours = sirfast.read(jhu, level="county")
    names = ["region", "date", "confirmed", "deaths"]
    pd.testing.assert_frame_equal(ours[names], theirs[names], check_dtype=False)
