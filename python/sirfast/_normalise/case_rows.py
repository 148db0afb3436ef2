"""A list's rows as the caller has asked for them: one for each id, and with ages in bands."""

from dataclasses import replace
from functools import partial
from typing import Any

from sirfast._base.errors import InputError, counted
from sirfast._base.notes import note
from sirfast._normalise.case_ages import in_bands
from sirfast._normalise.case_problems import repeats
from sirfast._normalise.counts import Counts
from sirfast._normalise.infer import Reading
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.source import Memory


def snapshots_of(reading: Reading) -> Any:
    """The column among the cells that tells a list's snapshots apart, if it has any."""
    versions = reading.schema.versions
    if versions is None:
        return "as_of" if "as_of" in reading.cells.keys else None
    return versions.column.value if versions.kind.value == "as_of" else None


def as_asked(reading: Reading) -> Counts:
    """The list's cells, as ``duplicates`` and ``ages`` want them."""
    cases, options, parts = reading.cells, reading.options, reading.case_columns.parts
    if options.duplicates is not None:
        if "case_id" not in parts:
            raise InputError(
                "duplicates= needs the cases' ids. Name them with columns={'case_id': ...}."
            )
        rows = cases.source.whole()
        again = repeats(rows, parts["case_id"], snapshots_of(reading), keep=options.duplicates)
        if again.any():
            dropped = counted(int(again.sum()), "row")
            cases.notes.append(
                note(
                    "repeats_dropped",
                    rows=dropped,
                    column=parts["case_id"],
                    kept=options.duplicates,
                )
            )
            cases = replace(cases, source=Memory(take(rows, ~again), cases.source))
    if options.ages is not None and (key := reading.case_columns.age_key) is not None:
        cases = replace(
            cases, source=cases.source.map(partial(_with_bands, key, reading, cases.notes))
        )
    return cases


def _with_bands(key: Any, reading: Reading, notes: list[str], batch: Columns) -> Columns:
    bands = in_bands(
        batch[key], key, batch, reading.case_columns, reading.options.ages or (), notes
    )
    return batch | {key: bands.as_text()}
