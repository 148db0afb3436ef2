"""What the scan's findings cannot say of rare tables. Each remark takes a pass of its own."""

from functools import partial
from typing import Any

import numpy as np

from sirfast._base.errors import counted
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels


def on_unnamed_cases(counts: Counts) -> list[str]:
    """How many new cases are in the rows whose whole key is blank."""
    if counts.column_for("confirmed") != "new_cases" or not counts.source.can_reread:
        return []
    cases = int(sum(counts.source.collect(partial(_unnamed_cases, counts.keys))))
    key = " or ".join(map(str, counts.keys))
    return [note("cases_without", cases=counted(cases, "case"), key=key)] if cases else []


def _unnamed_cases(keys: list[Any], batch: Columns) -> float:
    is_named = np.any([Labels.of(batch[key], key).where(bool) for key in keys], axis=0)
    cases = as_floats(batch["new_cases"])[~is_named]
    return float(cases[np.isfinite(cases)].sum())


def on_imported_cases(counts: Counts, column: str) -> list[str]:
    """How many rows have no possible count of imported cases."""
    cases = "confirmed" if column == "imported" else "new_cases"
    rows = sum(counts.source.collect(partial(_doubtful_imported, column, cases)))
    return [note("doubtful_imported", column=column, rows=counted(rows, "row"))] if rows else []


def _doubtful_imported(column: str, cases: str, batch: Columns) -> int:
    imported = as_floats(batch[column])
    is_doubtful = ~np.isfinite(imported) | (imported < 0)
    if cases in batch:
        is_doubtful |= imported > as_floats(batch[cases]).clip(0)
    return int(is_doubtful.sum())
