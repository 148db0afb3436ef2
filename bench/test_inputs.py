"""The summary on other forms and shapes of table."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import sirfast
from memory import resident_bytes
from peers import summary as peers
from peers.summary_numba import with_numba, with_numba_in_any_order
from test_summary import assert_agrees, run, summarise
from workloads import ORDERS, shaped, workload

COUNTS = ["confirmed", "deaths", "recovered"]


@pytest.mark.parametrize("contender", ["sirfast", "Numba"])
@pytest.mark.parametrize("order", ORDERS)
def test_categorical_keys(race, order, contender):
    frame = workload(order).astype({"region": "category"})
    run(race, f"categorical keys, {order}", contender, frame)


def with_blanks():
    frame = workload().astype(dict.fromkeys(COUNTS, float))
    blanks = np.random.default_rng(0).random((len(frame), 3)) < 0.01
    blanks[::1143] = False  # so that the peers need not fill a region's first row
    return frame.assign(**frame[COUNTS].mask(blanks))


def polars_with_blanks(frame):
    filled = frame.lazy().drop_nulls("confirmed").with_columns(pl.col(COUNTS[1:]).forward_fill())
    return peers.with_polars(filled, lag=1)


def numba_with_text_dates(frame):
    """Every region has the first one's dates, so only those are parsed."""
    texts = pa.array(frame["date"])
    days = pc.index(texts, texts[0], start=1).as_py()
    assert texts[days:].equals(texts[:-days])
    dates = texts[:days].cast(pa.timestamp("s")).to_numpy()
    return with_numba(frame.assign(date=np.tile(dates, len(frame) // days)))


def numba_with_objects(frame):
    """Neighbouring keys are compared, and none is hashed."""
    keys = frame["region"].to_numpy()
    starts = np.append(0, np.flatnonzero(keys[1:] != keys[:-1]) + 1)
    codes = np.arange(len(starts), dtype=np.int16).repeat(np.diff(starts, append=len(keys)))
    return with_numba(frame.assign(region=pd.Categorical.from_codes(codes, keys[starts])))


def polars_with_text_dates(frame):
    return peers.with_polars(frame.lazy().with_columns(pl.col("date").str.to_date("%F")), lag=1)


# Each table, and what Numba and Polars make of it. Polars is given its own frame, untimed, except
# that it has no columns of Python objects.
FORMS = {
    "float counts with blanks": (with_blanks, with_numba, polars_with_blanks),
    "object strings": (
        lambda: workload().astype({"region": object}),
        numba_with_objects,
        lambda frame: peers.with_polars(pl.from_pandas(frame)),
    ),
    "ISO text dates": (
        lambda: workload().astype({"date": "date32[pyarrow]"}).astype({"date": "string[pyarrow]"}),
        numba_with_text_dates,
        polars_with_text_dates,
    ),
    "shuffled rows": (
        lambda: workload("shuffled"),
        with_numba_in_any_order,
        peers.with_polars_in_any_order,
    ),
}


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "Polars", "the ideal frame"])
@pytest.mark.parametrize("form", FORMS)
def test_awkward_input(race, form, contender):
    make, numba, polars = FORMS[form]
    data = frame = workload() if contender == "the ideal frame" else make()
    if contender == "Polars" and form != "object strings":
        data = pl.from_pandas(frame)
    function = {"Numba": numba, "Polars": polars}.get(contender, summarise)
    assert_agrees(race(form, contender, partial(function, data)), frame)


@pytest.mark.parametrize("recovery", ["reported", "lag", "auto"])
@pytest.mark.parametrize("order", ORDERS)
def test_recovery(race, order, recovery):
    function = partial(summarise, workload(order), recovery=recovery)
    assert len(race(f"recovery, {order}", recovery, function)) == 3300


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "NumPy", "Polars", "pandas"])
def test_a_small_table(race, contender):
    run(race, "191 regions, 326 days", contender, sirfast.datasets.simulated(regions=191, days=326))


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "NumPy", "Polars"])
def test_the_cost_of_a_call(race, contender):
    run(race, "3 regions, 10 days", contender, shaped(3, 10))


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "Polars"])
def test_a_million_regions(race, contender):
    run(race, "1,000,000 regions, 4 days", contender, shaped(1_000_000, 4))


@pytest.mark.parametrize("threads", [2, 1])
@pytest.mark.parametrize("order", [*ORDERS, "shuffled"])
def test_threads(race, order, threads):
    function = partial(summarise, workload(order), threads=threads)
    assert len(race(f"threads, {order}", f"threads={threads}", function)) == 3300


SHAPES = [(3300, 1143), (33_000, 1143), (1, 377_190), (1, 3_771_900), (100_000, 4), (1_000_000, 4)]


@pytest.mark.parametrize(("regions", "days"), SHAPES)
def test_shape(race, measure, regions, days):
    name = f"{regions:,} x {days:,}"
    function = partial(summarise, shaped(regions, days))
    assert (
        len(race("regions x days, for a million rows", name, function, units=regions * days / 1e6))
        == regions
    )
    setup = f"import sirfast, workloads; f = workloads.shaped({regions}, {days})"
    before, peak = resident_bytes(f"{setup}; sirfast.analyze(f[:9])", "sirfast.analyze(f).summary")
    extra = peak - before
    measure(f"extra memory, {name}", f"{extra / 1e6:.1f} MB, {extra / regions:,.0f} bytes a region")
