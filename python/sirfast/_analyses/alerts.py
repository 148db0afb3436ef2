"""Which series have unusually many cases in their latest period."""

from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.alerts_result import Alerts
from sirfast._analyses.alerts_years import note_if_disturbed
from sirfast._analyses.ending import note_if_incomplete
from sirfast._analyses.exclusion import Exclude, excluded_days
from sirfast._analyses.forecasting.completeness import incomplete_rows
from sirfast._analyses.forecasting.history import as_dates
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.stale import stopped_early
from sirfast._analyses.statuses import STATUSES
from sirfast._analyses.surges import surge_notes
from sirfast._analyses.weekly import labelled
from sirfast._base.checks import check_whole
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._base.regions import positions_in
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import PERIODS, Periodic, by_period
from sirfast._engine.plan import Plan, open_table
from sirfast._engine.request import Needs
from sirfast._vocabulary.dates import DAY

_MOST_YEARS, _MOST_ALPHA = 100, 0.5
_DAYS_FRESH = 14  # or two periods, if that is longer
_ROW, _ENDING = 5, slice(6, None)  # in the core's `Latest`, after its `Judgement`


@takes_shared
@ignores_recoveries(and_population=True)
def alerts(
    data: Data,
    *,
    method: Literal["adaptive", "farrington"] | None = None,
    alpha: float = 0.01,
    years: int = 5,
    exclude: Exclude | None = None,
    period: Literal["day", "week", "month"] | None = None,
    **shared: Unpack[Shared],
) -> Alerts:
    """Which series have more cases in their latest period than their own history explains.

    Parameters
    ----------
    data, **shared
        As for `analyze`, with counts of days, weeks or months. Rows before ``start`` still serve
        as history.
    method : {"adaptive", "farrington"}, optional
        The default, ``"adaptive"``, needs eight earlier periods. It allows for season, growth,
        weekdays and, with ``report_date`` or ``as_of``, for cases still to be reported.
        ``"farrington"`` is the agencies' standard, with the settings of Noufaily et al. (2013). It
        needs all of `years`, and adds days up to weeks.
    alpha : float
        The share of ordinary periods that may raise an alert.
    years : int
        How far back the baseline reaches.
    exclude : list of (first, last), optional
        Dates to keep out of the baseline, such as a pandemic's. They are still judged.
    period : {"day", "week", "month"}, optional
        As for `incidence`. By default the table's own.

    Returns
    -------
    Alerts

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> weeks = pd.date_range("2024-01-07", periods=12, freq="W")
    >>> cases = pd.DataFrame({"date": weeks, "new_cases": [4, 6, 5, 3, 7, 5, 4, 6, 5, 4, 6, 18]})
    >>> sirfast.alerts(cases).summary["alert"].tolist()
    [True]
    """
    if method not in (None, "adaptive", "farrington"):
        raise InputError(f"method is {method!r}. Use 'adaptive' or 'farrington'.")
    is_farrington = method == "farrington"
    if is_farrington and period == "day":
        raise InputError("Farrington's method is for weeks or months. Leave out period or method.")
    if not (isinstance(alpha, Real) and 0 < alpha <= _MOST_ALPHA):
        raise InputError(f"alpha is {alpha!r}. Give the share of false alerts, such as 0.01.")
    check_whole("years", years, 1, _MOST_YEARS)
    excluded, request = excluded_days(exclude), Request.of(shared)
    plan = open_table(data, replace(request, start=None), Needs(totals=True))
    counts = by_period(plan, plan.request, period=period, measures=())
    if is_farrington:
        counts = _in_whole_periods(counts, plan)
    if counts.day.max() < (first_day := request.span[0] / DAY):
        raise InputError(f"The table ends before start ({request.start}). Give an earlier one.")
    reported = (np.empty(0), np.empty(0)) if is_farrington else _completeness(counts, plan)
    judge = _Judge(
        counts, is_farrington, float(alpha), int(years), excluded, reported, request.workers
    )

    latest = judge.run(None)
    summary = judge.summary(latest)
    notes = [*counts.notes, *judge.notes(summary)]
    if not len(reported[0]):
        notes += note_if_incomplete(latest[:, _ENDING], counts.is_total, "chance of an alert")
    warn(notes)
    return Alerts(
        summary,
        counts.findings,
        partial(judge.series, int(max(first_day, counts.day.min()))),
        log_p=latest[:, 2],
        alpha=float(alpha),
        period=counts.period,
        has_start=request.start is not None,
    )


@dataclass(frozen=True)
class _Judge:
    """The counts, and the settings by which the core judges them."""

    counts: Periodic
    is_farrington: bool
    alpha: float
    years: int
    excluded: NDArray[np.int32]
    reported: tuple[NDArray[np.float64], NDArray[np.float64]]
    workers: int

    def run(self, first_day: int | None) -> NDArray[np.float64]:
        """The core's records: of every row from a day on, or else of each series' latest."""
        period = PERIODS.index(self.counts.period)
        settings = self.is_farrington, period, self.alpha, self.years, self.excluded
        panel = self.counts.panel()
        return _core.judge_alerts(panel, *settings, *self.reported, first_day, self.workers)

    def summary(self, latest: NDArray[np.float64]) -> pd.DataFrame:
        """A row for each series. What is long past is no alert of today."""
        rows = latest[:, _ROW].astype(np.intp)
        dates = pd.Series(as_dates(self.counts.day[rows]), self.counts.index)
        is_stale = stopped_early(dates, np.maximum(2 * self.counts.length[rows], _DAYS_FRESH))
        columns = self._columns(rows, latest, is_stale)
        return pd.DataFrame(columns | {"is_total": self.counts.is_total}, self.counts.index)

    def series(self, first_day: int, position: int | None = None) -> pd.DataFrame:
        """A row for each period from a day on, of all series or of the one at a position."""
        if position is not None:
            own = slice(*self.counts.starts[position : position + 2])
            return replace(
                self,
                counts=self.counts.only(np.arange(len(self.counts.index)) == position),
                reported=(self.reported[0][own], self.reported[1][own]),
            ).series(first_day)
        rows = np.flatnonzero(self.counts.day >= first_day)
        positions = self.counts.positions[rows]
        is_unknown = np.isnan(self.counts.cases[rows])
        columns = self._columns(rows, self.run(first_day)[rows], is_unknown)
        columns["is_total"] = self.counts.is_total[positions]
        return beside_keys(key_columns(self.counts.index, positions), columns)

    def _columns(
        self, rows: NDArray[np.intp], judged: NDArray[np.float64], is_stale: NDArray[np.bool_]
    ) -> dict[str, Any]:
        expected, upper, log_p, in_alert, is_surge = judged.T[:_ROW]
        observed = self.counts.cases[rows]
        conditions = {
            "stale": is_stale,
            "surge": is_surge > 0,
            "too_few_periods": np.isnan(log_p),
            "few_cases": np.isnan(upper),
        }
        codes = np.select([*conditions.values()], [*map(STATUSES.index, conditions)])
        in_alert = np.where(is_stale, 0, in_alert).astype(np.int64)
        return {
            "date": as_dates(self.counts.day[rows]),
            "observed": observed,
            "expected": expected,
            "upper": upper,
            "excess": observed - expected,
            "p_value": np.exp(log_p),
            "alert": in_alert > 0,
            "periods_in_alert": in_alert,
            "status": labelled(codes, STATUSES),
        }

    def notes(self, summary: pd.DataFrame) -> list[str]:
        """What the call's warning says of the series that are not plainly judged."""
        notes = note_if_disturbed(self.counts, self.years, self.excluded)
        is_stale = (summary["status"] == "stale").to_numpy()
        # An alert speaks for itself, but a surge without one must not pass unseen.
        notes += surge_notes(summary.index[(summary["status"] == "surge") & ~summary["alert"]])
        if len(keys := summary.index[summary["p_value"].isna() & ~is_stale]):
            needed = "eight earlier periods"
            if self.is_farrington:
                needed = f"{counted(self.years, 'year')} of history; try fewer years or the default"
            notes.append(note("not_judged", count=len(keys), names=listed(keys, 5), needed=needed))
        if len(keys := summary.index[is_stale]):
            notes.append(note("stale_for_alerts", count=len(keys), names=listed(keys, 5)))
        return notes


def _in_whole_periods(counts: Periodic, plan: Plan) -> Periodic:
    """Farrington's method knows neither weekdays nor a count of more or less than one period."""
    if counts.period == "day":
        counts = by_period(plan, plan.request, period="week", measures=())
        counts.notes.append(note("farrington_in_weeks"))
    if (counts.days == counts.length).all():
        return counts
    cases = np.where(counts.days == counts.length, counts.cases, np.nan)
    return replace(counts, measures={"cases": cases})


def _completeness(counts: Periodic, plan: Plan) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The share of each row that has been reported, and the variance of its log. Or empty."""
    table = incomplete_rows(plan)
    if table is None or table.empty:
        return np.empty(0), np.empty(0)
    series = positions_in(counts.index, table)
    days = table["date"].to_numpy().astype("M8[D]").astype(np.int64)
    rows = np.searchsorted(
        (counts.positions.astype(np.int64) << 32) + counts.day, (series << 32) + days
    )
    is_found = (series >= 0) & (rows < counts.starts[series + 1])
    rows, table = rows[is_found], table[is_found]
    # A day is only a part of its week or month.
    parts = counts.days[rows].clip(1) if plan.counts.period == "day" else 1
    size = len(counts.day)
    missing = np.bincount(rows, (1 - table["completeness"]) / parts, size)
    log_variance = np.bincount(
        rows, table["log_variance"] * table["completeness"] ** 2 / parts**2, size
    )
    return (1 - missing).clip(1e-3), log_variance / (1 - missing).clip(1e-3) ** 2
