"""From a DataFrame to the finished summary, with every check on."""

import shutil
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sirfast
from memory import resident_bytes
from peers import floor
from peers import summary as peers
from peers.summary_numba import with_numba
from workloads import DAYS, ORDERS, as_new_counts, workload


def summarise(frame, **options):
    return sirfast.analyze(frame, **options).summary


# Each contender's function, and the untimed step that puts the table in its own form.
CONTENDERS = {
    "sirfast": (summarise, None),
    "Numba": (with_numba, None),
    "NumPy": (peers.with_numpy, None),
    "Polars": (peers.with_polars, pl.from_pandas),
    "pandas": (peers.with_pandas, None),
    "DuckDB": (peers.with_duckdb, peers.duckdb_table),
}


def assert_agrees(result, frame):
    ours = summarise(frame)
    assert result.index.tolist() == ours.index.tolist()
    for name in ["tau", "beta", "gamma", "slope", "intercept", "r2", "slope_fixed", "r2_fixed"]:
        np.testing.assert_allclose(result[name], ours[name], rtol=1e-6, err_msg=name)


def run(race, work, contender, frame):
    function, prepare = CONTENDERS[contender]
    result = race(work, contender, partial(function, prepare(frame) if prepare else frame))
    assert_agrees(result, frame)


@pytest.mark.parametrize("contender", CONTENDERS)
@pytest.mark.parametrize("order", ORDERS)
def test_summary(race, order, contender):
    run(race, f"summary, {order}", contender, workload(order))


@pytest.mark.parametrize("order", ORDERS)
def test_one_read_of_the_frame(race, order):
    words = peers.frame_words(workload(order))
    race(f"summary, {order}", "one read of the frame", partial(peers.read_once, words))
    assert sum(w.nbytes for w in words) > 0.99 * workload(order).memory_usage(deep=True).sum()


@pytest.fixture(scope="module")
def floor_library(tmp_path_factory):
    if not (compiler := shutil.which("c++")):
        pytest.skip("the floor needs GCC or Clang")
    return floor.compile_floor(compiler, tmp_path_factory.mktemp("floor"))


@pytest.mark.parametrize("contender", ["the floor", *ORDERS])
def test_over_the_floor(race, floor_library, contender):
    work, frame = "summary on one thread, over the floor", workload()
    if contender in ORDERS:
        result = race(work, contender, partial(summarise, workload(contender), threads=1))
        pd.testing.assert_frame_equal(result, summarise(frame), check_exact=True)
        return
    sums = race(work, contender, floor.floor_loop(floor_library, frame, DAYS))
    expected = summarise(frame, start=frame["date"][2])["slope"]
    np.testing.assert_allclose(floor.slopes(sums), expected, rtol=1e-6)


@pytest.mark.parametrize("threads", [2, 1])
@pytest.mark.parametrize("order", ORDERS)
def test_threads(race, order, threads):
    frame = workload(order)
    result = race(f"threads, {order}", str(threads), partial(summarise, frame, threads=threads))
    pd.testing.assert_frame_equal(result, summarise(frame), check_exact=True)


@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
@pytest.mark.parametrize("table", ["the workload", "JHU's counties"])
@pytest.mark.parametrize("order", ORDERS)
def test_a_row_of_real_data(race, jhu, order, table):
    frame = workload(order) if table == "the workload" else sirfast.read(jhu, level="county")
    if order == "by date":
        frame = frame.sort_values("date", kind="stable", ignore_index=True)
    work = f"a million rows, {order}"
    result = race(work, table, partial(summarise, frame), units=len(frame) / 1e6)
    assert result["slope"].notna().sum() > 3000


@pytest.mark.parametrize("counts", ["cumulative", "new"])
@pytest.mark.parametrize("order", [*ORDERS, "shuffled"])
def test_new_counts(race, order, counts):
    frame = as_new_counts(workload(order)) if counts == "new" else workload(order)
    result = race(f"kind of counts, {order}", counts, partial(summarise, frame))
    pd.testing.assert_frame_equal(result, summarise(workload()), rtol=1e-9)


@pytest.mark.parametrize("order", ORDERS)
def test_extra_memory(measure, order, tmp_path):
    frame = workload(order)
    frame.to_pickle(tmp_path / "frame")
    setup = f"import pandas, sirfast; f = pandas.read_pickle({str(tmp_path / 'frame')!r})"
    before, peak = resident_bytes(f"{setup}; sirfast.analyze(f[:9])", "sirfast.analyze(f).summary")
    size = frame.memory_usage(deep=True).sum()
    assert before > size
    extra = peak - before
    measure(f"extra memory, {order}", f"{extra / 1e6:.1f} MB, {extra / size:.1%} of the frame")
