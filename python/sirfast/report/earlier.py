"""The same table a week before, or a month before if it is monthly."""

from dataclasses import replace

import numpy as np

from sirfast._engine.held import Scans
from sirfast._engine.periodic import by_period
from sirfast._engine.plan import Plan
from sirfast._vocabulary.dates import DAY

_MOST_DAYS_LATE = 31


def step_back(day: int, period: str) -> int:
    """A week before the day, or the end of the month before its own."""
    if period != "month":
        return day - 7
    return int(np.datetime64(day, "D").astype("M8[M]").astype("M8[D]").astype(np.int64)) - 1


def earlier_plan(plan: Plan, target: str, period: str, last_day: int) -> tuple[Plan, int | None]:
    """The plan of the table as it stood then, and the day of that version.

    A table without earlier versions is only cut short, and has no such day.
    """
    request, versions = plan.request, plan.counts.with_versions
    shorter = replace(request, end=np.datetime64(step_back(last_day, period), "D"))
    day = None if versions is None else _version_before(plan, target, period)
    is_cut = day is not None and request.span[1] < (day + 7) * DAY
    # A version from long after the chosen end says nothing of what was known a week before it.
    if versions is None or day is None or (is_cut and day > last_day + _MOST_DAYS_LATE):
        return replace(plan, request=shorter, scans=Scans()), None
    as_of = np.datetime64(day, "D")
    request = shorter if is_cut else request
    request = replace(request, options=replace(request.options, as_of=as_of))
    counts = replace(versions.as_it_stood(as_of), keeps_totals=plan.counts.keeps_totals)
    return replace(plan, counts=counts, request=request, scans=Scans()), day


def _version_before(plan: Plan, target: str, period: str) -> int | None:
    """Releases slip by a day or two, so this is the one nearest to a week before the latest."""
    found = by_period(plan, plan.request, versions=True, measures=(), target=target)
    if found.version is None:
        return None
    stamps = found.index.unique(found.index.nlevels - 1)
    days = np.unique(stamps.tz_localize(None).to_numpy("M8[D]").astype(np.int64))  # type: ignore[attr-defined]
    if len(days) < 2:
        return None
    wanted = days[-1] - (30 if period == "month" else 7)
    return int(days[np.abs(days[:-1] - wanted).argmin()])
