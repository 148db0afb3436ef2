"""Hands a table's columns to the core, all at once or a batch at a time."""

from typing import Any

import numpy as np

from sirfast import _core
from sirfast._engine.plan import Plan
from sirfast._normalise.numbers import as_floats, number_parts
from sirfast._normalise.times import date_parts, date_ticks
from sirfast._sources import source as sources
from sirfast._sources.arrays import Columns

CORE_FIELDS = ("confirmed", "deaths", "recovered", "vaccinated", "population")


def is_one_batch(plan: Plan) -> bool:
    """Batches bound the memory that grouping takes, but would often repeat its work."""
    source = plan.source
    if not source.in_memory or not plan.needs.fits:  # the rows will be wanted all at once
        return source.in_memory
    if (source.rows or 0) <= 2 * sources.BATCH_ROWS:
        return True
    steps = np.diff(date_ticks(source.whole()["date"][:256])[0])
    return bool((steps < 0).sum() > 8)  # the rows need sorting, or the regions are short


def batch_of(
    scan: _core.Scan, plan: Plan, keys: list[Any], pieces: list[Columns], *, has_whole_regions: bool
) -> _core.Batch:
    """The rows of all pieces, grouped by `keys`, which has the parts of each key column."""
    dates = [date_parts(piece["date"]) for piece in pieces]
    measures = {
        name: [part for piece in pieces for part in number_parts(piece[name])]
        for name in plan.measures
    }
    numbers = [measures.get(plan.parts.get(field, ""), []) for field in CORE_FIELDS]
    if plan.is_of_level:  # the scan adds its cells up, where one below 0 would spoil those after it
        cells = (as_floats(piece[plan.parts["confirmed"]]) for piece in pieces)
        numbers[0] = [np.where(own < 0, np.inf, own) for own in cells]
    ticks = [part for parts, _ in dates for part in parts]
    threads = plan.request.workers
    return scan.batch(keys, ticks, dates[0][1], numbers, threads, measures, has_whole_regions)
