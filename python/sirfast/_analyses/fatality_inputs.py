"""The cases and deaths that `fatality` works on, from a list or from a table of counts."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.delays import far_delays, notes_of
from sirfast._analyses.delays_fit import DelayFits, Floats, Whole, last_day_observed
from sirfast._base.errors import InputError, counted
from sirfast._base.memory import require_memory
from sirfast._base.notes import note
from sirfast._engine import Data, Needs, Request, open_table
from sirfast._engine.cases import Cases
from sirfast._engine.periodic import WEEK_ENDS, Periodic, by_period
from sirfast._engine.plan import Plan
from sirfast._engine.tabulating import KINDS, Tabulator
from sirfast._normalise.times import as_times

_NOTABLE_SHARE = 0.05  # of the cases


@dataclass(frozen=True)
class Outbreak:
    """Each series' cases and deaths by period, laid out as in `Periodic`."""

    index: "pd.Index[Any]"
    is_total: NDArray[np.bool_]
    quality: pd.DataFrame
    starts: Whole
    day: NDArray[np.int32]
    days: NDArray[np.int32]
    length: NDArray[np.int32]
    cases: Floats
    deaths: Floats  # by when they happened
    # Deaths that happened on some day up to `last_day_seen`, by the day of the case.
    undated_deaths: Floats = field(default_factory=lambda: np.empty(0))
    last_day_seen: int = -(2**31)

    def panel(self) -> _core.PeriodPanel:
        """The cases, as the core takes them."""
        return _core.PeriodPanel(self.starts, self.day, self.days, self.length, self.cases)


def from_counts(data: Data, request: Request, notes: list[str]) -> Outbreak:
    """From new or cumulative counts by day, week or month."""
    plan = open_table(data, request, Needs(totals=True, measures=["deaths"]))
    found = by_period(plan, request, measures=["deaths"])
    if found.deaths is None:
        raise InputError(
            "The table has no deaths. Name them with columns={'new_deaths': 'their name'}, or "
            "'deaths' for running totals. For a list with a row for each case, pass "
            "counts='records'."
        )
    notes += found.notes
    new = {"confirmed": found.cases, "deaths": found.deaths}
    cumulative = [part for part in new if plan.counts.column_for(part) == part]
    if plan.request.start is not None:
        notes.append(note("deaths_of_earlier_cases"))
    elif cumulative:
        new |= _rises_from_zero(plan, found, cumulative)
        opening = np.nansum(new["confirmed"]) - np.nansum(found.cases)
        if opening > _NOTABLE_SHARE * np.nansum(new["confirmed"]) > 0:
            notes.append(note("cases_before_the_table", cases=counted(int(opening), "case")))
    cases, deaths = new.values()
    if "deaths" not in cumulative and (blank := int((np.isnan(deaths) & ~np.isnan(cases)).sum())):
        notes.append(note("deaths_blank", periods=counted(blank, found.period)))
    return Outbreak(
        found.index,
        found.is_total,
        found.findings.table(),
        found.starts,
        found.day,
        found.days,
        found.length,
        cases,
        deaths,
    )


def _rises_from_zero(plan: Plan, found: Periodic, parts: list[str]) -> dict[str, Floats]:
    """New counts that add up to the totals. Incidence leaves out the first total, as undated."""
    columns = [(part, part, KINDS.index("level"), "") for part in parts]
    week_end = WEEK_ENDS[plan.request.options.week or "iso"]
    totals = Tabulator(columns, found.period, None, week_end, False).run(plan)[1].by_period
    rises = {}
    for part in parts:
        rows = np.flatnonzero(~np.isnan(totals[part]))
        known, is_first = totals[part][rows], np.diff(found.positions[rows], prepend=-1) != 0
        rises[part] = np.full(len(found.day), np.nan)
        rises[part][rows] = np.where(is_first, known, np.diff(known, prepend=0))
    return rises


class ListedDeaths:
    """A list's dated cases, and what it says of their deaths."""

    def __init__(self, cases: Cases, notes: list[str]) -> None:
        if cases.died is None or cases.death_date is None:
            raise InputError(
                "The list does not say who died. Name the column with "
                "columns={'death_date': 'their name'} or columns={'outcome': 'their name'}."
            )
        notes += notes_of(cases)
        self._cases, self._notes = cases, notes
        onset, death = cases.date.view(np.int64), cases.death_date.view(np.int64)
        is_used, has_day = ~np.isnat(cases.date), ~np.isnat(cases.death_date)
        if not is_used.any():
            raise InputError("No case has a date. Name it with columns={'date': 'their name'}.")
        self._today = last_day_observed(onset[is_used], death[has_day], cases.until, notes)
        if lost := int((cases.died & ~is_used).sum()):
            notes.append(note("deaths_of_undated_cases", deaths=counted(lost, "death")))
        self._is_used = is_used = is_used & (onset <= self._today)
        self._group, self._died = cases.group[is_used], cases.died[is_used]
        self._onset, self._death = onset[is_used], death[is_used]
        # A date of death that cannot be right still tells of a death.
        self._is_timed = (self._death >= self._onset) & (self._death <= self._today)

    def own_delay(self) -> tuple[DelayFits, float] | None:
        """The delay to death of all regions together and its `doubt_left`, if deaths are dated."""
        if not self._is_timed.any():
            parts = self._cases.reading.case_columns.parts
            if self._died.any() or parts.keys().isdisjoint(["death_date", "outcome_date"]):
                return None
        is_part = ~self._cases.is_total[self._group] | self._cases.is_total.all()
        is_fitted, waits = self._is_timed & is_part, self._today - self._onset
        delays = self._death[is_fitted] - self._onset[is_fitted]
        self._notes += far_delays(delays)
        at_risk = np.bincount(waits[is_part])
        fits = DelayFits.of("gamma", delays, waits[is_fitted], at_risk=at_risk)
        return fits, fits.doubt_left(at_risk, len(delays)) if fits.status[0] == "ok" else 1.0

    def note_blank_outcomes(self, days: float) -> None:
        """Cases that are older than `days` should have an outcome, if the list records recovery."""
        if self._cases.is_resolved is None:
            return
        is_old = self._today - self._onset > days
        resolved = self._cases.is_resolved[self._is_used][is_old]
        deaths, blank = int(self._died[is_old].sum()), int((~resolved).sum())
        if resolved.sum() > deaths > 0 and blank > _NOTABLE_SHARE * len(resolved):
            share = deaths / resolved.sum()
            self._notes.append(
                note("outcomes_blank", cases=counted(blank, "case"), days=days, share=share)
            )

    def by_day(self) -> Outbreak:
        """Every series runs from its first case to the last day observed."""
        cases, count = self._cases, len(self._cases.index)
        firsts = np.full(count, self._today)
        np.minimum.at(firsts, self._group, self._onset)
        sizes = self._today - firsts + 1
        starts = np.r_[0, sizes.cumsum()]
        rows = int(starts[-1])
        require_memory("The fatality", rows, 48, "Check the list's first and last dates.")
        shifts = starts[:-1] - firsts  # from a day to its row

        def tally(days: Whole, chosen: Any) -> Floats:
            places = shifts[self._group[chosen]] + days[chosen]
            return np.bincount(places, minlength=rows).astype(np.float64)

        is_undated = self._died & ~self._is_timed
        # The outcomes are those of the whole list, wherever ``end`` cuts it.
        latest = np.nanmax(as_times(cases.reading.cells.source.whole()["date"])).astype("M8[D]")
        last_seen = self._today if cases.until is None else int(latest.astype(np.int64))
        if undated := int(is_undated.sum()):
            self._notes.append(note("deaths_placed_by_delay", deaths=counted(undated, "death")))
        ones = np.ones(rows, np.int32)
        return Outbreak(
            cases.index,
            cases.is_total,
            cases.findings().table(),
            starts,
            (np.arange(rows) - shifts.repeat(sizes)).astype(np.int32),
            ones,
            ones,
            tally(self._onset, slice(None)),
            tally(self._death, self._is_timed),
            tally(self._onset, is_undated),
            last_seen,
        )
