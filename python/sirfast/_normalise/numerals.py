"""Counts from text. The decimal mark is one for a whole table."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._normalise.numbers import from_decimals
from sirfast._normalise.options import Options
from sirfast._sources.labels import Labels
from sirfast.io.options import remedy
from sirfast.io.sheets import Sheet

_BLANK = re.compile(r"|n/?a|n\.[ad]\.|nan|null|none|-+|\.+|:|#n/a|#(div/0|value|ref|num)!|#name\?")
_UNMARKED = re.compile(r"[+-]?(\d+|\d+(\.\d+)?e[+-]?\d+|inf|infinity)", re.ASCII)
# By decimal mark. Groups of two are for the Indian 12,34,567.
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d?\d?([{group} '])(\d\d\d?\3)*\d\d\d)([{mark}]\d*)?|[{mark}]\d+)"
        r"(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Numbers:
    """Columns of numbers, and the cells that could not be read, which are blank in them."""

    sheet: Sheet
    columns: dict[str, pa.ChunkedArray]
    unreadable: dict[str, tuple[NDArray[np.bool_], Labels]]

    def filled(self) -> NDArray[np.bool_]:
        """The rows that hold a number."""
        valid = [column.is_valid().to_numpy() for column in self.columns.values()]
        rows: NDArray[np.bool_] = np.logical_or.reduce(valid)
        return rows

    def check(self, wanted: NDArray[np.bool_] | None = None) -> None:
        """Refuse an unreadable cell in any of the wanted rows."""
        for name, (wrong, text) in self.unreadable.items():
            rows = np.flatnonzero(wrong if wanted is None else wrong & wanted)
            if len(rows):
                raise InputError(
                    f"{self.sheet.where(int(rows[0]))}: column {name!r} holds "
                    f"{text.values[text.codes[rows[0]]]!r}, which is not a number. Correct it or "
                    "leave it blank."
                )

    def floats(self, name: str) -> NDArray[np.float64]:
        """A column, with NaN for blanks."""
        return np.asarray(self.columns[name].to_numpy(), np.float64)

    def matrix(self, names: Sequence[str]) -> NDArray[np.float64]:
        """Columns side by side, with NaN for blanks."""
        columns = np.array([self.columns[name].to_numpy() for name in names])
        return np.ascontiguousarray(columns.T, np.float64)


def read_numbers(sheet: Sheet, table: pa.Table, names: Sequence[str], options: Options) -> Numbers:
    """The named columns as integers or floats."""
    columns = {name: table[name] for name in names}
    texts = {}
    for name, column in columns.items():
        if pa.types.is_decimal(column.type):
            columns[name] = from_decimals(column)
        elif column.type == pa.null():
            columns[name] = column.cast(pa.float64())
        elif not pa.types.is_integer(column.type) and not pa.types.is_floating(column.type):
            texts[name] = Labels.of(column, name)
    normal = {value: _normal(value) for text in texts.values() for value in text.values}
    mark = options.decimal or _decimal_mark(sheet.label, set(normal.values()), options)
    numbers = {value: _number(text, mark) for value, text in normal.items()}
    unreadable = {}
    for name, text in texts.items():
        values = [numbers[value] for value in text.values]
        floats = np.array(values, np.float64)[text.codes]
        columns[name] = pa.chunked_array([pa.array(floats, from_pandas=True)])
        if None in values:
            unreadable[name] = text.where(lambda value: numbers[value] is None), text
    return Numbers(sheet, columns, unreadable)


def is_number(text: str) -> bool:
    """Whether text is a number with either decimal mark."""
    return any(pattern.fullmatch(_normal(text)) for pattern in _WRITTEN.values())


def _normal(text: str) -> str:
    if text.isascii():
        return text.lower()
    # NFKC would turn a footnote mark, as in 12², into a digit.
    narrow = (unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text)
    return "".join(narrow).replace("−", "-")


def _number(text: str, mark: str) -> float | None:
    if _UNMARKED.fullmatch(text):
        return float(text)
    if _WRITTEN[mark].fullmatch(text):
        return float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
    return math.nan if _BLANK.fullmatch(text) else None


def _decimal_mark(label: str, texts: set[str], options: Options) -> str:
    marked = sorted(t for t in texts if ("." in t or "," in t) and not _UNMARKED.fullmatch(t))
    fits: dict[str, Any] = {m: set(filter(p.fullmatch, marked)) for m, p in _WRITTEN.items()}
    if fits["."] != fits[","] or not fits["."]:
        return max(".,", key=lambda mark: len(fits[mark]))

    # Every marked value is like 1.234. Counts are whole, so the mark groups thousands, unless
    # this is a table written to three places throughout.
    example = min(fits["."])
    used, other = (".", ",") if "." in example else (",", ".")
    is_padded = all(t.endswith(used + "000") for t in fits["."]) and not any(
        map(str.isdigit, texts)
    )
    mark = used if is_padded and used == "." else other
    if used == "." or is_padded:
        options.notes.append(
            f"In {label}, {example!r} was read as {_number(example, mark):g}. To confirm that, "
            f"pass {remedy('decimal', mark)}; otherwise give the other mark."
        )
    return mark
