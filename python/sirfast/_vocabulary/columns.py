"""Finds which of a table's columns plays each part."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.header import normalise_header

# Each part's own name comes first, and wins over its synonyms.
SYNONYMS = {
    "region": (
        "region", "country", "state", "province", "county", "location", "country_region",
        "province_state", "entity", "area_name", "place",
    ),
    "date": ("date", "day", "datetime", "time", "timestamp", "report_date", "date_reported"),
    "confirmed": (
        "confirmed", "cases", "total_cases", "cumulative_cases", "confirmed_cases", "cum_cases",
        "total_confirmed", "cumulative_confirmed", "positive",
    ),
    "deaths": (
        "deaths", "death", "total_deaths", "cumulative_deaths", "cum_deaths", "dead", "deceased",
        "fatal", "fatalities",
    ),
    "recovered": (
        "recovered", "recoveries", "total_recovered", "cumulative_recovered", "total_recoveries",
        "cured",
    ),
    "vaccinated": ("vaccinated", "people_vaccinated"),
    "population": ("population", "pop", "total_population"),
}  # fmt: skip
# Files may have these instead, and then they are added up.
DAILY_SYNONYMS = {
    "confirmed": ("new_cases", "daily_cases", "new_confirmed", "daily_confirmed", "incidence"),
    "deaths": ("new_deaths", "daily_deaths"),
    "recovered": ("new_recovered", "daily_recovered", "new_recoveries"),
}


_PLAIN_SYNONYMS = {
    part: [normalise_header(name) for name in names] for part, names in SYNONYMS.items()
}
REGION_NAMES = frozenset(_PLAIN_SYNONYMS["region"])


@dataclass(frozen=True)
class Roles:
    """The table's names for the key columns and for the other parts, by our names for them."""

    keys: dict[Hashable, Hashable]
    parts: dict[str, Hashable]

    @property
    def used(self) -> list[Hashable]:
        """The table's columns that are read."""
        return list(dict.fromkeys([*self.keys.values(), *self.parts.values()]))


class _Finder:
    def __init__(self, names: Sequence[Hashable], columns: Mapping[str, Hashable]) -> None:
        self.names = names
        self.plain_names = [normalise_header(name) for name in names]
        for part in columns:
            if part not in SYNONYMS:
                raise InputError(
                    f"columns= has the key {part!r}. Its keys are {listed(SYNONYMS)}, and its "
                    "values are the table's names, as in columns={'confirmed': 'their name'}."
                )
        self.given = {part: self.named(name, "columns=") for part, name in columns.items()}
        self.taken = set(self.given.values())

    def spelt(self, spellings: Sequence[str]) -> list[Hashable]:
        pairs = zip(self.names, self.plain_names, strict=True)
        return [name for name, spelling in pairs if spelling in spellings]

    def named(self, name: Hashable, argument: str) -> Hashable:
        matches = [own for own in self.names if own == name] or self.spelt([normalise_header(name)])
        if len(matches) > 1:
            raise InputError(f"The table has several columns named {name!r}. Rename all but one.")
        if not matches:
            raise InputError(
                f"{argument} names the column {name!r}, which the table does not have. "
                f"Its columns are {listed(self.names)}."
            )
        return matches[0]

    def part(self, part: str) -> Hashable | None:
        if part in self.given:
            return self.given[part]
        for spellings in (_PLAIN_SYNONYMS[part][:1], _PLAIN_SYNONYMS[part]):
            matches = [name for name in self.spelt(spellings) if name not in self.taken]
            if part in matches:
                return self.named(part, "columns=")
            if len(matches) == 1:
                return matches[0]
            if matches:
                together = f", or use them together with by={matches!r}" * (part == "region")
                raise InputError(
                    f"The columns {listed(matches)} could each be {part!r}. Choose one with "
                    f"columns={{{part!r}: {matches[0]!r}}}{together}."
                )
        return None

    def key(self, name: Hashable) -> Hashable:
        if name == "region" and (region := self.part("region")) is not None:
            return region
        return self.named(name, "by=")


def find_roles(
    names: Sequence[Hashable],
    *,
    by: Hashable | Sequence[Hashable] | None,
    columns: Mapping[str, Hashable] | None,
    optional: Sequence[str],
    needed: Sequence[str] = ("date", "confirmed"),
) -> Roles:
    """Find the keys, the `needed` parts, and those of `optional` that are there."""
    finder = _Finder(names, columns or {})
    keys: dict[Hashable, Hashable]
    if by is None:
        region = finder.part("region")
        keys = {} if region is None else {"region": region}
    else:
        wanted = [by] if isinstance(by, str) or not isinstance(by, Sequence) else by
        keys = {name: finder.key(name) for name in wanted}
    finder.taken.update(keys.values())

    found = {part: finder.part(part) for part in (*needed, *optional)}
    if missing := [part for part in needed if found[part] is None]:
        unknown = ["region"] * (not keys and len(missing) > 1) + missing
        example = {**(columns or {}), **dict.fromkeys(unknown, "their name")}
        raise InputError(
            f"The table has no {missing[0]!r} column{' besides its keys' * (missing[0] in keys)}. "
            f"Its columns are {listed(names)}. Say which to use with columns={example!r}."
        )
    return Roles(keys, {part: name for part, name in found.items() if name is not None})
