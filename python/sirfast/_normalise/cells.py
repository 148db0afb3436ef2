"""Turns each batch of a long table's raw columns into keys, times and numbers under our names."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import InputError, empty_table
from sirfast._base.notes import note
from sirfast._normalise.calendar import Calendar
from sirfast._normalise.layout import Layout
from sirfast._normalise.numbers import Numbers, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.peek import rows_where
from sirfast._normalise.times import Dates, as_times, encode_dates, is_temporal, read_dates
from sirfast._sources.arrays import Column, Columns, holds_text
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.labels import Labels, if_clean, joined
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import LEVELS
from sirfast._vocabulary.totals import is_grand_total

CASE_PREFIX = "(case) "  # of the columns that only a list has, which stay as they were written
_CODES = re.compile("fips|zip|postcode|geoid")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def read_cells(
    source: Source, layout: Layout, options: Options, rename: Callable[[str], str] | None = None
) -> tuple[Source, str | None]:
    """The table's rows of data, and their period if it names one.

    Typed columns are neither copied nor read. `rename` gives each region its usual name.
    """
    dates = layout.calendar.columns
    numbers = [*dict.fromkeys(layout.numbers.values()), *layout.spares.values()]
    texts = dict.fromkeys(
        [*chain(*layout.keys.values()), *dates, *layout.others.values(), *layout.where]
    )
    selected = source.select(
        [n for n in texts if n not in numbers], numbers, dates[0] if len(dates) == 1 else ""
    )
    reader = _Reader(layout, options, source.is_file, source.is_typed, rename)
    if not selected.in_memory and selected.can_reread:
        reader.survey(selected)
    cells = selected.map(reader)
    if cells.rows == 0 and not (layout.where and selected.rows):
        raise empty_table(source.label)
    return cells, reader.period


@dataclass
class _Reader:
    layout: Layout
    options: Options
    is_file: bool
    is_typed: bool
    rename: Callable[[str], str] | None
    all_dates: list[object] = field(default_factory=list)
    all_numerals: list[str] = field(default_factory=list)
    period: str | None = None

    def survey(self, source: Source) -> None:
        """The order of day and month, and the decimal mark, are settled by all batches at once."""
        head, calendar = source.head(), self.layout.calendar
        if not is_temporal(unpacked(calendar.column(head))):
            first = _distinct_dates(calendar, head)
            if not (first and all(_ISO_DAY.match(str(value)) for value in first)):
                found = source.collect(partial(_distinct_dates, calendar))
                self.all_dates = list(dict.fromkeys(chain(*found)))
        if texts := [n for n in self.layout.numbers.values() if holds_text(unpacked(head[n]))]:
            self.all_numerals = [*set(chain(*source.collect(partial(_marked_numerals, texts))))]

    def __call__(self, batch: Batch) -> Columns:
        layout = self.layout
        names = list(dict.fromkeys(layout.numbers.values()))
        numbers = read_numbers(
            batch,
            names,
            self.options,
            elsewhere=self.all_numerals,
            are_whole=layout.numbers.keys().isdisjoint(LEVELS),
            percent=layout.numbers.get("percent"),
        )
        date = layout.calendar.columns[-1]
        asked, batch[date] = rows_where(batch, layout.where), layout.calendar.column(batch)
        dates = read_dates(batch, date, self.options, self.all_dates, layout.calendar)
        self.period = self.period or dates.period
        wanted = self._rows_of_data(batch, dates, numbers)
        if asked is not None:
            wanted = asked if wanted is None else wanted & asked
        counts = {"date": dates.check(wanted)}
        counts |= {part: numbers.check(wanted)[name] for part, name in layout.numbers.items()}
        for part, name in layout.spares.items():
            with suppress(InputError):
                counts[part] = read_numbers(
                    batch, [name], Options(decimal=self.options.decimal)
                ).columns[name]
        labels = {n: batch[n] for n in [*chain(*layout.keys.values()), *layout.others.values()]}
        if wanted is not None:
            counts, labels = take(counts, wanted), take(labels, wanted)
        keys = {key: self._key(key, names, labels) for key, names in layout.keys.items()}
        others = {
            ours: labels[own]
            if str(ours).startswith(CASE_PREFIX)
            else self._other(own, labels[own])
            for ours, own in layout.others.items()
        }
        return keys | counts | others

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
        if self.options.counts == "records":  # a case may lack its date, but a footnote is no case
            filled = [Labels.of(column, name).where(bool) for name, column in stray.items()]
            is_note = (
                dates.is_wrong[dates.codes[undated]]
                if dates.is_wrong is not None and dates.codes is not None
                else False
            )
            kept = ~(is_note & (np.sum(filled, axis=0) < 2))
        else:
            kept = ~np.isnan(numbers.matrix()[undated]).all(axis=1)
        names = [*chain(*self.layout.keys.values()), *[dates.name] * (dates.codes is not None)]
        for name in names:
            if (totals := kept & Labels.of(stray[name], name).where(is_grand_total)).any():
                row = batch.where(int(np.flatnonzero(undated)[totals.argmax()]))
                self.options.notes.append(note("row_of_totals", row=row or "a row with no date"))
                kept &= ~totals
        wanted: NDArray[np.bool_] = ~undated
        wanted[undated] = kept
        return wanted

    def _key(self, key: object, names: tuple[Any, ...], batch: Columns) -> Column:
        """A frame's keys stay as they are. A file's text is cleaned, and may become numbers."""
        column, rename = batch[names[0]], self.rename if key == "region" else None
        if len(names) == 1 and rename is None:
            if not self.is_typed:
                return self._other(names[0], column, is_key=True)
            if not (self.is_file and holds_text(column)):
                return column
            if (plain := if_clean(column)) is not None:
                return plain
        labels = joined([_without_na(Labels.of(batch[name], name)) for name in names])
        return (labels.mapped(rename) if rename else labels).as_text()

    def _other(self, name: object, column: Column, *, is_key: bool = False) -> Column:
        if self.is_typed or (isinstance(column, pa.ChunkedArray) and is_temporal(column)):
            return column
        labels = Labels.of(column, name)
        if _CODES.search(normalise_header(name)):
            return labels.as_text()
        return (_without_na(labels) if is_key else labels).as_inferred(fractions=not is_key)


def _without_na(labels: Labels) -> Labels:
    """``NA`` is R's blank, except among codes, where it is Namibia or North America."""
    if "NA" not in labels.values or np.median([*map(len, labels.values)]) <= 3:
        return labels
    return labels.mapped(lambda name: "" if name == "NA" else name)


def _distinct_dates(calendar: Calendar, batch: Columns) -> list[object]:
    return encode_dates(unpacked(calendar.column(batch)), calendar.columns[-1])[1]


def _marked_numerals(names: list[Any], batch: Columns) -> list[str]:
    """Those that have a point or a comma, and one that has none."""
    texts = [text for name in names for text in Labels.of(batch[name], name).values]
    return [t for t in texts if "." in t or "," in t] + [t for t in texts if t.isdigit()][:1]
