"""Reads a file with a number for each region, such as its population."""

import pandas as pd

from sirfast._base.errors import InputError, listed
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.jhu_places import is_lookup, populations_by_name
from sirfast._normalise.side_table import SideTable, open_side_table
from sirfast._sources.labels import joined
from sirfast._vocabulary.columns import REGION_NAMES, SYNONYMS
from sirfast._vocabulary.header import Header, is_unnamed, normalise_header
from sirfast._vocabulary.numerals import is_number
from sirfast._vocabulary.text import words_of

_KEY_NAMES = (*SYNONYMS["region"], "name", "country_name")
# Not "id" or "rank", whose numbers could match codes by chance.
_KEY_WORDS = frozenset({"name", "abbreviation", "code", "fips", "iso", "iso2", "iso3"})


def read_values(
    name: str, path: object, options: Options
) -> tuple["pd.Series[float]", dict[str, list[str]]]:
    """A file's numbers by region, and its other columns that name each row, or give its code.

    `name` is the argument's, and the likely name of the numbers' column.
    """
    source = open_side_table(name, path, options)
    if name == "population" and is_lookup(source):
        return pd.Series(populations_by_name(source, options), dtype=float), {}
    table = SideTable(name, source, options)
    keys, value = _value_columns(table, name, source.label)
    regions = joined([table.texts(key) for key in keys]).tolist()
    spellings = _spellings(table, keys, value) if len(table.names) > 2 else {}
    if len(keys) == 1 and is_number(value) and keys[0] != table.find(*_KEY_NAMES):
        # There was no header: what was taken for it is the first region.
        spellings = {}
        regions, cells = [keys[0], *regions], [value, *table.texts(value).tolist()]
        table = SideTable(name, pd.DataFrame({value: cells}), options)
    series = pd.Series(table.numbers([value], are_whole=name == "population")[:, 0], regions)
    if series.dropna().empty:
        raise InputError(f"{source.label} holds no {name}. Give it a row for each region.")
    return series, spellings


def is_of_names(column: str) -> bool:
    """Whether a column of `read_values` is for people to read, as ``location_name`` is."""
    return "name" in words_of(column).split()


def _spellings(table: SideTable, keys: list[str], value: str) -> dict[str, list[str]]:
    columns = {
        column: table.texts(column).tolist()
        for column in table.names
        if column != value
        and (
            normalise_header(column) in REGION_NAMES
            or _KEY_WORDS.intersection(words_of(column).split())
        )
    }
    return {
        column: texts
        for column, texts in columns.items()
        if all(texts) and len({*texts}) == len(texts) and ([column] != keys or is_of_names(column))
    }


def _value_columns(table: Header, name: str, label: str) -> tuple[list[str], str]:
    named = [column for column in table.names if not is_unnamed(column)]
    names = named if len(named) >= 2 else table.names
    alike = [column for column in names if name in normalise_header(column)]
    value = table.find(*SYNONYMS.get(name, (name,))) or (alike[0] if len(alike) == 1 else None)
    if len(names) == 2:
        value = value or names[0 if is_number(names[0]) and not is_number(names[1]) else 1]
        return [column for column in names if column != value], value
    keys = [column for column in map(table.find, ("county", "state")) if column]
    if len(keys) < 2:
        keys = list(filter(None, [table.find(*_KEY_NAMES, "location_name")]))
    if not keys or value is None:
        raise InputError(
            f"{label} has the columns {listed(table.names)}. For {name}=, give a table of "
            f"two columns, or name two of them 'region' and {name!r}."
        )
    return keys, value
