"""Splits series with several keys, such as virus and state, into groups and their members."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from sirfast._base.regions import name_of
from sirfast._normalise.schema import Schema
from sirfast._vocabulary.columns import is_place_name
from sirfast.report.history import Section
from sirfast.report.terms import nouns_for


@dataclass(frozen=True)
class Keys:
    """Each series' group, such as its virus, and its name as a member of that: its state."""

    group_key: str
    member_key: str
    groups: list[str]
    members: list[str]


def split_keys(index: "pd.Index[Any]") -> Keys | None:
    """The members are the places, or else the values of the key that has the most.

    None if the series differ in one key only, or only in place, as with state and county.
    """
    keys = index.to_frame(index=False)
    sizes = {name: keys[name].nunique(dropna=False) for name in keys}
    varying = [name for name in keys if sizes[name] > 1]
    of_members = [name for name in varying if is_place_name(name)] or [
        max(keys, key=lambda name: sizes[name])
    ]
    of_groups = [name for name in varying if name not in of_members]
    if not of_groups:
        return None

    def names(columns: list[Any]) -> list[str]:
        return [name_of(row) for row in keys[columns].itertuples(index=False, name=None)]

    return Keys(
        name_of(tuple(of_groups)), name_of(tuple(of_members)), names(of_groups), names(of_members)
    )


def place_names(index: "pd.Index[Any]") -> list[str]:
    """What each series is called on a map: its keys, without those that are not places."""
    if keys := split_keys(index):
        return keys.members
    table = index.to_frame(index=False)
    is_kept = [is_place_name(name) or table[name].nunique(dropna=False) > 1 for name in table]
    table = table.loc[:, is_kept] if any(is_kept) else table
    return [name_of(row) for row in table.itertuples(index=False, name=None)]


def keys_section(index: "pd.Index[Any]", schema: Schema | None) -> Section:
    """For each of the two keys: its nouns, its values, and each series' place among those."""
    keys = split_keys(index)
    if keys is None:
        return Section("There is one key.")
    facts = {}
    for part, key, names in (
        ("group", keys.group_key, keys.groups),
        ("member", keys.member_key, keys.members),
    ):
        codes, values = pd.Index(names).factorize()
        facts[part] = {
            "nouns": nouns_for(key, schema),
            "values": values.tolist(),
            "codes": codes.tolist(),
        }
    return Section(facts=facts)
