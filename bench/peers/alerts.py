"""Both methods of `alerts` in vectorised NumPy, for the last week of complete weekly series.

Each takes the counts as a matrix with the latest week first, and returns the expected count, the
limit and the p-value.
"""

import numpy as np
import pandas as pd
from scipy import special

ALPHA, YEARS = 0.01, 5
SPAN, GAP, BINS, HARMONICS = 265, 4, 52, 5
MEMORY = np.array([0, 0.95, 0.85, 0.8, 0.6, 0.6, 0.3, 0.15])
TRUST = np.array([0, 0.8, 0.5, 0.95, 0.6, 1, 0.8, 1])
BIN_OF_WEEK = np.round(np.arange(SPAN) * 7 / 365.25 * BINS).astype(np.int64) % BINS
ANGLES = np.outer(np.arange(BINS), np.arange(1, HARMONICS + 1)) * 2 * np.pi / BINS
WAVES = np.stack([np.cos(ANGLES), np.sin(ANGLES)], axis=2).reshape(BINS, -1)
TIME = (np.arange(SPAN) - np.arange(GAP, SPAN).mean()) / SPAN
DESIGN = np.column_stack([np.ones(SPAN), TIME, WAVES[BIN_OF_WEEK]])


def as_matrix(frame):
    """From a table in order of region and date, and with the date of its last week."""
    regions = frame["region"].to_numpy()
    series = 1 + np.count_nonzero(regions[1:] != regions[:-1])
    counts = frame["new_cases"].to_numpy().reshape(series, -1)
    return counts[:, : -SPAN - 1 : -1].astype(float), frame["date"].iloc[-1]


def farrington_weeks(today):
    """The baseline's weeks back, and their levels."""
    levels, later = np.full(SPAN + 1, -1), 0
    for year in range(1, YEARS + 1):
        back = round((today - (today - pd.DateOffset(years=year))).days / 7)
        levels[back - 3 : back + 4] = 0
        for level, part in enumerate(np.array_split(np.arange(back - 4, later + 3, -1), 9), 1):
            levels[part] = level
        later = back
    weeks = np.flatnonzero(levels >= 0)
    weeks = weeks[weeks > 26]
    return weeks, levels[weeks]


def at_least(count, mean, dispersion):
    dispersion = np.maximum(dispersion, 1 + 1e-7)
    return special.betainc(np.maximum(count, 1e-300), mean / (dispersion - 1), 1 - 1 / dispersion)


def largest_usual(mean, dispersion, is_too_high):
    """Steps from a normal guess. `is_too_high(counts, rows)` tests some of the series."""
    upper = np.floor(mean + 2.3 * np.sqrt(mean * dispersion) + 0.7 * dispersion)
    rows = np.arange(len(mean))
    is_high = is_too_high(upper, rows)
    falling, rising = rows[is_high], rows[~is_high]
    while len(falling := falling[upper[falling] > 0]):
        upper[falling] -= 1
        falling = falling[is_too_high(upper[falling], falling)]
    while len(rising := rising[~is_too_high(upper[rising] + 1, rising)]):
        upper[rising] += 1
    return upper


def _poisson_fit(counts, prior, time, levels, has_slope):
    member = np.eye(10)[levels]
    powers = np.hstack([member, member * time[:, None], time[:, None] ** 2])
    cases = (prior * counts) @ powers
    weights = prior * (counts + 0.1)
    response = (weights * (np.log(counts + 0.1) + counts / (counts + 0.1) - 1)) @ powers
    sums, line = weights @ powers, np.zeros((len(counts), 11))
    design, means, rows = np.vstack([member.T, time]), np.empty_like(counts), np.arange(len(counts))
    for _ in range(25):
        total, centre = sums[rows, :10], sums[rows, 10:20] / sums[rows, :10]
        spread = sums[rows, 20] - (total * centre**2).sum(1)
        turn = has_slope * (response[:, 10:20] - response[:, :10] * centre).sum(1) / spread
        step = np.column_stack([response[:, :10] / total - turn[:, None] * centre, turn])
        line[rows] += step
        means[rows] = own = np.exp(line[rows] @ design)
        sums[rows] = (prior[rows] * own) @ powers
        rows = rows[(total * step[:, :10] ** 2).sum(1) > 1e-6]
        if not len(rows):
            break
        response = cases[rows] - sums[rows]
    total, centre = sums[:, :10], sums[:, 10:20] / sums[:, :10]
    spread = sums[:, 20:] - (total * centre**2).sum(1, keepdims=True)
    pearson = (prior * (counts - means) ** 2 / means).sum(1)
    dispersion = np.maximum(pearson / (len(time) - 10 - has_slope), 1)
    return np.exp(line[:, 0]), dispersion, means, (total, centre, has_slope / spread)


def _fit_twice(counts, time, levels, has_slope):
    fit = _poisson_fit(counts, np.ones_like(counts), time, levels, has_slope)
    _, dispersion, means, (total, centre, slope_variance) = fit
    leverage = means * (1 / total[:, levels] + (time - centre[:, levels]) ** 2 * slope_variance)
    anscombe = 1.5 * (np.cbrt(counts / means) ** 2 - 1)
    anscombe *= np.sqrt(means / (dispersion[:, None] * (1 - leverage)))
    prior = 1 / np.where(anscombe > 2.58, anscombe**2, 1)
    prior /= prior.mean(1, keepdims=True)
    return _poisson_fit(counts, prior, time, levels, has_slope)[:2]


def farrington(counts, today):
    weeks, levels = farrington_weeks(today)
    past, time = counts[:, weeks], weeks.astype(float)
    mean, dispersion = _fit_twice(past, time, levels, True)
    if (is_flat := mean > past.max(1)).any():
        mean[is_flat], dispersion[is_flat] = _fit_twice(past[is_flat], time, levels, False)
    upper = largest_usual(
        mean, dispersion, lambda count, rows: at_least(count, mean[rows], dispersion[rows]) <= ALPHA
    )
    return mean, upper, at_least(counts[:, 0], mean, dispersion)


def _cap(mean, dispersion):
    return mean + 2.8 * np.sqrt(dispersion * mean) + 1.15 * (2 * dispersion - 1)


def _baseline(counts):
    past, design, time = counts[:, GAP:], DESIGN[GAP:], TIME[GAP:]
    known, terms = design.shape
    products = (design[:, :, None] * design[:, None, :]).reshape(known, -1)
    late, member = time <= 0, np.eye(BINS)[BIN_OF_WEEK[GAP:]]
    rise = (past[:, ~late].sum(1) + 1) / (past[:, late].sum(1) + 1) * late.sum() / (~late).sum()
    trend = np.exp(np.outer(np.log(rise) / (time[~late].mean() - time[late].mean()), time))
    cases, weight = (past + 0.5 / known) @ member, trend @ member
    season = (cases + 1) / (weight + (weight.sum(1) / cases.sum(1))[:, None])
    own = trend * season[:, BIN_OF_WEEK[GAP:]]
    logs, capped, diagonal = np.log(own), past, np.arange(terms)
    precision = np.tile(np.minimum(diagonal, 1.0), (len(past), 1))
    dispersion = persistence = np.ones((len(past), 1))
    for step in range(4):
        matrix = (own @ products).reshape(-1, terms, terms)
        matrix[:, diagonal, diagonal] += dispersion * persistence * precision
        variance = dispersion * persistence / np.linalg.cholesky(matrix)[:, diagonal, diagonal] ** 2
        response = (capped + 0.5 / known + own * (logs - 1)) @ design
        solved = np.linalg.solve(matrix, np.stack(np.broadcast_arrays(response, DESIGN[0]), 2))
        fitted, log_variance = solved[..., 0], dispersion[:, 0] * (solved[..., 1] @ DESIGN[0])
        parameters = terms - (variance * precision).sum(1, keepdims=True)
        moments = fitted**2 + variance
        precision[:, 1] = 1 / moments[:, 1]
        precision[:, 2:] = (2 / (moments[:, 2::2] + moments[:, 3::2])).repeat(2, axis=1)
        logs = fitted @ design.T
        own = np.exp(logs)
        capped = np.minimum(past, _cap(own, dispersion)) if step else past
        residuals = (capped - own) / np.sqrt(own + 0.01)
        pearson = np.einsum("ij,ij->i", residuals, residuals)[:, None]
        dispersion = np.maximum(pearson / (known - parameters), 1)
        lagged = np.einsum("ij,ij->i", residuals[:, 1:], residuals[:, :-1]).clip(0)[:, None]
        persistence = (pearson + 1 + lagged) / (pearson + 1 - lagged)
    means = np.hstack([np.exp(fitted @ DESIGN[:GAP].T), own])
    return means, residuals**2, dispersion, log_variance, known / (known - parameters[:, 0])


def _follow(counts, means):
    by_week = counts.T.astype(np.float32), means.T.astype(np.float32)
    memory, trust = (own[:, None].astype(np.float32) for own in (MEMORY, TRUST))
    seen, expected, loss = np.zeros((3, 8, len(counts)), np.float32)
    for count, mean in zip(*(own[: GAP - 1 : -1] for own in by_week), strict=True):
        predicted = mean * (1 + trust * (seen - expected) / (expected + 1))
        loss += (count - predicted) ** 2 / (count + predicted + 1)
        seen, expected = seen * memory + count, expected * memory + mean
    loss[0] *= 0.97
    best = loss.argmin(0)
    rows, level = np.flatnonzero(best), np.ones((len(counts), SPAN + 1))
    memory, trust, seen, expected = MEMORY[best[rows]], TRUST[best[rows]], 0, 0
    for week in range(SPAN - 1, -1, -1):
        seen, expected = seen * memory + counts[rows, week], expected * memory + means[rows, week]
        level[rows, week] = 1 + trust * (seen - expected) / (expected + 1)
    return level, TRUST[best]


def _window(counts, means, level, growth, is_following, window):
    """The mean of the latest total, and the dispersion of earlier ones."""
    totals, sums = (
        sum(own[:, GAP + i : SPAN - window + 1 + i] for i in range(window))
        for own in (counts, means)
    )
    predicted = sums * level[:, GAP + window :]
    is_behind = is_following & ((totals[:, :12] > predicted[:, :12]).sum(1) >= 10)
    lag = np.where(is_behind, (totals[:, :12].sum(1) / predicted[:, :12].sum(1)).clip(1), 1)
    now = (means[:, :window].sum(1) * level[:, window] * lag).clip(0.02 * window)[:, None]
    weights = (4 * (predicted + 1) * (now + 1) / (predicted + now + 2) ** 2) ** 2
    noise = (1 + growth * predicted) / (1 + growth * now)
    total = weights.sum(1, keepdims=True)
    errors = total**2 / (weights**2).sum(1, keepdims=True) / window
    weights /= (predicted + 0.05) * noise * total
    dispersion = (weights * (totals - predicted) ** 2).sum(1, keepdims=True)
    for _ in range(2):
        capped = np.minimum(totals, _cap(predicted, np.maximum(dispersion * noise, 1)))
        dispersion = (weights * (capped - predicted) ** 2).sum(1, keepdims=True)
    return now[:, 0], (dispersion * (1 + 4 / errors))[:, 0]


def adaptive(counts, _today):
    means, squares, overall, log_variance, overfit = _baseline(counts)
    level, trust = _follow(counts, means)
    own, is_following = means[:, GAP:], trust > 0
    middle = own.mean(1, keepdims=True)
    growth, tilt = (overall - 1) / middle, (own - middle) / (own + middle)
    rises = (tilt * (squares - overall)).sum(1) > 0.4 * (growth * tilt * (own - middle)).sum(1)
    growth *= (is_following | rises)[:, None]
    dispersion, laws = np.ones(len(counts)), []
    for window in (1, 2, 4):
        rows = slice(None) if window == 1 else is_following
        mean = means[:, :window].sum(1).clip(0.02 * window)
        parts = counts, means, level, growth, is_following
        mean[rows], measured = _window(*(part[rows] for part in parts), window)
        dispersion[rows] = np.maximum(dispersion[rows], overfit[rows] * measured)
        ratio = dispersion + mean * np.minimum((1 - trust) * log_variance, 2)
        laws.append((counts[:, 1:window].sum(1), mean, ratio))

    def p_value(count, rows):
        tails = [
            sum(at_least(count + earlier[rows] + i, mean[rows], ratio[rows]) for i in (0, 1)) / 2
            for earlier, mean, ratio in laws
        ]
        return 1 - (1 - np.maximum(np.min(tails, axis=0), tails[0] ** 2)) ** 1.6

    upper = largest_usual(*laws[0][1:], lambda count, rows: p_value(count, rows) <= ALPHA)
    return laws[0][1], upper, p_value(counts[:, 0], slice(None))


def in_blocks(method, frame, series=256):
    """Blocks keep the temporary arrays in the cache."""
    counts, today = as_matrix(frame)
    blocks = [method(counts[i : i + series], today) for i in range(0, len(counts), series)]
    return np.concatenate(blocks, axis=1)
