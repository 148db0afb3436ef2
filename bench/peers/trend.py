"""The trend's model and algorithm in parallel Numba, for daily rows of totals that never fall.

It uses the same Kalman smoother as the core, which is quicker than a banded solver, and leaves out
the rules for long silences, which the workload does not have.
"""

import math

import numba
import numpy as np
import pandas as pd

from peers.layout import Grid
from peers.windows import serial_weights

FIGURES = [
    "expected", "expected_lower", "expected_upper", "growth_rate", "growth_lower", "growth_upper",
    "p_growing", "rt", "rt_lower", "rt_upper",
]  # fmt: skip
DAMP, Z, ROUNDS = 0.97, 1.959964, 5
LOWEST = math.log(0.1 / 7)
# The columns of a region's working table, which has a row for each day.
COUNT, LENGTH, TRUST, LEVEL, WEEKDAY, SHOCK, PHI, MEAN, SHARES, RESIDUAL, WEIGHT = range(11)
LOADING, X, G, XX, XG, GG, XC, GC, GAIN_X, GAIN_G, PRECISION, SURPRISE, ENDS = range(11, 24)

compiled = numba.njit(fastmath=True, error_model="numpy")


@compiled
def _median_of_3(a, b, c):
    return max(min(a, b), min(max(a, b), c))


@compiled
def _median_of_7(v, at):
    a, b, c, d, e = v[at], v[at + 1], v[at + 2], v[at + 3], v[at + 4]
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
    e, a = min(max(a, e), d), v[at + 5]
    a, b, c, e = min(a, b), max(a, b), min(c, e), max(c, e)
    return _median_of_3(min(b, e), max(a, c), v[at + 6])


@compiled
def _start(totals, day):
    """Unchanged rows join the next change. Returns the number of reports."""
    ends = np.flatnonzero(totals[1:] != totals[:-1]) + 1
    count = len(ends)
    rates = np.empty(count + 6)
    steps = 0.0
    for j in range(count):
        before = ends[j - 1] if j else 0
        day[ends[j], COUNT], day[ends[j], ENDS] = totals[ends[j]] - totals[before], 1
        day[before + 1 : ends[j] + 1, LENGTH] = ends[j] - before
        rates[j + 3] = (day[ends[j], COUNT] + 0.5) / (ends[j] - before)
        if j:
            steps += abs(rates[j + 3] - rates[j + 2]) / (rates[j + 3] + rates[j + 2])
    for k in range(1, 4):
        rates[3 - k], rates[count + 2 + k] = rates[3 + k], rates[count + 2 - k]
    suspect = min(max(math.exp(10 * steps / count), 1.5), 4.0)
    for j in range(count):
        row = day[ends[j]]
        guess = _median_of_7(rates, j)
        if row[LENGTH] > 3:
            guess = _median_of_3(rates[j + 2], rates[j + 3], rates[j + 4])
        row[TRUST] = 0.01 if row[COUNT] >= 10 and rates[j + 3] > suspect * guess else 1
        last = ends[j] + 1 if j < count - 1 else len(day)
        day[ends[j - 1] + 1 if j else 0 : last, LEVEL] = math.log(guess)
    day[:, WEEKDAY], day[:, SHOCK], day[:, PHI] = 1, 1e-4, 0.1
    return count


@compiled
def _filter(day):
    mean = squares = 0.0
    for t in range(len(day)):
        row = day[t]
        part = math.exp(row[LEVEL]) * row[WEEKDAY] if row[LENGTH] else 0.0
        row[LOADING], mean, squares = part, mean + part, squares + part * part
        if row[ENDS]:
            ratio, shares = row[COUNT] / mean, squares / (mean * mean)
            row[RESIDUAL] = 3 - 4 / ratio if ratio > 2 and row[COUNT] > 5 else ratio - 1
            row[WEIGHT] = row[TRUST] * mean / (1 + row[PHI] * shares * mean)
            row[MEAN], row[SHARES], mean, squares = mean, shares, 0.0, 0.0
    x, g, c, xx, xg, gg, xc, gc, cc = day[0, LEVEL], 0.0, 0.0, 4.0, 0.0, 0.04, 0.0, 0.0, 0.0
    for t in range(len(day)):
        row, p = day[t], day[t, LOADING]
        row[X], row[G], row[XX], row[XG], row[GG], row[XC], row[GC] = x, g, xx, xg, gg, xc, gc
        c, cc = c + p * (x - row[LEVEL]), cc + p * (2 * xc + p * xx)
        xc, gc = xc + p * xx, gc + p * xg
        if row[ENDS]:
            f = row[WEIGHT] / (row[MEAN] ** 2 + row[WEIGHT] * cc)
            v, kx, kg = row[MEAN] * row[RESIDUAL] - c, xc * f, gc * f
            row[GAIN_X], row[GAIN_G], row[PRECISION], row[SURPRISE] = kx, kg, f, v
            x, g, xx, xg, gg = x + kx * v, g + kg * v, xx - kx * xc, xg - kx * gc, gg - kg * gc
            c = xc = gc = cc = 0.0
        g, gg, gc = DAMP * g, DAMP * DAMP * gg + row[SHOCK], DAMP * gc
        x, xx, xg, xc = x + g, xx + 2 * DAMP * xg + gg, DAMP * xg + gg, xc + gc


@numba.njit(fastmath=True, inline="always")
def _step_back(row, state):
    rx, rg, rc, xx, xg, gg, xc, gc, cc = state
    rg, gg = DAMP * (rx + rg), DAMP * DAMP * (xx + 2 * xg + gg)
    xg, gc, p = DAMP * (xx + xg), DAMP * (xc + gc), row[LOADING]
    if row[ENDS]:
        kx, kg = row[GAIN_X], row[GAIN_G]
        rc = row[PRECISION] * row[SURPRISE] - kx * rx - kg * rg
        xc, gc = -kx * xx - kg * xg, -kx * xg - kg * gg
        cc = row[PRECISION] - kx * xc - kg * gc
    return rx + p * rc, rg, rc, xx + p * (2 * xc + p * cc), xg + p * gc, gg, xc + p * cc, gc, cc


@compiled
def _smooth(day, lessons, learns):
    state = (0.0,) * 9
    weight = ratio = noise = 0.0
    for t in range(len(day) - 1, -1, -1):
        row, lesson = day[t], lessons[t]
        lesson[0] = (row[SHOCK] * (state[0] + state[1])) ** 2
        lesson[1] = row[SHOCK] * (state[3] + 2 * state[4] + state[5])
        state = _step_back(row, state)
        level = row[X] + row[XX] * state[0] + row[XG] * state[1] + row[XC] * state[2]
        row[LEVEL] = max(min(max(level, row[LEVEL] - 1), row[LEVEL] + 1), LOWEST)
        if learns and row[ENDS]:
            mean, y, inverse = row[MEAN], row[COUNT], 1 / row[WEIGHT]
            residual = state[2] * mean * inverse
            freedom = min(max(state[8] * mean * mean * inverse, 0.02), 1.0)
            moved = min(max(row[RESIDUAL] - residual, -1.0), 1.0)
            fitted = mean * (1 + moved + moved * moved / 2)
            excess, known, trust = row[PHI] * row[SHARES], 1 / mean, 1.0
            less = min(y, fitted) + 1
            if (y - fitted) ** 2 > 9 * freedom**2 * less * (1 + excess * less):  # spares a log
                out = math.log((y + 1) / (fitted + 1)) / freedom
                spread = 1 / less + excess + (1 - freedom) * inverse / freedom
                if abs(out) >= 0.5:
                    trust = max(min(9 * spread / out**2, 1.0) ** 3, 1e-4)
            say = trust * (0.02 * row[SHARES] / (known + 0.02 * row[SHARES])) ** 2
            lesson[2] = say * (residual**2 - freedom * known) / row[SHARES]
            lesson[3], row[TRUST] = say * freedom, trust
            weight = max(trust, 0.05) / (known + excess + 0.1)
            ratio, noise = weight * min(y / fitted, 3.0), weight**2 * (known + excess)
        if learns and 0 < row[LENGTH] < 7:
            lesson[4], lesson[5], lesson[6] = weight, ratio * row[WEEKDAY], noise


@compiled
def _learn(day, lessons, reports, sums):
    days = len(day)
    u = e = top = bottom = all_u = all_e = all_top = all_bottom = 0.0
    for t in range(days):
        own, keep = lessons[t], 0.95 if day[t, ENDS] else 1.0
        u, e = 0.97 * u + own[0], 0.97 * e + own[1]
        top, bottom = keep * top + own[2], keep * bottom + own[3]
        all_u, all_e = all_u + own[0], all_e + own[1]
        all_top, all_bottom = all_top + own[2], all_bottom + own[3]
        sums[t, 0], sums[t, 1], sums[t, 2], sums[t, 3] = u, e, top, bottom
        for k in range(4, 7):
            fade = 0.85 if k < 6 else 0.85**2
            sums[t, k] = (sums[t - 7, k] + lessons[t - 7, k]) * fade if t >= 7 else 0.0
    shock, one = (all_u + 2e-4) / (all_e + 2), all_bottom / reports
    phi = max((all_top + 0.02 * one) / (all_bottom + 0.2 * one), 1e-4)
    later = np.zeros((7, 3))
    u = e = top = bottom = error = size = 0.0
    for t in range(days - 1, -1, -1):
        own, near, after, keep = lessons[t], sums[t], later[t % 7], 0.95 if day[t, ENDS] else 1.0
        day[t, SHOCK] = min(max((near[0] + u + 4 * shock) / (near[1] + e + 4), 9e-6), 16e-4)
        local = (near[2] + top + 5 * one * phi) / (near[3] + bottom + 5 * one)
        day[t, PHI] = min(max(local, 1e-4), 5.0)
        u, e = 0.97 * (u + own[0]), 0.97 * (e + own[1])
        top, bottom = keep * (top + own[2]), keep * (bottom + own[3])
        inverse = 1 / (near[4] + after[0] + 1)
        effect = (near[5] + after[1] + 1) * inverse - 1
        noise = (near[6] + after[2]) * inverse**2 * (t < days - 3)
        near[0], near[1], near[2], near[3] = effect, noise, error, size
        error, size = 0.965 * (error + noise), 0.965 * (size + effect**2 * (t < days - 3))
        after[0], after[1] = 0.85 * (after[0] + own[4]), 0.85 * (after[1] + own[5])
        after[2] = 0.85**2 * (after[2] + own[6])
    error = size = 1e-12
    for t in range(days):
        near = sums[t]
        error, size = 0.965 * error + near[1], 0.965 * size + near[0] ** 2 * (t < days - 3)
        near[0] = max(1 + max(1 - (error + near[2]) / (size + near[3]), 0.0) * near[0], 0.02)
    week = sums[:7, 0].sum()
    for t in range(days - 3):
        week += sums[t + 3, 0] - sums[t - 4, 0] if t > 3 else 0.0
        day[t, WEEKDAY] = 7 * sums[t, 0] / week


@compiled
def _figures(day, weights, out):
    days, reach = out.shape[1], len(weights) - 1
    to_growth, cases = np.empty((days, 3)), np.empty(reach + days)
    state = (0.0,) * 9
    for t in range(days - 1, -1, -1):
        row = day[t]
        rx, rg, rc, xx, xg, gg, xc, gc, cc = state = _step_back(row, state)
        a, b, c = row[XX], row[XG], row[XC]
        level = a - a * (a * xx + 2 * (b * xg + c * xc)) - b * (b * gg + 2 * c * gc) - c * c * cc
        e = cases[reach + t] = math.exp(row[X] + a * rx + b * rg + c * rc)
        factor = math.exp(Z * math.sqrt(level))
        a, b, c = row[XG], row[GG], row[GC]
        to = to_growth[t]
        to[0], to[1] = -(a * xx + b * xg + c * xc), 1 - (a * xg + b * gg + c * gc)
        to[2] = -(a * xc + b * gc + c * cc)
        g, sd = row[G] + a * rx + b * rg + c * rc, math.sqrt(a * to[0] + b * to[1] + c * to[2])
        out[0, t], out[1, t], out[2, t] = e, e / factor, e * factor
        out[3, t], out[4, t], out[5, t] = g, g - Z * sd, g + Z * sd
        out[6, t] = 0.5 * math.erfc(-g / sd * 0.5**0.5)
    for k in range(reach):
        cases[reach - k - 1] = cases[reach - k] * math.exp(-out[3, 0] * DAMP**k)
    matters = reach - np.searchsorted(weights[::-1].cumsum(), 0.005)
    for t in range(days):
        share = variance = carried = mx = mg = mc = 0.0
        for s in range(t - reach + 1, t + 1):
            share += weights[t - s + 1] * cases[reach + s - 1]
            if s <= t - matters:
                continue
            if s < 0:
                carried += share * DAMP**-s
                continue
            row, to, own = day[s], to_growth[s], share + carried if s == 0 else share
            x, g, c = mx + own * row[XG], mg + own * row[GG], mc + own * row[GC]
            variance += own * ((mx + x) * to[0] + (mg + g) * to[1] + (mc + c) * to[2])
            c += row[LOADING] * x
            mg = DAMP * (g - row[GAIN_G] * c)
            mx, mc = x - row[GAIN_X] * c + mg, c * (1 - row[ENDS])
        rt, factor = cases[reach + t] / share, math.exp(Z * math.sqrt(variance) / share)
        out[7, t], out[8, t], out[9, t] = rt, rt / factor, rt * factor


@numba.njit(parallel=True)
def _fit_all(totals, weights, out):
    days = totals.shape[1] + 3
    for region in numba.prange(len(totals)):
        day, lessons, sums = np.zeros((days, 24)), np.zeros((days, 7)), np.empty((days, 7))
        reports = _start(totals[region], day)
        for round_ in range(ROUNDS + 1):
            _filter(day)
            _smooth(day, lessons, round_ > 0)
            if round_ > 0:
                _learn(day, lessons, reports, sums)
        _filter(day)
        _figures(day, weights, out[:, region])


def trend_with_numba(frame, serial_interval):
    grid = Grid(frame)
    weights = serial_weights(*serial_interval)
    weights = weights[: np.searchsorted(weights.cumsum(), 1 - 1e-5) + 1]
    out = np.empty((len(FIGURES), *grid.shape))
    _fit_all(grid["confirmed"], weights / weights.sum(), out)
    figures = dict(zip(FIGURES, out.reshape(len(FIGURES), -1), strict=True))
    keys = {"region": grid.keys(grid.shape[1]), "date": grid["date"].ravel()}
    reported = np.diff(grid["confirmed"], prepend=np.nan).ravel()
    figures |= {"reported": reported, "few_cases": figures["expected"] < 11 / 7}
    return pd.DataFrame(keys | figures, copy=False)
