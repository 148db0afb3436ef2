"""Columns as a code for each row and the few distinct values, so that Python sees only those."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError

# A NumPy array, a pandas extension array, or a pyarrow ChunkedArray.
Column: TypeAlias = Any


def is_text(kind: pa.DataType) -> bool:
    """Whether an Arrow type is one of the three kinds of string."""
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def holds_objects(column: Column) -> bool:
    """Whether a NumPy or pandas column is categorical, or holds Python objects or strings."""
    return not isinstance(column, pa.ChunkedArray) and column.dtype.kind in "OUST"


def encode(column: Column, name: object) -> tuple[NDArray[Any], Any]:
    """Codes, with -1 for some blanks, and the list or array of values that they index."""
    if isinstance(column, pd.Categorical):
        return column.codes, column.categories
    if isinstance(column, pa.ChunkedArray):
        if len(column) == 0:  # not every pyarrow can combine no chunks
            return np.empty(0, np.int32), []
        if pa.types.is_dictionary(column.type):
            column = decoded(column)
        array = column.dictionary_encode().combine_chunks()
        try:
            return array.indices.fill_null(-1).to_numpy(), array.dictionary.to_pylist()
        except UnicodeDecodeError:
            raise InputError(f"Column {name!r} is not valid UTF-8. Decode it first.") from None
    try:
        return _core.factorize(np.asarray(column, dtype=object))
    except TypeError as error:
        raise InputError(
            f"Column {name!r} must hold one plain value in each row: {error}."
        ) from None


def takeable(kind: pa.DataType) -> pa.DataType:
    """A type to take rows in: Arrow cannot take from views, and short offsets may overflow."""
    if kind == pa.binary_view():
        return pa.large_binary()
    return pa.large_string() if is_text(kind) else kind


def decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A dictionary column's values."""
    kind = takeable(column.type.value_type)
    return pa.chunked_array([c.dictionary.cast(kind).take(c.indices) for c in column.chunks], kind)


def chunks_of(column: pa.ChunkedArray) -> list[pa.Array]:
    """The chunks, with their nulls counted: the core must otherwise assume that there are some."""
    chunks: list[pa.Array] = column.chunks
    for chunk in chunks:
        _ = chunk.null_count
    return chunks


def as_arrow(column: Column, name: object) -> pa.ChunkedArray:
    """Any column that does not hold Python objects, with NaN and NaT as nulls."""
    if isinstance(column, pa.ChunkedArray):
        return column
    if isinstance(column, np.ndarray) and not column.dtype.isnative:
        column = column.astype(column.dtype.newbyteorder("="))
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, TypeError):
        raise InputError(
            f"Column {name!r} holds {column.dtype} values, which cannot be read. Convert it to "
            "text, dates or ordinary numbers with .astype."
        ) from None
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
