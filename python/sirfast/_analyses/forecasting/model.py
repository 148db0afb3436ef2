"""Runs the core's forecaster on a history."""

import numpy as np
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.forecasting.history import DAYS_IN, Floats, History, Whole
from sirfast._analyses.forecasting.pools import Pools

Outlooks = tuple[Floats, NDArray[np.int8]]

# A weekday's share of the week comes from so many weeks, and leans to a seventh by so many cases.
_WEEKDAY_WEEKS = 8
_EVEN_CASES = 7


def by_periods(
    history: History, pools: Pools, origins: Whole, horizon: int, threads: int
) -> Outlooks:
    """Outlooks by series, origin and horizon, and statuses. `origins` has a row for each pool."""
    return _core.forecast(
        history.estimated(history.counts),
        np.empty(0) if history.lead is None else history.estimated(history.lead),
        history.doubt,
        pools.starts,
        pools.members,
        origins,
        horizon,
        365.25 / DAYS_IN[history.calendar.period],
        threads,
    )


def by_days(history: History, pools: Pools, horizon: int, threads: int) -> Outlooks:
    """The same for the days after a daily history's last: weekly forecasts, shared among them."""
    weeks = history.in_weeks()
    ahead = np.arange(1, horizon + 1)
    # The week that has a day at its middle ends three days after it.
    place = (ahead + 3) / 7
    before = np.floor(place).astype(np.int64).clip(1)
    origins = np.full((len(pools.starts) - 1, 1), weeks.periods - 1)
    outlooks, statuses = by_periods(weeks, pools, origins, int(before[-1]) + 1, threads)
    earlier, later = outlooks[:, 0, before - 1], outlooks[:, 0, before]
    centre, scale, skew = np.moveaxis(earlier + (later - earlier) * (place - before)[:, None], 2, 0)
    shares, scatter = _weekdays(history)
    weekday = (ahead - 1) % 7
    mean = np.expm1(centre.clip(0)) * shares[:, weekday]
    # An error of the week's logarithm moves log(1 + count) by less where the count is small.
    scale = (
        np.maximum(scale, earlier[..., 1] * np.sqrt(place.clip(max=1))) * (mean + 0.5) / (mean + 1)
    )
    poisson = mean / (mean + 1) ** 2
    # Student's t with 5 degrees of freedom has a variance of 5/3 times the square of its scale.
    scale = np.sqrt(scale**2 + 0.6 * np.maximum(scatter[:, weekday], poisson))
    return np.stack([np.log1p(mean), scale, skew], axis=-1)[:, None], statuses


def _weekdays(history: History) -> tuple[Floats, Floats]:
    """By series and coming weekday: its share of a week, and the variance of its log."""
    weeks = min(_WEEKDAY_WEEKS, history.periods // 7)
    recent = np.s_[:, history.periods - 7 * weeks :]
    counts = history.exact()[recent].clip(0).reshape(len(history.index), weeks, 7)
    # Each day is compared with the week that has it at its middle, so growth is no weekday's.
    padded = np.pad(counts.reshape(len(counts), -1), [(0, 0), (3, 4)], constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 7, axis=1)[:, : 7 * weeks]
    around = windows.sum(axis=2).reshape(counts.shape)
    is_used = np.isfinite(around)
    counts, around = np.where(is_used, counts, 0), np.where(is_used, around, 0)
    shares = (counts.sum(axis=1) + _EVEN_CASES / 7) / (around.sum(axis=1) + _EVEN_CASES)
    shares /= shares.sum(axis=1, keepdims=True)
    squares = ((np.log1p(counts) - np.log1p(around * shares[:, None])) ** 2).sum(axis=1)
    # Fitting the shares took a week's freedom; each weekday leans on the mean of all seven.
    freedom = (is_used.sum(axis=1) - 1).clip(1)
    scatter = squares / freedom * 7 / 6
    return shares, (scatter + scatter.mean(axis=1, keepdims=True)) / 2
