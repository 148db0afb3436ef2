"""pandas and Dask DataFrames, with their index levels as columns."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from sirfast._sources.arrays import Columns, column_of, column_of_array, decoded, length
from sirfast._sources.source import Batch, Change, Memory, Source, T
from sirfast._vocabulary.header import normalise_header

# Without copy-on-write, a frame of up to this many rows is copied so that `.series` can outlive
# changes to it. A larger one is only checked.
_SNAPSHOT_ROWS = 250_000


class Frame(Source):
    """A pandas DataFrame."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame
        self._labels = frame.columns.tolist()
        self.names, self._levels = _names_of(self._labels, frame.index)
        self.rows = len(frame)

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        names = [*texts, *numbers]
        if len(self.names) < 2 * len(names) and (arrays := self._arrays()).keys() >= set(names):
            # While a shallow copy is held, pandas copies a column before it writes to it.
            return Memory({n: arrays[n] for n in names}, held=self._frame.copy(deep=False))
        series = {name: self._get(name) for name in names}
        if not _copies_on_write() and len(self._frame) <= _SNAPSHOT_ROWS:
            series = {name: own.copy() for name, own in series.items()}
        # Holding the Series, not just their arrays, is what makes pandas copy before a write.
        return Memory({name: column_of(own) for name, own in series.items()}, held=series)

    def _arrays(self) -> Columns:
        """All columns, or none. A Series for each would take longer than a small analysis."""
        arrays = getattr(self._frame, "_iter_column_arrays", None)  # pandas may drop it
        if arrays is None or not _copies_on_write():
            return {}
        return dict(zip(self._labels, map(column_of_array, arrays()), strict=True))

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


class DaskFrame(Source):
    """A Dask DataFrame. Its rows come to this process only if the table must be reshaped."""

    in_memory = False

    def __init__(self, frame: Any) -> None:
        self.names, self._levels = _names_of(frame.columns.tolist(), frame._meta.index)
        self.frame = frame

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        names = list(dict.fromkeys([*texts, *numbers]))
        frame = self.frame[[name for name in names if name not in self._levels]]
        levels = {name: self._levels[name] for name in names if name in self._levels}
        return _mapped(frame, partial(_with_levels, levels))

    def whole(self) -> Columns:
        return columns_of_frame(self.frame.compute())

    def batches(self) -> Iterator[Columns]:
        return (columns_of_frame(part.compute()) for part in self.frame.partitions)

    def head(self) -> Columns:
        return next(filter(length, self.batches()), columns_of_frame(self.frame._meta))

    def map(self, change: Change) -> "DaskFrame":
        return _mapped(self.frame, partial(_changed, change))

    def collect(self, task: Callable[[Columns], T]) -> list[T]:
        import dask

        run = dask.delayed(partial(_applied, task), name="sirfast")
        return list(dask.compute(*map(run, self.frame.to_delayed())))


def columns_of_frame(frame: pd.DataFrame) -> Columns:
    """A frame's columns by name."""
    return {name: column_of(series) for name, series in frame.items()}


def _mapped(frame: Any, change: Callable[[pd.DataFrame], pd.DataFrame]) -> DaskFrame:
    options = {"meta": change(frame._meta), "enforce_metadata": False, "clear_divisions": True}
    return DaskFrame(frame.map_partitions(change, **options))


def _applied(task: Callable[[Columns], T], frame: pd.DataFrame) -> T:
    return task(columns_of_frame(frame))


def _changed(change: Change, frame: pd.DataFrame) -> pd.DataFrame:
    def series(column: Any) -> "pd.Series[Any]":
        if isinstance(column, pa.ChunkedArray):
            is_coded = pa.types.is_dictionary(column.type)
            column = pd.arrays.ArrowExtensionArray(decoded(column) if is_coded else column)
        return pd.Series(column, dtype=column.dtype, copy=False)

    columns = change(Batch(columns_of_frame(frame), Source(), None))
    return pd.DataFrame({name: series(column) for name, column in columns.items()}, copy=False)


def _with_levels(levels: dict[Hashable, int], frame: pd.DataFrame) -> pd.DataFrame:
    """A task must leave its input as it is, and `assign` takes only text for names."""
    index, frame = frame.index, frame.reset_index(drop=True)
    for name, level in levels.items():
        frame[name] = index.get_level_values(level).array
    return frame


def _names_of(
    labels: list[Any], index: "pd.Index[Any]"
) -> tuple[list[Hashable], dict[Hashable, int]]:
    """The names of columns and index levels, and the levels' numbers. A column hides a level."""
    # pd.NA is neither equal nor unequal to a name.
    columns = [name for name in labels if name is not pd.NA]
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
