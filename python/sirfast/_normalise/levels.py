"""Shares, percentages and measurements: figures that hold at a level, and are never added up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._normalise.grouping import Cells, groups_of
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.labels import Labels
from sirfast._vocabulary.columns import Finder
from sirfast._vocabulary.known_measures import BY_NAME_ALONE, LEVELS, NEW
from sirfast._vocabulary.numerals import is_number, normalise_numeral, parse_numeral
from sirfast._vocabulary.strata import is_total

_SAMPLE_ROWS = 20_000


def tests_and_levels(
    finder: Finder, options: Options, peek: Peek, parts: Sequence[str], *, has_cases: bool
) -> dict[str, Any]:
    """The columns of those parts that are `BY_NAME_ALONE`.

    Beside cases, a column that merely has such a name plays no part unless all of it is numbers.
    """
    numbers = {}
    for part in filter(parts.__contains__, BY_NAME_ALONE):
        kinds = [NEW[part], part] if part in NEW else [part]
        if given := [kind for kind in kinds if kind in finder.given]:
            numbers[given[0]] = finder.given[given[0]]
            continue
        keys = [*options.keys, *peek.where]
        named = [(kind, name) for kind in kinds for name in finder.matches(kind)]
        for kind, name in named:
            if name in peek.names and name not in keys and _holds_numbers(name, peek, has_cases):
                numbers[kind] = name
                finder.taken.add(name)
                break
    return numbers


def _holds_numbers(name: Any, peek: Peek, only: bool) -> bool:
    if (labels := peek.labels([name], _SAMPLE_ROWS).get(name)) is None:
        return False
    values = [normalise_numeral(value).rstrip(" %") for value in labels.present()]
    words = sum(not is_number(own) and parse_numeral(own, ".") is None for own in values)
    return words <= (0 if only else len(values) // 5)


def level_of_all(
    values: NDArray[np.float64], groups: Labels, totals: Sequence[str], cells: Cells, series: Any
) -> NDArray[np.float64] | None:
    """Each cell's figure for all its groups together, or None if the rows do not give that.

    It is in the rows of a total, or of a series' only group, or every group repeats it.
    """
    is_known = ~np.isnan(values)
    is_whole = groups.where(lambda label: is_total(label) or label in totals)
    owners, parts = groups_of(series), groups_of(series, groups.codes)
    sizes = np.bincount(owners.of_row[parts.first_row], parts.sums(is_known) > 0)
    is_whole |= np.bincount(owners.of_row[parts.first_row])[owners.of_row] == 1
    has_whole = (owners.sums(is_whole & is_known) > 0)[owners.of_row]
    used = np.where(has_whole & ~is_whole, np.nan, values)
    figures = cells.largest(used)
    differs = (figures[cells.of_row] > used) & ~has_whole
    is_of_a_part = (sizes == 1)[owners.of_row] & is_known & ~has_whole
    return None if differs.any() or is_of_a_part.any() else figures


def cannot_add_up(name: str, keys: Sequence[Any], stratum: Any = None) -> str:
    """Why a level is unknown for whole regions, and what to do about it."""
    fault = f"A {name} cannot be added up, and this one differs"
    if stratum is None:
        return f"{fault} between rows of one region and date. Keep those apart with by=."
    if stratum == "place":
        return f"{fault} between the places within a region. Leave by= and level= out."
    return (
        f"{fault} by {stratum!r}, with no row for all of them together. Keep the groups apart "
        f"with by={[*keys, stratum]!r}, or choose one with where=."
    )


def needs_counts(levels: Sequence[str]) -> InputError:
    """The refusal of a table without cases by an analysis of cases."""
    held = listed(name for name in levels if name in LEVELS)
    return InputError(
        f"This analysis needs counts of cases, and the table has only {held}, from which new "
        "counts cannot be had. trend, forecast, backtest, score and seasons take such figures. If "
        "a column does count cases, name it with columns={'new_cases': 'their name'}."
    )
