"""Forecasts from every past origin, scored against what followed."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from sirfast import _core
from sirfast._analyses.forecasting.backtest_result import Backtest, Replayed
from sirfast._analyses.forecasting.forecaster import Forecaster
from sirfast._analyses.forecasting.history import Floats, History, Whole, as_dates
from sirfast._analyses.forecasting.level_scores import level_scores
from sirfast._analyses.forecasting.levels import LevelHistory
from sirfast._analyses.forecasting.quantiles import deviates, levels_of
from sirfast._analyses.forecasting.tasks import Tasks
from sirfast._analyses.forecasting.versions import Versions
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.checks import check_count
from sirfast._base.errors import InputError, warn
from sirfast._base.memory import require_memory
from sirfast._base.notes import note
from sirfast._engine import Data, DateLike, Request, Shared, takes_shared
from sirfast._engine.request import midnight
from sirfast._vocabulary.dates import DAY
from sirfast._vocabulary.units import Target

# A count is not scored while more than this share of it is expected still to change.
_MOST_TO_COME = 0.05
_TASK_BYTES = 130


@takes_shared
@ignores_recoveries(and_population=True)
def backtest(
    data: Data,
    *,
    horizon: int = 4,
    origins: int | DateLike | Sequence[DateLike] | None = None,
    period: Literal["day", "week", "month"] | None = None,
    target: Target = "cases",
    lead: Hashable | None = None,
    quantiles: ArrayLike | None = None,
    pool: bool = True,
    **shared: Unpack[Shared],
) -> Backtest:
    """Make the forecast that `forecast` would have made at each past origin, and score it.

    Parameters
    ----------
    data, **shared
        As for `forecast`. With ``as_of`` or ``report_date``, each origin sees the table as it
        stood then, and is scored against the latest counts.
    origins : int or dates, optional
        The days on which to forecast, or how many of the latest. By default there is one for each
        week or month, once the table has a few.
    horizon, period, target, lead, quantiles, pool
        As for `forecast`.

    Returns
    -------
    Backtest

    Notes
    -----
    Without snapshots, each origin sees counts as they were later revised, which flatters any
    forecast.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=12, days=300)
    >>> summary = sirfast.backtest(table).summary
    >>> summary.index.tolist()
    [1, 2, 3, 4]
    >>> bool(summary.loc[1, "relative_wis"] < 1)
    True
    """
    levels, days, latest = levels_of(quantiles), None, None
    if isinstance(origins, Integral):
        check_count("origins", origins)
        latest = int(origins)
    elif origins is not None:
        days = _days_of(origins)
    forecaster = Forecaster.of(data, Request.of(shared), horizon, period, target, lead, pool)
    if days is None:
        days = _usual_origins(forecaster)[-latest if latest else 0 :]
    else:
        _refuse_outside(forecaster, days)
    tasks = len(forecaster.table.index) * len(days) * forecaster.horizon
    require_memory("The backtest", tasks, _TASK_BYTES, "Give fewer origins or regions at a time.")
    table = forecaster.table
    if isinstance(table, Versions):
        parts = list(_from_versions(forecaster, table, days, levels))
    else:
        parts = list(_from_history(forecaster, table, days, levels))
    result = Backtest(
        Replayed.joined(parts), levels, forecaster.findings, forecaster.period, forecaster.target
    )
    if not result.summary["tasks"].any():
        forecaster.notes.append(note("nothing_scored"))
    warn(forecaster.notes)
    return result


def _days_of(origins: Any) -> Whole:
    given = list(origins) if np.ndim(origins) or isinstance(origins, set) else [origins]
    if not given:
        raise InputError(
            "origins is empty. Give dates, or how many of the latest, or leave it out."
        )
    return np.unique([int(midnight("origins", origin) // DAY) for origin in given])


def _span(table: History | Versions) -> tuple[int, int]:
    """The first and the last day on which anything was known."""
    if isinstance(table, Versions):
        return int(table.days[0]), int(table.days[-1])
    return table.calendar.first_day, int(table.calendar.day(table.last_known().max()))


def _refuse_outside(forecaster: Forecaster, days: Whole) -> None:
    first, last = _span(forecaster.table)
    if len(outside := days[(days < first) | (days > last)]):
        origin, start, end = as_dates([outside[0], first, last]).astype("M8[D]")
        raise InputError(
            f"The origin {origin} is outside the table. Give dates from {start} to {end}."
        )


def _usual_origins(forecaster: Forecaster) -> Whole:
    """One for each week or month, from when the baseline has two changes at every horizon."""
    table, calendar = forecaster.table, forecaster.table.calendar
    first, last = _span(table)
    if isinstance(table, Versions) and table.are_snapshots:
        # The last snapshot of each week or month.
        back = (
            (last - table.days) // 7
            if calendar.period == "day"
            else calendar.last_ended(table.days)
        )
        days = table.days[np.r_[np.diff(back) != 0, True]]
    elif calendar.period == "month":
        days = calendar.day(np.arange(int(calendar.last_ended(last)) + 1))
    else:
        days = np.arange(last, first - 1, -7)[::-1]
    needed = forecaster.horizon + 1
    if calendar.period == "day":
        needed = max(needed, 21) if forecaster.period == "day" else 7 * needed + 6
    days = days[(days >= first) & (days < last) & (calendar.last_ended(days) >= needed)]
    if len(days) == 0:
        raise InputError(
            f"The table has too few {forecaster.period}s or snapshots for a backtest at a horizon "
            f"of {forecaster.horizon}. Give a longer history or a shorter horizon."
        )
    return days


def _scored(
    forecaster: Forecaster, tasks: Tasks, known: History, final: History, levels: Floats
) -> Replayed:
    """`known` is the history that the baseline sees, and `final` has what was observed."""
    series = np.arange(len(final.index))[:, None, None]
    span = 7 if final.calendar.period != forecaster.period else 1
    observed = final.observed(series, tasks.dates + final.shifts[series], span)
    if isinstance(known, LevelHistory):
        scores = level_scores(tasks, known, final, observed, levels, known.most)
        return Replayed(tasks, observed, scores)
    scores = _core.backtest_scores(
        known.in_core(),
        known.calendar.number(tasks.origins[0]),
        tasks.fields.reshape(observed.size, -1),
        observed,
        (levels, deviates(levels)),
        forecaster.threads,
    )
    return Replayed(tasks, observed, scores)


def _from_last_period(
    forecaster: Forecaster, known: History, today: int | None, final: History, levels: Floats
) -> Replayed:
    known, lead = forecaster.in_periods(known), forecaster.lead_beside(known, today)
    return _scored(forecaster, forecaster.from_last_period(known, lead), known, final, levels)


def _from_history(
    forecaster: Forecaster, table: History, days: Whole, levels: Floats
) -> Iterator[Replayed]:
    lasts = np.unique(table.calendar.last_ended(days))
    # Offsets come from all that an origin knows, so no two origins have the same pseudo-counts.
    has_levels = any(isinstance(own, LevelHistory) for own in (table, forecaster.lead))
    if forecaster.period == "day" or has_levels:
        for last in lasts:
            yield _from_last_period(forecaster, table.until(last), None, table, levels)
        return
    # One pass through time serves all origins whose weeks end on the same weekday.
    weekdays = lasts % 7 * (table.calendar.period == "day")
    for own in (lasts[weekdays == weekday] for weekday in np.unique(weekdays)):
        known = table.until(own[-1])
        known, lead = known.in_weeks(), forecaster.lead_beside(known)
        origins = known.calendar.number(table.calendar.day(own))[None]
        tasks = forecaster.from_origins(known, lead, origins)
        yield _scored(forecaster, tasks, known, table, levels)


def _from_versions(
    forecaster: Forecaster, table: Versions, days: Whole, levels: Floats
) -> Iterator[Replayed]:
    final = table.as_of(latest := int(table.days[-1]))
    expected = table.completed(final, latest, forecaster.pools).counts
    size = np.maximum(expected, 10 * final.offsets[:, None])
    is_settled = np.abs(expected - final.counts) <= _MOST_TO_COME * size
    # Whole periods are left out, lest the counts that happen to be low be those that are scored.
    is_open = (~is_settled & np.isfinite(final.counts)).sum(axis=0) > is_settled.sum(axis=0)
    final = replace(final, covered=np.where(np.maximum.accumulate(is_open), 0, final.covered))
    # Of the days that knew the same last period, the first.
    todays = sorted({table.last_period(t): t for t in map(table.today, days[::-1])}.values())
    for today in todays:
        known = table.completed(table.as_of(today), today, forecaster.pools)
        yield _from_last_period(forecaster, known, today, final, levels)
