"""Which series learn from each other."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._vocabulary.columns import REGION_NAMES
from sirfast._vocabulary.header import normalise_header

_SNAPSHOT_WORDS = ("asof", "vintage", "snapshot", "version", "release", "issue", "reportdate")


def is_snapshot_level(index: "pd.Index[Any]", level: int) -> bool:
    """Whether a key tells editions of the same counts apart, going by its name and its type."""
    word = normalise_header(index.names[level]).replace("_", "")
    is_time = index.unique(level).inferred_type in ("date", "datetime", "datetime64")
    return is_time or any(mark in word for mark in _SNAPSHOT_WORDS)


def place_level(index: "pd.Index[Any]") -> int | None:
    """The key that names places: the one so named, or else the one with most values."""
    ranked = [
        (normalise_header(name) in REGION_NAMES, len(index.unique(level)), level)
        for level, name in enumerate(index.names)
        if not is_snapshot_level(index, level)
    ]
    return max(ranked)[-1] if ranked else None


class Pools(NamedTuple):
    """Pool i is ``members[starts[i]:starts[i + 1]]``."""

    starts: NDArray[np.int64]
    members: NDArray[np.int64]

    @staticmethod
    def of(index: "pd.Index[Any]", alone: NDArray[np.bool_]) -> "Pools":
        """Places that agree in all other keys, such as the snapshot, but for those left `alone`."""
        codes = np.zeros(len(index), np.int64)
        place = place_level(index)
        for level in range(index.nlevels):
            if level != place:
                own = pd.factorize(index.get_level_values(level), use_na_sentinel=False)[0]
                codes = pd.factorize(codes * len(index) + own)[0].astype(np.int64)
        codes[alone] = len(index) + np.flatnonzero(alone)
        members = np.argsort(codes, kind="stable")
        firsts = np.flatnonzero(np.diff(codes[members], prepend=-1))
        return Pools(np.r_[firsts, len(index)], members)

    def greatest(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each pool's greatest value, given one for each series."""
        return np.maximum.reduceat(values[self.members], self.starts[:-1])

    def to_series(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each series' value, given one for each pool."""
        own = np.empty(len(self.members), np.int64)
        own[self.members] = values.repeat(np.diff(self.starts))
        return own
