"""Sets aside the rows whose dates cannot be right, so that none of them becomes the present."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError, counted
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import Layout
from sirfast._normalise.options import Options
from sirfast._normalise.times import as_days, as_times, date_parts, date_ticks, read_dates
from sirfast._sources.arrays import Column, Columns, as_series, concatenated
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.dates import DAY
from sirfast._vocabulary.far_dates import LONGEST_ABSENCE, Days, Kind, far_dates

Tally: TypeAlias = tuple[Days, NDArray[np.int64]]  # distinct days, and the rows on each

# A larger table is looked at only if it must be reshaped, or its scan finds the dates uneven.
_ROWS_LOOKED_AT = 20_000
_ROWS_SAMPLED = 5_000
_CASES = ("new_cases", "confirmed")
# A row with over so many times the cases of any other, and so many more, is no slip of the pen.
_OUTBREAK_RATIO, _OUTBREAK_CASES = 2, 10
SET_ASIDE = "(set aside)"  # marks the cases of a list that count, but on no day


def tally_of(column: Column, threads: int = 1) -> Tally:
    """The rows on each day of a column from `read_dates`."""
    return _core.rows_by_day(*date_parts(column), threads)


def _added(tallies: Sequence[Tally]) -> Tally:
    days, rows = (np.concatenate([[], *(own[n] for own in tallies)]) for n in (0, 1))
    places, distinct = pd.factorize(days.astype(np.int64), sort=True)
    return distinct, np.bincount(places, rows).astype(np.int64)


def _days(column: Column) -> Days:
    return as_days(column).view(np.int64)


def _negative_delays(dates: Column, versions: Column) -> NDArray[np.datetime64]:
    """In days, and stored as dates so that they can be tallied."""
    (begun, per_day), (known, own_per_day) = date_ticks(dates), date_ticks(versions)
    if per_day != own_per_day:
        begun, known, per_day = _days(dates), _days(versions), 1
    rows = np.flatnonzero(known < begun)
    rows = rows[known[rows] > np.iinfo(np.int64).min]
    return (known[rows] // per_day - begun[rows] // per_day).view("M8[D]")


@dataclass(frozen=True)
class _Judge:
    """Looks at one batch at a time, wherever that is."""

    keys: list[Any]
    threads: int
    version: Any = None  # the column of report dates or snapshots, as it was written
    options: Options | None = None
    stray: Sequence[int] = ()
    stray_versions: Sequence[int] = ()
    earliest_delay: float = -np.inf  # in days

    def versions(self, batch: Columns) -> Column:
        assert self.options is not None
        unheard = replace(self.options, notes=[], guesses={})
        return read_dates(Batch(batch, Source(), None), self.version, unheard).column

    def tallies(self, batch: Columns) -> list[Tally]:
        """Of the dates, and if there are versions, of those and of the delays below 0."""
        found = [tally_of(batch["date"], self.threads)]
        if self.version is not None:
            found.append(tally_of(versions := self.versions(batch), self.threads))
            found.append(tally_of(_negative_delays(batch["date"], versions)))
        return found

    def faults(self, batch: Columns) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The rows with a stray date, and the others that were reported before their date."""
        dates = _days(batch["date"])
        is_stray, is_early = np.isin(dates, self.stray), np.zeros(len(dates), bool)
        if self.version is not None:
            versions = _days(self.versions(batch))
            is_stray |= np.isin(versions, self.stray_versions)
            is_early = (versions < dates + self.earliest_delay) & (
                versions > np.iinfo(np.int64).min
            )
        return is_stray, is_early & ~is_stray

    def peaks(self, days: Sequence[int], batch: Columns) -> list[float]:
        """The largest count of cases on these days, and on the others."""
        cells = [as_series(unpacked(batch[name])) for name in _CASES if name in batch]
        if not cells:
            return [0, 0]
        cases = pd.to_numeric(cells[0].astype(object), errors="coerce").to_numpy(float)
        is_on = np.isin(_days(batch["date"]), days)
        return [np.fmax.reduce(cases[rows], initial=0) for rows in (is_on, ~is_on)]

    def kept(self, batch: Columns) -> Columns:
        return take(batch, ~np.logical_or(*self.faults(batch)))

    def marked(self, batch: Columns) -> Columns:
        is_faulty = np.logical_or(*self.faults(batch))
        dates = np.where(is_faulty, np.datetime64("NaT", "s"), as_times(batch["date"]))
        return batch | {"date": dates, SET_ASIDE: is_faulty}

    def set_aside(self, cases: str | None, batch: Columns) -> pd.DataFrame:
        is_stray, is_early = self.faults(batch)
        rows = np.flatnonzero(is_stray | is_early)
        own = take({name: batch[name] for name in (*self.keys, "date")}, rows)
        found = {key: as_series(unpacked(own[key])).astype(object).to_numpy() for key in self.keys}
        return pd.DataFrame(
            found
            | {
                "(problem)": np.where(is_stray[rows], "stray_date", "report_before_onset"),
                "(rows)": np.asarray(batch[cases])[rows].astype(np.int64) if cases else 1,
                "(date)": as_days(own["date"]).astype("M8[s]"),
            }
        )


def with_checked_cells(cells: Counts, layout: Layout, options: Options) -> Counts:
    """A table's cells without their stray dates, unless those can be found later for less."""
    source, is_list = cells.source, options.counts == "records"
    name, judge = layout.calendar.columns[-1], _Judge(cells.keys, options.workers)
    cells = replace(cells, date_name=name)
    if layout.version and source.can_reread:
        judge = replace(judge, version=layout.version[1], options=options)
        try:
            tallies = source.collect(judge.tallies)
        except InputError:
            return cells  # whoever needs the versions will be told why they cannot be read
        return _judged(cells, judge, [*map(_added, zip(*tallies, strict=True))], is_list)
    if source.in_memory and (source.rows or 0) <= _ROWS_LOOKED_AT:
        return _judged(cells, judge, [tally_of(source.whole()["date"])], is_list)
    return cells


def rules_out_strays(scan: _core.Scan, source: Source) -> bool:
    """Whether a scan, with perhaps a sample of the dates, shows that none is far from the rest."""
    first, last, is_even = _core.coverage(scan)
    if is_even or not source.in_memory:
        return is_even
    # One sample suits rows in order of region, and the other rows in order of date.
    dates = source.whole()["date"]
    samples = dates[:_ROWS_SAMPLED], dates[:: len(dates) // _ROWS_SAMPLED + 1], dates[-1:]
    days = tally_of(concatenated([{"date": own} for own in samples])["date"])[0]
    steps = np.diff(days)
    if len(steps) < 30 or (days[0], days[-1]) != (first // DAY, last // DAY):
        return False
    return bool(steps.max() <= 14 and steps[-2:].max() <= steps[-28:-2].max())


def without_strays(counts: Counts, threads: int = 1, tallies: Sequence[Tally] = ()) -> Counts:
    """With its dates checked. The source is the same object unless rows were set aside.

    A caller that has the `tallies` of all batches saves a pass over the rows.
    """
    if counts.set_aside is not None or not (tallies or counts.source.can_reread):
        return counts
    judge = _Judge(counts.keys, threads)
    tallies = tallies or [own[0] for own in counts.source.collect(judge.tallies)]
    return _judged(counts, judge, [_added(tallies)], False)


def without_stray_cases(counts: Counts) -> Counts:
    """The same for a list of cases that has been counted by day."""
    if counts.set_aside is not None:
        return counts
    rows = counts.source.whole()
    tally = _added([(_days(rows["date"]), rows["new_cases"])])
    return _judged(counts, _Judge(counts.keys, 1), [tally], True, "new_cases")


def _judged(
    counts: Counts, judge: _Judge, tallies: list[Tally], is_list: bool, cases: str | None = None
) -> Counts:
    counts = replace(counts, set_aside=())
    stray = _stray_days(tallies[0], "cases" if is_list else "counts", counts.date_name, counts)
    judge, early = replace(judge, stray=stray), 0
    if judge.version is not None:
        kind: Kind = "reports" if is_list else "versions"
        kept = np.setdiff1d(tallies[0][0], stray)
        last = kept[-1] if is_list and len(kept) else np.inf
        versions = _stray_days(tallies[1], kind, judge.version, counts, last)
        judge = replace(judge, stray_versions=versions)
        # A week or a month that is dated by its last day may be reported on before that day.
        step = np.median(np.diff(tallies[0][0])) if len(tallies[0][0]) > 1 else 1
        unit = counts.period or ("month" if 28 <= step <= 31 else "week" if step == 7 else "day")
        earliest = {"day": 0, "week": -6, "month": -30}[unit]
        delays, rows = tallies[2]
        early = rows[(delays < earliest) & (delays > -366)].sum()
        if 2 * early > tallies[0][1].sum():
            names = {"date": counts.date_name, "version": judge.version}
            counts.notes.append(note("dates_swapped", rows=counted(int(early), "row"), **names))
            counts, early = replace(counts, no_delays=counts.notes[-1]), 0
        else:
            judge, early = replace(judge, earliest_delay=earliest), rows[delays < earliest].sum()
    if not (judge.stray or judge.stray_versions or early):
        return counts
    found = pd.concat(counts.source.collect(partial(judge.set_aside, cases)), ignore_index=True)
    if len(dates := found["(date)"][found["(problem)"] == "report_before_onset"]):
        counts.notes.append(
            note(
                "report_before_onset",
                rows=counted(len(dates), "row"),
                date=counts.date_name,
                version=judge.version,
                first=dates.to_numpy().min().astype("M8[D]"),
            )
        )
    if cases is None and len(found) >= tallies[0][1].sum():
        raise InputError(f"No row has dates that can be right. {' '.join(counts.notes)}")
    change = judge.marked if is_list and cases is None else judge.kept
    return replace(counts, source=counts.source.map(change), set_aside=(found,))


def _stray_days(
    tally: Tally, kind: Kind, name: Any, counts: Counts, last_case: float = np.inf
) -> list[int]:
    """A column's stray days, which the user is told of, as of those that may be real."""
    stray, doubtful = far_dates(*tally, kind, last_case)
    if not counts.source.can_reread:
        stray, doubtful = [], sorted(stray + doubtful)
    elif kind == "counts" and (late := _late_outbreak(stray, tally[0], counts)):
        stray, doubtful = [day for day in stray if day not in late], sorted(doubtful + late)
    for code, days in (("stray_date", stray), ("far_date", doubtful)):
        if days:
            rows = counted(int(tally[1][np.isin(tally[0], days)].sum()), "row")
            dates = ", ".join([*map(str, np.array(days[:5], "M8[D]")), *["..."] * (len(days) > 5)])
            counts.notes.append(note(code, rows=rows, column=name, dates=dates))
    return stray


def _late_outbreak(stray: list[int], days: Days, counts: Counts) -> list[int]:
    """The stray days after a table of counts, if they have far more cases than any other."""
    if not stray or not len(kept := np.setdiff1d(days, stray)):
        return []
    if not (late := [day for day in stray if 0 < day - kept[-1] <= LONGEST_ABSENCE]):
        return []
    own, others = np.max(counts.source.collect(partial(_Judge(counts.keys, 1).peaks, late)), axis=0)
    return late if own > _OUTBREAK_RATIO * others + _OUTBREAK_CASES else []
