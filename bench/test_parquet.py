"""Tables larger than memory. This needs about 45 GB in the temporary folder."""

import os
import time
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sirfast
from memory import resident_bytes
from workloads import ORDERS, workload

REGIONS = 20_000
DAYS_IN_A_GROUP = 50


def write(path, rows):
    """Ordered by date, which keeps every region open to the end."""
    names = pa.array([f"Simulated region {number:05}" for number in range(REGIONS)])
    region = np.tile(np.arange(REGIONS, dtype=np.int32), DAYS_IN_A_GROUP)
    writer = None
    for first in range(0, rows // REGIONS, DAYS_IN_A_GROUP):
        day = np.arange(first, first + DAYS_IN_A_GROUP).repeat(REGIONS)
        confirmed = (region + 50) * day + day % 7
        columns = {
            "region": pa.DictionaryArray.from_arrays(region, names),
            "date": day.astype("M8[D]"),
            "confirmed": confirmed,
            "deaths": confirmed // 100,
            "recovered": (region + 45) * (day - 14).clip(0) * 9 // 10,
            "population": (region + 50) * np.int64(100_000),
        }
        table = pa.table(columns)
        # Without Arrow's own schema, the keys are plain strings, as other tools write them.
        writer = writer or pq.ParquetWriter(path, table.schema, store_schema=False)
        writer.write_table(table)
    writer.close()
    os.sync()  # or the disk would still be busy during the timing


@pytest.fixture(scope="module", params=[20, 200, 1000])
def large(request, tmp_path_factory):
    """A file, and its millions of rows."""
    path = tmp_path_factory.mktemp("large") / "cases.parquet"
    write(path, request.param * 10**6)
    yield path, request.param
    path.unlink()


def test_parquet(race, measure, large):
    path, millions = large
    result = race("Parquet", f"{millions} million rows", partial(sirfast.analyze, path), rounds=1)
    _, peak = resident_bytes("import sirfast", f"sirfast.analyze({str(path)!r})")
    assert result.pooled["n_points"] > 0.99 * millions * 10**6
    measure(
        f"peak memory of the process, {millions} million rows of Parquet", f"{peak / 1e6:.0f} MB"
    )


def test_monthly_incidence(measure, large):
    path, millions = large
    work = (
        f"assert len(sirfast.incidence({str(path)!r}, period='month')) > {millions * 10**6 // 32}"
    )
    began = time.perf_counter()
    _, peak = resident_bytes("import sirfast", work)
    seconds = time.perf_counter() - began
    measure(
        f"monthly incidence of {millions} million rows",
        f"{seconds:.1f} s, peak {peak / 1e6:.0f} MB",
    )


def test_a_sweep_written_to_parquet(measure, large, tmp_path):
    path, millions = large
    output = tmp_path / "sweep.parquet"
    command = ["sweep", str(path), "--windows", "28", "--step", "28", "-o", str(output)]
    began = time.perf_counter()
    _, peak = resident_bytes("from sirfast.cli import main", f"main({command!r})")
    seconds = time.perf_counter() - began
    assert pq.read_metadata(output).num_rows == REGIONS * ((millions * 10**6 // REGIONS - 1) // 28)
    measure(f"a sweep of {millions} million rows", f"{seconds:.1f} s, peak {peak / 1e6:.0f} MB")


@pytest.mark.parametrize("contender", ["read_table", "sirfast"])
@pytest.mark.parametrize("order", ORDERS)
def test_against_reading_the_file(race, order, contender, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"{order}.parquet"
    if not path.exists():
        workload(order).to_parquet(path)
    function = {
        "read_table": partial(pq.read_table, path, read_dictionary=["region"]),
        "sirfast": lambda: sirfast.analyze(path).summary,
    }[contender]
    assert len(race(f"the workload's Parquet file, {order}", contender, function)) >= 3300
