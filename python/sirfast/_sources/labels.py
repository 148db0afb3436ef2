"""Columns of names, as a code for each row and the few distinct values, which Python can clean."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sirfast._sources.arrays import Column, encode, is_text
from sirfast._sources.encodings import unpacked
from sirfast._vocabulary.text import clean
from sirfast.io.sheets import cell_text

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]\d+)?", re.ASCII)
_CLEAN = "^[!-~]+( [!-~]+)*$"  # words of printable ASCII, with one space between them


@dataclass(frozen=True)
class Labels:
    """`values` are distinct, and a blank is the empty string."""

    codes: NDArray[Any]
    values: list[str]

    @staticmethod
    def of(column: Column, name: object, *, cleaned: bool = True) -> "Labels":
        """Any column, as text."""
        codes, values = encode(unpacked(column), name)
        texts = _texts(values if isinstance(values, list) else list(values))
        texts = list(map(clean, texts)) if cleaned else texts
        if len(codes) and codes.min() < 0:
            codes = np.where(codes < 0, np.int32(len(texts)), codes)
            texts.append("")
        labels = Labels(codes, texts)
        return labels if len(set(texts)) == len(texts) else labels.mapped(str)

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

    def as_text(self) -> pa.ChunkedArray:
        """A dictionary column, with nulls for blanks."""
        blank = self.codes == self.values.index("") if "" in self.values else None
        codes = pa.array(self.codes, mask=blank).cast(pa.int32())
        values = pa.array(self.values, pa.large_string())
        return pa.chunked_array([pa.DictionaryArray.from_arrays(codes, values, safe=False)])

    def as_inferred(self, *, fractions: bool = False) -> pa.ChunkedArray:
        """Numbers if every value is one and none has a leading zero; otherwise text."""
        values = self.present()
        if not values or not all(map(_PLAIN_NUMBER.fullmatch, values)):
            return self.as_text()
        is_whole = all(value.lstrip("-").isdigit() for value in values)
        if not (is_whole or fractions):
            return self.as_text()
        used = set(values)
        texts = pa.array([value if value in used else None for value in self.values], pa.string())
        return pa.chunked_array([texts.cast("int64" if is_whole else "float64").take(self.codes)])


def as_text(value: Any) -> str:
    """A cell of any type as text that can be read in only one way."""
    if isinstance(value, str):
        return value
    if type(value) is int:  # codes of places are many, and none is blank
        return str(value)
    return "" if pd.isna(value) else cell_text(value)


def _texts(values: list[Any]) -> list[str]:
    """`as_text` of each value, with no Python call for each of many plain names or codes."""
    is_plain = {*map(type, values)} <= {str, int}
    return list(map(str, values if is_plain else map(as_text, values)))


def if_clean(column: Column) -> pa.ChunkedArray | None:
    """A dictionary of text in the type of `Labels.as_text`, if no value is ``NA`` or unclean.

    This spares each batch of a large file a Python call for each of its names.
    """
    if not isinstance(column, pa.ChunkedArray) or not pa.types.is_dictionary(column.type):
        return None
    if not is_text(column.type.value_type):
        return None
    chunks, values, known = [], None, None
    for chunk in column.chunks:
        if known is None or not chunk.dictionary.equals(known):
            known, values = chunk.dictionary, chunk.dictionary.cast(pa.large_string())
            is_clean = pc.and_(pc.match_substring_regex(values, _CLEAN), pc.not_equal(values, "NA"))
            if not pc.all(is_clean, skip_nulls=False).as_py():
                return None
        codes = chunk.indices.cast(pa.int32())
        chunks.append(pa.DictionaryArray.from_arrays(codes, values, safe=False))
    return pa.chunked_array(chunks, pa.dictionary(pa.int32(), pa.large_string()))


def combinations(columns: Sequence[Labels]) -> tuple[NDArray[Any], list[tuple[str, ...]]]:
    """A code for each row, and the distinct combinations of several columns' values."""
    codes = columns[0].codes
    rows: list[tuple[str, ...]] = [(value,) for value in columns[0].values]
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
