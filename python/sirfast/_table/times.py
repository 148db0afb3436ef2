"""Columns of dates, as the integer ticks that the core reads."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast._errors import InputError
from sirfast._table.coded import as_arrow, chunks_of, decoded, encode, holds_objects, is_text
from sirfast._table.request import DAY
from sirfast._table.sources import Column
from sirfast.io.dates import parse_dates

_TICKS_PER_DAY = {"D": 1, "s": DAY, "ms": DAY * 10**3, "us": DAY * 10**6, "ns": DAY * 10**9}


def date_parts(column: Column, name: object) -> tuple[list[Any], int]:
    """The column's parts on the wall clock, and its ticks per day. Naive times are not copied."""
    if isinstance(column, pd.arrays.PeriodArray):
        column = np.asarray(column.to_timestamp())
    elif isinstance(column, pd.arrays.DatetimeArray):
        column = np.asarray(column.tz_localize(None))
    if holds_objects(column):
        return _from_values(column, name)
    if isinstance(column, np.ndarray) and column.dtype.kind == "M":
        unit, _ = np.datetime_data(column.dtype)
        return [column.view(np.int64)], _TICKS_PER_DAY[unit]

    column = as_arrow(column)
    if pa.types.is_dictionary(column.type):
        column = decoded(column)
    kind = column.type
    if is_text(kind) or kind == pa.null():
        return _from_values(column.cast(pa.string()) if kind == pa.null() else column, name)
    if pa.types.is_timestamp(kind) and kind.tz not in (None, "UTC"):
        return date_parts(column.to_pandas().array, name)
    if pa.types.is_timestamp(kind) or kind == pa.date64():
        return chunks_of(column.cast(pa.int64())), _TICKS_PER_DAY[getattr(kind, "unit", "ms")]
    if kind == pa.date32():
        return chunks_of(column.cast(pa.int32())), 1
    raise InputError(
        f"Column {name!r} holds {kind} values, not dates. Convert it with pandas.to_datetime "
        "(unit='D' reads day numbers), or name the right column with columns=."
    )


def _from_values(column: Column, name: object) -> tuple[list[Any], int]:
    codes, values = encode(column, name)
    times = parse_dates([*values, None], what=f"Column {name!r}")
    return [times.view(np.int64)[codes]], DAY
