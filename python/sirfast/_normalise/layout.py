"""Decides which of a long table's columns make up each part of the tidy table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.catalogue import Publisher
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import NEW, SYNONYMS, Finder
from sirfast._vocabulary.header import is_unnamed, normalise_header

LARGER = "(larger place)"  # the key that the regions are to be summed into
NUMBERS = ("confirmed", "deaths", "recovered", "population", "vaccinated", "imported")

# From the smallest to the largest.
_PLACES = {
    "county": ("county",),
    "state": ("state", "province", "province_state"),
    "country": ("country", "country_region"),
}
_OUR_NAMES = frozenset(map(normalise_header, ["region", "date", *NUMBERS]))


@dataclass(frozen=True)
class Wanted:
    """What the caller will read besides keys, dates and cases."""

    parts: Sequence[str] = NUMBERS[1:]
    others: bool = False  # the columns that no analysis reads
    one_pass: bool = False  # whether it can do with seeing each row once


@dataclass(frozen=True)
class Layout:
    """The table's names, by ours. Several columns may make up one key, or the date."""

    keys: dict[Any, tuple[Any, ...]]
    date: tuple[Any, ...]
    numbers: dict[str, Any]
    others: dict[Any, Any] = field(default_factory=dict)
    level: str | None = None
    spare: Any = None  # new cases beside cumulative ones, in which an unreadable cell is no error


def find_layout(
    source: Source, publisher: Publisher | None, options: Options, wanted: Wanted
) -> Layout:
    """Match the header to a publisher's declaration, or else to the usual names."""
    try:
        finder = Finder(source, _declared(source, publisher, options))
        keys, level = _keys(source, finder, publisher, options)
        date = _date(source, finder)
        numbers = _numbers(finder, options, wanted)
        has_cases = publisher is not None and wanted.others
        has_cases = has_cases or not numbers.keys().isdisjoint(["confirmed", "new_cases"])
        if missing := ["date"] * (date == (None,)) + ["confirmed"] * (not has_cases):
            unknown = ["region"] * (not keys and len(missing) > 1) + missing
            besides = " besides its keys" * (missing[0] in keys)
            example = {**options.named, **dict.fromkeys(unknown, "their name")}
            raise InputError(
                f"The table has no {missing[0]!r} column{besides}. "
                f"Its columns are {listed(source.names)}. Say which to use with "
                f"columns={example!r}."
            )
        if clashes := keys.keys() & {"date", *numbers}:
            raise InputError(f"The key {clashes.pop()!r} has the name of a count. Rename it.")
        if not wanted.others:
            is_spare = "confirmed" in numbers and "new_cases" not in numbers
            spare = source.find(*SYNONYMS["new_cases"]) if is_spare else None
            return Layout(keys, date, numbers, {}, level, None if spare in finder.taken else spare)
    except InputError as error:
        raise InputError(f"{source.label}: {error}" if source.is_file else error) from None

    used = {*date, *numbers.values(), *(names[0] for names in keys.values() if len(names) == 1)}
    extras = _found(source, publisher.keep) if publisher else source.names
    others = {
        # No analysis may take one of these for a part.
        f"other_{name}" if normalise_header(name) in _OUR_NAMES or name in keys else name: name
        for name in extras
        if name not in used and not is_unnamed(name) and LARGER not in keys
    }
    return Layout(keys, date, numbers, others, level)


def _declared(source: Source, publisher: Publisher | None, options: Options) -> dict[str, Hashable]:
    """The caller's names, and the publisher's for the counts that the caller has not named."""
    named = {*options.named, *(part for part, new in NEW.items() if new in options.named)}
    named |= {NEW[part] for part in named if part in NEW}
    theirs = publisher.columns.items() if publisher else ()
    found = {part: source.find(name) for part, name in theirs if part not in named}
    if publisher and publisher.daily:
        found = {NEW.get(part, part): name for part, name in found.items()}
    return {part: name for part, name in found.items() if name} | dict(options.named)


def _keys(
    source: Source, finder: Finder, publisher: Publisher | None, options: Options
) -> tuple[dict[Any, tuple[Any, ...]], str | None]:
    """The columns of each key, and the size of the regions."""
    levels = _own_levels(source)
    if publisher:
        levels = {level: _found(source, names) for level, names in publisher.levels.items()}
    names = ["region"] if options.by is None else options.keys
    level: str | None = None
    place: tuple[Any, ...] = ()
    if levels and "region" in names and "region" not in options.named:
        level, place = next(iter(levels.items()))
        finder.taken.update(finder.named(name, "by=") for name in place)
    elif "region" in names and (region := finder.part("region")) is not None:
        place = (region,)
    keys = {
        name: place if name == "region" and place else (finder.named(name, "by="),)
        for name in names
        if place or options.by is not None
    }
    finder.taken.update(own[0] for own in keys.values())
    if options.level is None:
        return keys, level
    alike = {"state": "province", "province": "state"}.get(options.level, "")
    larger = levels.get(options.level) or levels.get(alike)
    if larger is None or level is None:
        known = f"Use one of {listed(levels)}" if level else "Leave it out"
        raise InputError(f"The table has no level={options.level!r}. {known}.")
    return keys | ({} if larger == place else {LARGER: larger}), options.level


def _date(source: Source, finder: Finder) -> tuple[Any, ...]:
    if "date" not in finder.given and source.find("date") is None:
        parts = _found(source, ("year", "month", "day"))
        if len(parts) == 3:
            return parts
    return (finder.part("date"),)


def _numbers(finder: Finder, options: Options, wanted: Wanted) -> dict[str, Any]:
    """Each count's column: the one that the caller named, or else preferably the cumulative one."""
    numbers = {}
    for part in ("confirmed", *wanted.parts):
        kinds = [part, NEW[part]] if part in NEW else [part]
        if kinds[0] not in finder.given and (
            kinds[-1] in finder.given or options.counts in ("new", "daily")
        ):
            kinds.reverse()
        for kind in kinds:
            if (name := finder.part(kind)) is not None:
                numbers[kind] = name
                break
    return numbers


def _found(source: Source, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(source.find, names)))


def _own_levels(source: Source) -> dict[str, tuple[str, ...]]:
    """A place is named with the one around it, so that counties of one name stay apart."""
    if source.find("region"):
        return {}
    found = {level: name for level, names in _PLACES.items() if (name := source.find(*names))}
    names = tuple(found.values())
    return {level: names[number : number + 2] for number, level in enumerate(found)}
