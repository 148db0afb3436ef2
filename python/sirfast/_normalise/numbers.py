"""Columns of numbers, in forms that the core reads. The decimal mark is one for a whole table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.options import Options
from sirfast._sources.arrays import (
    Column,
    Columns,
    as_arrow,
    chunks_of,
    decoded,
    holds_objects,
    holds_text,
)
from sirfast._sources.encodings import unpacked
from sirfast._sources.labels import Labels
from sirfast._sources.source import Batch
from sirfast._vocabulary.numerals import decimal_mark, is_withheld, normalise_numeral, parse_numeral
from sirfast.io.options import remedy


@dataclass(frozen=True)
class Numbers:
    """Columns of numbers, and the cells that could not be read, which are blank in them."""

    batch: Batch
    columns: Columns
    unreadable: dict[Any, tuple[NDArray[np.bool_], Labels]]

    def matrix(self) -> NDArray[np.float64]:
        """The columns side by side, with NaN for blanks."""
        return np.ascontiguousarray(np.array([*map(as_floats, self.columns.values())]).T)

    def check(self, wanted: NDArray[np.bool_] | None = None) -> Columns:
        """The columns, unless one of the wanted rows has an unreadable cell."""
        for name, (wrong, text) in self.unreadable.items():
            if len(rows := np.flatnonzero(wrong if wanted is None else wrong & wanted)):
                why = "which is not a number. Correct it or leave it blank."
                raise self.batch.fault(int(rows[0]), name, text.values[text.codes[rows[0]]], why)
        return self.columns


def read_numbers(
    batch: Batch,
    names: Sequence[Any],
    options: Options,
    *,
    elsewhere: Iterable[str] = (),
    are_whole: bool = True,
    blank: float = math.nan,
    percent: Any = None,
) -> Numbers:
    """The named columns as numbers. `elsewhere` are the texts in the table's other batches.

    An empty cell is `blank`. A mark such as ``*`` is always unknown. The cells of the column
    named `percent` may end in that sign.
    """
    columns = {name: unpacked(batch[name]) for name in names}
    texts = {name: Labels.of(own, name) for name, own in columns.items() if holds_text(own)}
    if percent in texts:
        texts[percent] = texts[percent].mapped(lambda text: text.rstrip("% \u00a0\u202f"))
    columns = {n: own if n in texts else _plain(own, n) for n, own in columns.items()}
    if blank == 0:
        filled = {name: as_floats(own) for name, own in columns.items() if name not in texts}
        columns |= {name: np.where(np.isnan(own), 0, own) for name, own in filled.items()}
    if not texts:
        return Numbers(batch, columns, {})
    numerals = {value: normalise_numeral(value) for t in texts.values() for value in t.values}
    mark = options.decimal
    if mark is None:
        seen = [*numerals.values(), *map(normalise_numeral, elsewhere)]
        mark, doubtful = decimal_mark(seen, are_whole=are_whole)
        if any("." in text or "," in text for text in seen):
            options.record_guess("decimal", mark)
        if doubtful:
            options.notes.append(
                note(
                    "decimal_mark",
                    numeral=doubtful,
                    number=parse_numeral(doubtful, mark),
                    remedy=remedy("decimal", mark),
                )
            )
    numbers = {value: parse_numeral(numeral, mark) for value, numeral in numerals.items()}
    numbers[""], unreadable = blank, {}
    if marks := sorted(filter(is_withheld, numerals)):
        options.notes.append(note("withheld_counts", marks=listed(marks, 5)))
    for name, text in texts.items():
        values = [numbers[value] for value in text.values]
        columns[name] = np.array(values, np.float64)[text.codes]
        if None in values:
            unreadable[name] = text.where(lambda value: numbers[value] is None), text
    return Numbers(batch, columns, unreadable)


def _plain(column: Column, name: object) -> Column:
    """Integers and floats as they are, and any other kind of number as doubles."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":
        is_readable = column.dtype.isnative and column.dtype.char not in "eg"
        return column if is_readable else column.astype(np.float64)
    if not isinstance(column, np.ndarray) and not holds_objects(column):
        column = as_arrow(column, name)
        column = decoded(column) if pa.types.is_dictionary(column.type) else column
        if pa.types.is_integer(column.type) or column.type in (pa.float32(), pa.float64()):
            return column
        if column.type in (pa.float16(), pa.null()):
            return column.cast(pa.float64())
        if pa.types.is_decimal(column.type):
            try:  # Arrow's direct cast misses even whole numbers at some scales
                return column.cast(pa.int64()).cast(pa.float64())
            except pa.ArrowInvalid:
                return column.cast(pa.large_string()).cast(pa.float64())
    raise InputError(
        f"Column {name!r} holds {column.dtype if isinstance(column, np.ndarray) else column.type} "
        "values, not numbers. Name the right column with columns=."
    )


def number_parts(column: Column) -> list[Any]:
    """A column from `read_numbers` as the core takes it, without a copy."""
    return [column] if isinstance(column, np.ndarray) else chunks_of(column)


def as_floats(column: Column) -> NDArray[np.float64]:
    """A column from `read_numbers` as one array, with NaN for blanks."""
    return np.asarray(column if isinstance(column, np.ndarray) else column.to_numpy(), np.float64)


def is_all_blank(column: Column) -> bool:
    """Whether no row has a number. Nearly always the first few rows settle it."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return not len(column)
    first, size = 0, 64
    while first < len(column):
        if not math.isnan(np.fmax.reduce(as_floats(column[first : first + size]))):
            return False
        first, size = first + size, min(size * 16, 1 << 18)
    return True
