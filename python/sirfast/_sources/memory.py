"""The forms that a table can come in, behind one way of reading its columns in batches."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TypeAlias

import pandas as pd
import pyarrow as pa

from sirfast._normalise.date_order import DateReader, distinct_dates, needs_order
from sirfast._normalise.numbers import is_all_blank
from sirfast._sources.arrays import Column
from sirfast._vocabulary.columns import Roles, normalise_header

Columns: TypeAlias = dict[Hashable, Column]

# Conversions and irregular row orders need memory for one batch of this many rows.
BATCH_ROWS = 1 << 21

# Without copy-on-write, a frame of up to this many rows is copied so that `.series` can outlive
# changes to it. A larger one is only checked.
_SNAPSHOT_ROWS = 250_000


class Source:
    """A table."""

    names: list[Hashable]
    rows: int | None
    in_memory = True
    notes: Sequence[str] = ()  # doubts about the table, for the call's one warning

    def select(self, names: Sequence[Hashable]) -> "Source":
        """Just these columns, as they are now."""
        raise NotImplementedError

    def whole(self) -> Columns:
        """All rows, without a copy."""
        raise NotImplementedError

    def batches(self) -> Iterator[Columns]:
        """All rows, a few at a time."""
        whole = self.whole()
        if self.rows is None or self.rows <= BATCH_ROWS:
            yield whole
            return
        for first in range(0, self.rows, BATCH_ROWS):
            yield {name: column[first : first + BATCH_ROWS] for name, column in whole.items()}

    def is_blank(self, name: Hashable) -> bool:
        """Whether a column of counts has nothing in it."""
        return is_all_blank(self.whole()[name], name)

    def for_roles(self, roles: Roles) -> "Source":
        """The table, made to read its values alike however its rows are split."""
        name = roles.parts["date"]
        if (self.rows or 0) <= BATCH_ROWS or not needs_order(self.whole()[name], name):
            return self
        parts = (distinct_dates(batch[name], name) for batch in self.batches())
        return _DatedSource(self, DateReader(name, parts))


class _DatedSource(Source):
    def __init__(self, source: Source, read: DateReader) -> None:
        self._source, self._read = source, read
        self.names, self.rows = source.names, source.rows

    def is_blank(self, name: Hashable) -> bool:
        return self._source.is_blank(name)

    def whole(self) -> Columns:
        return self._dated(self._source.whole())

    def batches(self) -> Iterator[Columns]:
        return map(self._dated, self._source.batches())

    def _dated(self, columns: Columns) -> Columns:
        return columns | {self._read.name: self._read(columns[self._read.name])}


def columns_of(table: pa.Table) -> Columns:
    """A table's columns by name."""
    return dict(zip(table.column_names, table.columns, strict=True))


class ArrowSource(Source):
    """A pyarrow Table."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table
        self.names = table.column_names
        self.rows = table.num_rows

    def select(self, names: Sequence[Hashable]) -> Source:
        return ArrowSource(self._table.select(names))

    def whole(self) -> Columns:
        return columns_of(self._table)


class _SeriesSource(Source):
    """Holding the Series, not just their arrays, is what makes pandas copy before a write."""

    def __init__(self, series: "dict[Hashable, pd.Series[Any]]", rows: int | None) -> None:
        self._series = series
        self._columns = {name: column_of(own) for name, own in series.items()}
        self.names = list(series)
        self.rows = rows

    def __reduce__(self) -> tuple[Any, ...]:
        return _SeriesSource, (self._series, self.rows)

    def select(self, names: Sequence[Hashable]) -> Source:
        return _SeriesSource({name: self._series[name] for name in names}, self.rows)

    def whole(self) -> Columns:
        return self._columns


class FrameSource(Source):
    """A pandas DataFrame, with its index levels as columns."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame
        self.names, self._levels = names_of(frame)
        self.rows = len(frame)

    def select(self, names: Sequence[Hashable]) -> Source:
        snapshot = not _copies_on_write() and len(self._frame) <= _SNAPSHOT_ROWS
        # Going through all columns costs half as much for each as looking one up.
        known = dict(self._frame.items()) if len(self.names) < 2 * len(names) else {}
        series = {name: known[name] if name in known else self._get(name) for name in names}
        return _SeriesSource(
            {n: s.copy() if snapshot else s for n, s in series.items()}, len(self._frame)
        )

    def _get(self, name: Any) -> "pd.Series[Any]":
        if name not in self._levels:
            column: pd.Series[Any] = self._frame[name]
            return column
        index = self._frame.index
        if not isinstance(index, pd.MultiIndex):
            return pd.Series(index, copy=False)
        level = self._levels[name]
        if index.levels[level].hasnans:  # as after groupby(dropna=False); no category can be blank
            return pd.Series(index.get_level_values(level))
        return pd.Series(pd.Categorical.from_codes(index.codes[level], index.levels[level]))


def names_of(frame: pd.DataFrame) -> tuple[list[Hashable], dict[Hashable, int]]:
    """The names of columns and index levels, and the levels' numbers. A column hides a level."""
    # pd.NA is neither equal nor unequal to a name.
    labels: list[Any] = frame.columns.tolist()
    columns = [name for name in labels if name is not pd.NA]
    index = frame.index
    levels = []
    for number, level in enumerate(index.levels if isinstance(index, pd.MultiIndex) else [index]):
        name = level.name
        if name is None and (level.dtype.kind == "M" or isinstance(level, pd.PeriodIndex)):
            name = None if "date" in map(normalise_header, [*columns, *index.names]) else "date"
        if name is not None and name is not pd.NA and name not in columns:
            levels.append((name, number))
    return columns + [name for name, _ in levels], dict(levels)


def _copies_on_write() -> bool:
    return not pd.__version__.startswith("2.") or pd.get_option("mode.copy_on_write") is True


def column_of(series: "pd.Series[Any]") -> Column:
    """The array that holds a Series' values."""
    if not isinstance(series.dtype, pd.api.extensions.ExtensionDtype):
        return series.values
    array: Any = series.array
    return array.__arrow_array__() if isinstance(array, pd.arrays.ArrowExtensionArray) else array
