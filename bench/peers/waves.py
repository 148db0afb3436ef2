"""Logistic waves by SciPy's `curve_fit` with an exact Jacobian, one region at a time."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit
from scipy.signal import find_peaks, peak_widths
from scipy.special import expit

LN81 = np.log(81)


def days_by_week(rows):
    """A row of daily cases for each full week from a Monday. The rows must be daily."""
    cases = np.maximum(np.diff(rows["confirmed"].to_numpy()), 0).astype(float)
    reports = np.flatnonzero(cases)
    spread = np.minimum(np.diff(reports, prepend=-1), 7)
    shares = cases[reports] / spread
    for back in range(spread.max()):
        cases[reports[spread > back] - back] = shares[spread > back]
    if len(cases) - reports[-1] <= 7:
        cases = cases[: reports[-1] + 1]
    cases = cases[-rows["date"].iloc[1].weekday() % 7 :]
    return cases[: len(cases) // 7 * 7].reshape(-1, 7)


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
        cases = days_by_week(rows).sum(axis=1)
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
