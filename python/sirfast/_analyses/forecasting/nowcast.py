"""What the counts of the last days will be once their reports are in."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirfast import _core
from sirfast._analyses.forecasting.history import DAYS_IN
from sirfast._analyses.forecasting.pools import Pools
from sirfast._analyses.forecasting.quantiles import levels_of
from sirfast._analyses.forecasting.result import Forecast
from sirfast._analyses.forecasting.tasks import STATUSES, Tasks
from sirfast._analyses.forecasting.versions import Completed, Versions
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.checks import check_whole
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, DateLike, Request, Shared, takes_shared
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import by_period
from sirfast._engine.request import midnight
from sirfast._vocabulary.dates import DAY

_MOST_DAYS = 731
_MOST_DAILY_DELAY = 180  # the work grows as its square
# A habit shows only when it recurs: for days, on the same weekday.
_FEWEST_STEPS = {"day": 14, "week": 3, "month": 3}
_MOST_LEFT_OUT = 0.03  # the share of the counts that may come after max_delay without a warning


@takes_shared
@ignores_recoveries(and_population=True)
def nowcast(  # type: ignore[misc]  # its own as_of also says which day is the present
    data: Data,
    *,
    max_delay: int | None = None,
    as_of: DateLike | None = None,
    sum_days: int = 1,
    quantiles: ArrayLike | None = None,
    **shared: Unpack[Shared],
) -> Forecast:
    """What the last days' counts will be once their late reports and corrections are in.

    Parameters
    ----------
    data, **shared
        As for `analyze`. The table needs a ``report_date`` column, two dates for each case, or
        ``as_of`` snapshots. Its rows may be of days, weeks or months.
    max_delay : int, optional
        The days after which a count is taken to be complete, and so the number of days to
        nowcast. By default, the delay within which 99.5% of the table's reports came.
    as_of : date, optional
        Use only what had been reported by this day.
    sum_days : int
        Give sums of so many days, each dated by its last.
    quantiles : sequence of float, optional
        By default the forecast hubs' 23.

    Returns
    -------
    Forecast
        With horizons of 0 and less, and ``delays``.

    Notes
    -----
    The delays of the coming days are taken to be like those of the last weeks. A holiday or a
    change in the reporting system is not foreseen.

    Examples
    --------
    Of each day's 100 cases, 60 are reported at once and 40 a day later.

    >>> import pandas as pd, sirfast
    >>> days = pd.date_range("2024-01-01", "2024-02-29")
    >>> early = pd.DataFrame({"date": days, "report_date": days, "new_cases": 60})
    >>> late = pd.DataFrame({"date": days[:-1], "report_date": days[1:], "new_cases": 40})
    >>> last = sirfast.nowcast(pd.concat([early, late])).summary.iloc[-1]
    >>> int(last["reported"]), round(last["median"], -1).item()
    (60, 100.0)
    """
    request, levels = Request.of(shared), levels_of(quantiles)
    check_whole("sum_days", sum_days, 1, _MOST_DAYS)
    if max_delay is not None:
        check_whole("max_delay", max_delay, 1, _MOST_DAYS)
    known_by = math.inf if as_of is None else midnight("as_of", as_of) // DAY
    found = by_period(data, request, versions=True)
    if found.version is None:
        raise InputError(
            "A nowcast needs to know when each count was reported, and the table does not say. "
            "Give it a report_date column, or as_of for snapshots, or name that column with "
            "columns={'report_date': 'their name'}. Leave it out of by=."
        )
    notes, versions = list(found.notes), Versions(found, request)
    today = versions.today(known_by)
    sum_periods = _sum_periods(int(sum_days), found.period)
    done = versions.complete(
        today,
        Pools.of(versions.index, versions.is_total),
        max_delay=None if max_delay is None else _delay_periods(max_delay, found.period, notes),
        sum_periods=sum_periods,
    )
    if done.longest_seen == 0:
        raise InputError(
            f"All the counts were reported within one {found.period}, so there are no delays to "
            "learn from. Give the earlier reports or snapshots too, or a later as_of."
        )
    warn([*notes, *_doubts(versions, done, today)])
    return Forecast(
        _tasks(versions, done, sum_periods),
        levels,
        partial(versions.as_of, today),
        found.findings,
        versions.is_total,
        period=found.period,
        sum_periods=sum_periods,
        delays=_delays(versions, done),
    )


def _doubts(versions: Versions, done: Completed, today: int) -> Iterator[str]:
    """What the intervals cannot allow for."""
    period = versions.period
    if done.longest_seen < 2 * done.max_delay or done.steps < _FEWEST_STEPS[period]:
        yield note("short_for_delays", span=counted(done.steps + 1, period))
    if (share := versions.share_later_than(today, done.max_delay)) >= _MOST_LEFT_OUT:
        yield note("beyond_max_delay", share=share, delay=counted(done.max_delay, period))
    if len(keys := versions.index[versions.breaks_off(done)]):
        regions = counted(len(keys), "region")
        yield note("counts_break_off", regions=regions, names=listed(keys, 5), period=period)


def _sum_periods(days: int, period: str) -> int:
    if period == "day" or days == 1:
        return days
    if period == "week" and days % 7 == 0:
        return days // 7
    remedy = "Give a multiple of 7, or leave it out" if period == "week" else "Leave it out"
    raise InputError(f"sum_days is {days}, but the table has a row for each {period}. {remedy}.")


def _delay_periods(days: int, period: str, notes: list[str]) -> int:
    if period == "day":
        check_whole("max_delay", days, 1, _MOST_DAILY_DELAY)
    if days < {"day": 1, "week": 7, "month": 28}[period]:
        notes.append(
            note(
                "max_delay_in_periods",
                days=days,
                period=period,
                taken_as=counted(int(days), period),
            )
        )
        return int(days)
    return math.ceil(days / DAYS_IN[period] - 0.1)


def _tasks(versions: Versions, done: Completed, sum_periods: int) -> Tasks:
    horizons = np.arange(1 - done.fields.shape[1], 1)
    periods = done.last_period + horizons
    # A sum that reaches back before the table's first date lacks some of its days.
    is_unknown = np.isnan(done.known) | (periods < sum_periods - 1)
    return Tasks(
        versions.index,
        versions.shifts,
        versions.calendar.day([[done.last_period]]),
        versions.calendar.day(periods)[None, None],
        horizons,
        np.where(is_unknown, STATUSES.index("unknown"), 0).astype(np.int8)[:, None],
        np.where(is_unknown[..., None], np.nan, done.fields)[:, None],
        _core.completion_counts,
    )


def _delays(versions: Versions, done: Completed) -> pd.DataFrame:
    series, width = done.shares.shape
    days = np.round(np.arange(width) * DAYS_IN[versions.period]).astype(np.int64)
    columns = {
        "delay": np.tile(days, series),
        "share": np.diff(done.shares, prepend=0).ravel(),
        "cumulative": done.shares.ravel(),
    }
    positions = np.arange(series, dtype=np.int32).repeat(width)
    return beside_keys(key_columns(versions.index, positions), columns)
