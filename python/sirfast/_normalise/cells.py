"""Turns each batch of a long table's raw columns into keys, times and numbers under our names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError, empty_table
from sirfast._normalise.layout import Layout
from sirfast._normalise.numbers import Numbers, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.times import Dates, as_times, encode_dates, is_temporal, read_dates
from sirfast._sources.arrays import Column, Columns, holds_text
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.labels import Labels, joined
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.totals import is_grand_total

_CODES = re.compile("fips|zip|postcode|geoid")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def read_cells(
    source: Source, layout: Layout, options: Options, rename: Callable[[str], str] | None = None
) -> Source:
    """The table's rows of data. Typed columns are neither copied nor read.

    `rename` gives each region its usual name.
    """
    numbers = [*dict.fromkeys(layout.numbers.values()), *filter(None, [layout.spare])]
    texts = dict.fromkeys([*chain(*layout.keys.values()), *layout.date, *layout.others.values()])
    selected = source.select([n for n in texts if n not in numbers], numbers, layout.date[0])
    reader = _Reader(layout, options, source.is_file, source.is_typed, rename)
    if not selected.in_memory and selected.can_reread:
        reader.survey(selected)
    cells = selected.map(reader)
    if cells.rows == 0:
        raise empty_table(source.label)
    return cells


@dataclass
class _Reader:
    layout: Layout
    options: Options
    is_file: bool
    is_typed: bool
    rename: Callable[[str], str] | None
    all_dates: list[object] = field(default_factory=list)
    all_numerals: list[str] = field(default_factory=list)

    def survey(self, source: Source) -> None:
        """The order of day and month, and the decimal mark, are settled by all batches at once."""
        head, date = source.head(), self.layout.date[0]
        if len(self.layout.date) == 1 and not is_temporal(unpacked(head[date])):
            first = _distinct_dates(date, head)
            if not (first and all(_ISO_DAY.match(str(value)) for value in first)):
                found = source.collect(partial(_distinct_dates, date))
                self.all_dates = list(dict.fromkeys(chain(*found)))
        if texts := [n for n in self.layout.numbers.values() if holds_text(unpacked(head[n]))]:
            self.all_numerals = [*set(chain(*source.collect(partial(_marked_numerals, texts))))]

    def __call__(self, batch: Batch) -> Columns:
        layout = self.layout
        names = list(dict.fromkeys(layout.numbers.values()))
        numbers = read_numbers(batch, names, self.options, elsewhere=self.all_numerals)
        if len(layout.date) > 1:
            parts = [Labels.of(batch[name], name) for name in layout.date]
            batch[layout.date[0]] = joined(parts, "-").as_text()
        dates = read_dates(batch, layout.date[0], self.options, self.all_dates)
        wanted = self._rows_of_data(batch, dates, numbers)
        counts = {"date": dates.check(wanted)}
        counts |= {part: numbers.check(wanted)[name] for part, name in layout.numbers.items()}
        if layout.spare is not None:
            counts |= self._spare(batch)
        labels = {n: batch[n] for n in [*chain(*layout.keys.values()), *layout.others.values()]}
        if wanted is not None:
            counts, labels = take(counts, wanted), take(labels, wanted)
        keys = {key: self._key(key, names, labels) for key, names in layout.keys.items()}
        others = {ours: self._other(own, labels[own]) for ours, own in layout.others.items()}
        return keys | counts | others

    def _spare(self, batch: Batch) -> Columns:
        try:
            found = read_numbers(batch, [self.layout.spare], Options(decimal=self.options.decimal))
        except InputError:
            return {}
        return {"new_cases": found.columns[self.layout.spare]}

    def _rows_of_data(
        self, batch: Batch, dates: Dates, numbers: Numbers
    ) -> NDArray[np.bool_] | None:
        """Empty rows, footnotes, units and repeated headers have neither a date nor a number."""
        if dates.codes is None and (self.is_typed or not getattr(dates.column, "null_count", 0)):
            return None
        undated = np.isnat(as_times(dates.column))
        if not undated.any() or undated.all():
            return None
        stray = take(batch, undated)
        kept = ~np.isnan(numbers.matrix()[undated]).all(axis=1)
        names = [*chain(*self.layout.keys.values()), *[dates.name] * (dates.codes is not None)]
        for name in names:
            if (totals := kept & Labels.of(stray[name], name).where(is_grand_total)).any():
                row = batch.where(int(np.flatnonzero(undated)[totals.argmax()]))
                self.options.notes.append(f"Left out the totals in {row or 'a row with no date'}.")
                kept &= ~totals
        wanted: NDArray[np.bool_] = ~undated
        wanted[undated] = kept
        return wanted

    def _key(self, key: object, names: tuple[Any, ...], batch: Columns) -> Column:
        """A frame's keys stay as they are. A file's text is cleaned, and may become numbers."""
        column, rename = batch[names[0]], self.rename if key == "region" else None
        if len(names) == 1 and rename is None:
            if not self.is_typed:
                return self._other(names[0], column, fractions=False)
            if not (self.is_file and holds_text(column)):
                return column
        labels = joined([Labels.of(batch[name], name) for name in names])
        return (labels.mapped(rename) if rename else labels).as_text()

    def _other(self, name: object, column: Column, *, fractions: bool = True) -> Column:
        if self.is_typed or (isinstance(column, pa.ChunkedArray) and is_temporal(column)):
            return column
        labels = Labels.of(column, name)
        if _CODES.search(normalise_header(name)):
            return labels.as_text()
        return labels.as_inferred(fractions=fractions)


def _distinct_dates(name: object, batch: Columns) -> list[object]:
    return encode_dates(unpacked(batch[name]), name)[1]


def _marked_numerals(names: list[Any], batch: Columns) -> list[str]:
    """Those that have a point or a comma, and one that has none."""
    texts = [text for name in names for text in Labels.of(batch[name], name).values]
    return [t for t in texts if "." in t or "," in t] + [t for t in texts if t.isdigit()][:1]
