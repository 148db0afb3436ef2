"""Dask DataFrames: brings each region's rows to one partition, and runs an analysis on each."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from sirfast._table.plan import Plan
from sirfast._table.scanning import Scanned, scan_table
from sirfast._table.sources import FrameSource, Source

T = TypeVar("T")


class DaskSource(Source):
    """A Dask DataFrame. Its rows never come to this process."""

    in_memory = False
    rows = None

    def __init__(self, frame: Any) -> None:
        index = frame._meta.index
        name = index.name or ("date" if isinstance(index, pd.DatetimeIndex) else None)
        if name is not None and name not in frame.columns:
            frame = frame.map_partitions(_index_to_column, name, clear_divisions=True)
        self.frame = frame
        self.names = list(frame.columns)

    def select(self, names: Sequence[Hashable]) -> Source:
        selected = object.__new__(DaskSource)
        selected.frame, selected.names = self.frame[list(names)], list(names)
        return selected

    def is_blank(self, name: Hashable) -> bool:
        column = self.frame[name]
        return not (column.partitions[0].count().compute() or column.count().compute())


def _index_to_column(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    return frame.rename_axis(name).reset_index()


def _partitions(plan: Plan) -> tuple[Any, Plan]:
    """The frame with no region split, and a plan that is light enough to send to each task."""
    assert isinstance(plan.source, DaskSource)
    frame, keys = plan.source.frame, list(plan.roles.keys.values())
    whole_regions = (
        frame.shuffle(on=keys, ignore_index=True) if keys else frame.repartition(npartitions=1)
    )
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
    import dask

    frame, light = _partitions(plan)
    task = _Task(light, compute, None, whole_days)
    results = dask.compute(*(dask.delayed(task, name="sirfast")(p) for p in frame.to_delayed()))
    return [result for result in results if result is not None]


def lazy_frame(
    plan: Plan, compute: Callable[[Scanned], pd.DataFrame], empty: pd.DataFrame, *, whole_days: bool
) -> Any:
    """The Dask DataFrame of `compute`'s results, which look like `empty`."""
    frame, light = _partitions(plan)
    task = _Task(light, compute, empty, whole_days)
    return frame.map_partitions(task, meta=empty, enforce_metadata=False, clear_divisions=True)
