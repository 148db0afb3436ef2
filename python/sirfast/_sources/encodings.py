"""Undoes the ways of storing a column that the core does not read, and keeps its values."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._sources.arrays import Column, Columns, decoded, takeable

# Extension types whose storage does not mean what their values do.
_OWN_MEANING = ("pandas.period", "pandas.interval", "arrow.uuid", "arrow.bool8")


def unpacked(column: Column) -> Column:
    """The column as a dense array, or as Arrow chunks that are plain or have one dictionary."""
    if isinstance(column, pd.arrays.SparseArray):
        return np.asarray(column)
    if not isinstance(column, pa.ChunkedArray):
        return column
    column = unwrapped(column)
    kind = column.type
    if not isinstance(kind, pa.BaseExtensionType):
        return column
    if kind.extension_name == "arrow.bool8":
        return _storage(column).cast(pa.bool_())
    if kind.extension_name == "arrow.uuid":
        return np.array(column.to_pylist(), dtype=object)
    return kind.to_pandas_dtype().__from_arrow__(column)


def unwrapped(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without run-end encoding, nested dictionaries, and extension types that are mere labels."""
    kind = column.type
    if pa.types.is_run_end_encoded(kind):
        chunks = [_expanded(chunk) for chunk in column.chunks]
        return unwrapped(pa.chunked_array(chunks, takeable(kind.value_type)))
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name not in _OWN_MEANING:
        return unwrapped(_storage(column))
    if pa.types.is_dictionary(kind) and isinstance(
        kind.value_type, pa.DictionaryType | pa.BaseExtensionType
    ):
        return unwrapped(decoded(column))
    return column


def take(columns: Columns, rows: NDArray[Any]) -> Columns:
    """Some of the rows, by number or by mask."""

    def some(column: Column) -> Column:
        if not isinstance(column, pa.ChunkedArray):
            return column[rows]
        column = unwrapped(column)
        if column.type in (pa.string_view(), pa.binary_view()):
            column = column.cast(takeable(column.type))
        return column.filter(rows) if rows.dtype == bool else column.take(rows)

    return {name: some(column) for name, column in columns.items()}


def _storage(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([chunk.storage for chunk in column.chunks], column.type.storage_type)


def _expanded(array: Any) -> pa.Array:
    """Arrow's own decoder takes neither string views nor dictionaries."""
    # The children of a slice are those of the whole array.
    first, runs = array.find_physical_offset(), array.find_physical_length()
    ends = array.run_ends.slice(first, runs).to_numpy().astype(np.int64) - array.offset
    lengths = np.diff(ends.clip(max=len(array)), prepend=0)
    values = array.values.slice(first, runs)
    return values.cast(takeable(values.type)).take(np.arange(runs).repeat(lengths))
