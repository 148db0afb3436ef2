"""The summary on other forms and shapes of table."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sirfast
from memory import resident_bytes
from peers import summary as peers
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


def numba_with_blanks(frame):
    frame = frame.dropna(subset="confirmed")
    return peers.with_numba(frame.assign(**frame[COUNTS[1:]].ffill()))


def polars_with_blanks(frame):
    filled = frame.lazy().drop_nulls("confirmed").with_columns(pl.col(COUNTS[1:]).forward_fill())
    return peers.with_polars(filled)


def numba_with_text_dates(frame):
    codes, texts = pd.factorize(frame["date"])
    return peers.with_numba(frame.assign(date=pd.to_datetime(texts).to_numpy()[codes]))


def numba_sorted(frame):
    codes, names = pd.factorize(frame["region"])
    days = frame["date"].to_numpy().astype("M8[D]").view(np.int64)
    order = np.argsort((days - days.min()).astype(np.uint16), kind="stable")  # a radix sort
    return peers.with_numba(
        frame.assign(region=pd.Categorical.from_codes(codes, names)).take(order)
    )


# Each table, and what Numba and Polars make of it. Polars is given its own frame, untimed, except
# that it has no columns of Python objects.
FORMS = {
    "float counts with blanks": (with_blanks, numba_with_blanks, polars_with_blanks),
    "object strings": (
        lambda: workload().astype({"region": object}),
        peers.with_numba,
        lambda frame: peers.with_polars(pl.from_pandas(frame)),
    ),
    "ISO text dates": (
        lambda: workload().astype({"date": "date32[pyarrow]"}).astype({"date": "string[pyarrow]"}),
        numba_with_text_dates,
        lambda frame: peers.with_polars(
            frame.lazy().with_columns(pl.col("date").str.to_date("%F"))
        ),
    ),
    "shuffled rows": (
        lambda: workload("shuffled"),
        numba_sorted,
        lambda frame: peers.with_polars(frame.lazy().sort("date")),
    ),
}


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "Polars"])
@pytest.mark.parametrize("form", FORMS)
def test_awkward_input(race, form, contender):
    make, numba, polars = FORMS[form]
    data = frame = make()
    if contender == "Polars" and form != "object strings":
        data = pl.from_pandas(frame)
    function = {"sirfast": summarise, "Numba": numba, "Polars": polars}[contender]
    assert_agrees(race(form, contender, partial(function, data)), frame)


@pytest.mark.parametrize("recovery", ["reported", "lag", "auto"])
@pytest.mark.parametrize("order", ORDERS)
def test_recovery(race, order, recovery):
    function = partial(summarise, workload(order), recovery=recovery)
    assert len(race(f"recovery, {order}", recovery, function)) == 3300


@pytest.mark.parametrize("contender", ["sirfast", "pandas"])
def test_a_small_table(race, contender):
    run(race, "191 regions, 326 days", contender, sirfast.datasets.simulated(regions=191, days=326))


@pytest.mark.parametrize("threads", [2, 1])
@pytest.mark.parametrize("order", ORDERS)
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
    measure(f"extra memory, {name}", f"{(peak - before) / 1e6:.1f} MB")
