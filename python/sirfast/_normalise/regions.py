"""What can be settled once every region's name has been seen: its spelling, and the totals."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast import _core
from sirfast._base.errors import listed
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.ordering import Sorted
from sirfast._sources.arrays import Columns, concatenated, encode, holds_text
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.labels import Labels
from sirfast._vocabulary.text import normalise_labels, spelling_keys
from sirfast._vocabulary.totals import WATCHED_BEGINNINGS, WATCHED_NAMES, marked_among, totals_among

_TYPED = "(as typed)"


def settle_regions(counts: Counts, names: list[str] | None = None) -> Counts:
    """With one spelling for each region, and its `totals` known.

    A caller that has the distinct `names` of the places saves a pass over the rows. The source is
    the same object unless spellings were merged.
    """
    if counts.totals is not None or counts.place is None:
        return counts
    names = _all_names(counts) if names is None else names
    counts, distinct = with_one_spelling(counts, names), set(normalise_labels(names))
    totals = totals_among(names, counts.overlapping, distinct)
    marked = frozenset([*totals, *marked_among(names, distinct)])
    totals = [] if counts.keeps_totals else totals
    if totals:
        counts.notes.append(note("totals_left_out", names=listed(sorted(totals), 20)))
    return replace(counts, totals=frozenset(totals), marked=marked)


def names_to_settle(counts: Counts, distinct: "pd.Index[Any]", threads: int) -> list[str]:
    """The places' names, or none if the core can see that there is nothing to settle."""
    names = pa.array(distinct.array, pa.large_string(), from_pandas=True)
    names = names.combine_chunks() if isinstance(names, pa.ChunkedArray) else names
    if _core.names_are_plain(
        names, [*WATCHED_NAMES, *counts.overlapping], WATCHED_BEGINNINGS, threads
    ):
        return []
    return list(filter(None, names.to_pylist()))


def without_totals(counts: Counts) -> Counts:
    """With its regions settled, and the rows of the totals gone."""
    counts = settle_regions(counts)
    if not counts.totals:
        return counts
    source = counts.source.map(partial(_rows_named, counts.place, counts.totals, False))
    return replace(counts, source=source, totals=frozenset())


def _all_names(counts: Counts) -> list[str]:
    return list(dict.fromkeys(chain(*counts.source.collect(partial(_names, counts.place)))))


def _names(place: Any, batch: Columns) -> list[str]:
    column = unpacked(batch[place])
    return Labels.of(column, place, cleaned=False).present() if holds_text(column) else []


def _rows_named(place: Any, names: frozenset[str], keep: bool, batch: Columns) -> Columns:
    codes, values = encode(unpacked(batch[place]), place)
    return take(batch, np.array([value in names for value in [*values, None]])[codes] == keep)


def _respelt(place: Any, usual: dict[str, str], batch: Columns) -> Columns:
    labels = Labels.of(batch[place], place, cleaned=False)
    return batch | {place: labels.mapped(lambda name: usual.get(name, name)).as_text()}


def with_one_spelling(counts: Counts, names: list[str] | None = None) -> Counts:
    """Regions that differ only in how they were typed, and never share a date, are one.

    The source is the same object unless some were merged.
    """
    place, source = counts.place, counts.source
    if place is None or counts.is_list:  # a list's places share dates, which then show nothing
        return counts
    names = _all_names(counts) if names is None else names
    keys = spelling_keys(names)
    if len(set(keys)) == len(keys):
        return counts
    uses = Counter(keys)
    names = [name for name, key in zip(names, keys, strict=True) if uses[key] > 1]
    if not source.can_reread:
        counts.notes.append(note("spellings_differ", names=listed(names, 6)))
        return counts
    rows = concatenated(source.collect(partial(_rows_named, place, frozenset(names), True)))
    uses = Counter(Labels.of(rows[place], place, cleaned=False).tolist())
    spellings: dict[str, list[str]] = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name.isupper(), len(name), name)):
        spellings.setdefault(spelling_keys([name])[0], []).append(name)
    usual = {name: own[0] for own in spellings.values() for name in own}
    merged = Sorted.of(_respelt(place, usual, rows) | {_TYPED: rows[place]}, counts.keys)
    typed = Labels.of(merged.columns[_TYPED], place, cleaned=False)
    clashes = merged.repeats("D") & (typed.codes[1:] != typed.codes[:-1])
    apart = {usual[name] for name in typed.take(np.flatnonzero(clashes)).present()}
    usual = {name: own for name, own in usual.items() if own not in apart}
    if not usual:
        return counts
    pairs = [" = ".join(own) for own in spellings.values() if own[0] in usual]
    counts.notes.append(note("spellings_merged", names=listed(pairs, 5)))
    return replace(counts, source=source.map(partial(_respelt, place, usual)))
