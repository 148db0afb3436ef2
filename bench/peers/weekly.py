"""Kinetics and waves as a user of pandas, NumPy and SciPy would write them."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit
from scipy.signal import find_peaks, peak_widths
from scipy.special import expit, stdtrit

LN3, LN81 = np.log(3) - 1e-9, np.log(81)


def days_by_week(rows, delay):
    """The first Monday, and a row of daily cases for each full week. The rows must be daily."""
    cases = np.maximum(np.diff(rows["confirmed"].to_numpy()), 0).astype(float)
    reports = np.flatnonzero(cases)
    spread = np.minimum(np.diff(reports, prepend=-1), 7)
    shares = cases[reports] / spread
    for back in range(spread.max()):
        cases[reports[spread > back] - back] = shares[spread > back]
    if len(cases) - reports[-1] <= 7:
        cases = cases[: reports[-1] + 1]
    first = rows["date"].iloc[1] - pd.Timedelta(days=delay)
    skip = -first.weekday() % 7
    cases = cases[skip:]
    return first + pd.Timedelta(days=skip), cases[: len(cases) // 7 * 7].reshape(-1, 7)


def turning_points(logs):
    high = np.maximum.accumulate(logs)
    fell = np.flatnonzero((high >= np.log(10) - 1e-9) & (high - logs >= LN3))[0]
    peak = int(np.argmax(logs[:fell]))
    foot = peak - int(np.argmax(logs[peak::-1] <= logs[: peak + 1].min() + 1e-9))
    turns = [foot, peak] if logs[peak] - logs[foot] >= LN3 else [peak]
    sign, extreme, values = -1, peak, logs.tolist()
    for week in range(peak + 1, len(values)):
        change = sign * (values[week] - values[extreme])
        if change > 1e-9:
            extreme = week
        elif change <= -LN3:
            turns.append(extreme)
            sign, extreme = -sign, week
    return [*turns, extreme]


def fit_leg(weeks, logs, cases):
    """The weeks used, the slope and half its interval."""
    n = int(np.argmax((logs - logs[0]) / (logs[-1] - logs[0]) >= 0.8)) + 1
    x, y = weeks[:n] - weeks[:n].mean(), logs[:n] - logs[:n].mean()
    xx = x @ x
    slope = x @ y / xx
    if n < 3:
        return n, slope, np.nan
    errors = y - slope * x
    robust = x * errors / (1 - 1 / n - x * x / xx)
    variance = max(errors @ errors * xx / (n - 2), robust @ robust, x @ (x / cases[:n]))
    return n, slope, stdtrit(n - 2, 0.975) * np.sqrt(variance) / xx


def steady_level(weeks, logs):
    """The mean of the longest run within the band; runs of every start grow together."""
    low, high, best = logs, logs, logs[:0]
    for length in range(2, len(logs) + 1):
        low, high = np.minimum(low[:-1], low[1:]), np.maximum(high[:-1], high[1:])
        unbroken = weeks[length - 1 :] - weeks[: 1 - length] == length - 1
        alive = unbroken & (high - low <= 0.5)
        if not alive.any():
            break
        best = logs[alive.argmax() :][:length]
    return (best.mean(), best.std(ddof=1)) if len(best) >= 8 else (np.nan, np.nan)


def kinetics_with_pandas(frame):
    """The summary, the legs and the weekly levels."""
    summary, legs, weekly = {}, [], {}
    for region, rows in frame.groupby("region"):
        monday, days = days_by_week(rows, 10)
        positive = (days > 0).sum(axis=1)
        weeks = np.flatnonzero(positive)
        logs = np.log(np.where(days > 0, days, 1)).sum(axis=1)[weeks] / positive[weeks]
        logs += np.log(positive[weeks] / 7)
        cases = days.sum(axis=1)[weeks]
        dates = monday.to_datetime64() + (7 * weeks).astype("m8[D]")
        weekly[region] = pd.Series(np.exp(logs), dates)

        turns = turning_points(logs)
        parts = [slice(a, b + 1) for a, b in pairwise(turns)]
        fits = [fit_leg(weeks[part], logs[part], cases[part]) for part in parts]
        legs += [(region, *fit) for fit in fits]
        rose = int(logs[turns[1]] > logs[turns[0]])
        decay, rebound = -fits[rose][1], fits[rose + 1][1]
        after = (turns[0] + fits[0][0]) * rose
        steady = steady_level(weeks[after:], logs[after:] / np.log(10))
        summary[region] = (decay, rebound, 1 + rebound / decay, *steady)
    names = ["decay_rate", "rebound_rate", "r0", "steady_log10", "steady_sd"]
    return (
        pd.DataFrame.from_dict(summary, orient="index", columns=names),
        pd.DataFrame(legs, columns=["region", "n_weeks", "slope", "half_interval"]),
        pd.concat(weekly),
    )


def increments(edges, *parameters):
    midpoint, duration, size = np.reshape(parameters, (3, -1))
    return np.diff(expit(LN81 * (edges[:, None] - midpoint) / duration) @ size)


def increments_jacobian(edges, *parameters):
    midpoint, duration, size = np.reshape(parameters, (3, -1))
    odds = LN81 * (edges[:, None] - midpoint) / duration
    share = expit(odds)
    slope = -size * share * (1 - share) / duration
    return np.diff(np.hstack([slope * LN81, slope * odds, share]), axis=0)


def starting_waves(cases, n):
    """The most prominent peaks, and then the largest shortfalls."""
    edges = np.arange(len(cases) + 1.0)
    padded = np.pad(cases, 1)
    peaks, found = find_peaks(padded, prominence=0)
    peaks = peaks[np.argsort(-found["prominences"])[:n]]
    durations = np.maximum(peak_widths(padded, peaks)[0] * 1.25, 1.5)
    waves = np.array([peaks - 0.5, durations, padded[peaks] * durations * 4 / LN81])
    while waves.shape[1] < n:
        short = cases - increments(edges, *waves.ravel())
        waves = np.column_stack([waves, [short.argmax() + 0.5, 4, 4 * max(short.max(), 1e-6)]])
    return waves


def waves_with_curve_fit(frame, counts):
    """Each region's RMS error. It is told how many waves to fit, and gives no intervals."""
    errors = {}
    for region, rows in frame.groupby("region"):
        cases = days_by_week(rows, 0)[1].sum(axis=1)
        total, n, edges = cases.sum(), counts[region], np.arange(len(cases) + 1.0)
        bounds = np.repeat([[-8, 1, 0], [len(cases) + 8, 2 * len(cases), 1e3]], n, axis=1)
        best = starting_waves(cases / total, n).ravel()
        # With no convergence, curve_fit gives nothing, so the region keeps its starting values.
        with suppress(RuntimeError):
            best = curve_fit(
                increments,
                edges,
                cases / total,
                best,
                bounds=bounds,
                jac=increments_jacobian,
                max_nfev=500,
            )[0]
        errors[region] = np.sqrt(np.mean((cases - total * increments(edges, *best)) ** 2))
    return pd.Series(errors)
