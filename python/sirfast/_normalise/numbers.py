"""Columns of counts, in forms that the core reads."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._sources.arrays import (
    Column,
    as_arrow,
    chunks_of,
    decoded,
    encode,
    holds_objects,
    is_text,
)
from sirfast._sources.encodings import unpacked

_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def number_parts(column: Column, name: object, first_row: int | None) -> list[Any]:
    """The column's parts. Plain numbers are not copied. Errors count rows from `first_row`."""
    column = unpacked(column)
    if holds_objects(column):
        return [_from_values(column, name, first_row)]
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":
        readable = column.dtype.isnative and column.dtype.char not in "eg"
        return [column if readable else column.astype(np.float64)]
    if not isinstance(column, np.ndarray):
        column = as_arrow(column, name)
        if pa.types.is_dictionary(column.type):
            column = decoded(column)
        kind = column.type
        if is_text(kind):
            return [_from_values(column, name, first_row)]
        if pa.types.is_integer(kind) or kind in (pa.float32(), pa.float64()):
            return chunks_of(column)
        if pa.types.is_decimal(kind):
            return chunks_of(from_decimals(column))
        if kind in (pa.float16(), pa.null()):
            return chunks_of(column.cast(pa.float64()))
    raise InputError(
        f"Column {name!r} holds {column.dtype if isinstance(column, np.ndarray) else column.type} "
        "values, not numbers. Name the right column with columns=."
    )


def from_decimals(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The nearest doubles. Arrow's direct cast misses even whole numbers at some scales."""
    try:
        return column.cast(pa.int64()).cast(pa.float64())
    except pa.ArrowInvalid:
        return column.cast(pa.large_string()).cast(pa.float64())


def as_floats(column: Column, name: object, first_row: int | None) -> NDArray[np.float64]:
    """The numbers in one array, with NaN for blanks."""
    parts = number_parts(column, name, first_row)
    arrays = [p if isinstance(p, np.ndarray) else p.to_numpy(zero_copy_only=False) for p in parts]
    return np.concatenate([np.empty(0), *arrays])


def is_all_blank(column: Column, name: object) -> bool:
    """Whether no row has a number. Nearly always the first few rows settle it."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return False
    first, size = 0, 64
    while first < len(column):
        if not np.isnan(as_floats(column[first : first + size], name, first)).all():
            return False
        first, size = first + size, min(size * 16, 1 << 18)
    return True


def _from_values(column: Column, name: object, first_row: int | None) -> Any:
    codes, values = encode(column, name)
    numbers = [_to_number(value) for value in values]
    if None in numbers:
        unreadable = np.array([number is None for number in numbers] + [False])[codes]
        if unreadable.any():
            row = int(unreadable.argmax())
            where = "" if first_row is None else f" in row {first_row + row:,} (counting from 0)"
            raise InputError(
                f"Column {name!r} holds {values[codes[row]]!r}{where}, which is not a number. "
                "Correct it or leave it blank."
            )
    return np.array([*numbers, math.nan], dtype=np.float64)[codes]


def _to_number(value: object) -> float | None:
    if isinstance(value, str):
        text = value.strip()
        return float(text) if _NUMERAL.fullmatch(text) else None if text else math.nan
    if isinstance(value, bool | np.timedelta64):  # both pass for Real
        return None
    if isinstance(value, Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return math.nan if value is None or value is pd.NA or value is pd.NaT else None
