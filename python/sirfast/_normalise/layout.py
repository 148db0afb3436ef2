"""Decides which of a long table's columns make up each part of the tidy table."""

from collections.abc import Hashable
from dataclasses import dataclass

from sirfast._base.errors import InputError, listed
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.catalogue import Publisher
from sirfast._normalise.tidy import COUNTS, NUMBERS
from sirfast._vocabulary.columns import DAILY_SYNONYMS, SYNONYMS, find_roles, normalise_header
from sirfast._vocabulary.header import is_unnamed
from sirfast.io.sheets import Sheet

# From the smallest to the largest.
_PLACES = {
    "county": ("county",),
    "state": ("state", "province", "province_state"),
    "country": ("country", "country_region"),
}


@dataclass(frozen=True)
class Layout:
    """The sheet's names, by ours. Several columns may make up one key, or the date."""

    keys: dict[str, tuple[str, ...]]
    date: tuple[str, ...]
    numbers: dict[str, str]
    others: list[str]
    daily: list[str]  # the parts that must be added up over time
    level: str | None = None
    larger: tuple[str, ...] = ()  # the columns of the places that the regions are summed into


def find_layout(sheet: Sheet, publisher: Publisher | None, options: Options) -> Layout:
    """Match the header to a publisher's declaration, or else to the usual names."""
    columns: dict[str, Hashable] = {}
    levels = _own_levels(sheet)
    if publisher:
        found = {part: sheet.find(name) for part, name in publisher.columns.items()}
        columns = {part: name for part, name in found.items() if name}
        levels = {k: _found(sheet, names) for k, names in publisher.levels.items()}
    columns |= options.columns
    daily = [part for part in COUNTS if publisher and publisher.daily and part in columns]
    for part, spellings in DAILY_SYNONYMS.items():
        name = sheet.find(*spellings)
        if name and part not in columns and not sheet.find(*SYNONYMS[part]):
            columns[part] = name
        if (
            normalise_header(columns.get(part)) in map(normalise_header, spellings)
            and part not in daily
        ):
            daily.append(part)

    date = _found(sheet, ("year", "month", "day"))
    if len(date) == 3 and "date" not in columns and not sheet.find("date"):
        columns["date"] = date[2]
    else:
        date = ()

    level, place, larger = None, None, None
    if levels and "region" not in options.columns and "region" in (options.keys or ["region"]):
        level, place = next(iter(levels.items()))
        columns["region"] = place[0]
    if options.level is not None:
        alike = {"state": "province", "province": "state"}.get(options.level)
        wanted = levels.get(options.level) or levels.get(alike or "")
        if wanted is None or place is None:
            known = f"Use one of {listed(levels)}" if place else "Leave it out"
            raise InputError(f"{sheet.label} has no level={options.level!r}. {known}.")
        level, larger = options.level, None if wanted == place else wanted

    try:
        roles = find_roles(
            sheet.names,
            by=options.keys or None,
            columns=columns,
            optional=NUMBERS,
            needed=("date",) if publisher else ("date", "confirmed"),
        )
    except InputError as error:
        raise InputError(f"{sheet.label}: {error}") from None
    keys: dict[str, tuple[str, ...]] = {str(key): (str(name),) for key, name in roles.keys.items()}
    if place:
        keys["region"] = place
    parts = {part: str(name) for part, name in roles.parts.items()}
    date = date or (parts["date"],)
    numbers = {part: name for part, name in parts.items() if part != "date"}

    used = {*date, *numbers.values(), *(names[0] for names in keys.values() if len(names) == 1)}
    extras = (
        _found(sheet, publisher.keep)
        if publisher
        else [n for n in sheet.names if not is_unnamed(n)]
    )
    others = [name for name in extras if name not in used and options.others and not larger]
    if options.counts is not None:
        daily = [part for part in COUNTS if part in numbers and options.counts == "daily"]
    return Layout(keys, date, numbers, others, daily, level, larger or ())


def _found(sheet: Sheet, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(filter(None, map(sheet.find, names)))


def _own_levels(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """A place is named with the one around it, so that counties of one name stay apart."""
    if sheet.find("region"):
        return {}
    found = {level: name for level, names in _PLACES.items() if (name := sheet.find(*names))}
    names = tuple(found.values())
    return {level: names[number : number + 2] for number, level in enumerate(found)}
