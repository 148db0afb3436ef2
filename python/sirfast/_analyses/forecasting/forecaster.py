"""What a forecast and a backtest have in common: their settings, their table and their origins."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.forecasting.history import History, Whole
from sirfast._analyses.forecasting.lead import read_with_lead
from sirfast._analyses.forecasting.levels import table_of
from sirfast._analyses.forecasting.pools import Pools
from sirfast._analyses.forecasting.tasks import Tasks
from sirfast._analyses.forecasting.versions import Versions
from sirfast._base.checks import check_whole
from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._engine import Data, Request
from sirfast._engine.periodic import PERIODS, WEEK_ENDS, Periodic
from sirfast._engine.quality import Findings
from sirfast._engine.targets import note_if_fractions

_LONGEST_HORIZON = {"day": 350, "week": 52, "month": 24}


@dataclass(frozen=True)
class Forecaster:
    """The checked arguments, and the table in its own periods or in months."""

    table: History | Versions
    lead: History | Versions | None
    pools: Pools
    period: str
    horizon: int
    threads: int
    notes: list[str]
    findings: Findings
    target: str

    @staticmethod
    def of(
        data: Data,
        request: Request,
        horizon: int,
        period: str | None,
        target: str,
        lead: Hashable | None,
        pool: Any,
    ) -> "Forecaster":
        """Check the arguments and read the table."""
        if period not in (None, *PERIODS):
            raise InputError(f"period is {period!r}. Use one of {listed(PERIODS)}.")
        if not isinstance(pool, bool | np.bool_):
            raise InputError(f"pool is {pool!r}. Give True or False.")
        # Days are made into weeks later, since those must end at each origin.
        read_by = "month" if period == "month" else None
        found, leading = read_with_lead(data, request, read_by, target, lead)
        found.notes.extend(note_if_fractions(found.values, found.target, is_rounded=True))
        period = period or ("month" if found.period == "month" else "week")
        if PERIODS.index(period) < PERIODS.index(found.period):
            raise InputError(
                f"A table of {found.period}s cannot give forecasts by {period}. Leave period out."
            )
        check_whole("horizon", horizon, 1, _LONGEST_HORIZON[period])
        table = _table_of(found, request)
        if request.options.week and (found.period, period) == ("day", "week"):
            table = _in_whole_weeks(table, request.options.week, found.notes)
        pools = Pools.of(table.index, table.is_total | (not pool))
        return Forecaster(
            table,
            None if leading is None else _table_of(leading, request),
            pools,
            period,
            int(horizon),
            request.workers,
            list(found.notes),
            found.findings,
            found.target,
        )

    def in_periods(self, history: History) -> History:
        """A history in the periods that are forecast."""
        return history if self.period == "day" else history.in_weeks()

    def lead_beside(self, history: History, today: int | None = None) -> _core.CountMatrix | None:
        """The lead in the periods of `in_periods(history)`. With versions, as known on `today`."""
        if (lead := self.lead) is None:
            return None
        if isinstance(lead, Versions):
            assert today is not None
            lead = lead.completed(lead.as_of(today), today, self.pools)
        return self.in_periods(lead.with_periods(history.periods)).in_core()

    def from_origins(
        self, history: History, lead: _core.CountMatrix | None, origins: Whole
    ) -> Tasks:
        """Forecasts by week or month. `origins` has one row of periods, or one for each pool."""
        each = np.broadcast_to(origins, (len(self.pools.starts) - 1, origins.shape[1]))
        made = _core.forecast(history.in_core(), lead, self.pools, each, self.horizon, self.threads)
        own = origins if len(origins) == 1 else self.pools.to_series(origins[:, 0])[:, None]
        return self._tasks(history, own, *made)

    def from_last_period(self, history: History, lead: _core.CountMatrix | None) -> Tasks:
        """Forecasts from the last period of a history that `in_periods` gave."""
        origins = np.array([[history.periods - 1]])
        if self.period != "day":
            return self.from_origins(history, lead, origins)
        made = _core.forecast_days(history.in_core(), lead, self.pools, self.horizon, self.threads)
        return self._tasks(history, origins, *made)

    def _tasks(
        self, history: History, origins: Whole, outlooks: Any, statuses: NDArray[np.int8]
    ) -> Tasks:
        horizons = np.arange(1, self.horizon + 1)
        return Tasks(
            history.index,
            history.shifts,
            history.calendar.day(origins),
            history.calendar.day(origins[..., None] + horizons),
            horizons,
            statuses[..., None].repeat(self.horizon, axis=2),
            *history.distributions(outlooks),
        )


def _table_of(found: Periodic, request: Request) -> History | Versions:
    table = table_of(found, request)
    if isinstance(table, Versions) and len(table.days) == 1:  # just the date of a download
        return table.as_of(int(table.days[0]))
    return table


def _in_whole_weeks(table: History | Versions, week: str, notes: list[str]) -> History | Versions:
    """Daily counts up to the last end of such a week, since forecasts count weeks from there."""
    if isinstance(table, Versions):
        notes.append(note("weeks_follow_reports", week=week))
        return table
    last = int(table.last_known().max())
    spare = int(table.calendar.day(last) - WEEK_ENDS[week]) % 7
    if spare > last:
        raise InputError(f"The table ends before its first {week} week does. Leave week out.")
    return table.until(last - spare)
