"""What can be asked of a column, whichever library holds it."""

import weakref
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError

# A NumPy array, a pandas extension array, or a pyarrow ChunkedArray.
Column: TypeAlias = Any
Columns: TypeAlias = dict[Any, Column]

_FEW_ROWS = 10_000
_ENCODED: dict[int, tuple[NDArray[Any], Any]] = {}  # by the id of a column of text


def is_text(kind: pa.DataType) -> bool:
    """Whether an Arrow type is one of the three kinds of string."""
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def value_type(column: pa.ChunkedArray) -> pa.DataType:
    """The type of an Arrow column's values, whether or not it has a dictionary."""
    return column.type.value_type if pa.types.is_dictionary(column.type) else column.type


def holds_objects(column: Column) -> bool:
    """Whether a NumPy or pandas column is categorical, or holds Python objects or strings."""
    return not isinstance(column, pa.ChunkedArray) and column.dtype.kind in "OUST"


def holds_integers(column: Column) -> bool:
    """Whether a column is a NumPy array of integers, none of which can be blank."""
    return isinstance(column, np.ndarray) and column.dtype.kind in "iu"


def holds_text(column: Column) -> bool:
    """Whether any column holds strings or Python objects."""
    return holds_objects(column) or (hasattr(column, "type") and is_text(value_type(column)))


def encode(column: Column, name: object) -> tuple[NDArray[Any], Any]:
    """Codes, with -1 for some blanks, and the values that they index. Some may be unused."""
    if isinstance(column, pd.Categorical):
        return column.codes, column.categories
    try:
        if isinstance(column, pa.ChunkedArray):
            return _encode_text(column) if is_text(column.type) else _encode_arrow(column)
        if holds_objects(column):
            return _core.factorize(np.asarray(column, dtype=object))
        if holds_integers(column) and len(column) > _FEW_ROWS:
            return _encode_integers(column, name)
        return _encode_arrow(as_arrow(column, name))
    except UnicodeDecodeError:
        raise InputError(f"Column {name!r} is not valid UTF-8. Decode it first.") from None
    except (TypeError, pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise InputError(
            f"Column {name!r} must hold one plain value in each row: {error}."
        ) from None


def _encode_text(column: pa.ChunkedArray) -> tuple[NDArray[Any], Any]:
    """A reader groups by the same names many times, so their codes last as long as the column."""
    if (key := id(column)) not in _ENCODED:
        _ENCODED[key] = _encode_arrow(column)
        weakref.finalize(column, _ENCODED.pop, key, None)
    codes, values = _ENCODED[key]
    codes.flags.writeable = False
    return codes, list(values)


def _encode_integers(column: NDArray[Any], name: object) -> tuple[NDArray[Any], Any]:
    """Where equal values come in runs, only the first of each run is hashed."""
    differs = column[1:] != column[:-1]
    if np.count_nonzero(differs) > len(column) // 8:
        return _encode_arrow(as_arrow(column, name))
    bounds = np.concatenate([[0], np.flatnonzero(differs) + 1, [len(column)]])
    codes, values = _encode_arrow(as_arrow(column[bounds[:-1]], name))
    return codes.repeat(np.diff(bounds)), values


def _encode_arrow(column: pa.ChunkedArray) -> tuple[NDArray[Any], Any]:
    if column.null_count == len(column):  # not every pyarrow can combine no chunks
        return np.full(len(column), -1, np.int32), []
    if not pa.types.is_dictionary(column.type):
        column = column.dictionary_encode()
    try:
        array = column.combine_chunks()
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # dictionaries that Arrow cannot merge
        array = decoded(column).dictionary_encode().combine_chunks()
    codes = array.indices.cast(pa.int32())
    codes = codes.fill_null(-1) if codes.null_count else codes
    return codes.to_numpy(), array.dictionary.to_pylist()


def takeable(kind: pa.DataType) -> pa.DataType:
    """A type to take rows in: Arrow cannot take from views, and short offsets may overflow."""
    if kind == pa.binary_view():
        return pa.large_binary()
    return pa.large_string() if is_text(kind) else kind


def decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A dictionary column's values."""
    kind = takeable(column.type.value_type)
    return pa.chunked_array([c.dictionary.cast(kind).take(c.indices) for c in column.chunks], kind)


def exportable(array: pa.Array) -> pa.Array:
    """Short texts cast to views lack a buffer, and pyarrow up to at least 23 crashes on export."""
    if array.type == pa.string_view() and any(buffer is None for buffer in array.buffers()[2:]):
        return array.cast(pa.large_string())
    return array


def chunks_of(column: pa.ChunkedArray) -> list[pa.Array]:
    """The chunks, with their nulls counted: the core must otherwise assume that there are some."""
    chunks = [exportable(chunk) for chunk in column.chunks]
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


def column_of(series: "pd.Series[Any]") -> Column:
    """The array that holds a Series' values."""
    is_extension = isinstance(series.dtype, pd.api.extensions.ExtensionDtype)
    return column_of_array(series.array) if is_extension else series.values


def column_of_array(array: Any) -> Column:
    """The same for an array as pandas keeps it. A NumPy array comes as a read-only view."""
    if isinstance(array, pd.arrays.ArrowExtensionArray):
        return array.__arrow_array__()
    if not isinstance(array.dtype, np.dtype):
        return array
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def as_series(column: Column) -> "pd.Series[Any]":
    """Without Arrow's codes, and in memory of its own, since the caller may want to write."""
    if isinstance(column, pa.ChunkedArray):
        column = decoded(column) if pa.types.is_dictionary(column.type) else column
        column = column.to_pandas(date_as_object=False)
    series: pd.Series[Any] = pd.Series(column, copy=True)
    return series


def length(columns: Columns) -> int:
    """The number of rows."""
    return len(next(iter(columns.values()), ()))


def concatenated(batches: list[Columns]) -> Columns:
    """Batches of the same columns, one below another. Arrow's chunks are not copied."""

    def whole(parts: list[Column]) -> Column:
        in_arrow = [isinstance(part, pa.ChunkedArray) for part in parts]
        if all(in_arrow):
            return pa.chunked_array([c for part in parts for c in part.chunks], parts[0].type)
        is_plain = all(type(part) is np.ndarray and part.dtype == parts[0].dtype for part in parts)
        # Some may be in Arrow, as when only some batches' dates were all written as ISO days.
        if any(in_arrow) or (is_plain and parts[0].dtype.kind in "biufM"):
            return np.concatenate([np.asarray(part) for part in parts])
        series = [pd.Series(part, dtype=part.dtype, copy=False) for part in parts]
        return column_of(pd.concat(series, ignore_index=True))

    batches = [batch for batch in batches if length(batch)] or batches[:1]
    if len(batches) == 1:
        return batches[0]
    return {name: whole([batch[name] for batch in batches]) for name in batches[0]}
