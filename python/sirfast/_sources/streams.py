"""Tables that are read a batch at a time, because they may not fit in memory."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory
from sirfast._normalise.date_order import DateReader, distinct_dates, needs_order
from sirfast._normalise.numbers import is_all_blank
from sirfast._sources.arrays import is_text
from sirfast._sources.memory import ArrowSource, Columns, Source, columns_of
from sirfast._vocabulary.columns import Roles
from sirfast.io.formats import open_files
from sirfast.io.options import FileOptions
from sirfast.io.parquet import Columnar
from sirfast.io.unpacking import PARQUET_ENDINGS, files_at

# A table with fewer rows than this is simply read into memory.
STREAM_ROWS = 1 << 20

_ONCE_ONLY = (
    "The stream cannot be read twice, which is needed for .series, for rows that are out of date "
    "order within a region (or come before its population), and for several rows a day. Sort the "
    "stream by date, or give a Parquet file or a table in memory."
)
_BAD_STREAM = (
    "The data is not a readable Arrow table",
    "Correct what produces it, or convert it to a pandas DataFrame.",
)


class Streamed(Source):
    """A table that is not in memory. `rows` is None until it is known."""

    in_memory = False

    def tables(self) -> Iterator[pa.Table]:
        """All rows, about `STREAM_ROWS` at a time."""
        raise NotImplementedError

    def select(self, names: Sequence[Hashable]) -> Source:
        selected = copy(self)
        selected.names = list(names)
        return selected

    def for_roles(self, roles: Roles) -> Source:
        return self  # each batch settles the order of day and month itself, or is refused

    def batches(self) -> Iterator[Columns]:
        return map(columns_of, self.tables())

    def whole(self) -> Columns:
        remedy = "Give it as a Dask DataFrame, or use the sirfast command with -o."
        require_memory("The table", self.rows or 0, 8 * len(self.names), remedy)
        return columns_of(pa.concat_tables(self.tables()))


@contextmanager
def _reading(fault: str, remedy: str) -> Iterator[None]:
    """Producers have no common class of error."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
        raise InputError(f"{fault}: {cause}. {remedy}") from error


def _reader_of(data: Any) -> pa.RecordBatchReader:
    # Through the C interface, a Ctrl-C in a reader's generator would come out as a mere message.
    return (
        data if isinstance(data, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(data)
    )


def _batches_of(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    with _reading(*_BAD_STREAM):
        yield from reader


def _gathered(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    """Batches of any sizes as tables of about `STREAM_ROWS` rows, without a copy."""
    held: list[pa.RecordBatch] = []
    rows = 0
    for batch in batches:
        for first in range(0, len(batch), STREAM_ROWS):
            held.append(batch.slice(first, STREAM_ROWS))
            rows += len(held[-1])
            if rows >= STREAM_ROWS:
                yield pa.Table.from_batches(held)
                held, rows = [], 0
    if held:
        yield pa.Table.from_batches(held)


class _Stream(Streamed):
    """An Arrow stream. Whether it can be read again shows only when that is tried."""

    def __init__(self, data: Any, head: pa.Table, rest: Iterator[pa.Table]) -> None:
        self._data = data
        self._unread = [(head, rest)]  # a list, so that copies share it
        self.names = head.column_names
        self.rows = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_data": None, "_unread": []}

    def __copy__(self) -> "_Stream":
        twin = object.__new__(_Stream)
        vars(twin).update(vars(self))
        return twin

    def is_blank(self, name: Hashable) -> bool:
        return False  # it cannot be known in time, and the blanks are reported either way

    def tables(self) -> Iterator[pa.Table]:
        rows = 0
        for table in self._open():
            rows += len(table)
            yield table.select(self.names)
        if self.rows not in (None, rows):
            raise InputError(_ONCE_ONLY)
        self.rows = rows

    def _open(self) -> Iterator[pa.Table]:
        if self._unread:
            head, rest = self._unread.pop()
            return chain(iter([head]), rest)
        try:
            return _gathered(_batches_of(_reader_of(self._data)))
        except Exception as error:  # producers have no common way to say so
            raise InputError(_ONCE_ONLY) from error


def open_stream(data: Any, *, one_pass: bool) -> Source:
    """Open an Arrow stream. It is kept in memory if it is short, or must be read twice."""
    with _reading(*_BAD_STREAM):
        reader = _reader_of(data)
        if not one_pass:
            return ArrowSource(reader.read_all())
    tables = _gathered(_batches_of(reader))
    head = next(tables, None) or pa.Table.from_batches([], reader.schema)
    return ArrowSource(head) if len(head) < STREAM_ROWS else _Stream(data, head, tables)


class Files(Streamed):
    """A pyarrow dataset, such as a Parquet file or a folder of them."""

    def __init__(self, sheet: Columnar) -> None:
        self._sheet = sheet
        self.schema, self.names, self.rows = sheet.schema, list(sheet.names), sheet.rows
        self._dates: DateReader | None = None

    def for_roles(self, roles: Roles) -> Source:
        name = roles.parts["date"]
        kind = self.schema.field(name).type
        if not is_text(getattr(kind, "value_type", kind)):
            return self
        columns = (pa.table(batch)[0] for batch in self._read([name]) if len(batch))
        first = next(columns)
        if not needs_order(first, name):
            return self
        dated = copy(self)
        dated._dates = DateReader(name, (distinct_dates(c, name) for c in chain([first], columns)))
        return dated

    def is_blank(self, name: Hashable) -> bool:
        return all(is_all_blank(pa.table(b)[0], name) for b in self._read([name]))

    def tables(self) -> Iterator[pa.Table]:
        for table in _gathered(self._read(self.names)):
            if (read := self._dates) is None:
                yield table
            else:
                place = self.names.index(read.name)
                yield table.set_column(place, read.name, pa.array(read(table[place])))

    def _read(self, names: Sequence[Hashable]) -> Iterator[pa.RecordBatch]:
        return (b for t in self._sheet.tables(list(map(str, names))) for b in t.to_batches())


def open_large_parquet(path: Path) -> Files | None:
    """A Parquet file or folder that is worth streaming, or None for anything else."""
    if not (path.is_dir() or path.suffix.lower() == ".parquet"):
        return None
    options = FileOptions()
    files = files_at(path, options.notes)
    if options.notes or any(file.ending not in PARQUET_ENDINGS for file in files):
        return None
    sheet, *others = open_files(path, files, options)
    is_large = isinstance(sheet, Columnar) and sheet.rows >= STREAM_ROWS
    return Files(sheet) if isinstance(sheet, Columnar) and is_large and not others else None
