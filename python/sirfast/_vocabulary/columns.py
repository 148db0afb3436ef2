"""Finds which of a table's columns plays each part."""

from collections.abc import Hashable, Mapping
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.header import Header, normalise_header

# Each part's own name comes first, and wins over its synonyms.
SYNONYMS: dict[str, tuple[str, ...]] = {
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
    "imported": ("imported", "total_imported", "cumulative_imported", "imported_cases"),
    "population": ("population", "pop", "total_population"),
}  # fmt: skip
# New counts, in the row's own period.
SYNONYMS |= {
    "new_cases": ("new_cases", "daily_cases", "new_confirmed", "daily_confirmed", "incidence"),
    "new_deaths": ("new_deaths", "daily_deaths"),
    "new_recovered": ("new_recovered", "daily_recovered", "new_recoveries"),
    "new_vaccinated": ("new_vaccinated",),
    "new_imported": ("new_imported", "daily_imported", "new_imported_cases"),
}
# Each cumulative count, and our name for it as new counts.
NEW = {
    "confirmed": "new_cases",
    "deaths": "new_deaths",
    "recovered": "new_recovered",
    "vaccinated": "new_vaccinated",
    "imported": "new_imported",
}
_SPELLINGS = {part: [*map(normalise_header, names)] for part, names in SYNONYMS.items()}
REGION_NAMES = frozenset(_SPELLINGS["region"])
KNOWN_NAMES = frozenset(name for names in _SPELLINGS.values() for name in names)


class Finder:
    """Finds the columns for parts, by the caller's `columns` or else by their usual names."""

    def __init__(self, header: Header, columns: Mapping[str, Hashable]) -> None:
        self._header = header
        self.given = {part: self.named(name, "columns=") for part, name in columns.items()}
        self.taken = set(self.given.values())

    def named(self, name: Hashable, argument: str) -> Any:
        """The column that an argument names, perhaps in another spelling."""
        alike = self._header.spellings.get(normalise_header(name), [])
        matches = [own for own in self._header.names if own == name] or alike
        if len(matches) > 1 or name in self._header.repeated:
            raise InputError(f"The table has several columns named {name!r}. Rename all but one.")
        if not matches:
            raise InputError(
                f"{argument} names the column {name!r}, which the table does not have. "
                f"Its columns are {listed(self._header.names)}."
            )
        return matches[0]

    def part(self, part: str) -> Any:
        """The column for a part, or None. No other part can have it afterwards."""
        if part in self.given:
            return self.given[part]
        for spellings in (_SPELLINGS[part][:1], _SPELLINGS[part]):
            alike = (name for key in spellings for name in self._header.spellings.get(key, ()))
            matches = sorted(
                (n for n in alike if n not in self.taken), key=self._header.names.index
            )
            if len(matches) == 1 or part in matches or self._header.repeated.keys() & matches:
                found = self.named(part if part in matches else matches[0], "columns=")
                self.taken.add(found)
                return found
            if matches:
                together = f", or use them together with by={matches!r}" * (part == "region")
                raise InputError(
                    f"The columns {listed(matches)} could each be {part!r}. Choose one with "
                    f"columns={{{part!r}: {matches[0]!r}}}{together}."
                )
        return None
