"""Arrow tables, and streams that are read a batch at a time because they may not fit in memory."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory
from sirfast._sources.arrays import Columns, concatenated
from sirfast._sources.source import HEAD_ROWS, Batch, Change, Memory, Source

# A table with fewer rows than this is simply read into memory.
STREAM_ROWS = 1 << 20

_ONCE_ONLY = (
    "The stream cannot be read twice, which is needed for .series, for rows that are out of date "
    "order within a region (or come before its population), and for several rows a day. Sort the "
    "stream by date, or give a Parquet file or a table in memory."
)


def columns_of(table: pa.Table) -> Columns:
    """A table's columns by name."""
    return dict(zip(table.column_names, table.columns, strict=True))


def in_memory(table: pa.Table) -> Source:
    """An Arrow table."""
    source = Memory(columns_of(table))
    source.names = table.column_names  # with any name that it has twice
    return source


class Streamed(Source):
    """A table that is not in memory."""

    in_memory = False
    _selected: Sequence[Any] = ()
    _changes: tuple[Change, ...] = ()
    _first_rows: pa.Table
    _reading: dict[Any, Any]  # what has been started; shared with its twins, and never pickled

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_reading": {}}

    def tables(self, names: Sequence[Any]) -> Iterable[pa.Table]:
        """These columns of all rows, in pieces of any size."""
        raise NotImplementedError

    def first_rows(self, names: Sequence[Any]) -> pa.Table:
        """The first of `tables` that has rows."""
        raise NotImplementedError

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        names = list(dict.fromkeys([*texts, *numbers]))
        twin = self._twin(names)
        twin._selected, twin._first_rows = names, self.first_rows(names).slice(0, HEAD_ROWS)
        return twin

    def map(self, change: Change) -> Source:
        twin = self._twin(list(change(Batch(self.head(), self))))
        twin._changes += (change,)
        return twin

    def head(self) -> Columns:
        return self._changed(self._first_rows, 0)

    def batches(self) -> Iterator[Columns]:
        done = 0
        for table in _gathered(self.tables(self._selected)):
            yield self._changed(table, done)
            done += len(table)

    def whole(self) -> Columns:
        remedy = "Give it as a Dask DataFrame, or use the sirfast command with -o."
        require_memory(self.label, self.rows or 0, 8 * len(self.names), remedy)
        return concatenated(list(self.batches()))

    def _changed(self, table: pa.Table, first_row: int) -> Columns:
        columns = columns_of(table)
        for change in self._changes:
            columns = change(Batch(columns, self, first_row))
        return columns

    def _twin(self, names: list[Any]) -> "Streamed":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin.rename(names)
        return twin


def _gathered(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Tables of any sizes as tables of about `STREAM_ROWS` rows, without a copy."""
    held: list[pa.Table] = []
    rows = 0
    for table in tables:
        for first in range(0, len(table), STREAM_ROWS):
            held.append(table.slice(first, STREAM_ROWS))
            rows += len(held[-1])
            if rows >= STREAM_ROWS:
                yield pa.concat_tables(held)
                held, rows = [], 0
    if held:
        yield pa.concat_tables(held)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # producers have no common class of error
        cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
        raise InputError(
            f"The data is not a readable Arrow table: {cause}. Correct what produces it, or "
            "convert it to a pandas DataFrame."
        ) from error


def _reader_of(data: Any) -> pa.RecordBatchReader:
    # Through the C interface, a Ctrl-C in a reader's generator would come out as a mere message.
    is_reader = isinstance(data, pa.RecordBatchReader)
    return data if is_reader else pa.RecordBatchReader.from_stream(data)


def _tables_of(reader: pa.RecordBatchReader) -> Iterator[pa.Table]:
    with _reading():
        for batch in reader:
            yield pa.Table.from_batches([batch])


class _Stream(Streamed):
    """An Arrow stream. Whether it can be read again shows only when that is tried."""

    can_reread = False

    def __init__(self, data: Any, first: pa.Table, rest: Iterator[pa.Table]) -> None:
        self.names = first.column_names
        self._reading = {"data": data, "first": first, "rest": rest}

    def first_rows(self, names: Sequence[Any]) -> pa.Table:
        return self._reading["first"].select(names)

    def tables(self, names: Sequence[Any]) -> Iterator[pa.Table]:
        state, rows = self._reading, 0
        try:
            first = [state.pop("first")] if "first" in state else []
            rest = state.pop("rest") if first else _tables_of(_reader_of(state["data"]))
        except Exception as error:  # producers have no common way to say so
            raise InputError(_ONCE_ONLY) from error
        for table in chain(first, rest):
            rows += len(table)
            yield table.select(names)
        if state.setdefault("rows", rows) != rows:
            raise InputError(_ONCE_ONLY)


def open_stream(data: Any, *, one_pass: bool) -> Source:
    """Open an Arrow stream. It is kept in memory if it is short, or must be read twice."""
    with _reading():
        reader = _reader_of(data)
        if not one_pass:
            return in_memory(reader.read_all())
    tables = _gathered(_tables_of(reader))
    first = next(tables, None) or pa.Table.from_batches([], reader.schema)
    return in_memory(first) if len(first) < STREAM_ROWS else _Stream(data, first, tables)
