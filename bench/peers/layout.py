"""How the peers find each region's rows without hashing every key.

A table is by region, or by date with the same regions in the same order on every date. The peers
read every key to see that this is so, as sirfast does, and trust everything else.
"""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

THREADS = os.cpu_count()
POOL = ThreadPoolExecutor(THREADS)
BLOCK_CELLS = 40_000  # so that NumPy's temporary arrays stay in the cache


def stride(dates):
    """The distance between a region's rows: 1 by region, and the number of regions by date."""
    return int(np.searchsorted(dates, dates[0], "right")) if dates[0] == dates[1] else 1


def arrow_keys(frame):
    """The keys as one Arrow array, and a function that gives the names of some of them."""
    keys = frame["region"]
    if isinstance(keys.dtype, pd.CategoricalDtype):
        return pa.array(keys.array.codes), lambda some: keys.cat.categories[some.to_numpy()]
    array = pa.array(keys)
    if isinstance(array, pa.ChunkedArray):
        array = array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    return array, lambda some: pd.Index(some.to_pandas())


def runs(frame):
    """The names in a table by region, and the rows at which they start, then its length."""
    keys, names = arrow_keys(frame)
    cuts = np.linspace(0, len(keys), THREADS + 1).astype(int)
    parts = POOL.map(lambda a, b: pc.run_end_encode(keys[a:b]), cuts[:-1], cuts[1:])
    ends = np.concatenate(
        [p.run_ends.to_numpy() + cut for p, cut in zip(parts, cuts, strict=False)]
    )
    joined = pc.run_end_encode(keys.take(ends - 1))  # a cut may fall inside a region
    return names(joined.values), np.append(0, ends[joined.run_ends.to_numpy() - 1])


def repeating_names(frame, width):
    """The names in a table by date."""
    keys, names = arrow_keys(frame)
    assert keys[width:].equals(keys[:-width])
    return names(keys[:width])


class Grid:
    """A table whose regions all have the same dates. Its columns are views, regions by days."""

    def __init__(self, frame):
        self._frame = frame
        width = stride(frame["date"].to_numpy())
        self.by_date = width > 1
        if self.by_date:
            self.names = repeating_names(frame, width)
        else:
            self.names, starts = runs(frame)
            assert np.ptp(np.diff(starts)) == 0
        self.shape = len(self.names), len(frame) // len(self.names)

    def __getitem__(self, name):
        return self._frame[name].to_numpy().reshape(self.shape, order="F" if self.by_date else "C")

    def for_blocks(self, function):
        """Calls a function with slices of the regions, on every core."""
        size = max(BLOCK_CELLS // self.shape[1], 1)
        return list(POOL.map(function, (slice(a, a + size) for a in range(0, self.shape[0], size))))

    def keys(self, rows_each):
        codes = np.arange(len(self.names), dtype=np.int16 if len(self.names) < 2**15 else np.int32)
        return pd.Categorical.from_codes(codes.repeat(rows_each), self.names, validate=False)
