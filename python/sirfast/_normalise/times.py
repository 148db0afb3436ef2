"""Columns of dates, as the integer ticks that the core reads."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._engine.request import DAY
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
from sirfast._vocabulary.dates import looks_like_date, parse_dates

_TICKS_PER_DAY = {"D": 1, "s": DAY, "ms": DAY * 10**3, "us": DAY * 10**6, "ns": DAY * 10**9}

# pandas applies a zone only within the years 1 to 9999. These are days from 1970, with a margin.
_FIRST_DAY, _LAST_DAY = -719_160, 2_932_895


def date_parts(column: Column, name: object) -> tuple[list[Any], int]:
    """The column's parts on the wall clock, and its ticks per day. Naive times are not copied."""
    column = unpacked(column)
    if isinstance(column, pd.arrays.PeriodArray):
        column = np.asarray(column.to_timestamp())
    elif isinstance(column, pd.arrays.DatetimeArray):
        column = _on_wall_clock(column)
    if holds_objects(column):
        return _from_values(column, name)
    if isinstance(column, np.ndarray) and column.dtype.kind == "M":
        unit, _ = np.datetime_data(column.dtype)
        return [column.view(np.int64)], _TICKS_PER_DAY[unit]

    column = as_arrow(column, name)
    if pa.types.is_dictionary(column.type):
        column = decoded(column)
    kind = column.type
    if is_text(kind) or kind == pa.null():
        return _from_values(column.cast(pa.string()) if kind == pa.null() else column, name)
    if pa.types.is_timestamp(kind) and kind.tz not in (None, "UTC"):
        return date_parts(_in_zone(column, name), name)
    if pa.types.is_timestamp(kind) or kind == pa.date64():
        return chunks_of(column.cast(pa.int64())), _TICKS_PER_DAY[getattr(kind, "unit", "ms")]
    if kind == pa.date32():
        return chunks_of(column.cast(pa.int32())), 1
    raise InputError(
        f"Column {name!r} holds {kind} values, not dates. Convert it with pandas.to_datetime "
        "(unit='D' reads day numbers), or name the right column with columns=."
    )


def _in_zone(column: pa.ChunkedArray, name: object) -> Any:
    kind = column.type
    try:
        dtype = kind.to_pandas_dtype()
    except (ValueError, KeyError):
        raise InputError(
            f"Column {name!r} is in the time zone {kind.tz!r}, which is unknown here. Use a name "
            "such as 'Europe/Rome' or an offset such as '+01:00', or install tzdata."
        ) from None
    return pd.DatetimeIndex(column.to_numpy(), tz="UTC").tz_convert(dtype.tz).array


def _on_wall_clock(column: Any) -> NDArray[np.datetime64]:
    """Times beyond the calendar, such as a database's 'infinity', become blank."""
    per_day = _TICKS_PER_DAY[column.unit]
    most = np.iinfo(np.int64).max - per_day
    ticks = column.view("i8")
    beyond = (ticks < max(_FIRST_DAY * per_day, -most)) | (ticks > min(_LAST_DAY * per_day, most))
    if beyond.any():
        column = column.copy()
        column[beyond] = pd.NaT
    return np.asarray(column.tz_localize(None))


def encode_dates(column: Column, name: object) -> tuple[NDArray[Any], Any]:
    """As `encode`, for a column of dates."""
    codes, values = encode(column, name)
    if isinstance(column, pd.Categorical):
        # A category outlives its rows, as 'Total' does when they are filtered out.
        used = np.zeros(len(values) + 1, bool)
        used[codes] = True
        return codes, [
            v if u or looks_like_date(v) else None for v, u in zip(values, used, strict=False)
        ]
    if any(map(_has_zone, values)):
        # One instant in two zones is one value to Python, but may be two calendar days.
        clocks = [v.replace(tzinfo=None) if _has_zone(v) else v for v in column]
        return encode(np.array(clocks, dtype=object), name)
    return codes, values


def _has_zone(value: object) -> bool:
    return isinstance(value, dt.datetime) and value.tzinfo is not None


def _from_values(column: Column, name: object) -> tuple[list[Any], int]:
    codes, values = encode_dates(column, name)
    times = parse_dates([*values, None], what=f"Column {name!r}")
    return [times.view(np.int64)[codes]], DAY
