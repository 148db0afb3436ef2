"""Has the core count a scan by period: whole, a run of regions at a time, or on a cluster."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory
from sirfast._engine.plan import Plan
from sirfast._engine.rows import Slice, slices
from sirfast._engine.run import Survey, survey
from sirfast._engine.scanning import Scanned
from sirfast._normalise.spacing import PERIODS

Arrays: TypeAlias = dict[str, NDArray[Any]]

KINDS = ("total", "count", "level", "population")  # in the order of the core's codes

_CHECK_DATES = "Check the table's first and last dates."


@dataclass(frozen=True)
class Part:
    """Some regions' periods, and what their dates say of the period that a row covers."""

    steps: NDArray[np.int64]
    own: str
    by_series: Arrays  # sizes, and what the core says of gaps and zeros
    by_period: Arrays  # day, days, length and the measures


@dataclass(frozen=True)
class Tabulator:
    """What to count. Without `own`, each part goes by its own dates."""

    measures: list[tuple[str, str, int, str]]  # name, column, kind, and the column of new counts
    own: str | None
    period: str | None
    week_end: int
    as_reported: bool

    def run(self, plan: Plan) -> tuple[Survey[Any], Part]:
        """Check every row, and count all regions alike."""
        done = survey(plan, self)
        parts = [part for found in done.parts for part in found]
        own = self.own or PERIODS[_core.own_period(np.sum([part.steps for part in parts], axis=0))]
        if PERIODS.index(self.period or own) < PERIODS.index(own):
            raise InputError(
                f"The table has a row for each {own}, which cannot be split into {self.period}s. "
                "Leave period out."
            )
        if any(part.own != own for part in parts):
            again = replace(self, own=own)
            done = (
                replace(done, parts=[again(done.scanned)]) if done.scanned else survey(plan, again)
            )
            parts = [part for found in done.parts for part in found]
        return done, parts[0] if len(parts) == 1 else _joined(parts, done.order)

    def __call__(self, scanned: Scanned) -> list[Part]:
        return [self._part(regions) for regions in slices(scanned)]

    def _part(self, regions: Slice) -> Part:
        tabulation = _core.Tabulation(regions.panel, regions.threads)
        own = self.own or PERIODS[_core.own_period(tabulation.steps())]
        codes = PERIODS.index(own), PERIODS.index(self.period or own)
        try:
            starts = tabulation.lay_out(codes[0], max(codes), self.week_end)
        except OverflowError:
            raise InputError(f"A date is outside the years 1 to 9999. {_CHECK_DATES}") from None
        # A result made from these has as many columns again.
        row_bytes = 2 * (20 + 8 * len(self.measures))
        require_memory("The incidence", int(starts[-1]), row_bytes, _CHECK_DATES)
        columns = tabulation.write(self.measures, self.as_reported, regions.threads)
        by_series = {
            name: columns.pop(name) for name in ("bridged_gaps", "unknown_gaps", "has_zero")
        }
        return Part(tabulation.steps(), own, by_series | {"sizes": np.diff(starts)}, columns)


def _joined(parts: list[Part], order: NDArray[np.intp] | None) -> Part:
    """One part from several, which are emptied. `order` sorts their regions."""

    def join(tables: list[Arrays], rows: Any) -> Arrays:
        names = list(tables[0])
        return {n: np.concatenate([table.pop(n) for table in tables])[rows] for n in names}

    series: Any = slice(None)
    rows: Any = slice(None)
    if order is not None:
        sizes = np.concatenate([part.by_series["sizes"] for part in parts])
        shifts = sizes.cumsum()[order] - sizes[order].cumsum()
        series, rows = order, np.arange(sizes.sum()) + shifts.repeat(sizes[order])
    return replace(
        parts[0],
        by_series=join([part.by_series for part in parts], series),
        by_period=join([part.by_period for part in parts], rows),
    )
