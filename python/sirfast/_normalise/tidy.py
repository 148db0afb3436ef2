"""The tidy table while it is being made."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._sources.labels import Labels, combinations

COUNTS = ("confirmed", "deaths", "recovered", "vaccinated")
NUMBERS = ("confirmed", "deaths", "recovered", "population", "vaccinated")


@dataclass(frozen=True)
class Tidy:
    """Keys, dates and numbers under our names, and other columns under the file's."""

    keys: dict[str, Labels]
    date: pa.ChunkedArray  # date32, or timestamps on the wall clock
    numbers: dict[str, pa.ChunkedArray]
    others: dict[str, pa.ChunkedArray] = field(default_factory=dict)
    level: str | None = None  # where the file tells
    key_types: dict[str, pa.DataType | None] = field(default_factory=dict)  # else inferred

    def __len__(self) -> int:
        return len(self.date)

    def take(self, rows: NDArray[Any]) -> "Tidy":
        """Some of the rows, by number or by mask."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return replace(
            self,
            keys={name: labels.take(rows) for name, labels in self.keys.items()},
            date=self.date.take(rows),
            numbers={name: column.take(rows) for name, column in self.numbers.items()},
            others={name: column.take(rows) for name, column in self.others.items()},
        )

    def slices(self, starts: list[int], size: int) -> "Tidy":
        """Stretches of the keys, dates and numbers. Unlike `take`, it joins no chunks."""

        def cut(column: pa.ChunkedArray) -> pa.ChunkedArray:
            return pa.chunked_array([c for s in starts for c in column.slice(s, size).chunks])

        rows = np.add.outer(starts, np.arange(size)).ravel()
        keys = {name: labels.take(rows) for name, labels in self.keys.items()}
        return Tidy(keys, cut(self.date), {name: cut(c) for name, c in self.numbers.items()})

    def groups(self) -> NDArray[Any]:
        """A number for each row's key."""
        if not self.keys:
            return np.zeros(len(self), np.int32)
        return combinations(list(self.keys.values()))[0]

    def times(self) -> NDArray[np.datetime64]:
        """The dates in seconds, with NaT for blanks."""
        times: NDArray[np.datetime64] = self.date.to_numpy().astype("M8[s]")
        return times

    def floats(self, name: str) -> NDArray[np.float64]:
        """A column of numbers, with NaN for blanks."""
        return np.asarray(self.numbers[name].to_numpy(), np.float64)

    def in_order(self) -> tuple[NDArray[np.intp], NDArray[np.bool_], NDArray[np.bool_]]:
        """The rows by key and date; and whether each step keeps the key, and the date as well."""
        groups, times = self.groups(), self.times()
        order = np.lexsort((times.view(np.int64), groups))
        groups, times = groups[order], times[order]
        same_key = groups[1:] == groups[:-1]
        return order, same_key, same_key & (times[1:] == times[:-1])

    def as_arrow(self) -> pa.Table:
        """The finished table."""
        keys = {
            n: k.as_arrow(self.key_types.get(n) or k.inferred_type()) for n, k in self.keys.items()
        }
        numbers = {name: self.numbers[name] for name in NUMBERS if name in self.numbers}
        return pa.table({**keys, "date": self.date, **numbers, **self.others})


def as_column(values: NDArray[Any]) -> pa.ChunkedArray:
    """An array with NaN and NaT as nulls."""
    if values.dtype == "M8[D]" and not np.isnat(values).any():
        return pa.chunked_array(
            [pa.array(values.view(np.int64).astype(np.int32)).view(pa.date32())]
        )
    return pa.chunked_array([pa.array(values, from_pandas=bool(np.isnan(values).any()))])
