"""Feeds a table to the core's scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError, counted
from sirfast._base.progress import Progress
from sirfast._engine.keys import KeyCodec, beside_keys, key_columns, key_index
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._engine.request import DAY
from sirfast._normalise.numbers import number_parts
from sirfast._normalise.times import date_parts
from sirfast._sources.encodings import filterable
from sirfast._sources.memory import Columns, columns_of
from sirfast._sources.streams import Streamed

_CORE_FIELDS = ("confirmed", "deaths", "recovered", "vaccinated", "population")


# The most rows of a streamed table that are in memory at once, unless one region has more.
_ROWS_HELD = 1 << 23


def runs_of(sizes: NDArray[np.int64], most: int) -> Iterator[tuple[int, int]]:
    """Cut items into runs whose sizes add up to at most `most`, or that have one item."""
    ends = np.cumsum(sizes)
    first = 0
    while first < len(sizes):
        last = max(
            first + 1, int(np.searchsorted(ends, ends[first] - sizes[first] + most, "right"))
        )
        yield first, last
        first = last


class _Pass:
    """One run of the core's scan over the whole table."""

    def __init__(self, plan: Plan, *, whole_days: bool) -> None:
        self.plan = plan
        self.whole_days = whole_days
        self.threads = plan.request.workers
        self.codecs = [KeyCodec(name) for name in plan.roles.keys]
        start, end = plan.request.span
        self.scan = _core.Scan(
            key_columns=len(self.codecs),
            recovery=plan.recovery,
            start=start,
            end=end,
            lag=plan.request.recovery_days * DAY,
            whole_days=whole_days,
            fits=plan.needs.fits,
            has_population="population" in plan.roles.parts,
            has_vaccinated="vaccinated" in plan.roles.parts,
        )
        first_row = 0
        with Progress("Reading", plan.source.rows) as progress:
            for columns in plan.source.batches():
                self._feed(columns, first_row)
                first_row += len(columns[plan.roles.parts["date"]])
                progress(first_row)
        for _, _, batch in self.batches_containing(self.scan.halted("out_of_order")):
            self.scan.feed_sorted(batch, self.threads)

    @cached_property
    def whole(self) -> _core.Batch:
        """The table as one batch."""
        return self._batch(self.plan.source.whole(), 0)

    def batches_containing(
        self, regions: NDArray[np.int32]
    ) -> Iterator[tuple[int, int, _core.Batch]]:
        """Batches that each hold every row of ``regions[first:last]``, with those two bounds.

        A table that is not in memory is read once for each, so that memory stays bounded.
        """
        source = self.plan.source
        if isinstance(source, Streamed):
            for first, last in runs_of(self.scan.rows_of(regions), _ROWS_HELD):
                yield first, last, self._only(source, np.sort(regions[first:last]))
        elif len(regions):
            yield 0, len(regions), self.whole

    def _only(self, source: Streamed, regions: NDArray[np.int32]) -> _core.Batch:
        kept = []
        with Progress("Reading again", source.rows) as progress:
            done = 0
            for table in source.tables():
                marks = self._batch(columns_of(table), done).mark_rows(regions)
                kept.append(filterable(table).filter(pa.array(marks)))
                progress(done := done + len(table))
        return self._batch(columns_of(pa.concat_tables(kept)), 0) if kept else self.whole

    def keys(self, regions: NDArray[np.int32]) -> "pd.Index[Any]":
        return key_index(self.codecs, self.scan, regions)

    def _feed(self, columns: Columns, first_row: int) -> None:
        known = self.scan.regions
        batch = self._batch(columns, first_row)
        populations = np.empty(0)
        if self.plan.populations is not None and self.scan.regions > known:
            new = np.arange(known, self.scan.regions, dtype=np.int32)
            populations = self.plan.populations.at(self.keys(new))
        self.scan.feed(batch, populations, self.threads)

    def _batch(self, columns: Columns, first_row: int) -> _core.Batch:
        roles = self.plan.roles
        keys = [codec.parts(columns[roles.keys[codec.name]]) for codec in self.codecs]
        dates, ticks_per_day = date_parts(columns[roles.parts["date"]], roles.parts["date"])
        names = [roles.parts.get(field) for field in _CORE_FIELDS]
        numbers = [[] if n is None else number_parts(columns[n], n, first_row) for n in names]
        return self.scan.batch(keys, dates, ticks_per_day, numbers, self.threads)

    def refuse(self, why: str, fault: str, remedy: str) -> None:
        """Raise if any region halted for this reason."""
        regions = self.scan.halted(why)
        if not len(regions):
            return
        where = f"Region {self.keys(regions[:1]).tolist()[0]!r}" if self.codecs else "The table"
        time = np.datetime64(self.scan.halt_date(int(regions[0])), "us")
        others = f" (so do {counted(len(regions) - 1, 'other')})" if len(regions) > 1 else ""
        raise InputError(f"{where} {fault} {np.datetime_as_string(time, 'auto')}{others}. {remedy}")


@dataclass(frozen=True)
class Scanned:
    """A table that has been checked: its regions, its faults, and the way to their series."""

    _pass: _Pass
    _order: NDArray[np.int32]
    index: "pd.Index[Any]"  # the regions' keys, sorted; the core's positions are places in it
    findings: Findings

    @property
    def scan(self) -> _core.Scan:
        """The core's finished scan."""
        return self._pass.scan

    @property
    def threads(self) -> int:
        """The number of threads to use."""
        return self._pass.threads

    @cached_property
    def panel(self) -> _core.Panel:
        """What the core's analyses take each region's series from."""
        return _core.Panel(self.scan, self._pass.whole, 0, len(self.index))

    @property
    def in_memory(self) -> bool:
        """Whether the table is."""
        return self._pass.plan.source.in_memory

    @property
    def whole_days(self) -> bool:
        """Whether times were taken as their days."""
        return self._pass.whole_days

    def batches_containing(self) -> Iterator[tuple[int, int, _core.Batch]]:
        """Batches that each hold the regions from one position up to another."""
        return self._pass.batches_containing(self._order)

    def frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        """A result with key columns in place of the core's ``position`` column. Copies nothing."""
        return beside_keys(key_columns(self.index, columns.pop("position")), columns)


def scan_table(plan: Plan, *, whole_days: bool = True) -> Scanned:
    """Check every row."""
    run = _Pass(plan, whole_days=whole_days)
    # A time of day is normally just when a report came out. Where it tells rows apart, it counts.
    if whole_days and run.scan.saw_time_of_day and len(run.scan.halted("conflicting_rows")):
        run = _Pass(plan, whole_days=False)
    example = [*plan.roles.keys, "that column"]
    run.refuse(
        "conflicting_rows",
        "has duplicate rows with different counts on",
        f"If another column tells them apart, add it to the key, as in by={example!r}; "
        "otherwise drop one of the rows.",
    )
    run.refuse(
        "varying_population",
        "changes its population on",
        f"Give one for each region with population=, or, if these are different places, "
        f"add what tells them apart to the key, as in by={example!r}.",
    )
    order = run.scan.finish()
    index = run.keys(order)
    return Scanned(run, order, index, Findings(index, run.scan.findings()))
