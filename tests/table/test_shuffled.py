"""Shuffled rows are copied into order, in narrower cells where they fit. No bit may change."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from support import shuffled

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

SMALL = sirfast.datasets.simulated(regions=12, days=90)


def with_cell(column, value, dtype):
    frame = SMALL.astype({column: dtype})
    frame.loc[500, column] = value
    return frame


TABLES = {
    "several buckets and slices": lambda: sirfast.datasets.simulated(regions=700, days=400),
    "the largest narrow count": lambda: with_cell("deaths", 2**31 - 1, "int64"),
    "a population beyond 32 bits": lambda: SMALL.assign(population=2**32 + 10**7),
    "a float beyond 32 bits": lambda: SMALL.assign(population=2.0**31),
    "a large unsigned count": lambda: SMALL.assign(population=np.uint32(2**31 + 5)),
    "a fraction": lambda: with_cell("recovered", 0.5, "float32"),
    "a negative count": lambda: with_cell("deaths", -1, "int16"),
    "a blank": lambda: with_cell("confirmed", np.nan, "float64"),
    "a null": lambda: with_cell("confirmed", None, "int64[pyarrow]"),
    "no date": lambda: with_cell("date", pd.NaT, "M8[ns]"),
    "a null date": lambda: with_cell("date", None, "date32[pyarrow]"),
    "no key": lambda: with_cell("region", None, "category"),
    "a time of day": lambda: with_cell("date", SMALL["date"][500] + pd.Timedelta("13h"), "M8[ms]"),
    "before 1970": lambda: SMALL.assign(date=SMALL["date"] - pd.Timedelta(days=40_000)),
    "years apart": lambda: SMALL.assign(date=(np.arange(len(SMALL)) % 90 * 365).astype("M8[D]")),
    "gaps and repeats": lambda: SMALL.iloc[np.sort(np.arange(len(SMALL)) ** 2 % 1009)],
    "long keys": lambda: SMALL.assign(region="x" * 30 + SMALL["region"]),
}


@pytest.mark.parametrize("name", TABLES)
def test_shuffled_rows_give_the_same_bits(name):
    frame = TABLES[name]()
    expected, ours = sirfast.analyze(frame, threads=1), sirfast.analyze(shuffled(frame), threads=3)
    for table in ("summary", "quality", "series"):
        pd.testing.assert_frame_equal(
            getattr(ours, table), getattr(expected, table), check_exact=True
        )


def test_chunks_in_order_may_stand_among_shuffled_ones():
    parts = [SMALL[:200], shuffled(SMALL[200:700]), shuffled(SMALL[700:])]
    table = pa.concat_tables(pa.Table.from_pandas(part, preserve_index=False) for part in parts)
    pd.testing.assert_frame_equal(
        sirfast.analyze(table).summary, sirfast.analyze(SMALL).summary, check_exact=True
    )


@pytest.mark.parametrize("rising", [0, 300])
def test_regions_are_sorted_by_every_byte_of_every_key(rising):
    """The keys share beginnings, end on and off eight bytes, and come in order for a while."""
    random = np.random.default_rng(3)
    words = ["", "a", "abcdefg", "abcdefgh", "é", "\0", "Z"]
    keys = {
        ("k" + "".join(words[i] for i in random.integers(7, size=4)), int(random.integers(-2, 2)))
        for _ in range(1500)
    }
    expected = sorted(keys)
    given = [*expected[:rising], *(expected[i] for i in random.permutation(len(expected)))]
    frame = pd.DataFrame(given, columns=["batch", "run"]).assign(
        date=np.datetime64("2021-01-01"), confirmed=5, recovered=1, population=100
    )
    summary = sirfast.analyze(frame, by=["batch", "run"]).summary
    assert summary.index.tolist() == expected
