"""Hashes keys so that those which the core takes as one agree, whatever their types."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._engine.keys import KeyCodec, values_as_array
from sirfast._sources.arrays import Column, as_arrow, decoded, encode, holds_objects, is_text
from sirfast._sources.encodings import unpacked

_BLANK = np.uint64(0)


def hash_keys(columns: Mapping[Hashable, Column]) -> NDArray[np.uint64]:
    """A number for each row. There must be at least one column."""
    first, *others = (_hash_column(unpacked(column), name) for name, column in columns.items())
    for other in others:
        first = first * np.uint64(31) + other
    return first


def _hash_column(column: Column, name: Hashable) -> NDArray[np.uint64]:
    if holds_objects(column):
        codes, values = encode(column, name)
        return _by_code(_hash_column(pa.chunked_array([values_as_array(values)]), name), codes)
    column = as_arrow(column, name)
    if pa.types.is_dictionary(column.type):
        column = decoded(column)
    kind = column.type
    if pa.types.is_timestamp(kind):
        per_second = np.timedelta64(1, "s") // np.timedelta64(1, kind.unit)
        seconds = column.cast(pa.int64()).fill_null(0).to_numpy() // per_second
        return np.where(column.is_null().to_numpy(), _BLANK, _hash_numbers(seconds))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return _hash_numbers(column.to_numpy())
    if not is_text(kind):
        parts = KeyCodec(name).parts(column)
        return _hash_column(pa.chunked_array(parts or [pa.nulls(0, pa.string())]), name)
    codes, texts = encode(column, name)
    hashes = pd.util.hash_array(np.array(texts, dtype=object), categorize=False)
    hashes[[not text for text in texts]] = _BLANK
    return _by_code(hashes, codes)


def _by_code(hashes: NDArray[np.uint64], codes: NDArray[np.integer]) -> NDArray[np.uint64]:
    return np.append(hashes, _BLANK).take(codes)


def _hash_numbers(values: NDArray[np.number]) -> NDArray[np.uint64]:
    numbers = values.astype(np.float64) + 0.0  # -0 becomes 0
    return np.where(np.isnan(numbers), _BLANK, pd.util.hash_array(numbers))
