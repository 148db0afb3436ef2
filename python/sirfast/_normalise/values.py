"""Tables that give one number for each region, such as its population."""

from collections import Counter
from pathlib import Path

import pandas as pd

from sirfast._base.errors import InputError, listed
from sirfast._normalise.numerals import is_number, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.jhu_places import Place, is_lookup, read_lookup, region_name
from sirfast._sources.labels import Labels, joined
from sirfast._vocabulary.columns import SYNONYMS, normalise_header
from sirfast._vocabulary.header import is_unnamed
from sirfast.io.formats import open_sheets
from sirfast.io.sheets import Loaded, Sheet, text_table
from sirfast.io.unpacking import files_at

_KEY_NAMES = (*SYNONYMS["region"], "name", "country_name")


def read_values(path: Path, name: str, notes: list[str]) -> "pd.Series[float]":
    """The numbers by region. `name` is the argument's, and the likely name of their column."""
    options = Options(columns={name: name}, notes=notes)
    files = files_at(path, notes)
    if len(files) > 1:
        raise InputError(f"{name}= names {path}, which holds several tables. Name one of them.")
    sheet = open_sheets(files[0], options.for_files)[0]
    if name == "population" and is_lookup(sheet):
        by_name = _by_name(read_lookup(sheet, options))
        return pd.Series(_by_fips(sheet, options) | by_name, dtype=float)

    keys, value = _columns(sheet, name)
    table = sheet.load([*keys, value], [])
    labels = [Labels.of(table[key], key) for key in keys]
    if (
        len(keys) == 1
        and is_number(value)
        and normalise_header(keys[0]) not in map(normalise_header, _KEY_NAMES)
    ):
        # There was no header: what was taken for it is the first region.
        texts = Labels.of(table[value], value).tolist()
        rows = [(keys[0], value), *zip(labels[0].tolist(), texts, strict=True)]
        keys, value = ["region"], name
        table = text_table([*keys, value], rows)
        sheet, labels = Loaded(sheet.label, sheet.name, table), [Labels.of(table[0], "region")]
    numbers = read_numbers(sheet, table, [value], options)
    regions = joined(labels)
    numbers.check(regions.where(bool))
    series = pd.Series(numbers.floats(value), regions.tolist()).dropna()
    if series.empty:
        raise InputError(f"{sheet.label} holds no {name}. Give it a row for each region.")
    return series


def _columns(sheet: Sheet, name: str) -> tuple[list[str], str]:
    named = [column for column in sheet.names if not is_unnamed(column)]
    names = named if len(named) >= 2 else sheet.names
    alike = [column for column in names if name in normalise_header(column)]
    value = sheet.find(*SYNONYMS.get(name, (name,))) or (alike[0] if len(alike) == 1 else None)
    if len(names) == 2:
        value = value or names[0 if is_number(names[0]) and not is_number(names[1]) else 1]
        return [column for column in names if column != value], value
    keys = [column for column in map(sheet.find, ("county", "state")) if column]
    if len(keys) < 2:
        keys = list(filter(None, [sheet.find(*_KEY_NAMES)]))
    if not keys or value is None:
        raise InputError(
            f"{sheet.label} has the columns {listed(sheet.names)}. For {name}=, give a table of "
            f"two columns, or name two of them 'region' and {name!r}."
        )
    return keys, value


def _by_fips(sheet: Sheet, options: Options) -> dict[str, float]:
    """The populations of US counties, under their five-digit codes."""
    fips, county, population = map(sheet.find, ("FIPS", "Admin2", "Population"))
    if not (fips and county and population):
        return {}
    table = sheet.load([fips, county], [population])
    values = read_numbers(sheet, table, [population], options).floats(population)
    rows = zip(*(Labels.of(table[n], n).tolist() for n in (fips, county)), values, strict=True)
    return {
        code.removesuffix(".0").zfill(5): n for code, name, n in rows if code and name and n > 0
    }


def _by_name(populations: dict[Place, float]) -> dict[str, float]:
    """Under each name that a place goes by, where that name is no other place's."""
    provinces = [place for place in populations if place.province and not place.county]
    uses = Counter(place.province for place in provinces)
    names = {
        place.province: populations[place]
        for place in provinces
        if uses[place.province] == 1 or place.country == "US"
    }
    for place, population in populations.items():
        names[region_name(place, "province")] = population
        if place.county:
            names[region_name(place, "county")] = population
    return names
