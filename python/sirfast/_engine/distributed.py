"""Dask DataFrames: brings each region's rows to one partition, and runs an analysis on each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from sirfast._engine.hashing import hash_keys
from sirfast._engine.plan import Plan
from sirfast._engine.scanning import Scanned, scan_table
from sirfast._sources.arrays import Columns, length
from sirfast._sources.frames import DaskFrame, columns_of_frame
from sirfast._sources.source import Memory, Source

T = TypeVar("T")

_HASH = "_sirfast_hash"


def _with_hash(keys: list[Any], batch: Columns) -> Columns:
    return batch | {_HASH: hash_keys({key: batch[key] for key in keys})}


def _partitions(plan: Plan) -> tuple[DaskFrame, Plan]:
    """The frame with no region split, and a plan that is light enough to send to each task."""
    source, keys = plan.source, plan.counts.keys
    assert isinstance(source, DaskFrame)
    if keys:
        # Dask's own hash would part "" from a null, and one time in two units.
        frame = source.map(partial(_with_hash, keys)).frame.shuffle(_HASH, ignore_index=True)
    else:
        frame = source.frame.repartition(npartitions=1)
    # The cluster already keeps its cores busy.
    request = replace(plan.request, threads=plan.request.threads or 1, population=None)
    counts = replace(plan.counts, source=Source(), set_aside=())
    return DaskFrame(frame), replace(plan, counts=counts, request=request)


class _Task:
    """A plain object, so that Dask does not look inside it for work of its own."""

    def __init__(
        self, plan: Plan, compute: Callable[[Scanned], Any], if_empty: Any, whole_days: bool
    ) -> None:
        self._plan = plan
        self._compute = compute
        self._if_empty = if_empty
        self._whole_days = whole_days

    def __call__(self, partition: Columns | pd.DataFrame) -> Any:
        columns = partition if isinstance(partition, dict) else columns_of_frame(partition)
        if not length(columns):
            return self._if_empty
        plan = replace(self._plan, counts=replace(self._plan.counts, source=Memory(columns)))
        return self._compute(scan_table(plan, whole_days=self._whole_days))


def compute_parts(plan: Plan, compute: Callable[[Scanned], T], *, whole_days: bool) -> list[T]:
    """Run `compute` on the cluster, and bring its results here."""
    source, light = _partitions(plan)
    results = source.collect(_Task(light, compute, None, whole_days))
    return [result for result in results if result is not None]


def lazy_frame(
    plan: Plan, compute: Callable[[Scanned], pd.DataFrame], empty: pd.DataFrame, *, whole_days: bool
) -> Any:
    """The Dask DataFrame of `compute`'s results, which look like `empty`."""
    source, light = _partitions(plan)
    task = _Task(light, compute, empty, whole_days)
    options = {"meta": empty, "enforce_metadata": False, "clear_divisions": True}
    return source.frame.map_partitions(task, **options)
