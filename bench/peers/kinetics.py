"""Burg and Ausubel's kinetics, as a compiled loop over the regions on every core.

Every region must have a row for each day, and a decay followed by a rebound.
"""

import numba
import numpy as np
import pandas as pd
from scipy.special import stdtrit

from peers.layout import Grid

LN3 = np.log(3) - 1e-9
DELAY_DAYS = 10
COMPILED = {"error_model": "numpy", "cache": True}


@numba.njit(**COMPILED)
def _daily_cases(confirmed):
    """A report is shared with the silent days before it, up to a week."""
    cases, latest = np.zeros(len(confirmed) - 1), -1
    for day in range(len(cases)):
        new = confirmed[day + 1] - confirmed[day]
        if new > 0:
            spread = min(day - latest, 7)
            for back in range(spread):
                cases[day - back] = new / spread
            latest = day
    return cases[: latest + 1] if len(cases) - latest <= 7 else cases


@numba.njit(**COMPILED)
def _weekly(days):
    """The weeks that have cases, the logarithms of their levels, and their cases."""
    size = len(days) // 7
    weeks, logs, cases, kept = np.empty(size, np.int64), np.empty(size), np.empty(size), 0
    for week in range(size):
        product, total, positive = 1.0, 0.0, 0
        for day in range(7 * week, 7 * week + 7):
            if days[day] > 0:
                product, total, positive = product * days[day], total + days[day], positive + 1
        if positive:
            weeks[kept], cases[kept] = week, total
            logs[kept] = np.log(product) / positive + np.log(positive / 7)
            kept += 1
    return weeks[:kept], logs[:kept], cases[:kept]


@numba.njit(**COMPILED)
def _turning_points(logs):
    peak = 0
    for week in range(len(logs)):
        if logs[week] > logs[peak]:
            peak = week
        if logs[peak] >= np.log(10) - 1e-9 and logs[peak] - logs[week] >= LN3:
            break
    foot = peak - np.argmax(logs[peak::-1] <= logs[: peak + 1].min() + 1e-9)
    turns = [foot, peak] if logs[peak] - logs[foot] >= LN3 else [peak]
    sign, extreme = -1, peak
    for week in range(peak + 1, len(logs)):
        change = sign * (logs[week] - logs[extreme])
        if change > 1e-9:
            extreme = week
        elif change <= -LN3:
            turns.append(extreme)
            sign, extreme = -sign, week
    turns.append(extreme)
    return turns


@numba.njit(**COMPILED)
def _fit_leg(weeks, logs, cases):
    """The number of weeks used, the slope and its standard error."""
    n = np.argmax((logs - logs[0]) / (logs[-1] - logs[0]) >= 0.8) + 1
    mean_week, mean_log = weeks[:n].mean(), logs[:n].mean()
    xx = xy = squares = robust = poisson = 0.0
    for i in range(n):
        xx += (weeks[i] - mean_week) ** 2
        xy += (weeks[i] - mean_week) * (logs[i] - mean_log)
    slope = xy / xx
    for i in range(n):
        x = weeks[i] - mean_week
        error = logs[i] - mean_log - slope * x
        squares += error * error
        robust += (x * error / (1 - 1 / n - x * x / xx)) ** 2
        poisson += x * x / cases[i]
    variance = max(squares * xx / (n - 2), robust, poisson) if n >= 3 else np.nan
    return float(n), slope, np.sqrt(variance) / xx


@numba.njit(**COMPILED)
def _steady_level(weeks, logs):
    """The mean and the deviation of the longest unbroken run within half a decade."""
    best = logs[:0]
    for first in range(len(logs)):
        low, high, end = logs[first], logs[first], first + 1
        while end < len(logs) and weeks[end] == weeks[end - 1] + 1:
            low, high = min(low, logs[end]), max(high, logs[end])
            if high - low > 0.5:
                break
            end += 1
        if end - first > len(best):
            best = logs[first:end]
    if len(best) < 8:
        return np.nan, np.nan
    return best.mean(), best.std() * np.sqrt(len(best) / (len(best) - 1))


@numba.njit(parallel=True, **COMPILED)
def _kinetics(confirmed, skip):
    regions, most_weeks = len(confirmed), confirmed.shape[1] // 7
    summary = np.empty((regions, 5))
    levels = np.zeros((regions, most_weeks))
    legs, leg_counts = np.empty((regions, most_weeks, 3)), np.empty(regions, np.int64)
    for region in numba.prange(regions):
        weeks, logs, cases = _weekly(_daily_cases(confirmed[region])[skip:])
        for i, week in enumerate(weeks):
            levels[region, week] = np.exp(logs[i])
        turns, own = _turning_points(logs), legs[region]
        leg_counts[region] = len(turns) - 1
        for leg in range(len(turns) - 1):
            first, end = turns[leg], turns[leg + 1] + 1
            own[leg] = _fit_leg(weeks[first:end], logs[first:end], cases[first:end])
        rose = int(logs[turns[1]] > logs[turns[0]])
        decay, rebound = -own[rose, 1], own[rose + 1, 1]
        after = (turns[0] + int(own[0, 0])) * rose
        level, deviation = _steady_level(weeks[after:], logs[after:] / np.log(10))
        summary[region] = decay, rebound, 1 + rebound / decay, level, deviation
    return summary, levels, legs, leg_counts


def kinetics_with_numba(frame):
    """The summary, the legs and the weekly levels."""
    grid = Grid(frame)
    first = pd.Timestamp(grid["date"][0, 1]) - pd.Timedelta(days=DELAY_DAYS)
    skip = -first.weekday() % 7
    summary, levels, legs, leg_counts = _kinetics(grid["confirmed"], skip)

    mondays = pd.date_range(first + pd.Timedelta(days=skip), periods=levels.shape[1], freq="7D")
    weekly = {
        "region": grid.keys(len(mondays)),
        "week": np.tile(mondays, len(levels)),
        "level": levels.ravel(),
    }
    n_weeks, slope, error = legs[np.arange(legs.shape[1]) < leg_counts[:, None]].T
    quantiles = stdtrit(np.arange(legs.shape[1] + 1) - 2, 0.975)
    phases = {
        "region": grid.keys(leg_counts),
        "n_weeks": n_weeks,
        "slope": slope,
        "half_interval": quantiles[n_weeks.astype(int)] * error,
    }
    names = ["decay_rate", "rebound_rate", "r0", "steady_log10", "steady_sd"]
    return (
        pd.DataFrame(summary, grid.names, names),
        pd.DataFrame(phases, copy=False),
        pd.DataFrame(weekly, copy=False)[weekly["level"] > 0],
    )
