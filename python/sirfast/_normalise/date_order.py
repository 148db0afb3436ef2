"""Reads dates such as 01/02/2020 by their whole column, where the rows come in several parts."""

from collections.abc import Hashable, Iterable
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._normalise.times import encode_dates
from sirfast._sources.arrays import Column, holds_objects, is_text
from sirfast._sources.encodings import unpacked
from sirfast._vocabulary.dates import is_open, parse_dates


def needs_order(column: Column, name: Hashable) -> bool:
    """Whether the first rows hold dates that could be day-first or month-first."""
    top = unpacked(column[:1000])
    is_arrow_text = isinstance(top, pa.ChunkedArray) and is_text(
        getattr(top.type, "value_type", top.type)
    )
    return (holds_objects(top) or is_arrow_text) and any(map(is_open, distinct_dates(top, name)))


def distinct_dates(column: Column, name: Hashable) -> list[object]:
    """The values of a column of text or objects."""
    return list(encode_dates(unpacked(column), name)[1])


class DateReader:
    """Converts any part of a column, given the distinct values of every part."""

    def __init__(self, name: Hashable, parts: Iterable[list[object]]) -> None:
        self.name = name
        values = list(dict.fromkeys(chain.from_iterable(parts)))
        self._times = dict(zip(values, parse_dates(values, what=f"Column {name!r}"), strict=True))

    def __call__(self, column: Column) -> NDArray[np.datetime64]:
        codes, values = encode_dates(unpacked(column), self.name)
        return np.array([*map(self._times.get, values), None], "M8[s]").take(codes)
