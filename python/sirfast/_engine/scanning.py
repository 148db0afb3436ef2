"""Feeds a table to the core's scan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import TABLE_CHANGED, InputError, counted
from sirfast._base.progress import Progress
from sirfast._engine.batches import CORE_FIELDS, batch_of, is_one_batch
from sirfast._engine.keys import KeyCodec, beside_keys, key_columns, key_index
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._engine.spill import PLACE, Spill
from sirfast._engine.summaries import MANY_REGIONS, Summaries
from sirfast._normalise.populations import with_latest_populations
from sirfast._normalise.regions import names_to_settle, settle_regions
from sirfast._normalise.strays import Tally, rules_out_strays, tally_of, without_strays
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns, length
from sirfast._sources.encodings import take
from sirfast._vocabulary.dates import DAY

# The most rows of a streamed table that are in memory at once, unless one region has more.
_ROWS_HELD = 1 << 22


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

    def __init__(self, plan: Plan, *, whole_days: bool, summary_only: bool = False) -> None:
        self.plan = plan
        self.summary_only = summary_only
        self.summaries: Summaries | None = None  # if there are any, the scan was not fed
        self.whole_days = whole_days
        self.threads = plan.request.workers
        self.codecs = [KeyCodec(name) for name in plan.counts.keys]
        start, end = plan.request.span
        self.scan = _core.Scan(
            key_columns=len(self.codecs),
            recovery=plan.recovery,
            start=start,
            end=end,
            lag=plan.request.recovery_days * DAY,
            whole_days=whole_days,
            fits=plan.needs.fits,
            has_population="population" in plan.parts,
            has_vaccinated="vaccinated" in plan.parts,
            new_counts=[field for field in CORE_FIELDS if plan.parts.get(field, field) != field],
        )
        self._known_keys: tuple[NDArray[np.int32], pd.Index[Any]] | None = None
        self.rows = 0
        self.tallies: list[Tally] = []  # of a stream's dates, which saves reading it again
        with Progress("Reading", plan.source.rows) as progress:
            is_whole = is_one_batch(plan)
            for columns in [plan.source.whole()] if is_whole else plan.source.batches():
                known = self.scan.regions
                self._feed(self.whole if is_whole else self._batch(columns), known, is_whole)
                if not plan.source.in_memory and plan.counts.set_aside is None:
                    self.tallies.append(tally_of(columns["date"], self.threads))
                self.rows += length(columns)
                progress(self.rows)
        unsorted = self.scan.halted("out_of_order")
        for _, _, batch in self.batches_containing(unsorted, self.spill(unsorted)):
            self.scan.feed_sorted(batch, self.threads)

    def again(self, plan: Plan, *, whole_days: bool = True) -> "_Pass":
        """Another pass. Times of day count in it if they do in this one."""
        return _Pass(
            plan, whole_days=whole_days and self.whole_days, summary_only=self.summary_only
        )

    @property
    def outcome(self) -> _core.Scan | Summaries:
        """What has each region's results and findings."""
        return self.summaries or self.scan

    def without_strays(self) -> "_Pass":
        """With no stray date: this pass, or seldom another."""
        counts, is_fed = self.plan.counts, self.summaries is None
        if counts.set_aside is not None or (is_fed and rules_out_strays(self.scan, counts.source)):
            return self
        counts = without_strays(counts, self.threads, self.tallies)
        self.plan = replace(self.plan, counts=counts)
        return self.again(self.plan) if counts.set_aside else self

    def settled(self) -> "_Pass":
        """With one spelling for each region and no totals: this pass, or seldom another."""
        counts = self.plan.counts
        if counts.place is None or counts.totals == frozenset():
            return self
        number, regions = counts.keys.index(counts.place), np.arange(self.scan.regions, dtype="i4")
        places = self.codecs[number].restore(self.scan, number, regions)
        if len(counts.keys) == 1:
            self._known_keys = regions, places
        distinct = places.unique() if len(counts.keys) > 1 else places
        names = (
            names_to_settle(counts, distinct, self.threads) if self.codecs[number].is_text else []
        )
        counts = settle_regions(counts, names)
        plan = replace(self.plan, counts=counts)
        if plan.source is not self.plan.source:
            return self.again(plan).settled()
        self.plan = plan
        if counts.totals:
            self.outcome.leave_out(regions[places.isin(counts.totals)])
        return self

    @property
    def needs_times_of_day(self) -> bool:
        """A time of day is just when a report came out, unless it tells rows apart."""
        scan, are_new = self.scan, self.plan.parts["confirmed"] != "confirmed"
        repeats = (are_new and scan.saw_duplicate) or len(scan.halted("conflicting_rows")) > 0
        return self.whole_days and scan.saw_time_of_day and repeats

    @cached_property
    def whole(self) -> _core.Batch:
        """The table as one batch."""
        return self._batch(self.plan.source.whole(), has_whole_regions=True)

    def batches_containing(
        self, regions: NDArray[np.int32], spill: Spill | None
    ) -> Iterator[tuple[int, int, _core.Batch]]:
        """Batches that each hold every row of ``regions[first:last]``, with those two bounds.

        `spill` is what `spill` gave for these regions.
        """
        if spill is not None:
            for run, (first, last) in enumerate(spill.runs):
                yield first, last, self._batch_of_spilled(spill.read(run), regions[first:last])
        elif len(regions):
            yield 0, len(regions), self.whole

    def spill(self, regions: NDArray[np.int32]) -> Spill | None:
        """These regions' rows in runs of bounded size, or None if no rows need reading again."""
        if self.plan.source.in_memory or not len(regions):
            return None
        spill, done = Spill(list(runs_of(self.scan.rows_of(regions), _ROWS_HELD))), 0
        names = [*self.plan.measures, "date"]
        with Progress("Reading again", self.rows) as progress:
            for columns in self.plan.source.batches():
                rows, counts = self._batch(columns).rows_by_region(regions)
                kept = take({name: columns[name] for name in names}, rows)
                kept["date"] = as_times(kept["date"])  # batches may differ in their unit
                spill.add(kept, counts)
                progress(done := done + length(columns))
        return spill

    def _batch_of_spilled(self, pieces: list[Columns], regions: NDArray[np.int32]) -> _core.Batch:
        if not pieces:
            raise InputError(TABLE_CHANGED)
        places = [chunk.to_numpy() for piece in pieces for chunk in piece[PLACE].chunks]
        stored = [codec.stored(self.scan, n, regions) for n, codec in enumerate(self.codecs)]
        keys = [[(codes, values) for codes in places] for values in stored]
        return batch_of(self.scan, self.plan, keys, pieces, has_whole_regions=True)

    def keys(self, regions: NDArray[np.int32]) -> "pd.Index[Any]":
        if self._known_keys and np.array_equal(regions, self._known_keys[0]):
            return self._known_keys[1]
        return key_index(self.codecs, self.scan, regions)

    def _feed(self, batch: _core.Batch, known: int, is_whole: bool) -> None:
        """`known` is the number of regions that there were before the batch."""
        populations = np.empty(0)
        if self.plan.populations is not None and self.scan.regions > known:
            new = np.arange(known, self.scan.regions, dtype=np.int32)
            populations = self.plan.populations.at(self.keys(new))
        may_summarise = self.summary_only and is_whole and self.scan.regions > MANY_REGIONS
        if may_summarise and (
            made := _core.summary_of_many(self.scan, batch, populations, self.threads)
        ):
            self.summaries = Summaries(self.scan, *made)
            del self.whole
        else:
            self.scan.feed(batch, populations, self.threads)

    def _batch(self, columns: Columns, *, has_whole_regions: bool = False) -> _core.Batch:
        keys = [codec.parts(columns[codec.name]) for codec in self.codecs]
        return batch_of(self.scan, self.plan, keys, [columns], has_whole_regions=has_whole_regions)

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
    def plan(self) -> Plan:
        """The plan, with what the scan has settled about the regions."""
        return self._pass.plan

    @property
    def threads(self) -> int:
        """The number of threads to use."""
        return self._pass.threads

    def summary(self) -> dict[str, NDArray[Any]]:
        """The columns of the SIR summary."""
        summaries = self._pass.summaries
        return summaries.columns if summaries else _core.summary(self.scan, self.threads)

    @property
    def has_many_regions(self) -> bool:
        """If so the scan is not worth keeping, and with `summary_only` it may not have been fed."""
        return self.scan.regions > MANY_REGIONS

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
        return self._pass.batches_containing(self._order, self._spill)

    @cached_property
    def _spill(self) -> Spill | None:
        return self._pass.spill(self._order)

    def frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        """A result with key columns in place of the core's ``position`` column. Copies nothing."""
        return beside_keys(key_columns(self.index, columns.pop("position")), columns)


def scan_table(plan: Plan, *, whole_days: bool = True, summary_only: bool = False) -> Scanned:
    """Check every row. With `summary_only`, the result may give no panel."""
    run = _Pass(plan, whole_days=whole_days, summary_only=summary_only).without_strays().settled()
    if run.needs_times_of_day:
        run = run.again(run.plan, whole_days=False).settled()
    counts = run.plan.counts
    may_be_yearly = len(run.scan.halted("varying_population")) and counts.source.can_reread
    if may_be_yearly and (steady := with_latest_populations(counts)):
        run = run.again(replace(run.plan, counts=steady)).settled()
    example = [*plan.counts.keys, "that column"]
    run.refuse(
        "conflicting_rows",
        "has duplicate rows with different counts on",
        f"If another column tells them apart, add it to the key, as in by={example!r}; "
        "to add them up, pass sum_over=True; otherwise drop one of the rows.",
    )
    run.refuse(
        "varying_population",
        "changes its population on",
        f"Give one for each region with population=, or, if these are different places, "
        f"add what tells them apart to the key, as in by={example!r}.",
    )
    order = run.outcome.finish()
    index = run.keys(order)
    findings = Findings(index, run.outcome.findings(), run.rows, run.outcome.last_confirmed())
    findings = findings.without("backlog") if plan.is_of_level else findings
    return Scanned(run, order, index, findings.with_set_aside(run.plan.counts))
