"""Columns of counts, in forms that the core reads."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast._errors import InputError
from sirfast._table.coded import (
    Column,
    as_arrow,
    chunks_of,
    decoded,
    encode,
    holds_objects,
    is_text,
)

_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def number_parts(column: Column, name: object, first_row: int) -> list[Any]:
    """The column's parts. Plain numbers are not copied."""
    if holds_objects(column):
        return [_from_values(column, name, first_row)]
    if isinstance(column, pd.arrays.SparseArray):
        column = np.asarray(column)
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":
        readable = column.dtype.isnative and column.dtype.char not in "eg"
        return [column if readable else column.astype(np.float64)]
    if not isinstance(column, np.ndarray):
        column = as_arrow(column)
        if pa.types.is_dictionary(column.type):
            column = decoded(column)
        kind = column.type
        if is_text(kind):
            return [_from_values(column, name, first_row)]
        if pa.types.is_integer(kind) or kind in (pa.float32(), pa.float64()):
            return chunks_of(column)
        if pa.types.is_decimal(kind) or kind in (pa.float16(), pa.null()):
            return chunks_of(column.cast(pa.float64()))
    raise InputError(
        f"Column {name!r} holds {column.dtype if isinstance(column, np.ndarray) else column.type} "
        "values, not numbers. Name the right column with columns=."
    )


def is_all_blank(column: Column, name: object) -> bool:
    """Whether no row has a number. Nearly always the first few rows settle it."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return False
    first, size = 0, 64
    while first < len(column):
        for part in number_parts(column[first : first + size], name, first):
            values = part if isinstance(part, np.ndarray) else part.to_numpy(zero_copy_only=False)
            if not np.isnan(values).all():
                return False
        first, size = first + size, min(size * 16, 1 << 18)
    return True


def _from_values(column: Column, name: object, first_row: int) -> Any:
    codes, values = encode(column, name)
    numbers = [_to_number(value) for value in values]
    if None in numbers:
        unreadable = np.array([number is None for number in numbers] + [False])[codes]
        if unreadable.any():
            row = int(unreadable.argmax())
            raise InputError(
                f"Column {name!r} holds {values[codes[row]]!r} in row {first_row + row:,} "
                "(counting from 0), which is not a number. Correct it or leave it blank."
            )
    return np.array([*numbers, math.nan], dtype=np.float64)[codes]


def _to_number(value: object) -> float | None:
    if isinstance(value, str):
        text = value.strip()
        return float(text) if _NUMERAL.fullmatch(text) else None if text else math.nan
    if isinstance(value, Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return math.nan if value is None or value is pd.NA or value is pd.NaT else None
