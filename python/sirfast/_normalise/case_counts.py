"""Counts a list's cases and deaths by day."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sirfast._base.errors import counted, empty_table
from sirfast._base.notes import note
from sirfast._normalise.case_columns import CaseColumns, Days, deaths_in
from sirfast._normalise.case_keys import find_renamings, renamed
from sirfast._normalise.case_problems import as_findings, problems_of_cases, problems_of_counts
from sirfast._normalise.case_rows import as_asked, snapshots_of
from sirfast._normalise.counts import Counts
from sirfast._normalise.grouping import cells_of
from sirfast._normalise.infer import Reading
from sirfast._normalise.options import Options
from sirfast._normalise.schema import Versions
from sirfast._normalise.strays import SET_ASIDE, without_stray_cases
from sirfast._normalise.times import as_days, as_times
from sirfast._normalise.versions import with_version_dates
from sirfast._sources.arrays import Columns, concatenated, is_text, length
from sirfast._sources.encodings import take
from sirfast._sources.source import BATCH_ROWS, Memory, sliced

_DEATH_DAY = "(day of death)"
_LEAST_SLICE = BATCH_ROWS // 8  # the rows that are worth a thread


def by_day(reading: Reading, version: Versions | None, *, deaths: bool) -> Counts:
    """A list as new counts, with its own problems among the findings and the notes.

    With a `version`, the rows of each of its dates stay apart.
    """
    cases, columns = as_asked(reading), reading.case_columns
    keys, notes = cases.keys, cases.notes
    options = replace(reading.options, notes=notes)
    single = cases.source.whole() if cases.source.in_memory else None
    cases = replace(cases, source=cases.source.map(_not_set_aside))
    if version is not None:
        kind = version.kind.value
        dating = partial(with_version_dates, kind, version.column.value, options)
        cases = replace(cases, source=cases.source.map(dating), keys=[*keys, kind])
    counts = _counted(cases, options.workers)
    rows = counts.source.whole()
    renamings = find_renamings(rows, keys, rows["new_cases"], options.merge, notes)
    problems = [(own, rows) for own in problems_of_counts(rows, keys, renamings)]
    if single is not None:
        found = problems_of_cases(single, columns, snapshots_of(reading), options)
        problems += [(own, single) for own in found]
    notes += [problem.sentence for problem, _ in problems]
    counts = without_stray_cases(replace(_without_undated(counts), keys=keys))
    if deaths and columns.has_deaths:
        counts = _with_deaths(counts, cases, columns, options)
    if renamings:
        rows = _added_up(renamed(counts.source.whole(), renamings), cases.keys)
        counts = replace(counts, source=Memory(rows, counts.source))
    findings = [as_findings(problem, rows, keys, renamings) for problem, rows in problems]
    return replace(counts, set_aside=(*(counts.set_aside or ()), *findings))


def _not_set_aside(batch: Columns) -> Columns:
    return take(batch, ~batch[SET_ASIDE]) if SET_ASIDE in batch else batch


def _counted(counts: Counts, threads: int) -> Counts:
    """A line list as new cases by day. Memory goes with the days, not with the cases."""
    task, source = partial(_tallied, counts.keys, counts.numbers), counts.source
    if source.in_memory and length(source.whole()) > _LEAST_SLICE:
        whole = source.whole()
        size = min(max(-(-length(whole) // threads), _LEAST_SLICE), 4 * BATCH_ROWS)
        with ThreadPoolExecutor(threads) as pool:
            slices = (sliced(whole, first, size) for first in range(0, length(whole), size))
            parts = list(pool.map(task, slices))
    else:
        parts = source.collect(task)
    rows = parts[0] if len(parts) == 1 else _added_up(concatenated(parts), counts.keys)
    return replace(counts, source=Memory(rows, source), numbers=["new_cases", *counts.numbers])


def _added_up(rows: Columns, keys: list[Any]) -> Columns:
    """One row for each key and day."""
    cells = cells_of(rows, keys)
    sums = {name: cells.sums(rows[name]) for name in ("new_cases", "new_deaths") if name in rows}
    return take(rows, cells.first_row) | sums


def _with_codes(keys: list[Any], batch: Columns) -> Columns:
    """Text is hashed once, and goes on as codes."""
    texts = [
        key for key in keys if isinstance(batch[key], pa.ChunkedArray) and is_text(batch[key].type)
    ]
    return batch | {
        key: pa.chunked_array([batch[key].dictionary_encode().combine_chunks()]) for key in texts
    }


def _tallied(keys: list[Any], numbers: list[str], batch: Columns) -> Columns:
    batch = _with_codes(keys, batch)
    cells = cells_of(batch, keys, by_row=False)
    firsts = take({name: batch[name] for name in (*keys, "date", *numbers)}, cells.first_row)
    days = as_days(firsts["date"]).astype("M8[s]")
    return firsts | {"date": days, "new_cases": cells.rows.astype(np.float64)}


def _without_undated(counts: Counts) -> Counts:
    """Counts by day can have no case without a date."""
    rows = counts.source.whole()
    if (undated := np.isnat(rows["date"])).all():
        raise empty_table(counts.source.label)
    return replace(
        counts, source=Memory(take(rows, ~undated) if undated.any() else rows, counts.source)
    )


def _with_deaths(counts: Counts, cases: Counts, columns: CaseColumns, options: Options) -> Counts:
    """With the deaths of the `cases`, each on its own day, or else on that of its case.

    They add no day to the list's, since a day without rows would pass for one without cases.
    """
    rows = counts.source.whole()
    dead = concatenated(
        cases.source.collect(partial(_dead, cases.keys, cases.numbers, columns, options))
    )
    days = rows["date"][~np.isnat(rows["date"])]
    began, own = as_times(dead["date"]), as_times(dead.pop(_DEATH_DAY))
    is_undated = np.isnat(own) | (own < began)
    dates: Days = np.where(is_undated, began, own)
    if len(days):
        if late := int((dates > days.max()).sum()):
            last = days.max().astype("M8[D]")
            counts.notes.append(note("late_deaths", deaths=counted(late, "death"), last=last))
        dates = dates.clip(days.min(), days.max())
    if moved := int((is_undated & ~np.isnat(dates)).sum()):
        counts.notes.append(note("undated_deaths", deaths=counted(moved, "death")))
    if lost := int(np.isnat(dates).sum()):
        counts.notes.append(note("deaths_left_out", deaths=counted(lost, "death")))
    dead |= {"date": dates, "new_cases": np.zeros(len(dates)), "new_deaths": np.ones(len(dates))}
    if "report_date" in dead:  # a death is not known before it happens
        dead["report_date"] = np.maximum(dead["report_date"], dates.astype("M8[us]"))
    rows = rows | {"new_deaths": np.zeros(length(rows))}
    if lost < len(dates):
        rows = _added_up(concatenated([rows, take(dead, ~np.isnat(dates))]), cases.keys)
    return replace(
        counts, source=Memory(rows, counts.source), numbers=[*counts.numbers, "new_deaths"]
    )


def _dead(
    keys: list[Any], numbers: list[str], columns: CaseColumns, options: Options, batch: Columns
) -> Columns:
    deaths = deaths_in(batch, columns, options)
    dead = take({name: batch[name] for name in (*keys, "date", *numbers)}, deaths.died)
    began = as_days(dead["date"]).astype("M8[s]")
    return _with_codes(keys, dead) | {
        "date": began,
        _DEATH_DAY: deaths.day[deaths.died].astype("M8[s]"),
    }
