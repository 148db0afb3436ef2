"""Dask DataFrames: brings each region's rows to one partition, and runs an analysis on each."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from sirfast._engine.hashing import hash_keys
from sirfast._engine.plan import Plan
from sirfast._engine.scanning import Scanned, scan_table
from sirfast._normalise.date_order import DateReader, distinct_dates, needs_order
from sirfast._normalise.numbers import as_floats, is_all_blank
from sirfast._sources.arrays import Column
from sirfast._sources.memory import FrameSource, Source, column_of, names_of
from sirfast._vocabulary.columns import Roles

T = TypeVar("T")

_HASH = "_sirfast_hash"


class DaskSource(Source):
    """A Dask DataFrame. Its rows never come to this process."""

    in_memory = False
    rows = None

    def __init__(self, frame: Any) -> None:
        self.names, self._levels = names_of(frame._meta)
        self.frame = frame

    def select(self, names: Sequence[Hashable]) -> Source:
        frame = self.frame[[name for name in names if name not in self._levels]]
        levels = {name: self._levels[name] for name in names if name in self._levels}
        return DaskSource(_mapped(frame, partial(_with_levels, levels)) if levels else frame)

    def for_roles(self, roles: Roles) -> Source:
        frame, date = self.frame, roles.parts["date"]
        # Counts that are not yet numbers are read before the shuffle, which renumbers the rows.
        readers: dict[Hashable, Callable[[Column], Any]] = {
            name: partial(as_floats, name=name, first_row=None)
            for name in roles.parts.values()
            if name not in (date, *roles.keys.values())
            and frame._meta[name].dtype.kind not in "iuf"
        }
        dates, may_need_order = frame[[date]], partial(_of_column, _may_need_order, date)
        if (
            dates._meta[date].dtype.kind in "OU"
            and _on_each(dates.partitions[0], may_need_order)[0]
        ):
            parts = _on_each(dates, partial(_of_column, distinct_dates, date))
            readers[date] = DateReader(date, parts)
        return DaskSource(_mapped(frame, partial(_converted, readers))) if readers else self

    def is_blank(self, name: Hashable) -> bool:
        frame, task = self.frame[[name]], partial(_of_column, is_all_blank, name)
        return _on_each(frame.partitions[0], task)[0] and all(_on_each(frame, task))


def _may_need_order(column: Column, name: Hashable) -> bool:
    return len(column) == 0 or needs_order(column, name)


def _mapped(frame: Any, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Any:
    meta = change(frame._meta)
    return frame.map_partitions(change, meta=meta, enforce_metadata=False, clear_divisions=True)


def _on_each(frame: Any, task: Callable[[pd.DataFrame], T]) -> list[T]:
    import dask

    return list(dask.compute(*(dask.delayed(task, name="sirfast")(p) for p in frame.to_delayed())))


def _of_column(read: Callable[[Column, Hashable], T], name: Any, frame: pd.DataFrame) -> T:
    return read(column_of(frame[name]), name)


def _with_levels(levels: dict[Hashable, int], frame: pd.DataFrame) -> pd.DataFrame:
    columns = {name: frame.index.get_level_values(level).array for name, level in levels.items()}
    return _with_columns(frame, columns)


def _converted(readers: dict[Any, Callable[[Column], Any]], frame: pd.DataFrame) -> pd.DataFrame:
    return _with_columns(frame, {n: read(column_of(frame[n])) for n, read in readers.items()})


def _with_hash(keys: list[Any], frame: pd.DataFrame) -> pd.DataFrame:
    return _with_columns(frame, {_HASH: hash_keys({key: column_of(frame[key]) for key in keys})})


def _with_columns(frame: pd.DataFrame, columns: dict[Any, Any]) -> pd.DataFrame:
    """A task must leave its input as it is, and `assign` takes only text for names."""
    frame = frame.copy(deep=False)
    frame.index = pd.RangeIndex(len(frame))
    for name, values in columns.items():
        frame[name] = values
    return frame


def _partitions(plan: Plan) -> tuple[Any, Plan]:
    """The frame with no region split, and a plan that is light enough to send to each task."""
    assert isinstance(plan.source, DaskSource)
    frame, keys = plan.source.frame, list(plan.roles.keys.values())
    if keys:
        # Dask's own hash would part "" from a null, and one time in two units.
        whole_regions = _mapped(frame, partial(_with_hash, keys)).shuffle(_HASH, ignore_index=True)
    else:
        whole_regions = frame.repartition(npartitions=1)
    # The cluster already keeps its cores busy.
    request = replace(plan.request, threads=plan.request.threads or 1, population=None)
    return whole_regions, replace(plan, source=Source(), request=request)


class _Task:
    """A plain object, so that Dask does not look inside it for work of its own."""

    def __init__(
        self, plan: Plan, compute: Callable[[Scanned], Any], if_empty: Any, whole_days: bool
    ) -> None:
        self._plan = plan
        self._compute = compute
        self._if_empty = if_empty
        self._whole_days = whole_days

    def __call__(self, partition: pd.DataFrame) -> Any:
        if len(partition) == 0:
            return self._if_empty
        source = FrameSource(partition.reset_index(drop=True)).select(self._plan.roles.used)
        plan = replace(self._plan, source=source)
        return self._compute(scan_table(plan, whole_days=self._whole_days))


def compute_parts(plan: Plan, compute: Callable[[Scanned], T], *, whole_days: bool) -> list[T]:
    """Run `compute` on the cluster, and bring its results here."""
    frame, light = _partitions(plan)
    results = _on_each(frame, _Task(light, compute, None, whole_days))
    return [result for result in results if result is not None]


def lazy_frame(
    plan: Plan, compute: Callable[[Scanned], pd.DataFrame], empty: pd.DataFrame, *, whole_days: bool
) -> Any:
    """The Dask DataFrame of `compute`'s results, which look like `empty`."""
    frame, light = _partitions(plan)
    task = _Task(light, compute, empty, whole_days)
    return frame.map_partitions(task, meta=empty, enforce_metadata=False, clear_divisions=True)
