"""Columns of names, as a code for each row and the few distinct values, which Python can clean."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._vocabulary.text import clean

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]\d+)?", re.ASCII)


@dataclass(frozen=True)
class Labels:
    """`values` are distinct, and a blank is the empty string."""

    codes: NDArray[Any]
    values: list[str]

    @staticmethod
    def of(column: pa.ChunkedArray, name: str) -> "Labels":
        """Any column, as cleaned text."""
        try:
            if not pa.types.is_dictionary(column.type):
                is_view = column.type == pa.string_view()
                column = (column.cast(pa.large_string()) if is_view else column).dictionary_encode()
            array = column.combine_chunks()
            values = [*array.dictionary.cast(pa.large_string()).to_pylist()]
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            raise InputError(
                f"Column {name!r} holds {column.type} values. It must hold text, numbers or dates."
            ) from None
        indices = array.indices
        if indices.null_count:
            indices = indices.cast(pa.int32()).fill_null(len(values))
            values.append(None)
        return Labels(indices.to_numpy(), values).mapped(lambda value: clean(value or ""))

    def mapped(self, change: Callable[[str], str]) -> "Labels":
        """With each value changed, and those that become equal merged."""
        numbers: dict[str, int] = {}
        new = [numbers.setdefault(change(value), len(numbers)) for value in self.values]
        codes = self.codes if len(numbers) == len(new) else np.array(new, np.int32)[self.codes]
        return Labels(codes, list(numbers))

    def take(self, rows: NDArray[Any]) -> "Labels":
        """Some of the rows, by number or by mask."""
        return Labels(self.codes[rows], self.values)

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """The rows whose value passes a test."""
        passed: NDArray[np.bool_] = np.array([bool(test(v)) for v in self.values], bool)[self.codes]
        return passed

    def present(self) -> list[str]:
        """The values, other than blank, that some row has."""
        used = np.flatnonzero(np.bincount(self.codes, minlength=len(self.values)))
        return [self.values[code] for code in used if self.values[code]]

    def tolist(self) -> list[str]:
        """Each row's value."""
        return [self.values[code] for code in self.codes.tolist()]

    def compact(self) -> "Labels":
        """Without the values that no row has."""
        present = set(self.present())
        return self.mapped(lambda value: value if value in present else "")

    def inferred_type(self, *, fractions: bool = False) -> pa.DataType:
        """A type of number if every value is one, and none has a leading zero; otherwise text."""
        values = list(filter(None, self.values))
        if values and all(map(_PLAIN_NUMBER.fullmatch, values)):
            if all(value.lstrip("-").isdigit() for value in values):
                return pa.int64()
            if fractions:
                return pa.float64()
        return pa.string()

    def as_arrow(self, kind: pa.DataType | None = None) -> pa.Array:
        """The values in a type that they can all take. Text becomes a dictionary array."""
        values = pa.array([value or None for value in self.values], pa.large_string())
        if kind is not None and pa.types.is_primitive(kind):
            return values.cast(kind).take(self.codes)
        blank = self.codes == self.values.index("") if "" in self.values else None
        codes = pa.array(self.codes, mask=blank).cast(pa.int32())
        return pa.DictionaryArray.from_arrays(codes, values.fill_null(""), safe=False)


def combinations(columns: Sequence[Labels]) -> tuple[NDArray[Any], list[tuple[str, ...]]]:
    """A code for each row, and the distinct combinations of several columns' values."""
    codes, combined = columns[0].codes, [(value,) for value in columns[0].values]
    rows: list[tuple[str, ...]] = list(combined)
    for column in columns[1:]:
        size = len(column.values)
        pairs = pa.array(codes.astype(np.int64) * size + column.codes).dictionary_encode()
        codes = pairs.indices.to_numpy()
        rows = [(*rows[n // size], column.values[n % size]) for n in pairs.dictionary.to_pylist()]
    return codes, rows


def joined(columns: Sequence[Labels], separator: str = ", ") -> Labels:
    """Several columns as one: ``Autauga, Alabama``."""
    if len(columns) == 1:
        return columns[0]
    codes, rows = combinations(columns)
    return Labels(codes, [separator.join(filter(None, row)) for row in rows]).mapped(str)
