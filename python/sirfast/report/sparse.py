"""A table that has a row only where there were cases."""

from dataclasses import replace

import numpy as np

from sirfast._base.errors import unwarned
from sirfast._base.notes import note
from sirfast._engine.periodic import Periodic, by_period
from sirfast._engine.plan import Plan
from sirfast._normalise.regions import with_one_spelling
from sirfast._normalise.spacing import with_zeros
from sirfast._sources.frames import DaskFrame
from sirfast.report.present import DAYS_IN

_LEAST_ONES = 5  # counts of 1; where so many come without one 0, that is no chance
_MOST_BEFORE_GAP = 5  # the usual count before a gap; a larger one is seldom followed by 0
_MOST_ROWS = 5_000_000  # with the zeros


def with_omitted_zeros(plan: Plan) -> Plan:
    """The plan with a note, and with 0 for each absent row, if the table shows that it means so.

    Taken as unknown, its gaps would be bridged by trends and forecasts of cases that never were.
    """
    counts = plan.counts
    if (
        counts.subject != "new_cases"
        or counts.is_list
        or counts.with_versions is not None
        or plan.request.options.absent is not None
        or isinstance(counts.source, DaskFrame)
    ):
        return plan
    with unwarned():
        found = by_period(plan, plan.request)
    if not _omits_zeros(found):
        return plan
    notes = [*counts.notes, note("zeros_assumed", period=found.period)]
    return replace(plan, counts=with_zeros(with_one_spelling(replace(counts, notes=notes))))


def _omits_zeros(found: Periodic) -> bool:
    if (found.cases == 0).any() or (found.cases == 1).sum() < _LEAST_ONES:
        return False
    is_known, length = np.isfinite(found.cases), DAYS_IN[found.period]
    day, cases = found.day[is_known], found.cases[is_known]
    is_last = np.diff(found.positions[is_known], append=-1) != 0
    following = np.where(is_last, day.max() + length, np.roll(day, -1))
    before_gaps = cases[following - day > 1.5 * length]
    return bool(
        len(before_gaps)
        and np.median(before_gaps) <= _MOST_BEFORE_GAP
        and len(found.index) * np.ptp(day) / length <= _MOST_ROWS
    )
