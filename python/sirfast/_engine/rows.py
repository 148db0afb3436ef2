"""Runs an analysis whose result has a row for each date: in memory, in parts, or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import warn
from sirfast._base.memory import require_memory
from sirfast._base.progress import Progress
from sirfast._engine.distributed import lazy_frame
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._engine.run import Survey, survey
from sirfast._engine.scanning import Scanned, runs_of
from sirfast._sources.frames import DaskFrame

Sizes: TypeAlias = NDArray[np.int64]
Marks: TypeAlias = NDArray[np.bool_]

_PART_ROWS = 1 << 20
_KEY_BYTES = 12  # the date, and the position that stands for the key


@dataclass(frozen=True)
class Slice:
    """Some regions, ready for the core."""

    panel: _core.Panel
    index: "pd.Index[Any]"
    threads: int


class RowJob:
    """An analysis with a row-sized result."""

    label: str  # as in "The sweep has 5 rows"
    row_bytes: int  # besides the keys and the date
    remedy: str  # for a result that is too large

    def sizes(self, regions: Slice) -> Sizes:
        """The number of rows of each region, or -1 for one that is refused."""
        raise NotImplementedError

    def doubted(self, regions: Slice) -> NDArray[Any]:
        """For each region, whether the job doubts its own result."""
        return np.zeros(len(regions.index), bool)

    def doubts(self, regions: "pd.Index[Any]") -> Sequence[str]:
        """Sentences for the call's warning, on the regions that are `doubted`."""
        return ()

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        """The result's columns, with ``position`` for the keys.

        A job that has doubts adds what `doubted` would return, under that name.
        """
        raise NotImplementedError

    def review(self, findings: Findings, sizes: Sizes) -> Sequence[str]:
        """Sentences for the call's warning, given the sizes of all regions. It may also raise."""
        return ()


def _slice(scanned: Scanned, batch: _core.Batch, first: int, last: int) -> Slice:
    panel = _core.Panel(scanned.scan, batch, first, last - first)
    return Slice(panel, scanned.index[first:last], scanned.threads)


def slices(scanned: Scanned) -> Iterator[Slice]:
    """All regions in order, as many at a time as memory allows."""
    return (_slice(scanned, batch, *span) for *span, batch in scanned.batches_containing())


def measure(job: RowJob, scanned: Scanned) -> Sizes:
    """The sizes of all regions."""
    return np.concatenate([np.empty(0, np.int64), *map(job.sizes, slices(scanned))])


def _inspect(job: RowJob, scanned: Scanned) -> Sizes:
    """Two columns, by region: its size, and whether it is doubted."""
    parts = [np.column_stack([job.sizes(part), job.doubted(part)]) for part in slices(scanned)]
    return np.concatenate([np.empty((0, 2), np.int64), *parts])


def _frames(
    job: RowJob, scanned: Scanned, sizes: Sizes, most: int, doubted: Marks | None = None
) -> Iterator[pd.DataFrame]:
    """The result in parts of whole regions, of at most `most` rows where regions allow.

    The regions that the job doubts are marked in `doubted`.
    """
    rows = sizes.clip(0)
    with Progress(job.label, int(rows.sum())) as progress:
        done = 0
        for start, end, batch in scanned.batches_containing():
            for first, last in ((start + a, start + b) for a, b in runs_of(rows[start:end], most)):
                count = int(rows[first:last].sum())
                _require_room(job, scanned, count)
                columns = job.columns(
                    _slice(scanned, batch, first, last),
                    sizes[first:last],
                    partial(_report, progress, done, count),
                )
                marks = columns.pop("doubted", False)
                if doubted is not None:
                    doubted[first:last] = marks
                if first:
                    columns["position"] = np.add(columns["position"], first, dtype=np.int32)
                yield scanned.frame(columns)
                progress(done := done + count)


def _require_room(job: RowJob, scanned: Scanned, rows: int, copies: int = 1) -> None:
    row_bytes = job.row_bytes + _KEY_BYTES + 4 * scanned.index.nlevels
    require_memory(job.label, rows, row_bytes * copies, job.remedy)


def _report(progress: Progress, done: int, count: int, share: float) -> None:
    progress(done + int(share * count))


def in_memory(
    job: RowJob, scanned: Scanned, sizes: Sizes, doubted: Marks | None = None
) -> pd.DataFrame:
    """The whole result."""
    rows = int(sizes.clip(0).sum())
    if not scanned.in_memory:
        _require_room(job, scanned, rows, copies=2)  # it comes in parts, which are then joined
    frames = list(_frames(job, scanned, sizes, rows, doubted))
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _plain_keys(frame: pd.DataFrame, scanned: Scanned) -> pd.DataFrame:
    """The partitions of a Dask frame must agree on their types, so keys cannot be categorical."""
    kinds = frame.dtypes.iloc[: scanned.index.nlevels].items()
    return frame.astype({n: "string[pyarrow]" for n, kind in kinds if kind == "category"})


def _on_worker(job: RowJob, empty: pd.DataFrame, scanned: Scanned) -> pd.DataFrame:
    if len(scanned.index) == 0:
        return empty
    return _plain_keys(in_memory(job, scanned, measure(job, scanned)), scanned)


def _preview(job: RowJob, scanned: Scanned) -> tuple[Sizes, pd.DataFrame | None]:
    """The inspection, and the result without its rows."""
    for _, _, batch in scanned.batches_containing():
        columns = job.columns(_slice(scanned, batch, 0, 0), np.empty(0, np.int64), None)
        columns.pop("doubted", None)
        return _inspect(job, scanned), _plain_keys(scanned.frame(columns), scanned)
    return _inspect(job, scanned), None


def _warn(job: RowJob, done: Survey[Any], notes: Sequence[str], doubted: Marks) -> None:
    doubts = job.doubts(done.findings.index[doubted]) if doubted.any() else ()
    warn([*notes, *doubts, *done.notes()])


class RowResult:
    """A row-sized result whose table has been checked, and whose rows are still to be computed."""

    def __init__(self, plan: Plan, job: RowJob, scanned: Scanned | None = None) -> None:
        """`scanned` saves a pass, where the table has been checked already."""
        self._job = job
        self._lazy: Any = None
        self._survey: Survey[Any]
        if isinstance(plan.source, DaskFrame):
            self._survey = done = survey(plan, partial(_preview, job))
            empty = next(frame for _, frame in done.parts if frame is not None)
            task = partial(_on_worker, job, empty)
            self._lazy = lazy_frame(plan, task, empty, whole_days=done.whole_days)
            inspected = done.by_region(lambda part: part[0])
        elif scanned is None:
            self._survey = survey(plan, partial(_inspect, job))
            inspected = self._survey.parts[0]
        else:
            inspected = _inspect(job, scanned)
            self._survey = Survey(plan, [], scanned.findings, scanned.whole_days, scanned)
        self._sizes, self._doubted = inspected[:, 0], inspected[:, 1] > 0
        self.scanned = self._survey.scanned

    @property
    def size(self) -> int:
        """The number of rows."""
        return int(self._sizes.clip(0).sum())

    def warn(self) -> "RowResult":
        """Give the call's one warning."""
        notes = self._job.review(self._survey.findings, self._sizes)
        _warn(self._job, self._survey, notes, self._doubted)
        return self

    def whole(self) -> Any:
        """A pandas DataFrame, or a Dask one if the table was."""
        if self.scanned is None:
            return self._lazy
        return in_memory(self._job, self.scanned, self._sizes)

    def parts(self) -> Iterator[pd.DataFrame]:
        """The result, a few regions at a time."""
        if self.scanned is None:
            return (part.compute() for part in self._lazy.persist().partitions)
        return _frames(self._job, self.scanned, self._sizes, _PART_ROWS)


def whole_result(plan: Plan, job: RowJob) -> Any:
    """As ``RowResult(plan, job).warn().whole()``, but finds the doubts while it writes the rows."""
    if isinstance(plan.source, DaskFrame):
        return RowResult(plan, job).warn().whole()
    done = survey(plan, lambda scanned: (scanned, measure(job, scanned)))
    scanned, sizes = done.parts[0]
    notes = job.review(done.findings, sizes)
    doubted = np.zeros(len(sizes), bool)
    frame = in_memory(job, scanned, sizes, doubted)
    _warn(job, done, notes, doubted)
    return frame
