"""Brings a table's cells to `Counts`, as its schema says. Nothing here guesses how to read it."""

from dataclasses import replace
from functools import partial
from typing import Any

from sirfast._base.errors import InputError
from sirfast._normalise import sums
from sirfast._normalise.case_counts import by_day
from sirfast._normalise.counts import Counts, Rereading
from sirfast._normalise.infer import Reading
from sirfast._normalise.layout import INDICATOR, Wanted
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.places import LARGER
from sirfast._normalise.regions import with_one_spelling, without_totals
from sirfast._normalise.spacing import dated_by_last_days, with_zeros, without_restarts
from sirfast._normalise.strays import without_strays
from sirfast._normalise.times import as_times
from sirfast._normalise.versions import as_it_stood, with_version_dates
from sirfast._normalise.wide import side_by_side
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Memory


def apply(reading: Reading, wanted: Wanted) -> Counts:
    """With each count under the name of its kind, and one row for each region and date.

    `wanted` says whether versions and strata stay apart.
    """
    schema, counts = reading.schema, reading.cells
    if reading.refusal and not (wanted.others and _can_stay_repeated(reading)):
        raise reading.refusal
    if schema.shape.value == "records":
        counts = _from_records(reading, wanted)
    elif any(own.label for own in schema.measures.values()):
        counts = _by_indicator(reading, wanted)
    else:
        names = {own.stored_as: schema.name_of(part) for part, own in schema.measures.items()}
        counts = _finished(_renamed(counts, names), reading, wanted)
    counts = replace(counts, schema=schema)
    if schema.versions is None or wanted.versions:
        return counts
    unwarned = replace(reading, cells=replace(reading.cells, notes=[]))
    again = partial(apply, unwarned, replace(wanted, versions=True))
    return replace(counts, with_versions=Rereading(again, partial(_on_day, unwarned, wanted)))


def known_by(reading: Reading, day: Any) -> Reading:
    """With only the cells that were known at the end of a day."""
    options = replace(reading.options, as_of=day)
    known = as_it_stood(reading.cells.source, reading.known_on, options)
    cells = replace(reading.cells, source=known, notes=list(reading.cells.notes))
    return replace(reading, cells=cells, options=options)


def _on_day(reading: Reading, wanted: Wanted, day: Any) -> Counts:
    return apply(known_by(reading, day), wanted)


def _can_stay_repeated(reading: Reading) -> bool:
    """`read` leaves rows that repeat for its caller to tell apart, unless it must add them up."""
    return "confirmed" in reading.cells.numbers and reading.options.counts in (None, "cumulative")


def _from_records(reading: Reading, wanted: Wanted) -> Counts:
    wanted, versions = (
        replace(wanted, versions=wanted.versions or wanted.others),
        reading.schema.versions,
    )
    if versions and not (wanted.versions or versions.kind.value == "as_of"):
        versions = None
    counts = by_day(reading, versions, deaths="deaths" in wanted.parts)
    schema = replace(reading.schema, versions=versions and versions._replace(column=versions.kind))
    return _finished(counts, replace(reading, schema=schema), wanted)


def _by_indicator(reading: Reading, wanted: Wanted) -> Counts:
    """Each count's rows are read as a table of cases, and the tables joined."""
    schema, counts = reading.schema, reading.cells
    rows, tables, parts = dict(counts.source.whole()), {}, {}
    labels = Labels.of(rows.pop(INDICATOR), INDICATOR)
    for part, reported in schema.measures.items():
        if reported.label is None:
            continue
        own = Memory(take(rows, labels.where(reported.label.__eq__)), counts.source)
        name = "new_cases" if reported.kind.value == "new" else "confirmed"
        renamed = _renamed(replace(counts, source=own), {reported.stored_as: name})
        parts[part] = _finished(renamed, reading, wanted)
        table, ours = dict(parts[part].source.whole()), schema.name_of(part)
        tables[ours] = table | {ours: as_floats(table.pop(name)), "date": as_times(table["date"])}
    cases = parts["confirmed"]
    joined = Memory(side_by_side(tables, [*cases.keys, *cases.strata]), counts.source)
    return replace(cases, source=joined, numbers=list(dict.fromkeys([*cases.numbers, *tables])))


def _finished(counts: Counts, reading: Reading, wanted: Wanted) -> Counts:
    """With periods dated by their last days, versions and strata settled, and zeros filled in."""
    schema = reading.schema
    strata, versions = [own.value for own in schema.strata], schema.versions
    if schema.fills_zeros or wanted.others:  # zeros would hide a gap, and `read` has no scan
        counts = replace(counts, source=Memory(counts.source.whole(), counts.source))
        counts = without_strays(counts, reading.options.workers)
    has_named_periods = bool(counts.period or schema.dated_by)
    counts = dated_by_last_days(counts, schema)
    if INDICATOR in counts.source.names:
        counts = replace(counts, source=counts.source.map(partial(_dropped, INDICATOR)))
    is_summed = not wanted.others or bool(reading.options.sum_over) or schema.fills_zeros
    if versions and versions.are_idle and (wanted.others or not wanted.versions):
        versions = None
    if versions and not is_summed:
        strata.append(versions.column.value)
    elif versions:
        counts, kind = _with_version_dates(counts, reading), versions.kind.value
        if wanted.versions:
            if counts.no_delays and not wanted.others:
                raise InputError(counts.no_delays)
            counts = replace(counts, keys=[*counts.keys, kind], version=kind)
        elif kind == "as_of":
            counts = sums.latest_versions(counts, kind, strata)
        else:
            strata.append(kind)
    if LARGER in counts.keys:
        counts = without_totals(counts)
        keys = [key for key in counts.keys if key != LARGER]
        counts = replace(counts, source=counts.source.map(_larger_as_region), keys=keys)
        strata, is_summed = [*strata, "place"], True
    if not is_summed:
        counts = replace(counts, strata=strata)
    elif strata or schema.sums_repeats:
        counts = sums.summed(counts, strata, repeats_too=schema.sums_repeats)
    if schema.fills_zeros and counts.version != "report_date":
        counts = with_zeros(with_one_spelling(counts))
    return without_restarts(counts) if has_named_periods else counts


def _with_version_dates(counts: Counts, reading: Reading) -> Counts:
    versions = reading.schema.versions
    assert versions is not None
    dating = partial(
        with_version_dates, versions.kind.value, versions.column.value, reading.options
    )
    return replace(counts, source=counts.source.map(dating))


def _renamed(counts: Counts, names: dict[str, str]) -> Counts:
    if all(old == new for old, new in names.items()):
        return counts
    numbers = list(dict.fromkeys(names.get(name, name) for name in counts.numbers))
    return replace(counts, source=counts.source.map(partial(_with_names, names)), numbers=numbers)


def _with_names(names: dict[str, str], batch: Columns) -> Columns:
    taken = {new for old, new in names.items() if old != new}
    return {names.get(n, n): own for n, own in batch.items() if n in names or n not in taken}


def _dropped(name: Any, batch: Columns) -> Columns:
    return {own: column for own, column in batch.items() if own != name}


def _larger_as_region(batch: Columns) -> Columns:
    return _dropped(LARGER, batch) | {"region": batch[LARGER], "place": batch["region"]}
