"""Columns of dates, as the integer ticks that the core reads."""

from collections.abc import Hashable, Iterator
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
from sirfast._table.request import DAY
from sirfast._table.sources import BATCH_ROWS, Columns, Source
from sirfast.io.dates import is_open, parse_dates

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


def with_one_date_order(source: Source, name: Hashable) -> Source:
    """The source, made to read dates such as 01/02/2020 by the whole column, not batch by batch."""
    # A batch of a streamed table settles the order itself, or is refused.
    if not source.in_memory or (source.rows or 0) <= BATCH_ROWS:
        return source
    top = next(source.batches())[name][:1000]
    is_arrow_text = isinstance(top, pa.ChunkedArray) and is_text(
        getattr(top.type, "value_type", top.type)
    )
    if not (holds_objects(top) or is_arrow_text) or not any(map(is_open, encode(top, name)[1])):
        return source
    values = list({v: None for batch in source.batches() for v in encode(batch[name], name)[1]})
    times = parse_dates(values, what=f"Column {name!r}")
    return _DatedSource(source, name, dict(zip(values, times, strict=True)))


class _DatedSource(Source):
    def __init__(self, source: Source, name: Hashable, times: dict[object, np.datetime64]) -> None:
        self._source, self._name, self._times = source, name, times
        self.names, self.rows = source.names, source.rows

    def is_blank(self, name: Hashable) -> bool:
        return self._source.is_blank(name)

    def whole(self) -> Columns:
        return self._dated(self._source.whole())

    def batches(self) -> Iterator[Columns]:
        return map(self._dated, self._source.batches())

    def _dated(self, columns: Columns) -> Columns:
        codes, values = encode(columns[self._name], self._name)
        times = np.array([*map(self._times.get, values), None], "M8[s]")
        return columns | {self._name: times[codes]}
