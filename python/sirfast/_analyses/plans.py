"""The user's plans for `scenarios`."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._normalise.by_region import RowsByRegion
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import SideTable, is_table

UNCHANGED = "unchanged"
# Each with its largest value, in the core's order.
_MEASURES = {"beta_factor": 100, "gamma_factor": 100, "vaccinated_per_day": 1e12}
_WIDTH = 2 + len(_MEASURES)


class Plans:
    """Rows of a scenario's number, a start in days since 1970, and the measures."""

    def __init__(self, given: Any, options: Options) -> None:
        self.names = [UNCHANGED]
        self.common: NDArray[np.float64] = np.empty((0, _WIDTH))  # the rows with blank keys
        self.own = RowsByRegion("plans", None, [], _WIDTH)
        if given is None:
            return
        table = SideTable("plans", _as_table(given), options)
        names, rows = _read_rows(table)
        self.names += dict.fromkeys(names)
        rows = np.column_stack([pd.Index(self.names).get_indexer(pd.Index(names)), rows])
        keys, groups = table.groups()
        blank = table.keys.isna()
        _refuse_any(
            blank.any(axis=1) & ~blank.all(axis=1), "has only some of its keys", "all or none"
        )
        twice = table.keys.assign(_scenario=rows[:, 0], _start=rows[:, 1]).duplicated()
        _refuse_any(twice, "repeats a scenario, region and start", "all their measures in one row")
        self.common = rows[np.flatnonzero(blank.all(axis=1))]
        self.own = RowsByRegion("plans", keys, [rows[group] for group in groups], _WIDTH)

    def first_starts(self, index: "pd.Index[Any]") -> NDArray[np.float64]:
        """For each region, the earliest start of a row that applies to it, or infinity."""
        rows, ranges = self.own.at(index)
        distinct, codes = np.unique(ranges, axis=0, return_inverse=True)
        starts = np.array([rows[first:last, 1].min(initial=np.inf) for first, last in distinct])
        return np.asarray(starts[codes.ravel()].clip(max=self.common[:, 1].min(initial=np.inf)))

    def check_regions(self, index: "pd.Index[Any]") -> list[str]:
        """Refuse rows for regions that the table lacks."""
        if unused := self.own.unused(index):
            raise InputError(
                f"plans names regions that the table lacks: {unused}. Spell them as the table "
                f"does ({listed(index, 3)}), or leave the region blank for all."
            )
        return []


def _as_table(given: Any) -> Any:
    if is_table(given):
        return given
    is_one_row = isinstance(given, dict) and not any(map(np.ndim, given.values()))
    try:
        return pd.DataFrame([given] if is_one_row else given)
    except (TypeError, ValueError) as error:
        raise InputError(f"plans must be a table with 'scenario' and 'start': {error}.") from None


def _read_rows(table: SideTable) -> tuple[list[str], NDArray[np.float64]]:
    """Each row's scenario, and its start and measures."""
    scenario, start = table.find("scenario"), table.find("start")
    measures = {name: own for name in _MEASURES if (own := table.find(name)) is not None}
    known = {scenario, start, *measures.values(), *table.key_columns}
    if None in (scenario, start) or not measures or not len(table) or {*table.names} - known:
        raise table.refuse(
            f"Give it rows of 'scenario', 'start' and any of {listed(_MEASURES)}, with no other "
            "columns than the keys of a region."
        )
    names = table.texts(scenario).tolist()
    _refuse_any([not name for name in names], "has no scenario", "it a name")
    reserved = [name == UNCHANGED for name in names]
    _refuse_any(reserved, f"is for {UNCHANGED!r}, which is always there", "it another name")
    rows = np.full((len(table), _WIDTH - 1), np.nan)
    rows[:, :1] = table.days(start)
    _refuse_any(np.isnan(rows[:, 0]), "has no start", "it a date")
    for column, (name, most) in enumerate(_MEASURES.items(), 1):
        if name in measures:
            rows[:, column] = values = table.numbers([measures[name]])[:, 0]
            _refuse_any(values < 0, f"has a negative {name}", "a number of 0 or more")
            _refuse_any(values > most, f"has too large a {name}", f"at most {most:g}")
    return names, rows


def _refuse_any(wrong: Any, fault: str, remedy: str) -> None:
    if np.any(wrong):
        raise InputError(f"Row {int(np.argmax(wrong)) + 1} of plans {fault}. Give {remedy}.")
