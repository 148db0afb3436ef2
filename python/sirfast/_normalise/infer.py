"""Makes every guess about a table with a row for each place and date, or for each case."""

from dataclasses import dataclass, replace
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise import kinds, repeats
from sirfast._normalise.candidates import NoCountsError, cases_only
from sirfast._normalise.case_columns import CaseColumns, find_case_columns
from sirfast._normalise.cells import read_cells
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import Layout, Wanted, find_layout
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.places import finest_place, location_codes
from sirfast._normalise.plain_header import layout_by_names
from sirfast._normalise.publishers.catalogue import Publisher, publisher_of
from sirfast._normalise.publishers.errata import without_errata
from sirfast._normalise.schema import Basis, Known, Reported, Schema, Shape, Versions
from sirfast._normalise.spacing import find_spacing
from sirfast._normalise.strays import with_checked_cells
from sirfast._normalise.versions import as_it_stood, column_of_versions
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import KNOWN_NAMES, Finder, is_place_name
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import LEVELS, MEASURE_OF

_NOTATION = ("week", "dayfirst", "decimal", "encoding", "sheet")


@dataclass(frozen=True)
class Reading:
    """A table's schema, and the cells that were read to infer it, so that none is read twice."""

    schema: Schema
    cells: Counts  # row for row as in the table
    options: Options
    unused: list[Any]  # the columns that play no part
    known_on: Any  # the column among the cells that `as_of` goes by, if there is one
    case_columns: CaseColumns
    refusal: InputError | None = None  # of rows that repeat, which `read` may leave as they are


def infer(source: Source, options: Options, wanted: Wanted, shape: Shape = "long") -> Reading:
    """Understand a long table. `shape` is the one that it had before it was made long."""
    publisher, peek = publisher_of(source), Peek(source, options)
    try:
        layout = _layout(source, publisher, options, wanted, peek)
    except NoCountsError as error:
        if not error.columns:
            raise
        options.notes.append(note("taken_for_level", columns=error.columns))
        options = replace(options, columns={**(options.columns or {}), **error.columns})
        layout = _layout(source, publisher, options, wanted, peek)
    layout, case_columns = find_case_columns(source, layout, options, wanted, peek)
    cells = _cells(source, layout, publisher, options, peek)
    is_records, refusal = options.counts == "records", None
    version, named_keys, known_on = layout.version, layout.keys, column_of_versions(layout)
    if is_records:
        _note_statuses(options, peek)
    elif publisher is None:
        if repeats.are_rows_of_ones(cells, layout, options):
            options.notes.append(note("rows_of_ones", column=_cases_column(layout)))
            settled: dict[str, Any] = {"sum_over": True, "absent": options.absent or "zero"}
            options.guesses.update(settled)
            options = replace(options, counts="new", **settled)
        cells, layout, refusal = _resolve_repeats(source, cells, layout, options, wanted, peek)
        own, usual = layout.keys.get("region", ()), source.find("region")
        if usual and usual not in own and own and "region" not in options.named:
            options.notes.append(note("regions_are_smaller", column=own[0], larger=usual))

    meaning = None
    if layout.version and layout.version[0] == "report_date" and not is_records:
        meaning = kinds.meaning_of_reports(cells, layout, options)
    found = kinds.find_kinds(cells, layout, options, meaning, source, is_publisher=bool(publisher))
    measures = {
        MEASURE_OF[stored]: Reported(_known(name, options, publisher), found[stored], stored)
        for stored, name in layout.numbers.items()
    }
    if len(layout.labels) > 1:
        measures |= {
            part: measures["confirmed"]._replace(kind=found[part], label=label)
            for part, label in layout.labels.items()
            if part in found
        }
    are_new = is_records or ("confirmed" in measures and measures["confirmed"].kind.value == "new")
    is_by_period = are_new or cells.subject in LEVELS
    spacing, dated_by = find_spacing(cells, layout, options, are_new=is_by_period)
    schema = Schema(
        shape=_shape("publisher" if publisher else shape, options),
        keys={
            key: Known(own, _key_basis(key, own, named_keys, layout, source, options, publisher))
            for key, own in layout.keys.items()
        },
        calendar=Known(
            layout.calendar, _basis(layout.calendar.columns, options, publisher, shape == "wide")
        ),
        measures=measures,
        spacing=spacing,
        dated_by=dated_by,
        strata=tuple(_known(name, options, True) for name in layout.strata),
        versions=version and _versions(version, layout, meaning, are_new, options),
        sums_repeats=options.sum_over is True,
        fills_zeros=(options.absent or "zero" * is_records) == "zero",
        notation={
            n: Known(v, "declared") for n in _NOTATION if (v := getattr(options, n)) is not None
        }
        | {name: Known(value, "guessed") for name, value in options.guesses.items()},
    )
    unused = [name for name in layout.unused if name not in peek.where]
    if codes := location_codes(layout.keys.get("region", ()), unused, peek):
        cells = replace(cells, place_codes=codes)
    return Reading(schema, cells, options, unused, known_on, case_columns, refusal)


def _layout(
    source: Source, publisher: Publisher | None, options: Options, wanted: Wanted, peek: Peek
) -> Layout:
    """Every measure is looked for, so that no column's part depends on which are wanted."""
    every = Wanted(others=wanted.others, whole=wanted.whole)
    try:
        try:
            known = None if publisher else layout_by_names(source, options, every)
            layout = known or find_layout(source, publisher, options, every, peek)
        except InputError:  # a doubt about a measure that is not wanted need not be settled
            layout = find_layout(source, publisher, options, wanted, peek)
    except InputError as error:
        error.args = (f"{source.label}: {error}" if source.is_file else str(error),)
        raise
    kept = {"confirmed", *wanted.parts, *LEVELS * (_cases_column(layout) is None)}
    if all(MEASURE_OF[name] in kept for name in [*layout.numbers, *layout.labels]):
        return layout
    numbers, spares = (
        {name: own for name, own in columns.items() if MEASURE_OF[name] in kept}
        for columns in (layout.numbers, layout.spares)
    )
    return replace(layout, numbers=numbers, spares=spares)


def _cells(
    source: Source, layout: Layout, publisher: Publisher | None, options: Options, peek: Peek
) -> Counts:
    rename = publisher.rename if publisher and "region" not in options.named else None
    cells, period = read_cells(source, layout, options, rename)
    if cells.rows == 0:
        raise peek.nothing_matches()
    if any(len(values) > 1 for values in layout.where.values()):
        options.notes.extend(peek.unmatched())
    counts = Counts(
        without_errata(source, cells, options.notes),
        list(layout.keys),
        [*layout.numbers, *(name for name in layout.spares if name in cells.names)],
        options.notes,
        level=layout.level,
        period=period,
        overlapping=publisher.overlapping if publisher else frozenset(),
        keeps_totals=options.totals,
        is_list=options.counts == "records",
        is_presumed_cumulative=not publisher and kinds.is_presumed(layout, options),
    )
    counts = with_checked_cells(counts, layout, options)
    if options.as_of is None:
        return counts
    return replace(counts, source=as_it_stood(counts.source, column_of_versions(layout), options))


def _cases_column(layout: Layout) -> Any:
    return layout.numbers.get("confirmed", layout.numbers.get("new_cases"))


def _note_statuses(options: Options, peek: Peek) -> None:
    if where := cases_only(peek, options).get("where"):
        options.notes.append(note("all_statuses_counted", columns=listed(where), where=where))


def _resolve_repeats(
    source: Source, cells: Counts, layout: Layout, options: Options, wanted: Wanted, peek: Peek
) -> tuple[Counts, Layout, InputError | None]:
    """Where rows repeat, with the smaller places that explain it; or else with a refusal."""
    if len(options.region_columns) > 1:
        place = tuple(Finder(source, {}).named(own, "columns=") for own in options.region_columns)
        if layout.keys["region"] != place:
            return _with_region(source, place, options, wanted, peek)
    if not options.summed:
        layout = repeats.without_idle_splits(cells, layout)
    is_split = bool(repeats.splits_of(layout) or layout.labels)
    is_tidy = layout.numbers.get("confirmed", "confirmed") == "confirmed"
    if options.sum_over is True or (is_tidy and not (layout.unused or is_split)):
        return cells, layout, None
    if (conflict := repeats.first_conflict(cells, layout)) is None:
        return cells, layout, None
    columns = repeats.splitting_columns(layout, peek)
    if options.by is None and "region" not in options.named and options.level is None:
        old = layout.keys.get("region", ())
        places = repeats.places_among(columns, layout, peek)
        candidates = [*places, *filter(is_place_name, layout.unused)]
        if places and (place := finest_place(old, candidates, peek)) != old:
            if not is_place_name(place[0]):
                options.notes.append(note("taken_for_region", column=place[0]))
            return _with_region(source, place, options, wanted, peek)
    if not (is_split or columns or conflict.is_common):
        return cells, layout, None  # a stray row, which the scan will name
    return cells, layout, repeats.refusal(conflict, columns, layout, options, peek)


def _with_region(
    source: Source, place: tuple[Any, ...], options: Options, wanted: Wanted, peek: Peek
) -> tuple[Counts, Layout, InputError | None]:
    """The table read again, with these columns for its region."""
    options = replace(options, columns={**options.named, "region": place[0]})
    layout = _layout(source, None, options, wanted, peek)
    strata = [name for name in layout.strata if not is_place_name(name)]
    layout = replace(layout, keys=layout.keys | {"region": place}, strata=strata)
    cells = _cells(source, layout, None, options, peek)
    return _resolve_repeats(source, cells, layout, options, wanted, peek)


def _versions(
    version: tuple[str, Any],
    layout: Layout,
    meaning: Known[str] | None,
    are_new: bool,
    options: Options,
) -> Versions:
    column = _known(version[1], options, True)
    kind = version[0] if are_new else "as_of"  # cumulative counts cannot add up
    return Versions(column, meaning or Known(kind, column.basis), layout.version is None)


def _shape(shape: Shape, options: Options) -> Known[Shape]:
    if options.counts == "records":
        return Known("records", "declared")
    return Known(shape, "declared" if options.regions_in_columns else "named")


def _known(name: Any, options: Options, is_named: object) -> Known[Any]:
    return Known(name, _basis((name,), options, is_named))


def _basis(columns: tuple[Any, ...], options: Options, *is_named: object) -> Basis:
    """How columns came by their part. A name that the vocabulary lacks was chosen by its cells."""
    names = set(map(normalise_header, columns))
    if names & options.declared:
        return "declared"
    return "named" if any(is_named) or names <= KNOWN_NAMES else "guessed"


def _key_basis(
    key: Any,
    columns: tuple[Any, ...],
    named_keys: dict[Any, tuple[Any, ...]],
    layout: Layout,
    source: Source,
    options: Options,
    publisher: Publisher | None,
) -> Basis:
    if key != "region" or "region" in options.named:
        return "declared"
    if columns != named_keys.get(key):
        return "guessed"
    if publisher or layout.level or columns == (source.find("region"),):
        return "named"
    rivals = [name for name in layout.unused if is_place_name(name)]
    return "named" if len(columns) == 1 and is_place_name(columns[0]) and not rivals else "guessed"
