"""Runs any per-region analysis on any form of table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import empty_table, warn
from sirfast._base.regions import positions_in
from sirfast._engine.distributed import compute_parts
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.plan import Plan, open_table
from sirfast._engine.quality import Findings
from sirfast._engine.request import Data, Needs, Request
from sirfast._engine.scanning import Scanned, scan_table
from sirfast._normalise.strays import Tally, tally_of, without_strays
from sirfast._normalise.totals import marks_of_totals
from sirfast._sources.frames import DaskFrame

T = TypeVar("T")
Tables: TypeAlias = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Survey(Generic[T]):
    """What a computation gave for a whole table, in one part or, from a cluster, in several."""

    plan: Plan
    parts: list[T]
    findings: Findings
    whole_days: bool
    scanned: Scanned | None = None  # unless it ran on a cluster
    order: NDArray[np.intp] | None = None  # sorts the regions of all parts, taken one after another

    def by_region(self, pick: Callable[[T], NDArray[Any]]) -> NDArray[Any]:
        """An array with a place for each region, from one in each part."""
        if self.order is None:
            return pick(self.parts[0])
        return np.concatenate([pick(part) for part in self.parts])[self.order]

    @cached_property
    def totals(self) -> NDArray[np.bool_]:
        """Which regions are sums of others. Ask before `notes`, to which it may add."""
        sizes = None if self.plan.is_of_level else self.findings.confirmed
        return marks_of_totals(self.plan.counts, self.findings.index, sizes)

    def totals_in(self, table: pd.DataFrame) -> NDArray[np.bool_]:
        """Which rows are of totals, in a table that has a row for each region or key columns."""
        index = self.findings.index
        if table.index.names == index.names:
            return self.totals
        return self.totals[positions_in(index, table)]

    def notes(self) -> list[str]:
        """Sentences for the call's one warning."""
        plan, findings = self.plan, self.findings
        return [*plan.notes, *findings.notes(plan.recovery), *plan.region_notes(findings)]


def _with_findings(
    compute: Callable[[Scanned], T], scanned: Scanned
) -> tuple[T, Findings, bool, Tally]:
    dates = tally_of(scanned.plan.source.whole()["date"])
    return compute(scanned), scanned.findings, scanned.whole_days, dates


def survey(plan: Plan, compute: Callable[[Scanned], T], *, summary_only: bool = False) -> Survey[T]:
    """Check every row, and run `compute` where the rows are. See `scan_table` for the option."""
    if isinstance(plan.source, DaskFrame):
        result = _survey_cluster(plan, compute)
    else:
        scanned = _scan_once(plan, summary_only)
        parts = [compute(scanned)]
        result = Survey(scanned.plan, parts, scanned.findings, scanned.whole_days, scanned)
    if len(result.findings.index) == 0:
        raise plan.request.no_rows()
    return result


def _scan_once(plan: Plan, summary_only: bool) -> Scanned:
    """A `Table` keeps its scans."""
    if plan.scans is None:
        return scan_table(plan, summary_only=summary_only)
    key = plan.scan_key()
    if key not in plan.scans:
        plan.scans[key] = scan_table(plan)
    scanned: Scanned = plan.scans[key]
    return scanned


def _survey_cluster(plan: Plan, compute: Callable[[Scanned], T]) -> Survey[T]:
    task = partial(_with_findings, compute)
    results = compute_parts(plan, task, whole_days=True)
    if not results:
        raise empty_table()
    counts = without_strays(plan.counts, tallies=[dates for *_, dates in results])
    if counts.source is not plan.source:
        return _survey_cluster(replace(plan, counts=counts), compute)
    if len({whole_days for _, _, whole_days, _ in results}) > 1:
        results = compute_parts(plan, task, whole_days=False)
    findings, order = Findings.join([findings for _, findings, _, _ in results])
    parts = [part for part, *_ in results]
    return Survey(plan, parts, findings.with_set_aside(counts), results[0][2], order=order)


def per_region(
    data: Data,
    request: Request,
    needs: Needs,
    compute: Callable[[Scanned], Tables],
    review: Callable[["pd.Index[Any]"], Sequence[str]] = lambda _: (),
) -> Tables:
    """Check the table, give the call's one warning, and return `compute`'s tables and ``quality``.

    `compute` may be given all regions at once or some at a time, in any process, so what it returns
    for a region must not depend on the others. Each of its tables is indexed by ``scanned.index``
    or made by ``scanned.frame``. `review` adds sentences to the warning, given all regions.
    """
    done = survey(open_table(data, request, needs), compute)
    tables = done.parts[0]
    if done.order is not None:
        tables = {name: _joined([part[name] for part in done.parts], done) for name in tables}
    for name in tables.keys() & {"summary", "regions"}:
        tables[name]["is_total"] = done.totals_in(tables[name])
    warn([*done.notes(), *review(done.findings.index)])
    return {**tables, "quality": done.findings.table()}


def _joined(frames: list[pd.DataFrame], done: Survey[Tables]) -> pd.DataFrame:
    index = done.findings.index
    frame = pd.concat([frame for frame in frames if len(frame)] or frames[:1])
    if frame.index.names == index.names:
        return frame.iloc[np.argsort(index.get_indexer(frame.index), kind="stable")]
    positions = positions_in(index, frame).astype(np.int32)
    rows = np.argsort(positions, kind="stable")
    rest = frame.drop(columns=list(index.names)).iloc[rows].reset_index(drop=True)
    return beside_keys(key_columns(index, positions[rows]), {str(n): c for n, c in rest.items()})
