"""Any table as new counts, or as the means of other figures, by day, week or month."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._engine.plan import Plan, open_table
from sirfast._engine.quality import Findings
from sirfast._engine.request import Data, Needs, Request
from sirfast._engine.run import Survey, survey
from sirfast._engine.tabulating import KINDS, Part, Tabulator
from sirfast._engine.targets import drop_impossible, measures_for, positivity, settled_target
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.counts import Counts
from sirfast._normalise.regions import without_totals
from sirfast._normalise.spacing import PERIODS
from sirfast._sources.frames import DaskFrame
from sirfast._vocabulary.known_measures import LEVELS, NEW
from sirfast._vocabulary.units import UNITS, Unit

__all__ = ["PERIODS", "WEEK_ENDS", "Periodic", "by_period"]

WEEK_ENDS = {"iso": 3, "mmwr": 2}  # a Sunday and a Saturday, as days since 1970


@dataclass(frozen=True)
class Periodic:
    """Each series' periods in order, one series after another."""

    index: "pd.Index[Any]"  # the series' keys, sorted
    starts: NDArray[np.int64]  # where each series begins, and the last ends
    day: NDArray[np.int32]  # each period's last, counted from 1970
    days: NDArray[np.int32]  # that its cases cover, or its share or measurement
    length: NDArray[np.int32]
    measures: dict[str, NDArray[np.float64]]  # the target, and those asked for that the table has
    period: str
    is_total: NDArray[np.bool_]  # by series
    findings: Findings  # of the table with its versions merged, as every analysis has them
    notes: list[str]  # for the call's warning
    version: str | None  # "as_of" or "report_date", if that is the last key
    target: str = "cases"

    @property
    def values(self) -> NDArray[np.float64]:
        """The target's figures, in the table's units, with NaN for unknown."""
        return self.measures[self.target]

    @property
    def unit(self) -> Unit:
        """What those figures are."""
        return UNITS[self.target]

    @property
    def cases(self) -> NDArray[np.float64]:
        """The new cases, with NaN for unknown."""
        return self.measures["cases"]

    @property
    def deaths(self) -> NDArray[np.float64] | None:
        """The new deaths, if the table has them."""
        return self.measures.get("deaths")

    @property
    def people(self) -> NDArray[np.float64] | None:
        """The population in each period, if any is known."""
        return self.measures.get("population")

    @property
    def positions(self) -> NDArray[np.int32]:
        """Each period's series."""
        return np.arange(len(self.index), dtype=np.int32).repeat(np.diff(self.starts))

    @property
    def population(self) -> NDArray[np.float64]:
        """Each series' latest population, or NaN."""
        if self.people is None:
            return np.full(len(self.index), np.nan)
        return self.people[self.starts[1:] - 1]

    def panel(self, measure: str | None = None) -> _core.PeriodPanel:
        """What the core's analyses take each series of a measure, or of the target, from."""
        values = self.measures[measure or self.target]
        return _core.PeriodPanel(self.starts, self.day, self.days, self.length, values)

    def only(self, is_kept: NDArray[np.bool_]) -> "Periodic":
        """Without the other series."""
        if is_kept.all():
            return self
        sizes = np.diff(self.starts)
        rows = is_kept.repeat(sizes)
        return replace(
            self,
            index=self.index[is_kept],
            starts=np.r_[0, sizes[is_kept].cumsum()],
            day=self.day[rows],
            days=self.days[rows],
            length=self.length[rows],
            measures={name: values[rows] for name, values in self.measures.items()},
            is_total=self.is_total[is_kept],
        )


def by_period(
    data: Data,
    request: Request,
    *,
    period: str | None = None,
    versions: bool = False,
    measures: Sequence[str] = ("deaths", "population"),
    target: str | None = None,
) -> Periodic:
    """Check a table, and count its cases and these `measures` by `period`, or by its own.

    With `versions`, snapshots or report dates are kept apart. An analysis that takes other figures
    than counts gives its user's `target`, in which "cases" stands for whatever the table is of.
    """
    if period not in (None, *PERIODS):
        raise InputError(f"period is {period!r}. Use one of {listed(PERIODS)}.")
    measures = [*dict.fromkeys([*measures, *measures_for(target)])]
    plan = open_table(data, request, Needs(totals=True, levels=bool(target), measures=measures))
    plan = replace(plan, counts=replace(plan.counts, notes=list(plan.counts.notes)))
    target = settled_target(target, plan.counts)
    first = target if target in LEVELS else "confirmed"
    if target in LEVELS:
        plan = replace(plan, parts={"confirmed": target})
    request, apart = plan.request, _with_versions(plan, target) if versions else plan
    counts = apart.counts
    done, part = Tabulator(
        _columns(counts, [*dict.fromkeys([first, "confirmed", *measures])]),
        counts.period,
        period,
        WEEK_ENDS[request.options.week or "iso"],
        as_reported=apart is not plan,  # a day's reports may be corrections alone
    ).run(apart)
    index, columns = done.findings.index, part.by_period
    merged = done if apart is plan else survey(plan, _nothing)
    found = Periodic(
        index,
        np.r_[0, part.by_series["sizes"].cumsum()],
        day=columns.pop("day"),
        days=columns.pop("days"),
        length=columns.pop("length"),
        measures=columns,
        period=period or part.own,
        is_total=merged.totals if merged is done else _totals_among(index, merged),
        findings=replace(merged.findings, place_codes=plan.counts.place_codes),
        notes=[*merged.notes(), *(() if target in LEVELS else _gap_notes(counts, part, request))],
        version=counts.version,
        target=target,
    )
    if target == "positivity":
        starts = found.starts[:-1].tolist() if "tests" in counts.numbers else None
        covered = found.days / found.length
        columns[target] = positivity(found.cases, columns["tests"], covered, starts)
    if not found.unit.is_count:
        found.notes.extend(drop_impossible(found.values, target))
    found = found.only(np.diff(found.starts) > 0)
    if found.version:
        found = _without_blank_keys(found)
    if not len(found.index):
        if request.start is None:
            raise request.no_rows()
        raise InputError(f"The table ends before start ({request.start}). Give an earlier one.")
    if request.population is not None and "population" in measures:
        _give_population(found, ByRegion("population", request.population, plan.counts.level))
    return found


def _nothing(_: object) -> None:
    """For a survey that only checks."""


def _totals_among(versions: "pd.Index[Any]", merged: Survey[Any]) -> NDArray[np.bool_]:
    if not (isinstance(versions, pd.MultiIndex) and merged.totals.any()):
        return np.zeros(len(versions), bool)
    return versions.droplevel(-1).isin(merged.findings.index[merged.totals])


def _with_versions(plan: Plan, target: str) -> Plan:
    if plan.counts.with_versions is None:
        return plan
    counts = plan.counts.with_versions.read()
    if isinstance(counts.source, DaskFrame):
        counts = without_totals(counts)
    if counts.version == "report_date" and not UNITS[target].is_count:
        plan.counts.notes.append(note("not_completed", target=target))
        return plan
    scanned = target if target in LEVELS else counts.subject
    return replace(plan, counts=counts, parts={"confirmed": scanned})


def _columns(counts: Counts, measures: Sequence[str]) -> list[tuple[str, str, int, str]]:
    """As `Tabulator` takes them. The core chooses between totals and the new counts beside them."""
    found = []
    for part in measures:
        if (column := counts.column_for(part)) is None:
            continue
        kind = "population" if part == "population" else "level"
        if part in NEW:
            kind = "total" if column == part else "count"
        beside = NEW[part] if kind == "total" and NEW[part] in counts.numbers else ""
        found.append(("cases" if part == "confirmed" else part, column, KINDS.index(kind), beside))
    return found


def _without_blank_keys(found: Periodic) -> Periodic:
    """A version is one of the keys, so the scan cannot tell that a row has none, or no region."""
    *places, version = (
        np.asarray(found.index.get_level_values(level).isna())
        for level in range(found.index.nlevels)
    )
    if version.any() and found.unit.is_count:
        cases = int(found.panel("cases").sums(1)[version].sum())
        found.notes.append(note("cases_without", cases=counted(cases, "case"), key=found.version))
    return found.only(~(version | (np.all(places, axis=0) if places else False)))


def _gap_notes(counts: Counts, part: Part, request: Request) -> Iterator[str]:
    if gaps := int(part.by_series["bridged_gaps"].sum()):
        yield (note("gaps_bridged", gaps=counted(gaps, "gap")))
    gaps = int(part.by_series["unknown_gaps"].sum())
    if gaps and request.options.absent is None and counts.version != "report_date":
        hint = "No row has a count of 0, so zeros may have been left out. "
        yield (
            note(
                "gaps_unknown",
                hint="" if part.by_series["has_zero"].any() else hint,
                period=part.own,
                gaps=counted(gaps, "gap"),
            )
        )


def _give_population(found: Periodic, given: ByRegion) -> None:
    """The caller's population takes the place of the table's."""
    people = given.at(found.index)[found.positions]
    if found.people is not None:
        people = np.where(np.isnan(people), found.people, people)
    found.measures["population"] = people
    found.notes.extend(given.notes(found.index[np.isnan(found.population)]))
