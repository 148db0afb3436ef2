"""Publishers of long tables. Adding one takes an entry in `PUBLISHERS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from operator import methodcaller

from sirfast._vocabulary.header import Header, normalise_header
from sirfast._vocabulary.places import subdivision_name


@dataclass(frozen=True, kw_only=True)
class Publisher:
    """How one publisher's file maps to the tidy table. Names match in any case and punctuation."""

    header: tuple[str, ...]  # columns that, together, only this publisher's file has
    levels: Mapping[str, tuple[str, ...]]  # the columns that name a place, the file's level first
    columns: Mapping[str, str]  # the parts that the usual names would miss; * is any ending
    rename: Callable[[str], str] | None = None
    daily: bool = False  # whether the counts in `columns` are new, not cumulative
    overlapping: frozenset[str] = frozenset()  # regions, beyond the usual totals, inside others
    keep: tuple[str, ...] = ()  # other columns worth having


def _state_name(code: str) -> str:
    return subdivision_name("US", code) or code


_OWID = {"confirmed": "total_cases", "deaths": "total_deaths", "vaccinated": "people_vaccinated"}
_ITALY = {
    "date": "data",
    "confirmed": "totale_casi",
    "deaths": "deceduti",
    "recovered": "dimessi_guariti",
}
_UK_NATIONS = frozenset({"England", "Scotland", "Wales", "Northern Ireland", "England and Wales"})
_US_AGENCIES = frozenset({
    "Bureau of Prisons", "Dept of Defense", "Indian Health Svc", "Long Term Care",
    "Veterans Health",
})  # fmt: skip
_OWID_CASES = Publisher(
    header=("location", "date", "total_cases", "new_cases"),
    levels={"country": ("location",)},
    columns=_OWID,
    overlapping=_UK_NATIONS,
    keep=("iso_code", "code", "total_tests", "gdp_per_capita"),
)

PUBLISHERS = {
    "Our World in Data, cases": _OWID_CASES,
    "Our World in Data, cases, later form": replace(
        _OWID_CASES,
        header=("country", "date", "total_cases", "total_cases_per_million"),
        levels={"country": ("country",)},
    ),
    "Our World in Data, US vaccinations": Publisher(
        header=("location", "date", "people_vaccinated", "total_distributed"),
        levels={"state": ("location",)},
        columns=_OWID,
        rename=methodcaller("replace", "New York State", "New York"),
        overlapping=_US_AGENCIES | {"United States"},
    ),
    "Our World in Data, vaccinations": Publisher(
        header=("location", "date", "people_vaccinated", "total_vaccinations"),
        levels={"country": ("location",)},
        columns=_OWID,
        overlapping=_UK_NATIONS,
    ),
    "The New York Times, counties": Publisher(
        header=("date", "county", "state", "fips", "cases"),
        levels={"county": ("county", "state"), "state": ("state",)},
        columns={"confirmed": "cases"},
        keep=("fips",),
    ),
    "The New York Times, states": Publisher(
        header=("date", "state", "fips", "cases"),
        levels={"state": ("state",)},
        columns={"confirmed": "cases"},
        keep=("fips",),
    ),
    "The COVID Tracking Project": Publisher(
        header=("date", "state", "positive", "totalTestResults"),
        levels={"state": ("state",)},
        columns={"confirmed": "positive", "deaths": "death"},
        rename=_state_name,
    ),
    "WHO": Publisher(
        header=("Date_reported", "Country", "Cumulative_cases"),
        levels={"country": ("Country",)},
        columns={"confirmed": "Cumulative_cases", "deaths": "Cumulative_deaths"},
        rename=methodcaller("removesuffix", "[1]"),
        keep=("Country_code",),
    ),
    # Its dateRep is day-first or month-first according to who saved it; day, month and year serve.
    "ECDC": Publisher(
        header=("dateRep", "day", "month", "year", "cases", "countriesAndTerritories"),
        levels={"country": ("countriesAndTerritories",)},
        columns={"confirmed": "cases", "deaths": "deaths", "population": "popData*"},
        daily=True,
        rename=methodcaller("replace", "_", " "),
        keep=("geoId",),
    ),
    "Protezione Civile, regions": Publisher(
        header=("data", "stato", "denominazione_regione", "totale_casi", "deceduti"),
        levels={"province": ("denominazione_regione",), "country": ("stato",)},
        columns=_ITALY,
    ),
    "Protezione Civile, provinces": Publisher(
        header=("data", "denominazione_regione", "denominazione_provincia", "totale_casi"),
        levels={"county": ("denominazione_provincia", "denominazione_regione")},
        columns={"date": "data", "confirmed": "totale_casi"},
    ),
    "Protezione Civile, national": Publisher(
        header=("data", "stato", "totale_casi", "deceduti"),
        levels={"country": ("stato",)},
        columns=_ITALY,
    ),
}


# What no table can show, for publishers whose files are otherwise read by the general rules.
_WEEK_SYSTEMS = {
    ("REGION TYPE", "YEAR", "WEEK"): "mmwr",  # CDC's FluView
    ("indicator", "year_week", "source"): "iso",  # ECDC
}


def week_system_of(table: Header) -> str | None:
    """The system of the week numbers, if the header is a known publisher's."""
    return next(
        (own for header, own in _WEEK_SYSTEMS.items() if all(map(table.find, header))), None
    )


def publisher_of(table: Header) -> Publisher | None:
    """The first publisher whose columns the table has."""
    has = table.spellings.__contains__
    return next(
        (p for p in PUBLISHERS.values() if all(map(has, map(normalise_header, p.header)))), None
    )
