"""What is settled before the first row is read: the columns, the populations and the recovery."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from sirfast import _core
from sirfast._base.notes import note
from sirfast._engine.held import HoldsTable, Scans
from sirfast._engine.quality import Findings
from sirfast._engine.remarks import on_imported_cases, on_unnamed_cases
from sirfast._engine.request import Data, Needs, Request
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import Wanted
from sirfast._normalise.levels import needs_counts
from sirfast._normalise.numbers import is_all_blank
from sirfast._normalise.reading import read_counts
from sirfast._normalise.regions import without_totals
from sirfast._sources.arrays import Columns
from sirfast._sources.frames import DaskFrame
from sirfast._sources.source import Source
from sirfast._vocabulary.known_measures import LEVELS, NEW


@dataclass(frozen=True)
class Plan:
    """All that a scan needs. The same plan gives the same scan again."""

    counts: Counts
    request: Request
    needs: Needs
    parts: dict[str, str]  # the column of each count to be read, cumulative or new
    populations: ByRegion | None
    recovery: str  # as the core names it
    scans: Scans | None = None  # those that a `Table` has made so far

    @property
    def source(self) -> Source:
        """The rows."""
        return self.counts.source

    @property
    def notes(self) -> list[str]:
        """What the user must be told about how the table was read."""
        return list(dict.fromkeys(self.counts.notes))

    @property
    def has_imported(self) -> bool:
        """Whether the core is given imported cases."""
        return "imported" in self.parts

    @property
    def is_of_level(self) -> bool:
        """Whether the scan checks a share, or the like, in the place of the cases."""
        return self.parts["confirmed"] in LEVELS

    @property
    def measures(self) -> list[str]:
        """The columns that the core is given by name. It reads one only if a kernel asks for it."""
        return self.counts.numbers

    def scan_key(self) -> Hashable:
        """What tells a table's scans apart. All analyses of the cases alone have the same."""
        first = next(iter((self.scans or {}).values()), None)  # the table's own, with any totals
        has_no_totals = first is not None and not first.plan.counts.marked
        read = (self.source, *self.parts.items(), self.populations is not None, self.request.span)
        return (*read, self.recovery, self.needs.fits, self.counts.keeps_totals or has_no_totals)

    def narrowed(self, needs: Needs) -> "Plan":
        """The plan of another analysis of the same table, which needs no more than this one."""
        if self.is_of_level and not needs.levels:
            raise needs_counts(self.counts.numbers)
        return replace(
            self,
            needs=needs,
            parts={p: name for p, name in self.parts.items() if p in ("confirmed", *needs.parts)},
            populations=self.populations if needs.population else None,
            recovery=self.recovery if needs.removals else "none",
        )

    def region_notes(self, findings: Findings) -> list[str]:
        """Sentences for the call's warning, on what `findings.notes` cannot know."""
        columns, notes = findings.columns, []
        if self.populations is not None:
            unknown = columns["problem"] == _core.PROBLEMS.index("no_population")
            notes += self.populations.notes(findings.index[columns["position"][unknown]])
        falls = columns["rows"][columns["problem"] == _core.PROBLEMS.index("count_decreased")].sum()
        if self.counts.is_presumed_cumulative and falls >= max(3, findings.rows / 5):
            notes.append(note("counts_fall", falls=falls, rows=findings.rows))
        if (columns["position"] < 0).any():
            notes += on_unnamed_cases(self.counts)
        if self.has_imported:
            notes += on_imported_cases(self.counts, self.parts["imported"])
        return notes


def open_table(data: Data, request: Request, needs: Needs) -> Plan:
    """Open a table in any form, and match the request to it.

    An earlier plan gives its own table and request again, for an analysis that needs no more.
    """
    if isinstance(data, Plan):
        return data.narrowed(needs)
    held = data._held.with_request(request) if isinstance(data, HoldsTable) else None
    request, scans = (held.request, held.scans) if held else (request, None)
    optional = [part for part in needs.parts if (part, request.recovery) != ("recovered", "lag")]
    totals = needs.totals or request.options.totals
    if held is not None:
        counts = held.counts(totals=totals)
    else:
        options = replace(request.options, totals=totals, workers=request.workers)
        # Only the whole-history fits can do without a second look at the rows.
        wanted = Wanted(
            [*optional, *needs.measures], one_pass=needs.fits, whole=bool(needs.measures)
        )
        counts = read_counts(data, options, wanted)
    if counts.subject in LEVELS and not needs.levels:
        raise needs_counts(counts.numbers)
    if isinstance(counts.source, DaskFrame):  # no worker sees the names of all regions
        counts = without_totals(counts)
    populations = None
    if needs.population and request.population is not None:
        populations = ByRegion("population", request.population, counts.level)

    # A column with nothing in it says "not reported", which is no fault of any row.
    beside = [part for part, new in NEW.items() if {part, new} <= {*counts.numbers}]
    if empty := [part for part in beside if _is_blank(counts.source, part)]:
        counts = replace(counts, numbers=[name for name in counts.numbers if name not in empty])
    parts = {"confirmed": counts.subject} | {
        part: name
        for part in optional
        if (name := counts.column_for(part)) and not _is_blank(counts.source, name)
    }
    recovery: str = request.recovery or "reported"
    if not needs.removals:
        recovery = "none"
    elif request.recovery is None and "recovered" not in parts:
        recovery = "lag"
        counts.notes.append(note("no_recoveries", days=request.recovery_days))
    return Plan(counts, request, needs, parts, populations, recovery, scans)


def _is_blank(source: Source, name: str) -> bool:
    if source.in_memory:
        return is_all_blank(source.whole()[name])
    # Of a stream it cannot be known in time, and the blanks are reported either way.
    task = partial(_has_no_number, name)
    return source.can_reread and task(source.head()) and all(source.collect(task))


def _has_no_number(name: str, batch: Columns) -> bool:
    return is_all_blank(batch[name])
