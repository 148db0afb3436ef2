"""Key columns as the strings and integers that the core groups by, and back again."""

import datetime as dt
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError
from sirfast._sources.arrays import (
    Column,
    as_arrow,
    chunks_of,
    encode,
    exportable,
    holds_objects,
    is_text,
)
from sirfast._sources.encodings import unpacked

ONLY_REGION = "all"  # the name of the region in a table with no key

_TEXT = pa.large_string()
_TOP_BIT = np.int64(-(2**63))


class KeyCodec:
    """Converts one key column, batch after batch, and remembers its type."""

    def __init__(self, name: Hashable) -> None:
        self.name = name
        self._kind: pa.DataType | None = None

    @property
    def is_text(self) -> bool:
        """Whether the keys seen so far are."""
        return bool(self._kind == _TEXT)

    def parts(self, column: Column) -> list[Any]:
        """The column's parts. Strings, integers and dictionaries are not copied."""
        column = unpacked(column)
        if holds_objects(column):
            codes, values = encode(column, self.name)
            return [(codes, self._convert(values_as_array(values)))]
        if isinstance(column, np.ndarray) and column.dtype.kind == "i" and column.dtype.isnative:
            self._expect(pa.from_numpy_dtype(column.dtype))
            return [column]
        chunks = chunks_of(as_arrow(column, self.name))
        return [self._convert(chunk) for chunk in chunks]

    def stored(self, scan: _core.Scan, column: int, regions: NDArray[np.int32]) -> pa.Array:
        """The keys of some regions, as the core has them."""
        blank, integers, offsets, text = scan.key_values(column, regions)
        if self._kind is not None and self._kind != _TEXT:
            return pa.array(integers, mask=blank)
        valid = pa.py_buffer(np.packbits(~blank, bitorder="little")) if blank.any() else None
        buffers = [valid, pa.py_buffer(offsets), pa.py_buffer(text)]
        return pa.Array.from_buffers(_TEXT, len(blank), buffers)

    def restore(self, scan: _core.Scan, column: int, regions: NDArray[np.int32]) -> "pd.Index[Any]":
        """The keys of some regions, in the column's own type."""
        kind = self._kind
        if kind is None or kind == _TEXT:
            return _text_index(self.stored(scan, column, regions), self.name)
        blank, integers, _, _ = scan.key_values(column, regions)
        if kind == pa.int64() and not blank.any():
            plain: pd.Index[Any] = pd.Index(integers, name=self.name)
            return plain
        if pa.types.is_floating(kind):
            array = pa.array(_flip_negatives(integers).view(np.float64), mask=blank)
        elif kind == pa.uint64():
            array = pa.array((integers ^ _TOP_BIT).view(np.uint64), mask=blank)
        else:
            array = pa.array(integers, mask=blank).cast(_storage(kind)).cast(kind)
        masked = pd.UInt64Dtype() if kind == pa.uint64() else pd.Int64Dtype()
        nullable = {kind: masked} if blank.any() and pa.types.is_integer(kind) else {}
        index: pd.Index[Any] = pd.Index(array.to_pandas(types_mapper=nullable.get), name=self.name)
        return index

    def _expect(self, kind: pa.DataType) -> None:
        if self._kind is not None and self._kind != kind:
            raise InputError(
                f"The key column {self.name!r} mixes {self._kind} and {kind} values. "
                "Make them all text, as with .astype(str)."
            )
        self._kind = kind

    def _convert(self, array: pa.Array) -> pa.Array:
        """Strings, or integers in the same order as the values."""
        kind = array.type
        if pa.types.is_dictionary(kind):
            values = self._convert(exportable(array.dictionary))
            return pa.DictionaryArray.from_arrays(array.indices, values, safe=False)
        if kind == pa.null():
            return self._convert(array.cast(self._kind or _TEXT))
        if kind == pa.uint64():
            self._expect(kind)
            blank = array.is_null().to_numpy(zero_copy_only=False)
            return pa.array(array.fill_null(0).to_numpy().view(np.int64) ^ _TOP_BIT, mask=blank)
        if pa.types.is_floating(kind):
            self._expect(kind)
            numbers = array.cast(pa.float64()).to_numpy(zero_copy_only=False) + 0.0  # -0 becomes 0
            return pa.array(_flip_negatives(numbers.view(np.int64)), mask=np.isnan(numbers))
        is_time = pa.types.is_temporal(kind) and not pa.types.is_interval(kind)
        if pa.types.is_integer(kind) or is_time or kind == pa.bool_():
            self._expect(kind)
            return array.cast(_storage(kind))
        self._expect(_TEXT)
        try:
            return array if is_text(kind) else array.cast(_TEXT)
        except pa.ArrowException:
            raise InputError(
                f"The key column {self.name!r} holds {kind} values. Use text, numbers or dates."
            ) from None


def _storage(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_integer(kind):
        return kind
    return pa.int32() if kind.bit_width <= 32 else pa.int64()


def _flip_negatives(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Between the bits of doubles and integers that sort as the doubles do; its own inverse."""
    return bits ^ ((bits >> 63) & ~_TOP_BIT)


def values_as_array(values: Any) -> pa.Array:
    """Distinct keys in their own type, or as text where Arrow has none that keeps them."""
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, UnicodeError):
        array = None
    if array is None or _alters(array.type, values):
        texts = [None if pd.isna(v) else str(v).encode(errors="backslashreplace") for v in values]
        return pa.array(texts, _TEXT)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _alters(kind: pa.DataType, values: Any) -> bool:
    if pa.types.is_date(kind):  # Arrow would drop the time of day
        return any(isinstance(value, dt.datetime) for value in values)
    # A decimal's scale is inferred from its batch, which would spell one key in several ways.
    return isinstance(kind, pa.BaseExtensionType) or pa.types.is_decimal(kind)


_STRING_DTYPE: Any = pd.Index([""]).dtype  # `str` in pandas 3, object before


def _text_index(array: pa.Array, name: Hashable) -> "pd.Index[Any]":
    try:
        array.validate(full=True)
    except pa.ArrowInvalid:
        raise InputError(f"The key column {name!r} is not valid UTF-8. Decode it first.") from None
    if isinstance(_STRING_DTYPE, np.dtype):
        values = array.to_numpy(zero_copy_only=False)
    else:
        values = _STRING_DTYPE.__from_arrow__(array)
    index: pd.Index[Any] = pd.Index(values, name=name, copy=False)
    return index


def key_index(
    codecs: Sequence[KeyCodec], scan: _core.Scan, regions: NDArray[np.int32]
) -> "pd.Index[Any]":
    """The keys of some regions as an index."""
    levels = [codec.restore(scan, column, regions) for column, codec in enumerate(codecs)]
    return joined_levels(levels, len(regions))


def joined_levels(levels: "list[pd.Index[Any]]", regions: int) -> "pd.Index[Any]":
    """One index from that of each key column, of which there may be none."""
    if not levels:
        return pd.Index([ONLY_REGION] * regions, name="region")
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def keys_at(level: "pd.Index[Any]", places: NDArray[Any]) -> Any:
    """The values at some places, with a blank for -1."""
    if isinstance(level.dtype, np.dtype):
        return pd.api.extensions.take(level.to_numpy(), places, allow_fill=True)
    return level.array.take(places, allow_fill=True)


def key_columns(index: "pd.Index[Any]", positions: NDArray[np.int32]) -> dict[Hashable, Any]:
    """The keys of many rows, given their places in `index`. Text keys become categorical."""
    coded: list[tuple[pd.Index[Any], Any]]
    if isinstance(index, pd.MultiIndex):
        pairs = zip(index.levels, index.codes, strict=True)
        coded = [(level, np.asarray(codes)[positions]) for level, codes in pairs]
    else:
        coded = [(index, positions)]
    return {
        name: pd.Categorical.from_codes(codes, level, validate=False)
        if pd.api.types.is_string_dtype(level)
        else keys_at(level, codes)
        for name, (level, codes) in zip(index.names, coded, strict=True)
    }


def beside_keys(keys: dict[Hashable, Any], columns: dict[str, Any]) -> pd.DataFrame:
    """A frame of key columns and then result columns. Copies nothing."""
    if clashes := keys.keys() & columns.keys():
        raise InputError(f"The result has its own {clashes.pop()!r} column. Rename that key.")
    return pd.DataFrame(dict([*keys.items(), *columns.items()]), copy=False)
