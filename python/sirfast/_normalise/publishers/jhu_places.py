"""JHU's places: their final names, their regions at each level, and their populations."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sirfast._normalise.numbers import as_floats, read_numbers
from sirfast._normalise.options import Options
from sirfast._sources.labels import Labels, combinations
from sirfast._sources.source import Source
from sirfast._vocabulary.places import subdivision_name
from sirfast._vocabulary.text import normalise_label


class Place(NamedTuple):
    """The parts that do not apply are empty."""

    country: str
    province: str = ""
    county: str = ""


_RENAMED = {
    "Mainland China": "China", "South Korea": "Korea, South", "Republic of Korea": "Korea, South",
    "Iran (Islamic Republic of)": "Iran", "Taiwan": "Taiwan*", "Taipei and environs": "Taiwan*",
    "UK": "United Kingdom", "North Ireland": "United Kingdom", "Czech Republic": "Czechia",
    "Viet Nam": "Vietnam", "Russian Federation": "Russia", "Republic of Moldova": "Moldova",
    "Republic of Ireland": "Ireland", "Ivory Coast": "Cote d'Ivoire", "Vatican City": "Holy See",
    "Bahamas, The": "Bahamas", "The Bahamas": "Bahamas", "Gambia, The": "Gambia",
    "The Gambia": "Gambia", "Cape Verde": "Cabo Verde", "East Timor": "Timor-Leste",
    "Republic of the Congo": "Congo (Brazzaville)", "Palestine": "West Bank and Gaza",
    "occupied Palestinian territory": "West Bank and Gaza", "Others": "Diamond Princess",
    "Cruise Ship": "Diamond Princess", "Hong Kong SAR": "Hong Kong", "Macao SAR": "Macau",
    "Saint Martin": "St Martin", "St. Martin": "St Martin",
}  # fmt: skip
# Listed as countries at first, and as provinces in the end.
_TERRITORIES = {
    "China": ("Hong Kong", "Macau"),
    "Denmark": ("Faroe Islands", "Greenland"),
    "France": (
        "French Guiana", "Guadeloupe", "Martinique", "Mayotte", "Reunion", "Saint Barthelemy",
        "St Martin",
    ),
    "Netherlands": ("Aruba", "Curacao"),
    "United Kingdom": ("Cayman Islands", "Channel Islands", "Gibraltar", "Guernsey", "Jersey"),
    "US": ("Guam", "Puerto Rico"),
}  # fmt: skip
_OWNERS = {name: owner for owner, names in _TERRITORIES.items() for name in names}
_NAMED_FOR_THEIR_COUNTRY = {"Mexico"}
_ABBREVIATED = re.compile(r"(.+), ([A-Z])\.?([A-Z])\.?")
_NO_PLACE = re.compile("^Recovered$|Princess|Zaandam|Cruise|Olympics|Repatriated|Evacuee")


def final_place(country: str, province: str, county: str) -> Place:
    """A place as JHU named it in the end."""
    if county and country == "US":
        return Place(country, province, county)
    country = _RENAMED.get(country, country)
    if country in _OWNERS:
        return Place(_OWNERS[country], country)
    if country == "US" and province == "US":
        return Place("US", "Recovered")
    is_whole = _RENAMED.get(province, province) == country or province == "None"
    if (is_whole and country not in _NAMED_FOR_THEIR_COUNTRY) or country == "Diamond Princess":
        return Place(country)
    if country in ("US", "Canada") and (town := _ABBREVIATED.fullmatch(province)):
        state = subdivision_name(country[:2].upper(), town[2] + town[3])
        if state:
            return Place(country, state, town[1].removesuffix(" County"))
    return Place(country, _RENAMED.get(province, province), county)


def usual_spellings(places: list[Place], lookup: Collection[Place]) -> dict[str, str]:
    """For countries and provinces that were typed in several ways, the way to use."""
    uses = Counter([place.country for place in places] + [place.province for place in places])
    known = {place.country for place in lookup} | {place.province for place in lookup}
    usual: dict[str, str] = {}
    for name in sorted(
        {*known, *uses}, key=lambda n: (n not in known, -uses[n], n.isupper(), len(n), n)
    ):
        usual.setdefault(normalise_label(name), name)
    return {name: own for name in uses if (own := usual[normalise_label(name)]) != name}


def is_no_place(place: Place, level: str) -> bool:
    """Whether a row is a ship, an event or a tally at this level."""
    return bool(_NO_PLACE.search(place.country if level == "country" else place.province))


def enclosing(place: Place, level: str) -> Place | None:
    """The place at a level that holds this one, if there is any."""
    if level == "country":
        return Place(place.country)
    if level == "province":
        return Place(place.country, place.province)
    if place.country != "US" or not place.province:
        return None
    return place if level == "county" else Place("US", place.province)


def region_name(place: Place, level: str) -> str:
    """``Canada``; ``Ontario, Canada``; ``Alabama``; ``Autauga, Alabama``."""
    country = place.country if level in ("country", "province") else ""
    return ", ".join(filter(None, (place.county, place.province, country)))


def place_columns(sheet: Source) -> list[str | None]:
    """The sheet's names for the country, the province and the county."""
    return [sheet.find(name) for name in ("Country/Region", "Province/State", "Admin2")]


def places_of(sheet: Source, labels: dict[str, Labels]) -> tuple[list[int], list[Place]]:
    """A code for each row, and the places that the codes stand for."""
    names = place_columns(sheet)
    blank = Labels(np.zeros(len(labels[str(names[0])].codes), np.int32), [""])
    codes, rows = combinations([labels[name] if name else blank for name in names])
    return codes.tolist(), [final_place(*row) for row in rows]


def is_lookup(sheet: Source) -> bool:
    """Whether a sheet is JHU's table of places and populations."""
    return all(map(sheet.find, ("Country_Region", "Province_State", "Combined_Key", "Population")))


def read_lookup(sheet: Source, options: Options) -> dict[Place, float]:
    """The populations, by place."""
    return {place: people for place, _, people in _lookup_rows(sheet, options)}


def populations_by_name(sheet: Source, options: Options) -> dict[str, float]:
    """Under each name that a place goes by and that is no other's, and US counties' FIPS codes."""
    rows = _lookup_rows(sheet, options)
    names = {code.zfill(5): people for place, code, people in rows if code and place.county}
    provinces = {place: people for place, _, people in rows if place.province and not place.county}
    uses = Counter(place.province for place in provinces)
    for place, people in provinces.items():
        if uses[place.province] == 1 or place.country == "US":
            names[place.province] = people
    for place, _, people in rows:
        names[region_name(place, "province")] = people
        if place.county:
            names[region_name(place, "county")] = people
    return names


def _lookup_rows(sheet: Source, options: Options) -> list[tuple[Place, str, float]]:
    """The places that have a population, with their FIPS codes."""
    population, fips = sheet.find("Population"), sheet.find("FIPS")
    names = list(filter(None, [*place_columns(sheet), fips]))
    batch = sheet.load(names, [population])
    people = as_floats(read_numbers(batch, [population], options).check()[population]).tolist()
    labels = {name: Labels.of(batch[name], name) for name in names}
    codes, places = places_of(sheet, labels)
    rows = zip(codes, labels[fips].tolist() if fips else [""] * len(codes), people, strict=True)
    return [(places[code], own.removesuffix(".0"), n) for code, own, n in rows if n > 0]
