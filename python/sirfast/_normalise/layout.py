"""Decides which of a long table's columns make up each part of the tidy table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._normalise import measures
from sirfast._normalise.calendar import Calendar, find_calendar
from sirfast._normalise.candidates import cases_beside_levels, cases_by_their_cells
from sirfast._normalise.levels import tests_and_levels
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.places import LARGER, find_keys, found, renamed_places
from sirfast._normalise.publishers.catalogue import Publisher
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import FURTHER, SYNONYMS, Finder, is_place_name
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.known_measures import BY_NAME_ALONE, LEVELS, MEASURES, NEW
from sirfast._vocabulary.strata import is_stratum
from sirfast._vocabulary.text import normalise_label

NUMBERS = tuple(MEASURES)
VERSIONS = ("as_of", "report_date")
INDICATOR = "(indicator)"

_OUR_NAMES = frozenset(map(normalise_header, ["region", "date", *NUMBERS])) - {*BY_NAME_ALONE}
_DATE_NAMES = frozenset(map(normalise_header, SYNONYMS["date"]))


@dataclass(frozen=True)
class Wanted:
    """What the caller will read besides keys, dates and cases."""

    parts: Sequence[str] = NUMBERS[1:]
    others: bool = False  # the columns that no analysis reads, and the strata apart
    one_pass: bool = False  # whether it can do with seeing each row once
    whole: bool = False  # whether it will hold all rows in memory
    versions: bool = False  # snapshots or report dates apart, as the last key
    # If it looks at a list's cases one by one: columns of dates to keep, besides the evident ones.
    cases: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class Layout:
    """The table's names, by ours. Several columns may make up one key."""

    keys: dict[Any, tuple[Any, ...]]
    calendar: Calendar
    numbers: dict[str, Any]
    others: dict[Any, Any] = field(default_factory=dict)  # the strata and the version among them
    level: str | None = None
    # New counts beside cumulative ones, in which an unreadable cell is no error.
    spares: dict[str, Any] = field(default_factory=dict)
    where: dict[Any, set[str]] = field(default_factory=dict)
    strata: list[Any] = field(default_factory=list)  # may split a region's counts, which add up
    version: tuple[str, Any] | None = None  # one of `VERSIONS`, and its column
    labels: dict[str, str] = field(default_factory=dict)  # of the `INDICATOR`, by part
    unused: list[Any] = field(default_factory=list)


def find_layout(
    source: Source,
    publisher: Publisher | None,
    options: Options,
    wanted: Wanted,
    peek: Peek,
    *,
    finest: bool = False,
) -> Layout:
    """Match the header to a publisher's declaration, or else to the usual names, or the cells."""
    finder = Finder(source, _declared(source, publisher, options))
    summed = [finder.named(name, "sum_over=") for name in options.summed]
    finder.taken.update(summed)
    calendar = find_calendar(source, finder, options, peek)
    if calendar is None or calendar.columns[0] in options.keys:
        besides = " besides its keys" * (calendar is not None)
        raise InputError(
            f"The table has no 'date' column{besides}. Its columns are {listed(source.names)}. Say "
            f"which to use with columns={ {**options.named, 'date': 'their name'}!r}. It must hold "
            "days, weeks or months."
        )
    is_records = options.counts == "records"
    parts = ["confirmed", *(part for part in wanted.parts if part not in BY_NAME_ALONE)]
    numbers = measures.usual_numbers(
        finder, options, [p for p in parts if p == "population"] if is_records else parts
    )
    cases = next((part for part in ("confirmed", "new_cases") if part in numbers), None)
    if not is_records:
        named = [*wanted.parts, *LEVELS * (cases is None)]
        numbers |= tests_and_levels(finder, options, peek, named, has_cases=bool(cases))
    has_levels = not numbers.keys().isdisjoint(LEVELS)
    # Whoever names a share, and no cases, does not mean a column such as ``n`` to be those.
    is_of_levels = cases is None and not finder.given.keys().isdisjoint(LEVELS)
    # In a table with the usual names, a smaller place is looked for only if rows repeat.
    is_usual = "date" in finder.given or normalise_header(calendar.columns[0]) in _DATE_NAMES
    if cases is None and publisher is None and not (is_records or is_of_levels):
        lacking = [part for part in parts if numbers.keys().isdisjoint([part, NEW.get(part)])]
        numbers = measures.further_numbers(source, finder, options, peek, lacking) | numbers
    has_usual_place = source.find(*SYNONYMS["region"]) is not None
    finest = finest or (not has_usual_place if is_records else not (is_usual and cases))
    keys, level = find_keys(
        source, finder, publisher, options, peek, finest=finest, dates=calendar.columns
    )
    cases = next((part for part in ("confirmed", "new_cases") if part in numbers), None)
    if cases is None and has_levels:
        free = [name for name in peek.names if name not in finder.taken]
        if not is_of_levels and (own := cases_beside_levels(free, options, peek)) is not None:
            cases, numbers = "confirmed", {"confirmed": own} | numbers
            finder.taken.add(own)
    elif cases is None and not is_records and not (publisher and wanted.others):
        cases, free = "confirmed", [name for name in peek.names if name not in finder.taken]
        own = cases_by_their_cells(
            free,
            options,
            peek,
            has_place=bool(keys) or any(map(is_stratum, source.names)),
            has_counts=bool(numbers.keys() - {"population"}),
        )
        numbers = {cases: own} | numbers
        finder.taken.add(own)
    if clashes := keys.keys() & {"date", *numbers}:
        raise InputError(f"The key {clashes.pop()!r} has the name of a count. Rename it.")
    layout = Layout(keys, calendar, numbers, level=level, where=peek.where, strata=summed)
    if publisher is None:
        layout = _with_splits(layout, source, finder, options, peek)
        if len(place := keys.get("region", ())) == 1 and not is_records:
            options.notes.extend(renamed_places(place[0], layout.unused, peek, calendar.columns))
        if cases is not None:
            unused = [] if layout.labels else layout.unused
            measures.check_cases(numbers[cases], cases, unused, options, peek)
    return _with_others(layout, source, finder, publisher, wanted, is_records)


def _declared(source: Source, publisher: Publisher | None, options: Options) -> dict[str, Hashable]:
    """The caller's names, and the publisher's for the counts that the caller has not named."""
    given = {"confirmed" if part == "cases" else part: own for part, own in options.named.items()}
    named = {*given, *(part for part, new in NEW.items() if new in given)}
    named |= {NEW[part] for part in named if part in NEW}
    theirs = publisher.columns.items() if publisher else ()
    declared = {part: source.find(name) for part, name in theirs if part not in named}
    if publisher and publisher.daily:
        declared = {NEW.get(part, part): name for part, name in declared.items()}
    return {part: name for part, name in declared.items() if name} | given


def _with_splits(
    layout: Layout, source: Source, finder: Finder, options: Options, peek: Peek
) -> Layout:
    """With the columns that may give a region several rows for a date."""
    free = [name for name in peek.names if name not in finder.taken]
    if not free and finder.given.keys().isdisjoint(VERSIONS):
        return layout
    value = layout.numbers.get("confirmed", layout.numbers.get("new_cases"))
    if value is not None and (
        indicator := measures.find_indicator(source, finder, value, options, peek)
    ):
        layout = replace(layout, others={INDICATOR: indicator[0]}, labels=indicator[1])
        free.remove(indicator[0])
        if len(layout.labels) == 1 and len(peek.values(indicator[0])) > 1:
            cases = {normalise_label(layout.labels["confirmed"])}
            layout = replace(layout, where=layout.where | {indicator[0]: cases})
    for kind in VERSIONS:
        name = finder.given.get(kind) or source.find(*FURTHER[kind])
        if name in free or (kind in finder.given and name not in options.keys):
            layout = replace(layout, version=(kind, name))
            free = [own for own in free if own != name]
            break
    # With by=, the places within each key add up.
    adds_places = options.by is not None or "region" in options.named
    adds_places = adds_places and any(map(is_place_name, layout.keys))
    strata = [name for name in free if is_stratum(name) or (adds_places and is_place_name(name))]
    unused = [name for name in free if name not in strata]
    return replace(layout, strata=[*layout.strata, *strata], unused=unused)


def _with_others(
    layout: Layout,
    source: Source,
    finder: Finder,
    publisher: Publisher | None,
    wanted: Wanted,
    is_records: bool,
) -> Layout:
    """With the columns to be read besides keys, dates and counts."""
    extras = [*layout.strata * (not is_records), *(layout.version or ())[1:]]
    spares = {}
    if publisher or not wanted.others:
        for part in ("confirmed", "deaths") if wanted.whole or wanted.others else ("confirmed",):
            name = source.find(*SYNONYMS[NEW[part]][:4]) if part in layout.numbers else None
            if name is not None and name not in finder.taken:
                spares[NEW[part]] = name
    if wanted.others and LARGER not in layout.keys and not is_records:
        # A smaller place that became the region keeps its own column as well.
        keys = [own[0] for key, own in layout.keys.items() if len(own) == 1]
        keys = [n for n in keys if n in layout.keys or n == source.find(*SYNONYMS["region"])]
        used = {*layout.calendar.columns, *layout.numbers.values(), *layout.others.values(), *keys}
        names = found(source, publisher.keep) if publisher else source.names
        extras = [*(n for n in names if n not in used and not is_unnamed(n)), *extras]

    def ours(name: Any) -> Any:
        """No analysis may take one of these for a part."""
        is_ours = name in layout.keys or name in layout.numbers.keys() & BY_NAME_ALONE
        return f"other_{name}" if is_ours or normalise_header(name) in _OUR_NAMES else name

    return replace(
        layout,
        others=layout.others | {ours(name): name for name in extras},
        spares=spares,
        strata=[] if is_records else list(map(ours, layout.strata)),
        unused=[name for name in layout.unused if name not in spares.values()],
    )
