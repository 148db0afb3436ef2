"""Daily totals, and a list of cases, become weekly incidence."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sirfast
from peers import incidence as peers
from workloads import ORDERS, workload

CASES = 10_000_000
WEEKLY = {"Polars": peers.by_last_rows, "Polars, Sundays alone": peers.by_picking_sundays}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("contender", ["sirfast", *WEEKLY])
def test_the_workload_by_week(race, contender, order):
    frame = workload(order)
    count = by_week = partial(sirfast.incidence, frame, period="week")
    if contender in WEEKLY:
        count = partial(WEEKLY[contender], pl.from_pandas(frame))
    found, expected = race(f"weekly incidence, {order}", contender, count), by_week()
    if contender in WEEKLY:  # Polars numbers categories as its threads meet them
        found = found.sort("region", "date")
    for name in ("date", "days", "new_cases", "new_deaths"):
        np.testing.assert_array_equal(found[name].to_numpy(), expected[name])
    np.testing.assert_allclose(found["per_100k"].to_numpy(), expected["per_100k"])


def line_list(cases, regions=400, days=730):
    random = np.random.default_rng(0)
    names = [f"District {number:03}" for number in range(regions)]
    onsets = np.datetime64("2023-01-02", "us") + random.integers(0, days, cases) * np.timedelta64(
        1, "D"
    )
    places = pd.Categorical.from_codes(random.integers(0, regions, cases), names)
    return pd.DataFrame({"region": places, "date": onsets})


def ours(frame):
    return sirfast.incidence(frame, counts="records", period="week")["new_cases"].to_numpy()


def with_polars(frame):
    """Weeks by integer arithmetic, which is quicker than dt.truncate. It fills in no zeros."""
    week = ((pl.col("date").cast(pl.Int64) // 86_400_000_000 + 3) // 7).cast(pl.Int32)
    counted = frame.lazy().group_by("region", week).len().collect()
    return counted.sort(pl.col("region").cast(pl.String), "date")["len"].to_numpy()


@pytest.mark.parametrize("keys", ["category", "str"])
@pytest.mark.parametrize("contender", ["sirfast", "Polars"])
def test_line_list(race, contender, keys):
    frame = line_list(CASES).astype({"region": keys})
    data, count = (frame, ours) if contender == "sirfast" else (pl.from_pandas(frame), with_polars)
    weekly = race(
        f"weekly incidence of 10 million cases, {keys} keys", contender, lambda: count(data)
    )
    np.testing.assert_array_equal(weekly, ours(frame))


@pytest.mark.parametrize("times", [1, 10])
def test_ten_times_the_cases(race, measure, times):
    import tracemalloc

    frame = line_list(CASES * times)
    race(
        "incidence, for each 10 million cases",
        f"{times}0 million",
        lambda: ours(frame),
        units=times,
        rounds=3,
    )
    tracemalloc.start()
    ours(frame)
    measure(
        f"incidence of {times}0 million cases, peak of arrays",
        f"{tracemalloc.get_traced_memory()[1] >> 20} MiB",
    )
    tracemalloc.stop()
