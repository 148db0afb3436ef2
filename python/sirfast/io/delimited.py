"""CSV and its relatives. Arrow reads regular files; Python's csv module reads the ragged ones."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from sirfast._base.errors import InputError, counted, empty_table
from sirfast._base.notes import note
from sirfast.io import limits
from sirfast.io.options import FileOptions
from sirfast.io.sheets import (
    CODED,
    HEAD_ROWS,
    Sheet,
    find_header,
    read_header,
    text_table,
)
from sirfast.io.unpacking import Bytes, for_arrow

_REMARK = re.compile(r"\s*([#*†]|```|(sources?|notes?)\b)", re.IGNORECASE)
_OPEN_QUOTE = re.compile(rb'(^|[,;\t|])"[^"]{0,200}\Z')
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
# A point that cannot be a thousands separator.
_FRACTION = re.compile(r"\d\.(\d\d?|\d{4,})\b")


class Delimited(Sheet):
    """UTF-8 text, of which only the top has been looked at."""

    def __init__(self, label: str, name: str, data: Bytes, options: FileOptions) -> None:
        self._data, self._options = data, options
        start = len(codecs.BOM_UTF8) if data[:3] == codecs.BOM_UTF8 else 0
        lines = _top_lines(label, data, start)
        texts = [line.decode(errors="replace") for line in lines]
        if not any(text.strip() for text in texts):
            raise empty_table(label)
        self._separator, rows, cells, header = _dialect(texts, options)
        super().__init__(label, name, *read_header(cells))
        self._sample = rows[header + 1 :]
        self._start = start + sum(map(len, lines[: header + 1]))
        self._first_line = len(b"".join(lines[: header + 1]).splitlines()) + 1
        self._likely_rows = len(data) // max(len(lines[-1]), len(self.names), *map(len, lines[1:]))
        self._lines: list[int] | None = None
        self._padded_quotes = any(f'{self._separator} "' in text for text in texts)

    def where(self, row: int) -> str:
        line = self._first_line + row if self._lines is None else self._lines[row]
        return f"{self.label}, line {line:,}"

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        limits.check_memory(self.label, self._likely_rows, len(texts) + len(numbers))
        samples = dict(zip(self.names, zip(*self._full_rows(), strict=False), strict=False))
        as_text = dict.fromkeys(texts, CODED) | {name: pa.string() for name in numbers}
        cells = " ".join(chain.from_iterable(samples.get(name, ()) for name in numbers))
        fractions = self._options.decimal != "," and "." in cells and _FRACTION.search(cells)
        typed = as_text | dict.fromkeys(numbers, pa.float64() if fractions else pa.int64())
        if date in texts and date in samples and all(map(_ISO_DAY.fullmatch, samples[date])):
            typed[date] = pa.date32()
        for types in () if self._padded_quotes else (typed, as_text):
            try:
                table = self._with_arrow(types)
            except pa.ArrowInvalid:
                continue
            if self._has_a_row_for_each_line(table):
                return table
            break
        return text_table(self.names, self._rows()).select(list(as_text))

    def _full_rows(self) -> list[list[str]]:
        return [row for row in self._sample if len(row) == len(self.names)]

    def _with_arrow(self, types: dict[str, pa.DataType]) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(for_arrow(self._data)[self._start :]),
            pyarrow.csv.ReadOptions(column_names=self.names, block_size=4 << 20),
            # Empty lines stay, so that a row's number gives its line.
            pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types, include_columns=list(types), check_utf8=False
            ),
        )

    def _has_a_row_for_each_line(self, table: pa.Table) -> bool:
        """Arrow lets a quote that is never closed swallow the lines after it."""
        if self._data.find(b'"', self._start) < 0:
            return True
        body = np.frombuffer(self._data, np.uint8)[self._start : -1]
        step = 1 << 18
        ends = sum(np.count_nonzero(body[i : i + step] == 10) for i in range(0, len(body), step))
        return bool(ends + 1 == len(table))

    def _rows(self) -> Iterator[list[str]]:
        text = io.TextIOWrapper(io.BytesIO(self._data[self._start :]), "utf-8", newline="")
        reader = csv.reader(text, delimiter=self._separator, skipinitialspace=True, strict=True)
        self._lines, short, width = [], [], len(self.names)
        line = self._first_line
        try:
            for row in reader:
                if row and (len(row) == width or not _REMARK.match(row[0])):
                    if any(cell.strip() for cell in row[width:]):
                        raise InputError(
                            f"{self.label}, line {line:,} has {len(row)} fields, but the header "
                            f"has {width}: {self._separator.join(row)[:100]!r}. Put quotes around "
                            f"values that hold {self._separator!r}."
                        )
                    if 1 < len(row) < width and row[-1][:1].isdigit():
                        short.append(line)
                    self._lines.append(line)
                    yield row
                line = self._first_line + reader.line_num
        except csv.Error as error:
            raise InputError(
                f"{self.label}, line {line:,} cannot be read ({error}). Check its quotes."
            ) from None
        if short and len(short) < len(self._lines):
            self._options.notes.append(
                note(
                    "short_lines",
                    file=self.label,
                    lines=counted(len(short), "line"),
                    first=short[0],
                )
            )


def _top_lines(label: str, data: Bytes, start: int) -> list[bytes]:
    lines = data[start : start + (1 << 16)].splitlines(keepends=True)
    if len(lines) < 10:
        lines = data[start : start + 2 * limits.MOST_LINE_BYTES].splitlines(keepends=True)
    longest = max(map(len, lines), default=0)
    limits.check_size(label, longest, limits.MOST_LINE_BYTES, "bytes in a line")
    is_cut = start + sum(map(len, lines)) < len(data)
    lines = lines[: len(lines) - is_cut][:HEAD_ROWS]
    # A spreadsheet's wrapped headings come out as line breaks within quotes.
    records: list[bytes] = []
    for line in lines:
        last = records[-1] if records else b""
        if last.count(b'"') % 2 and _OPEN_QUOTE.search(last):
            records[-1] += line
        else:
            records.append(line)
    return records


def _dialect(lines: list[str], options: FileOptions) -> tuple[str, list[list[str]], list[str], int]:
    """The separator that gives the best header, its rows, that header and its last row."""
    candidates = []
    for separator in [s for s in ",;\t|" if any(s in line for line in lines)] or [","]:
        rows = [_fields(line, separator) for line in lines]
        cells, header, score = find_header(rows, options)
        width = len(cells)
        regular = sum(len(row) == width for row in islice(rows, header, None)) * (width > 1)
        candidates.append(((score, regular, width), separator, rows, cells, header))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
