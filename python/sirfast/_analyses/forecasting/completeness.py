"""The nowcast in the form that the trend takes: how complete each of the last rows is."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sirfast._analyses.forecasting.history import as_dates
from sirfast._analyses.forecasting.pools import Pools
from sirfast._analyses.forecasting.versions import Versions
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import by_period
from sirfast._engine.plan import Plan

# The trend takes the errors of its rows to be independent, where a nowcast's go together for about
# a week. Each day's variance is multiplied by this, so that their mean keeps its doubt.
_DAYS_ERRING_TOGETHER = 7


def incomplete_rows(plan: Plan) -> pd.DataFrame | None:
    """The keys, ``date``, ``completeness`` and ``log_variance``; None if the table cannot tell."""
    if plan.counts.with_versions is None:
        return None
    request = replace(plan.request, start=None)
    found = by_period(replace(plan, request=request), request, versions=True)
    if found.version is None:
        return None
    versions = Versions(found, request)
    done = versions.complete(int(versions.days[-1]), Pools.of(versions.index, versions.is_total))
    series, place = np.nonzero(np.isfinite(done.known) & (done.to_come != 0))
    known = done.known[series, place].clip(0)
    days = versions.calendar.day(done.last_period + 1 - done.known.shape[1] + place)
    together = _DAYS_ERRING_TOGETHER if versions.period == "day" else 1
    columns = {
        "date": as_dates(days + versions.shifts[series]),
        # The half case lets a day with no report yet count as nearly unknown, and not as 0.
        "completeness": (known + 0.5) / ((known + done.to_come[series, place]).clip(0) + 0.5),
        "log_variance": together * done.log_variance[series, place],
    }
    return beside_keys(key_columns(versions.index, series.astype(np.int32)), columns)
