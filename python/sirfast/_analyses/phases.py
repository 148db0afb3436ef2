"""The ``phases`` argument: lockdown dates, given outright or read from a stringency index."""

import datetime as dt
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.checks import check_positive
from sirfast._base.errors import InputError
from sirfast._base.notes import note
from sirfast._engine import DateLike
from sirfast._normalise.by_region import RowsByRegion
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import SideTable, is_table
from sirfast._vocabulary.columns import SYNONYMS
from sirfast._vocabulary.dates import parse_dates

Dates: TypeAlias = Sequence[DateLike] | Sequence[Sequence[DateLike]]
Phases: TypeAlias = Dates | Mapping[Any, Dates] | pd.DataFrame | str | os.PathLike[str]

_STRINGENCY = ("stringency", "stringency_index", "stringency_index_average")
# A shorter lockdown, or a shorter break in one, does not show in weekly levels.
_LEAST_DAYS = 14


class Lockdowns(RowsByRegion):
    """The first and last day of each region's lockdowns."""

    def notes(self, index: "pd.Index[Any]") -> list[str]:
        """A sentence on the names that match no region, if some region has no entry."""
        unused = "" if self._groups(index).all() else self.unused(index)
        return [note("unused_phases", names=unused)] * bool(unused)


def lockdowns_of(phases: "Phases | None", options: Options, threshold: float) -> Lockdowns:
    """Read the ``phases`` argument."""
    check_positive("stringency_threshold", threshold)
    if phases is None:
        return Lockdowns("phases", None, [])
    if is_table(phases):
        return _from_table(SideTable("phases", phases, options), threshold)
    if isinstance(phases, Mapping):
        return Lockdowns("phases", pd.Index(list(phases)), [*map(_listed, phases.values())])
    return Lockdowns("phases", None, [_listed(phases)])


def require_some_lockdown(phases: "Phases | None", summary: pd.DataFrame) -> None:
    """Refuse dates that came to nothing, or the automatic legs would pass for theirs."""
    if phases is not None and not (summary["dates"] == "given").any():
        raise InputError(
            "phases gives no lockdown for any of the regions. Check their spelling, lower "
            "stringency_threshold, or leave phases out."
        )


def _listed(dates: object) -> NDArray[np.float64]:
    """One pair of dates, or several."""
    pairs = np.array(dates, dtype=object)
    if pairs.size and (pairs.ndim not in (1, 2) or pairs.shape[-1] != 2):
        raise InputError(
            f"phases holds {dates!r}. Give the first and last day of each lockdown, as in "
            "[('2020-03-15', '2020-05-10')]."
        )
    return _in_order(_as_days(list(pairs.ravel())).reshape(-1, 2))


def _as_days(values: Sequence[object]) -> NDArray[np.float64]:
    dates = parse_dates(values, what="phases").astype("M8[D]")
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def _in_order(periods: NDArray[np.float64]) -> NDArray[np.float64]:
    if np.isnan(periods).any():
        raise InputError("phases has a blank date. Give each lockdown a first and a last day.")
    periods = periods[np.argsort(periods[:, 0])]
    days = periods.ravel()
    if (wrong := days[1:][np.diff(days) <= 0]).size:
        raise InputError(
            f"phases is out of order at {np.datetime64(int(wrong[0]), 'D')}. Each lockdown must "
            "end after it starts, and before the next one starts."
        )
    return periods


def _from_table(table: SideTable, threshold: float) -> Lockdowns:
    start, end = table.find("start"), table.find("end")
    if start is not None and end is not None:
        periods = table.days(start, end)
        keys, groups = table.groups()
        return Lockdowns("phases", keys, [_in_order(periods[rows]) for rows in groups])
    stringency = table.find(*_STRINGENCY)
    if stringency is not None and table.find(*SYNONYMS["date"]) is not None:
        keys, series = table.series(stringency)
    else:
        keys, series = _wide_series(table)
    return Lockdowns("phases", keys, [_strict_periods(each, threshold) for each in series])


def _wide_series(table: SideTable) -> "tuple[pd.Index[Any] | None, list[NDArray[np.float64]]]":
    dated = {name: day for name in table.names if (day := _day_named(name)) is not None}
    if not dated:
        raise table.refuse(
            "Give 'start' and 'end', or 'date' and 'stringency', or a column of stringency for "
            "each date."
        )
    names = sorted(dated, key=dated.__getitem__)
    days, values = _as_days([dated[name] for name in names]), table.numbers(names)
    keys, groups = table.groups()
    if any(len(rows) != 1 for rows in groups):
        raise table.refuse("Give it a 'region' column, and one row for each region.")
    known = ~np.isnan(values)
    return keys, [np.column_stack([days, values[row]])[known[row]] for (row,) in groups]


def _day_named(name: Hashable) -> dt.date | None:
    if isinstance(name, dt.date):
        return name
    for form in ("%d%b%Y", "%Y-%m-%d"):
        try:
            return dt.datetime.strptime(str(name), form)
        except ValueError:
            continue
    return None


def _strict_periods(series: NDArray[np.float64], threshold: float) -> NDArray[np.float64]:
    """When the index is at the threshold or above. Each value holds until the next."""
    if not len(series):
        return series
    days = np.append(series[:, 0], series[-1, 0] + 1)
    changes = np.diff(series[:, 1] >= threshold, prepend=False, append=False)
    periods: list[list[float]] = []
    for start, after in days[changes].reshape(-1, 2):
        if periods and start - periods[-1][1] <= _LEAST_DAYS:
            periods[-1][1] = after - 1
        else:
            periods.append([start, after - 1])
    return np.array([period for period in periods if period[1] - period[0] + 1 >= _LEAST_DAYS])
