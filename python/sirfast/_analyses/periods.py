"""The user's own periods for a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.change_points import ChangePoints
from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.by_region import RowsByRegion
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import SideTable, is_table
from sirfast._vocabulary.dates import DAY


class Periods:
    """A table of ``start``, ``end``, and optionally a name and the keys of a region."""

    def __init__(self, given: Any, options: Options) -> None:
        table = SideTable("periods", _as_table(given), options)
        start, end, name = map(table.find, ("start", "end", "name"))
        name = name or table.find("period", "label")
        if None in (start, end) or not len(table) or len(table.spellings) < len(table.names):
            raise InputError(
                "periods needs a row for each period, with one 'start' and one 'end' column. "
                f"It has {len(table)} rows and the columns {listed(table.names)}."
            )
        if table.keys.columns.empty and (others := {*table.names} - {start, end, name}):
            raise InputError(
                f"periods has the columns {listed(others)}, none of which is a key "
                f"({listed(options.keys or ['region'])}) or 'name'. Rename or drop them."
            )
        days = table.days(start, end)
        spans = [f"{first} to {last}" for first, last in days.astype("M8[D]")]
        if (wrong := ~(days[:, 0] < days[:, 1])).any():
            row = int(wrong.argmax())
            raise InputError(
                f"Row {row} of periods runs from {spans[row]}. Give it a start that is before its "
                "end."
            )
        self._times = days * DAY + [0, DAY - 1]
        names = table.texts(name).tolist() if name else spans
        self.labels = [own or span for own, span in zip(names, spans, strict=True)]
        keys, groups = table.groups()
        self._own = RowsByRegion("periods", keys, groups, width=1)
        # A period with blank keys is for all regions.
        self._common = np.flatnonzero(table.keys.isna().all(axis=1))

    def of(
        self, index: "pd.Index[Any]", labels: "pd.Index[Any]"
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The start, end and label of each region's periods, and where each region's begin."""
        rows, ranges = self._own.at(index)
        distinct, codes = np.unique(ranges, axis=0, return_inverse=True)
        choices = [np.union1d(rows[first:last, 0], self._common) for first, last in distinct]
        periods = [np.empty(0), *(choices[code] for code in codes.ravel())]
        spans = np.column_stack([self._times, labels.get_indexer(pd.Index(self.labels))])
        return spans[np.concatenate(periods).astype(np.intp)], np.cumsum([*map(len, periods)])

    def notes(self, index: "pd.Index[Any]") -> list[str]:
        """A sentence on the periods that name no region of the table."""
        unused = self._own.unused(index)
        return [note("unused_periods", names=unused)] * bool(unused)


def _as_table(given: Any) -> Any:
    if isinstance(given, ChangePoints):
        return given.periods
    if not is_table(given):
        try:
            given = pd.DataFrame(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"periods must be a table of 'start' and 'end': {error}.") from None
    is_bare = isinstance(given, pd.DataFrame) and given.columns.equals(pd.RangeIndex(2))
    return given.set_axis(["start", "end"], axis=1) if is_bare else given
