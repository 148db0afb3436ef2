"""Cuts the ages of a list's cases into bands."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from sirfast._base.errors import listed
from sirfast._base.notes import note
from sirfast._normalise.case_columns import CaseColumns, stored
from sirfast._sources.arrays import Column, Columns
from sirfast._sources.labels import Labels
from sirfast._vocabulary.cases import is_not_known, units_in_a_year
from sirfast._vocabulary.text import words_of

_AGE = re.compile(r"(\d+(?:[.,]\d+)?(?:e[+-]\d+)?) ?([^\W\d]*)")
_OLDEST = 125


def band_names(edges: Sequence[float]) -> list[str]:
    """For bands that begin at these whole ages: ``0-4``, ``5-14``, ``15+``."""
    starts = sorted({0, *map(int, edges)})
    inner = [f"{a}-{b - 1}" if b > a + 1 else f"{a}" if a else "<1" for a, b in pairwise(starts)]
    return [*inner, f"{starts[-1]}+"]


def in_bands(
    ages: Column,
    name: Any,
    batch: Columns,
    columns: CaseColumns,
    edges: Sequence[float],
    notes: list[str],
) -> Labels:
    """The `ages` in the list's column `name` as bands, blank where a cell is no age."""
    labels = Labels.of(ages, name)
    years = np.array([*map(_years, labels.values)], float)[labels.codes]
    if "age_unit" in columns.parts and "year" not in words_of(name):
        units = Labels.of(batch[stored(columns.parts["age_unit"])], "age_unit")
        years = years / np.array([*map(units_in_a_year, units.values)])[units.codes]
    is_age = years <= _OLDEST
    if wrong := [own for own in labels.take(~is_age).present() if not is_not_known(own)]:
        notes.append(note("not_ages", column=name, cells=listed(wrong, 4)))
    bands = np.searchsorted(sorted({0, *edges}), years, "right") - 1
    names = band_names(edges)
    return Labels(np.where(is_age, bands, len(names)), [*names, ""])


def _years(text: str) -> float:
    if not (match := _AGE.fullmatch(text)):
        return math.nan
    return float(match[1].replace(",", ".")) / units_in_a_year(match[2])
