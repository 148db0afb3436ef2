"""From a table with a row for each place and date, or for each case, to `Counts`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sirfast._base.errors import InputError, listed
from sirfast._normalise import repeats, sums
from sirfast._normalise.candidates import cases_only
from sirfast._normalise.cells import read_cells
from sirfast._normalise.counts import Counts, Rereading
from sirfast._normalise.kinds import is_promised_cumulative, rises_with_version, with_kinds
from sirfast._normalise.layout import INDICATOR, Layout, Wanted, find_layout
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.places import LARGER, finest_place
from sirfast._normalise.publishers.catalogue import Publisher, publisher_of
from sirfast._normalise.publishers.errata import without_errata
from sirfast._normalise.regions import without_totals
from sirfast._normalise.spacing import dated_by_last_days, with_zeros, without_restarts
from sirfast._normalise.times import as_times, read_dates
from sirfast._normalise.wide import side_by_side
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Batch, Memory, Source
from sirfast._vocabulary.columns import NEW, is_place_name
from sirfast._vocabulary.measures import kind_named


def read_long(source: Source, options: Options, wanted: Wanted) -> Counts:
    """Lay the table out, read its cells, and bring each region to one row for each date."""
    publisher, peek = publisher_of(source), Peek(source, options)
    try:
        layout = find_layout(source, publisher, options, wanted, peek)
    except InputError as error:
        error.args = (f"{source.label}: {error}" if source.is_file else str(error),)
        raise
    counts = _cells(source, layout, publisher, options, peek)
    if layout.version and not wanted.versions:
        apart = replace(wanted, versions=True, whole=True)
        again = partial(read_long, source, replace(options, notes=[]), apart)
        counts = replace(counts, with_versions=Rereading(again))
    if options.counts == "records":
        return _from_records(counts, layout, options, wanted, peek)
    if publisher is None:
        counts, layout = _told_apart(source, counts, layout, options, wanted, peek)
        own, usual = layout.keys.get("region", ()), source.find("region")
        if usual and usual not in own and own and "region" not in options.named:
            options.notes.append(
                f"The regions are those of {own[0]!r}; by={usual!r} adds them up to larger ones."
            )
    if layout.version and layout.version[0] == "report_date":
        layout, options = _with_meaning_of_reports(counts, layout, options)
    if len(layout.labels) > 1:
        return _by_indicator(counts, layout, options, wanted)
    if publisher is None or options.counts is not None:
        is_named = kind_named(label := layout.labels.get("confirmed", ""))
        names = layout.numbers | (
            {"confirmed": label} if is_named and "confirmed" in layout.numbers else {}
        )
        counts = with_kinds(counts, names, _splits(layout), options, is_typed=source.is_typed)
    return _finished(counts, layout, options, wanted)


def _cells(
    source: Source, layout: Layout, publisher: Publisher | None, options: Options, peek: Peek
) -> Counts:
    rename = publisher.rename if publisher and "region" not in options.named else None
    cells, period = read_cells(source, layout, options, rename)
    if cells.rows == 0:
        raise peek.nothing_matches()
    if any(len(values) > 1 for values in layout.where.values()):
        options.notes.extend(peek.unmatched())
    return Counts(
        without_errata(source, cells, options.notes),
        list(layout.keys),
        [*layout.numbers, *(name for name in layout.spares if name in cells.names)],
        options.notes,
        level=layout.level,
        period=period,
        overlapping=publisher.overlapping if publisher else frozenset(),
        keeps_totals=options.totals,
    )


def _splits(layout: Layout) -> list[Any]:
    return [*layout.strata, *(layout.version or ())[1:]]


def _told_apart(
    source: Source, counts: Counts, layout: Layout, options: Options, wanted: Wanted, peek: Peek
) -> tuple[Counts, Layout]:
    """Where rows repeat, with the smaller places that explain it; or a refusal that does."""
    if not options.summed and not (wanted.versions and layout.version and not wanted.others):
        layout = repeats.without_idle_splits(counts, layout)
    is_open = layout.unused or _splits(layout) or layout.labels or wanted.whole
    if options.sum_over is True or not (
        is_open
        or (layout.numbers.get("confirmed") != "confirmed" and "confirmed" in layout.numbers)
    ):
        return counts, layout
    conflict = repeats.first_conflict(counts, layout, wanted)
    if conflict is None:
        return counts, layout
    columns = repeats.splitting_columns(layout, peek)
    # `read` leaves rows that repeat for its caller to tell apart, unless it must add them up.
    is_left = (
        wanted.others and "confirmed" in layout.numbers and options.counts in (None, "cumulative")
    )
    if options.by is None and "region" not in options.named and options.level is None:
        places = [
            n for n in columns if is_place_name(n) or repeats.is_smaller_place(n, layout, peek)
        ]
        if (
            not (places or layout.keys or is_left)
            and len(columns) == 1
            and not repeats.is_choice(columns[0])
        ):
            places = columns
        old = layout.keys.get("region", ())
        if (
            places
            and (place := finest_place(old, [*places, *filter(is_place_name, layout.unused)], peek))
            != old
        ):
            if not is_place_name(place[0]):
                options.notes.append(f"{place[0]!r} was taken for the region; by= chooses another.")
            finer = replace(options, columns={**options.named, "region": place[0]})
            layout = find_layout(source, None, finer, wanted, peek)
            layout = replace(
                layout,
                keys={"region": place},
                strata=[n for n in layout.strata if not is_place_name(n)],
            )
            return _told_apart(
                source, _cells(source, layout, None, finer, peek), layout, finer, wanted, peek
            )
    is_certain = wanted.whole or _splits(layout) or layout.labels or columns or conflict[1]
    if is_left or not is_certain:
        return counts, layout
    raise repeats.refusal(conflict[0], columns, layout, options, peek)


def _with_meaning_of_reports(
    counts: Counts, layout: Layout, options: Options
) -> tuple[Layout, Options]:
    """A date's reports add up, unless each holds all that was known by then, as a snapshot does."""
    assert layout.version is not None
    name, said = layout.version[1], options.counts or kind_named(layout.numbers.get("confirmed"))
    if said == "cumulative" or (said is None and is_promised_cumulative(layout.numbers, options)):
        return replace(layout, version=("as_of", name)), options
    if rises_with_version(counts, layout.strata, name, options):
        options.notes.append(
            f"A date's count only rises with {name!r}, so its reports were taken to replace each "
            f"other, and not to add up; columns={{'as_of': {name!r}}} confirms that."
        )
        return replace(layout, version=("as_of", name)), options
    return layout, replace(options, counts="new")


def _from_records(
    counts: Counts, layout: Layout, options: Options, wanted: Wanted, peek: Peek
) -> Counts:
    if doubtful := cases_only(peek, options).get("where"):
        options.notes.append(
            f"Every row was counted as a case, whatever its {listed(doubtful)}; where={doubtful!r} "
            "leaves the discarded and suspected ones out."
        )
    if layout.version and (wanted.versions or wanted.others or layout.version[0] == "as_of"):
        counts = _with_version_dates(counts, layout.version, options)
        counts = replace(counts, keys=[*counts.keys, layout.version[0]])
        counts = replace(
            sums.counted_records(counts, options.workers), keys=list(layout.keys), version=None
        )
        layout = replace(layout, version=(layout.version[0], layout.version[0]))
    else:
        counts, layout = (
            sums.counted_records(counts, options.workers),
            replace(layout, version=None),
        )
    counts = dated_by_last_days(counts, layout.calendar) if layout.calendar.unit else counts
    options = replace(options, absent=options.absent or "zero")
    wanted = replace(wanted, versions=wanted.versions or wanted.others)
    return _finished(replace(counts, period=counts.period or "day"), layout, options, wanted)


def _by_indicator(counts: Counts, layout: Layout, options: Options, wanted: Wanted) -> Counts:
    """Each count's rows are read as a table of cases, and the tables joined."""
    rows, tables = counts.source.whole(), {}
    labels, value = Labels.of(rows.pop(INDICATOR), INDICATOR), counts.column_for("confirmed")
    cases = counts
    for part in (part for part in ("confirmed", *wanted.parts) if part in layout.labels):
        label = layout.labels[part]
        own = replace(counts, source=Memory(take(rows, labels.where(label.__eq__)), counts.source))
        if part != "confirmed":  # deaths are often too few to show their own kind
            kind = "cumulative" if "confirmed" in cases.numbers else "new"
            options = replace(options, counts=kind_named(label) or kind)
        own = with_kinds(own, {str(value): label}, _splits(layout), options, is_typed=False)
        own = _finished(own, layout, options, wanted)
        cases = own if part == "confirmed" else cases
        table, name = dict(own.source.whole()), own.column_for("confirmed")
        ours = part if name == "confirmed" else NEW[part]
        tables[ours] = table | {ours: as_floats(table.pop(name)), "date": as_times(table["date"])}
    joined = Memory(side_by_side(tables, [*cases.keys, *cases.strata]), counts.source)
    return replace(cases, source=joined, numbers=list(dict.fromkeys([*cases.numbers, *tables])))


def _finished(counts: Counts, layout: Layout, options: Options, wanted: Wanted) -> Counts:
    """With periods dated by their last days, versions and strata settled, and zeros filled in."""
    counts, strata = dated_by_last_days(counts, layout.calendar), layout.strata
    if INDICATOR in counts.source.names:
        counts = replace(counts, source=counts.source.map(partial(_dropped, INDICATOR)))
    is_summed = not wanted.others or options.sum_over or options.absent == "zero"
    if layout.version and wanted.others and not is_summed:
        strata = [*strata, layout.version[1]]
    elif layout.version:
        counts = _with_version_dates(counts, layout.version, options)
        kind = layout.version[0]
        if wanted.versions:
            counts = replace(counts, keys=[*counts.keys, kind], version=kind)
        elif kind == "as_of":
            counts = sums.latest_versions(counts, kind, strata)
        else:
            strata = [*strata, kind]
    if LARGER in counts.keys:
        counts = without_totals(counts)
        source = counts.source.map(_larger_as_region)
        keys = [key for key in counts.keys if key != LARGER]
        counts, strata, is_summed = (
            replace(counts, source=source, keys=keys),
            [*strata, "place"],
            True,
        )
    if not is_summed:
        return without_restarts(replace(counts, strata=strata))
    if strata or options.sum_over is True:
        counts = sums.summed(counts, strata, repeats_too=options.sum_over is True)
    fills = options.absent == "zero" and counts.version != "report_date"
    return without_restarts(with_zeros(counts) if fills else counts)


def _with_version_dates(counts: Counts, version: tuple[str, Any], options: Options) -> Counts:
    return replace(counts, source=counts.source.map(partial(_version_dates, *version, options)))


def _version_dates(kind: str, name: Any, options: Options, batch: Batch) -> Columns:
    dates = as_times(read_dates(batch, name, options).check()).astype("M8[D]").astype("M8[us]")
    return _dropped(name, batch) | {kind: np.asarray(dates)}


def _dropped(name: Any, batch: Columns) -> Columns:
    return {own: column for own, column in batch.items() if own != name}


def _larger_as_region(batch: Columns) -> Columns:
    return _dropped(LARGER, batch) | {"region": batch[LARGER], "place": batch["region"]}
