"""Rows in memory, in order of key and date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError, counted
from sirfast._base.notes import note
from sirfast._base.regions import name_of
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Column, Columns, concatenated, encode, length
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.source import Source, stretches
from sirfast._sources.streams import Streamed
from sirfast._vocabulary.dates import DAY


@dataclass(frozen=True)
class Sorted:
    """Sorted columns, with a number for each row's key, and its time."""

    columns: Columns
    keys: Sequence[Any]
    groups: NDArray[Any]
    times: NDArray[np.datetime64]

    @staticmethod
    def of(columns: Columns, keys: Sequence[Any]) -> "Sorted":
        """Sort, unless the rows are in order. Rows without a date come first in their region."""
        groups: NDArray[Any] = np.zeros(length(columns), np.int32)
        for number, key in enumerate(keys):
            ranks = _ranks(columns[key], key)
            if number:
                ranks = _core.cells(groups, ranks, 1, True)[0]
            groups = ranks
        times = as_times(columns["date"])
        ticks = times.view(np.int64)
        rises = (groups[1:] == groups[:-1]) & (ticks[1:] >= ticks[:-1]) | (groups[1:] > groups[:-1])
        if rises.all():
            return Sorted(columns, keys, groups, times)
        order = _core.cells(groups, ticks, DAY, False)[1]
        if len(order) < len(ticks):  # some region has several rows on a day
            order = np.lexsort((ticks, groups))
        return Sorted(take(columns, order), keys, groups[order], times[order])

    @property
    def same_key(self) -> NDArray[np.bool_]:
        """Whether each row after the first has the key of the one before."""
        return np.asarray(self.groups[1:] == self.groups[:-1])

    def repeats(self, unit: str = "s") -> NDArray[np.bool_]:
        """Whether each row after the first has the key and the time, or day, of the one before."""
        times = self.times.astype(f"M8[{unit}]", copy=False)
        return np.asarray(self.same_key & (times[1:] == times[:-1]))

    def conflicts(self, numbers: Sequence[str], unit: str = "s") -> NDArray[np.intp]:
        """The rows that repeat the one before, with different numbers."""
        rows = np.flatnonzero(self.repeats(unit)) + 1
        differ = np.zeros(len(rows), bool)
        for values in (as_floats(self.columns[name]) for name in numbers if len(rows)):
            one, other = values[rows], values[rows - 1]
            differ |= (one != other) & ~(np.isnan(one) & np.isnan(other))
        return rows[differ]

    def describe(self, row: int) -> str:
        """A row's key and day, for messages."""
        own = take({key: self.columns[key] for key in self.keys}, np.array([row]))
        codes = (encode(unpacked(column), key) for key, column in own.items())
        name = name_of(tuple(values[at[0]] for at, values in codes if at[0] >= 0))
        return (
            f"{repr(name) if self.keys else 'its one region'} on {self.times[row].astype('M8[D]')}"
        )


def sample_of(source: Source, names: list[Any], most: int) -> Columns:
    """Some columns in about `most` rows, or that many from each of a few batches."""
    task = partial(_stretches, list(dict.fromkeys(names)), most)
    if source.in_memory or not source.can_reread:
        return task(source.whole() if source.in_memory else source.head())
    if isinstance(source, Streamed):  # a further pass would double the time
        return concatenated(list(map(task, islice(source.batches(), 3))))
    found = source.collect(task)
    return concatenated(found[:: len(found) // 20 + 1])


def _stretches(names: list[Any], most: int, batch: Columns) -> Columns:
    return stretches({name: batch[name] for name in names}, most)


def in_whole_days(counts: Counts) -> Sorted:
    """All rows in order, without their times of day unless those tell rows apart."""
    rows = Sorted.of(counts.source.whole(), counts.keys)
    days = rows.times.astype("M8[D]").astype("M8[s]")
    if (rows.times > days).any():
        is_apart = counts.only_new and (rows.repeats("D") != rows.repeats()).any()
        if is_apart or len(rows.conflicts(counts.numbers, "D")):
            days = rows.times
    return replace(rows, columns=rows.columns | {"date": days}, times=days)


def refuse_conflicts(counts: Counts, rows: Sorted, unit: str = "s") -> None:
    """Rows of one second, or one day, count once, with a note. At one time they must be equal."""
    if len(conflicts := rows.conflicts(counts.numbers)):
        raise InputError(
            f"{counts.source.label} has duplicate rows with different counts for "
            f"{rows.describe(int(conflicts[0]))}. If another column tells them apart, add it to "
            "the key, as in by=['region', 'that column']; to add them up, pass sum_over=True; "
            "otherwise drop one of the rows."
        )
    if (repeats := np.flatnonzero(rows.repeats(unit))).size:
        where, lost = rows.describe(int(repeats[0])), counted(len(repeats), "repeated row")
        counts.notes.append(note("repeated_rows", rows=lost, where=where))


def _ranks(column: Column, name: object) -> NDArray[np.int32]:
    """Each row's place among the column's distinct values, with blanks first."""
    codes, found = encode(unpacked(column), name)
    values = ["" if value is None else value for value in found]
    if not all(isinstance(value, str) for value in values):
        values = list(found) if len(set(map(type, values))) == 1 else list(map(str, values))
    elif all(value.isdecimal() for value in values if value):
        values = [(len(value), value) for value in values]
    places = {value: place for place, value in enumerate(sorted(set(values)), 1)} | {"": 0}
    return np.array([*map(places.get, values), 0], np.int32).take(codes)
