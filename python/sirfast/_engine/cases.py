"""A list's cases one by one, for the analyses that need more than their counts by day."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._engine.held import HoldsTable
from sirfast._engine.keys import joined_levels
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._engine.request import Data, Needs, Request, midnight
from sirfast._engine.run import survey
from sirfast._normalise.case_columns import NO_DAY, Days, days_in, deaths_in
from sirfast._normalise.case_keys import find_renamings, renamed
from sirfast._normalise.case_rows import as_asked
from sirfast._normalise.grouping import groups_of, series_of
from sirfast._normalise.infer import Reading
from sirfast._normalise.layout import Wanted
from sirfast._normalise.reading import read_table
from sirfast._normalise.regions import settle_regions
from sirfast._normalise.times import as_days, as_times
from sirfast._sources.arrays import Column, Columns, as_series, length
from sirfast._sources.encodings import take, unpacked
from sirfast._vocabulary.cases import stage_of
from sirfast._vocabulary.header import normalise_header

_OUR_DATES = ("date", "death_date", "report_date")


@dataclass(frozen=True)
class Cases:
    """Every array but `is_total` has an item for each case. A blank date is NaT."""

    index: "pd.Index[Any]"  # the series' keys, sorted
    group: NDArray[np.int32]  # the case's place in `index`
    is_total: NDArray[np.bool_]  # by series
    date: Days
    dates: dict[Any, Days]  # those asked for
    died: NDArray[np.bool_] | None  # unless the list does not say
    death_date: Days | None
    is_resolved: NDArray[np.bool_] | None  # whether it died or lived, if the list has outcomes
    until: np.datetime64 | None  # the last day observed, if ``end`` or ``as_of`` says it
    notes: list[str]
    rows: Columns  # the cells, with the list's own columns as `stored` names them
    reading: Reading
    plan: Plan  # of the cases by day

    def findings(self) -> Findings:
        """The findings that every analysis of the list has."""
        return survey(self.plan, lambda _: None).findings


def is_list(data: Data, request: Request) -> bool:
    """Whether the data is said to have a row for each case."""
    options = data._held.request.options if isinstance(data, HoldsTable) else request.options
    return options.counts == "records"


def read_cases(data: Data, request: Request, dates: Sequence[Any] = ()) -> Cases:
    """The cases from ``start`` to ``end`` and those with no date at all, as they stood at that end.

    `dates` name further columns to read, by the list's names or by ours. Unless ``columns`` says
    otherwise, the first of them dates the cases.
    """
    if isinstance(data, HoldsTable):
        if not is_list(data, request):
            raise InputError("This needs a list of cases. Read the Table with counts='records'.")
        held = data._held.with_request(request)
        request, reading, counts = held.request, held.reading, held.counts()
    else:
        options = replace(request.options, counts="records", workers=request.workers)
        if request.options.counts not in (None, "records"):
            raise InputError("This needs a list with a row for each case. Leave counts= out.")
        if dates and dates[0] not in _OUR_DATES and "date" not in options.named:
            options = replace(options, columns={**(options.columns or {}), "date": dates[0]})
        reading, counts = read_table(data, options, Wanted((), whole=True, cases=tuple(dates)))
    options, keys = replace(reading.options, notes=counts.notes), reading.cells.keys
    cells = as_asked(replace(reading, cells=replace(reading.cells, notes=[]))).source.whole()
    rows = renamed(cells, find_renamings(cells, keys, None, options.merge, []))
    ends = [midnight("end", own) for own in (request.end, options.as_of) if own is not None]
    until = np.datetime64(int(min(ends)), "s").astype("M8[D]") if ends else None
    # A long list's stray dates are found among its counts.
    if reading.cells.set_aside is None and counts.set_aside:
        strays = [own["(date)"][own["(problem)"] == "stray_date"] for own in counts.set_aside]
        is_stray = np.isin(as_days(rows["date"]), np.concatenate(strays).astype("M8[D]"))
        rows = rows | {"date": np.where(is_stray, NO_DAY, as_times(rows["date"]))}
    if request.start is not None or request.end is not None:
        seconds, (first, last) = _first_known(rows, reading).view(np.int64), request.span
        is_kept = (seconds == NO_DAY.view(np.int64)) | ((seconds >= first) & (seconds <= last))
        rows = rows if is_kept.all() else take(rows, is_kept)
    if not length(rows):
        raise request.no_rows()
    found = {"date": as_days(rows["date"])}
    died = is_resolved = None
    if reading.case_columns.has_deaths:
        died, found["death_date"], is_resolved = deaths_in(
            rows, reading.case_columns, replace(options, as_of=until)
        )
    asked = {}
    for name in dates:
        days = found[name] if name in found else days_in(rows, _date_named(name, reading), options)
        asked[name] = days if until is None else np.where(days > until, NO_DAY, days)
    index, group = _grouped(rows, keys)
    is_total = np.zeros(len(index), bool)
    if counts.place is not None and (marked := settle_regions(replace(counts, notes=[])).marked):
        is_total = index.get_level_values(counts.place).isin(marked)
    notes = list(dict.fromkeys(counts.notes))
    by_day = replace(counts, keeps_totals=True, notes=[])
    return Cases(
        index,
        group,
        is_total,
        found["date"],
        asked,
        died,
        found.get("death_date"),
        is_resolved,
        until,
        notes,
        rows,
        reading,
        Plan(by_day, request, Needs(totals=True), {"confirmed": "new_cases"}, None, "none"),
    )


def _first_known(rows: Columns, reading: Reading) -> Days:
    """Each case's date, or for lack of it, the earliest other one on which it was a case."""
    times = as_times(rows["date"])
    if not (undated := np.isnat(times)).any():
        return times
    own, quiet = take(rows, undated), replace(reading.options, notes=[])
    times = times.copy()
    for name in reading.case_columns.dates:
        is_own = name in reading.schema.calendar.value.columns
        if not is_own and (stage_of(name) or name == reading.known_on):
            with suppress(InputError):
                times[undated] = np.fmin(times[undated], days_in(own, name, quiet))
    return times


def _date_named(name: Any, reading: Reading) -> Any:
    """The list's own spelling of a column of dates."""
    columns, versions = reading.case_columns.dates, reading.schema.versions
    if name == "report_date" and versions and versions.column.value in columns:
        return versions.column.value
    alike = [own for own in columns if normalise_header(own) == normalise_header(name)]
    if not alike:
        raise InputError(f"The list has no dates named {name!r}. Its dates are {listed(columns)}.")
    return name if name in alike else alike[0]


def _grouped(rows: Columns, keys: list[Any]) -> "tuple[pd.Index[Any], NDArray[np.int32]]":
    """The distinct keys in order, and each row's place among them."""
    codes = series_of(rows, keys)
    starts = np.concatenate([[0], np.flatnonzero(codes[1:] != codes[:-1]) + 1])  # of runs
    groups = groups_of(codes[starts])
    firsts = take({key: rows[key] for key in keys}, starts[groups.first_row])
    levels = [_level(unpacked(firsts[key]), key) for key in keys]
    index = joined_levels(levels, 1)
    order = index.argsort()
    of_run = np.argsort(order).astype(np.int32).take(groups.of_row)
    return index[order], of_run.repeat(np.diff(starts, append=len(codes)))


def _level(keys: Column, name: Any) -> "pd.Index[Any]":
    is_usual = isinstance(keys, np.ndarray) and keys.dtype == np.int64
    level: pd.Index[Any] = pd.Index(keys if is_usual else as_series(keys).tolist(), name=name)
    return level
