"""Rows that published files are known to have wrong. They are left out, and the user is told."""

from functools import partial
from typing import NamedTuple

import numpy as np

from sirfast._base.notes import note
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Source


class _Erratum(NamedTuple):
    region: str
    date: str
    cases: int
    why: str


# By the whole header of the file.
_ERRATA: dict[tuple[str, ...], _Erratum] = {
    # WHO's reports on SARS in 2003, in their usual copy.
    ("date", "country", "cases", "deaths", "recoveries"): _Erratum(
        "China", "2003-04-12", 62, "holds the counts of Viet Nam"
    ),
}


def without_errata(table: Source, cells: Source, notes: list[str]) -> Source:
    """`cells` are the `table`'s rows under our names."""
    erratum = _ERRATA.get(tuple(table.spellings))
    if erratum is None or not {"region", "confirmed"} <= set(cells.names):
        return cells
    return cells.map(partial(_without, erratum, notes))


def _without(erratum: _Erratum, notes: list[str], batch: Columns) -> Columns:
    is_wrong = Labels.of(batch["region"], "region").where(erratum.region.__eq__)
    is_wrong &= as_times(batch["date"]) == np.datetime64(erratum.date)
    is_wrong &= as_floats(batch["confirmed"]) == erratum.cases
    if not is_wrong.any():
        return batch
    notes.append(note("erratum", region=erratum.region, date=erratum.date, why=erratum.why))
    return take(batch, ~is_wrong)
