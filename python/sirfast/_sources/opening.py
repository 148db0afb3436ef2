"""Recognises the form of a table that was given as an argument."""

import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

import pandas as pd
import pyarrow as pa

from sirfast._sources import streams
from sirfast._sources.arrays import Columns
from sirfast._sources.frames import DaskFrame, Frame
from sirfast._sources.source import Memory, Source
from sirfast.io.parquet import Columnar
from sirfast.io.sheets import Sheet


class Stored(streams.Streamed):
    """A table in a file. Only a large Parquet or Feather table is left there."""

    is_file = True

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._reading = sheet, {}
        self.label, self.name, self.names = sheet.label, sheet.name, sheet.names
        self.is_typed, self.repeated = sheet.is_typed, sheet.repeated
        self.rows = sheet.rows if isinstance(sheet, Columnar) else None

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        if (self.rows or 0) >= streams.STREAM_ROWS:
            return super().select(texts, numbers)
        return _Loaded(self, self.sheet.load(texts, numbers, date))

    def tables(self, names: Sequence[Any]) -> Iterator[pa.Table]:
        assert isinstance(self.sheet, Columnar)
        return self._reading.pop(tuple(names), None) or self.sheet.tables(names)

    def first_rows(self, names: Sequence[Any]) -> pa.Table:
        """Arrow decodes a whole row group for them, so the first pass goes on from there."""
        tables = filter(len, self.tables(names))
        first = next(tables)
        self._reading.clear()
        self._reading[tuple(names)] = chain([first], tables)
        return first

    def batches(self) -> Iterator[Columns]:
        """The next batch is decoded while the caller works on this one."""
        batches = super().batches()
        with ThreadPoolExecutor(1) as reader:
            coming = reader.submit(next, batches, None)
            while (batch := coming.result()) is not None:
                coming = reader.submit(next, batches, None)
                yield batch

    def where(self, row: int) -> str:
        return self.sheet.where(row)


class _Loaded(Memory):
    is_file = True

    def __init__(self, origin: Stored, table: pa.Table) -> None:
        super().__init__(streams.columns_of(table), origin)
        self._sheet = origin.sheet

    def where(self, row: int) -> str:
        return self._sheet.where(row)


def open_object(data: Any, *, one_pass: bool = False) -> Source | None:
    """A table that is not given by a path, or None for what is no table.

    With `one_pass`, a stream is left unread, and so may not be readable twice.
    """
    if isinstance(data, pd.DataFrame):
        return Frame(data)
    if isinstance(data, pa.Table):
        return streams.in_memory(data)
    if _is_a(data, "dask.dataframe", "DataFrame"):
        return DaskFrame(data)
    if _is_a(data, "pyarrow.dataset", "Dataset"):
        return Stored(Columnar.of_dataset(data))
    if hasattr(data, "__arrow_c_stream__") and not isinstance(data, pd.Series | pa.ChunkedArray):
        is_whole = isinstance(data, pa.RecordBatch) or _is_a(data, "polars", "DataFrame")
        return streams.open_stream(data, one_pass=one_pass and not is_whole)
    return None


def _is_a(data: Any, module: str, name: str) -> bool:
    """Nothing can be of a class whose module was never imported, so this imports nothing."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))
