"""Numbers the rows that agree in some columns, and perhaps in their day."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sirfast import _core
from sirfast._normalise.times import date_ticks
from sirfast._sources.arrays import Column, Columns, encode, holds_integers, length
from sirfast._sources.labels import Labels


class Cells(NamedTuple):
    """Groups of rows."""

    of_row: NDArray[np.int32]
    first_row: NDArray[np.int64]
    rows: NDArray[np.int64]

    def sums(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Each cell's sum, which is unknown if any of its values is."""
        return np.bincount(self.of_row, values, len(self.rows)).astype(np.float64, copy=False)

    def largest(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each cell's largest known value."""
        found = np.full(len(self.rows), np.nan)
        np.fmax.at(found, self.of_row, values)
        return found


def combined(codes: Iterable[NDArray[Any]], rows: int) -> NDArray[Any]:
    """One code for each row, from several."""
    first, *others = [*codes] or [np.zeros(rows, np.int32)]
    for other in others:
        first = _core.cells(first, other, 1, True)[0]
    return first


def series_of(columns: Columns, names: Sequence[Any]) -> NDArray[Any]:
    """A code for each row's values in the named columns."""
    return combined((_codes(columns[name], name) for name in names), length(columns))


def _codes(column: Column, name: Any) -> NDArray[Any]:
    if holds_integers(column):  # distinct ones are distinct as text too
        return encode(column, name)[0]
    return Labels.of(column, name, cleaned=False).codes


def cells_of(columns: Columns, names: Sequence[Any], *, by_row: bool = True) -> Cells:
    """The rows that agree in the named columns and in their day."""
    return Cells(*_core.cells(series_of(columns, names), *date_ticks(columns["date"]), by_row))


def groups_of(codes: NDArray[Any], others: NDArray[Any] | None = None) -> Cells:
    """The rows that agree in their code, and in another if it is given."""
    return Cells(
        *_core.cells(codes, np.zeros(len(codes), np.int64) if others is None else others, 1, True)
    )
