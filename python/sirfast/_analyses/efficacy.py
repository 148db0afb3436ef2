"""The ``efficacy`` argument: a number, numbers by region, or a mobility series."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.checks import check_share
from sirfast._base.errors import InputError
from sirfast._normalise.by_region import RowsByRegion
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import SideTable, is_table
from sirfast._vocabulary.columns import SYNONYMS

Efficacy: TypeAlias = (
    "float | Mapping[Any, float] | pd.Series[Any] | pd.DataFrame | str | os.PathLike[str]"
)

_FIRST_MONDAY = 4  # 5 January 1970


def efficacies_of(given: object, options: Options) -> RowsByRegion:
    """Each region's efficacy by the Monday of each week; a constant has NaN for its Monday."""
    if isinstance(given, pd.Series) and _is_dated(given.index):
        given = given.to_frame("mobility").rename_axis([*given.index.names[:-1], "date"])
    if is_table(given):
        return _from_table(SideTable("efficacy", given, options))
    if isinstance(given, Mapping | pd.Series):
        return _constants(pd.Series(given, dtype=object))
    return RowsByRegion("efficacy", None, [(np.nan, check_share("efficacy", given))])


def _is_dated(index: "pd.Index[Any]") -> bool:
    last = index.get_level_values(index.nlevels - 1)
    return last.inferred_type in ("datetime64", "datetime", "date", "period") or last.name == "date"


def _constants(values: "pd.Series[Any]") -> RowsByRegion:
    values = values.dropna()
    shares = [(np.nan, check_share(f"efficacy of {key!r}", value)) for key, value in values.items()]
    return RowsByRegion("efficacy", values.index, shares)


def _from_table(table: SideTable) -> RowsByRegion:
    date, constant = table.find(*SYNONYMS["date"]), table.find("efficacy")
    if date is None and constant is not None and table.key_columns:
        index = table.keys.set_index(list(table.keys.columns)).index
        return _constants(pd.Series(table.numbers([constant])[:, 0], index))
    others = [name for name in table.names if name not in (date, *table.key_columns)]
    mobility = others[0] if len(others) == 1 else table.find("mobility")
    if date is None or mobility is None:
        raise table.refuse("Give 'date' and 'mobility', or 'region' and 'efficacy'.")
    keys, series = table.series(mobility)
    # Shares and indices based on 100 would be read as lockdowns that did nothing.
    if not -100 <= min((each[:, 1].min(initial=0) for each in series), default=0) < -1:
        raise InputError(
            f"efficacy: {mobility!r} does not look like a percentage change in mobility. Give "
            "0 for normal and -70 for a fall of 70%."
        )
    return RowsByRegion("efficacy", keys, [_weekly_falls(each) for each in series])


def _weekly_falls(series: NDArray[np.float64]) -> NDArray[np.float64]:
    days, change = series.T
    mondays, week = np.unique(days - (days - _FIRST_MONDAY) % 7, return_inverse=True)
    means = np.bincount(week, change, len(mondays)) / np.bincount(week, minlength=len(mondays))
    return np.column_stack([mondays, np.clip(-means / 100, 0, 1)])
