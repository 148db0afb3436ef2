"""Decides which columns name a table's places."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.grouping import Cells, combined, groups_of
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.publishers.catalogue import Publisher
from sirfast._sources.labels import Labels, combinations
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import REGION_NAMES, Finder, is_place_name
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.numerals import is_number
from sirfast._vocabulary.places import is_part_of_world, normalise_place
from sirfast._vocabulary.text import spelling_keys, words_of

LARGER = "(larger place)"  # the key that the regions are to be summed into

# From the smallest to the largest.
_PLACES = {
    "county": ("county",),
    "state": ("state", "province", "province_state"),
    "country": ("country", "country_region"),
}
_CODE = re.compile(r"\b(id|code|cod|codigo|fips|iso)\b")
_PLACE_CODE = re.compile(r"code\b|\b(id|cod|codigo|fips|iso ?\d?)\b")
_MOST_ROWS = 100_000


def find_keys(
    source: Source,
    finder: Finder,
    publisher: Publisher | None,
    options: Options,
    peek: Peek,
    *,
    finest: bool,
    dates: Sequence[Any],
) -> tuple[dict[Any, tuple[Any, ...]], str | None]:
    """The columns of each key, and the size of the regions.

    With `finest`, the smallest places are taken, whatever their column is called.
    """
    levels = _own_levels(source, finder)
    if publisher:
        levels = {level: found(source, names) for level, names in publisher.levels.items()}
    names = ["region"] if options.by is None else options.keys
    own = {name: (finder.named(name, "by="),) for name in names if name != "region"}
    finder.taken.update(columns[0] for columns in own.values() if not levels)
    level: str | None = None
    place: tuple[Any, ...] = ()
    if "region" in options.named:
        place = (finder.given["region"],)
    elif "region" in names:
        level, place = next(iter(levels.items()), (None, ()))
        free = [name for name in source.names if name not in finder.taken and name not in own]
        if not place:
            place = found(source, ["region"]) or _usual(free)
            place = tuple(name for name in place if name not in finder.taken)
        place = tuple(finder.named(name, "by=") for name in place)
        if (
            publisher is None
            and options.level is None
            and (finest or (len(place) > 1 and not level))
        ):
            candidates = [name for name in free if name in place or is_place_name(name)]
            smallest = finest_place(place if level else place[:1], candidates, peek, dates)
            level, place = level if smallest == place else None, smallest
    if not place and options.by is not None and "region" in names:
        finder.named("region", "by=")
    keys = {name: own.get(name, place) for name in names if place or name in own}
    finder.taken.update(name for columns in keys.values() for name in columns)
    if options.level is None:
        return keys, level
    alike = {"state": "province", "province": "state"}.get(options.level, "")
    larger = levels.get(options.level) or levels.get(alike)
    if larger is None or level is None:
        known = f"Use one of {listed(levels)}" if level else "Leave it out"
        raise InputError(f"The table has no level={options.level!r}. {known}.")
    return keys | ({} if larger == place else {LARGER: larger}), options.level


def finest_place(
    place: tuple[Any, ...], candidates: list[Any], peek: Peek, dates: Sequence[Any] = ()
) -> tuple[Any, ...]:
    """The column with the most places, by name rather than by code.

    Where its names repeat or are blank within larger places, each is named with the larger one.
    `dates` are the columns that date a row.
    """
    if not set(candidates) - set(place):
        return place
    columns = peek.labels([*dict.fromkeys([*place, *candidates])])
    values = {name: labels.present() for name, labels in columns.items()}

    def rank(name: Any) -> tuple[bool, int, float]:
        is_name = not (_CODE.search(words_of(name)) or all(map(is_number, values[name])))
        return is_name, len(values[name]), float(np.mean([*map(len, values[name])]))

    # A column of fractions, such as areas, names nothing.
    names = [n for n, own in values.items() if own and not any("e+" in v for v in own[:50])]
    names = [name for name in names if name in place or rank(name)[:2] != (False, 1)]  # a lone code
    countries = [name for name in names if not all(map(is_part_of_world, values[name]))]
    if countries and rank(best := max(countries, key=rank))[0]:  # continents add nothing to them
        names = [n for n in names if n in countries or len(values[n]) > len(values[best]) > 1]
    # Of two columns that say the same, the fuller is kept, and then the one with fewer spellings.
    kept: list[Any] = []
    for name in sorted(names, key=lambda n: (-columns[n].where(bool).sum(), len(values[n]))):
        if not any(_repeats(columns[name], columns[own], peek, dates) for own in kept):
            kept.append(name)
    names = sorted((name for name in names if name in kept), key=rank, reverse=True)
    if not names or (len(place) > 1 and names[0] == place[0]):
        return place
    best, larger = names[0], (name for name in names[1:] if rank(name)[0])
    around = next((n for n in larger if not lies_within(columns[best], columns[n])), None)
    return (best,) if around is None else (best, around)


def _repeats(copy: Labels, names: Labels, peek: Peek, dates: Sequence[Any]) -> bool:
    """Whether a column mostly has another's names, and tells no more rows of a date apart."""
    _, pairs = combinations([copy, names])
    alike = [normalise_place(own) == normalise_place(name) for own, name in pairs if own]
    if not dates or 2 * sum(alike) <= len(alike):
        return False
    days = peek.labels(dates).values()
    return len(_groups([copy, names, *days]).rows) == len(_groups([names, *days]).rows)


def _groups(columns: list[Labels]) -> Cells:
    return groups_of(combined((column.codes for column in columns), len(columns[0].codes)))


def renamed_places(place: Any, unused: list[Any], peek: Peek, dates: Sequence[Any]) -> list[str]:
    """Sentences on names that follow each other under one code, and so may be one place's."""
    codes = [name for name in unused if _PLACE_CODE.search(words_of(name))]
    columns = peek.labels([place, *codes, *dates], _MOST_ROWS) if codes else {}
    if not {place, *dates} <= columns.keys() or len(columns[place].codes) >= _MOST_ROWS:
        return []
    days = _groups([columns[name] for name in dates])
    for name in filter(columns.__contains__, codes):
        code, renamed = columns[name], []
        if len(code.values) >= len(columns[place].values) or not lies_within(columns[place], code):
            continue
        names = defaultdict(list)
        for own, its_code in combinations([columns[place], code])[1]:
            names[its_code].append(own)
        for its_code in (key for key, own in names.items() if key and len(own) == 2):
            rows = code.where(its_code.__eq__)
            covered = len(np.unique(days.of_row[rows]))
            reports = len(groups_of(columns[place].codes[rows], days.of_row[rows]).rows)
            is_one_series = reports == covered > 0.8 * len(days.rows)
            if is_one_series and len(set(spelling_keys(names[its_code]))) > 1:
                renamed.append(" = ".join(names[its_code]))
        if renamed:
            return [
                note(
                    "renamed_places",
                    column=name,
                    names=listed(renamed, 5),
                    columns={"region": name},
                )
            ]
    return []


def location_codes(place: tuple[Any, ...], unused: list[Any], peek: Peek) -> dict[str, str]:
    """Each place's code, where the table has both, as those of the forecast hubs do."""
    found = [name for name in unused if normalise_header(name) in ("location", "locationcode")]
    if len(place) != 1 or not found or len(columns := peek.labels([*place, found[0]])) < 2:
        return {}
    pairs = [(name, code) for name, code in combinations([*columns.values()])[1] if name and code]
    codes = dict(pairs)
    is_one_each = len(pairs) == len(codes) == len({*codes.values()})
    return codes if is_one_each and not any(map(str.islower, "".join(codes.values()))) else {}


def lies_within(small: Labels, large: Labels) -> bool:
    """Whether each small place has a name, and belongs to one large place."""
    _, pairs = combinations([small, large])
    names = [own for own, around in pairs if around]
    return "" not in names and len(set(names)) == len(names)


def found(source: Source, names: Sequence[str]) -> tuple[Any, ...]:
    """Those of the columns that the table has."""
    return tuple(filter(None, map(source.find, names)))


def _usual(names: list[Any]) -> tuple[Any, ...]:
    return tuple(name for name in names if normalise_header(name) in REGION_NAMES)


def _own_levels(source: Source, finder: Finder) -> dict[str, tuple[str, ...]]:
    """A place is named with the one around it, so that counties of one name stay apart."""
    if source.find("region"):
        return {}
    named = {level: source.find(*names) for level, names in _PLACES.items()}
    named = {level: name for level, name in named.items() if name and name not in finder.taken}
    names = tuple(named.values())
    return {level: names[number : number + 2] for number, level in enumerate(named)}
