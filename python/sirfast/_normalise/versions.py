"""The dates on which a table's rows became known: those of its snapshots, or of its reports."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._normalise.layout import VERSIONS, Layout
from sirfast._normalise.options import Options
from sirfast._normalise.times import as_times, read_dates
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.columns import FURTHER
from sirfast._vocabulary.dates import parse_dates
from sirfast._vocabulary.header import normalise_header

_NAMES = frozenset(normalise_header(name) for kind in VERSIONS for name in FURTHER[kind])


def with_version_dates(kind: str, name: Any, options: Options, batch: Batch) -> Columns:
    """With the column `name` read as days, and called `kind`."""
    others = {own: column for own, column in batch.items() if own != name}
    return others | {kind: _days(name, options, batch).astype("M8[us]")}


def column_of_versions(layout: Layout) -> Any:
    """Among the cells, the one that says when a row became known: perhaps a key, or the date."""
    named = {key: own[0] for key, own in layout.keys.items()} | {"date": layout.calendar.columns[0]}
    found = (ours for ours, own in named.items() if normalise_header(own) in _NAMES)
    return layout.version[1] if layout.version else next(found, None)


def as_it_stood(cells: Source, known_on: Any, options: Options) -> Source:
    """Only the rows that were known at the end of the day ``as_of``, by the column `known_on`."""
    if known_on is None:
        raise InputError(
            "as_of= needs to know when each row became known, and the table has no 'as_of' or "
            "'report_date' column. Name it with columns={'report_date': 'their name'}, or use end= "
            "to leave out later dates."
        )
    day = parse_dates([options.as_of], what="as_of")[0].astype("M8[D]")
    known = cells.map(partial(_known_by, known_on, day, options))
    if known.in_memory and not known.rows:
        raise InputError(f"No row was known by as_of ({day}). Give a later day.")
    return known


def _known_by(name: Any, day: np.datetime64, options: Options, batch: Batch) -> Columns:
    return take(batch, _days(name, options, batch) <= day)


def _days(name: Any, options: Options, batch: Batch) -> NDArray[np.datetime64]:
    return as_times(read_dates(batch, name, options).check()).astype("M8[D]")
