"""The short cuts for long columns give what NumPy and pandas give."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sirfast._normalise.times import as_days, as_times
from sirfast._sources.arrays import encode
from sirfast._sources.labels import Labels


@pytest.mark.parametrize("hold", [np.asarray, lambda times: pa.chunked_array([times])])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_times_round_down_and_stay_blank(unit, hold):
    ticks = np.random.default_rng(0).integers(-(10**15), 10**15, 3000)
    times = np.append(ticks, [-1, 0, 1]).view(f"M8[{unit}]")
    times[::7] = np.datetime64("NaT", unit)
    for convert, kind in ((as_days, "M8[D]"), (as_times, "M8[s]")):
        np.testing.assert_array_equal(convert(hold(times)), times.astype(kind), strict=True)


@pytest.mark.parametrize("run", [1, 50])
def test_integer_keys_that_come_back_keep_their_code(run):
    keys = np.random.default_rng(0).integers(-20, 20, 20_000 // run).repeat(run)
    codes, values = encode(keys, "region")
    expected, distinct = pd.factorize(keys)
    np.testing.assert_array_equal(codes, expected)
    assert values == distinct.tolist()


def test_keys_that_read_alike_are_one_label():
    labels = Labels.of(np.array([1, "1", "2", None, ""], object), "region")
    assert labels.tolist() == ["1", "1", "2", "", ""]
    assert sorted(labels.values) == ["", "1", "2"]
