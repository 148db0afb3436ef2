"""Feeds a table to the core's scan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._errors import InputError, counted
from sirfast._table.keys import KeyCodec, beside_keys, key_columns, key_index
from sirfast._table.numbers import number_parts
from sirfast._table.plan import Plan
from sirfast._table.quality import Findings
from sirfast._table.request import DAY
from sirfast._table.sources import Columns
from sirfast._table.times import date_parts

_CORE_FIELDS = ("confirmed", "deaths", "recovered", "vaccinated", "population")


class _Pass:
    """One run of the core's scan over the whole table."""

    def __init__(self, plan: Plan, *, whole_days: bool) -> None:
        self.plan = plan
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
        for columns in plan.source.batches():
            self._feed(columns, first_row)
            first_row += len(columns[plan.roles.parts["date"]])
        if len(self.scan.halted("out_of_order")):
            self.scan.feed_sorted(self.whole, self.threads)

    @cached_property
    def whole(self) -> _core.Batch:
        """The table as one batch."""
        return self._batch(self.plan.source.whole(), 0)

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
        return _core.Panel(self.scan, self._pass.whole)

    def frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        """A result with key columns in place of the core's ``position`` column. Copies nothing."""
        return beside_keys(key_columns(self.index, columns.pop("position")), columns)


def scan_table(plan: Plan) -> Scanned:
    """Check every row."""
    run = _Pass(plan, whole_days=True)
    # A time of day is normally just when a report came out. Where it tells rows apart, it counts.
    if run.scan.saw_time_of_day and len(run.scan.halted("conflicting_rows")):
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
    index = run.keys(run.scan.finish())
    return Scanned(run, index, Findings(index, run.scan.findings()))


def require_regions(count: int, plan: Plan) -> None:
    """Raise if nothing was left to analyse."""
    if count == 0:
        until = "" if plan.request.end is None else f" on or before end ({plan.request.end})"
        raise InputError(f"The table has no rows with a region{until}. Check its keys and dates.")
