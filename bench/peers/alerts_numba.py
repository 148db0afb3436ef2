"""Both methods of `alerts` in parallel Numba, with the limits and results of `peers.alerts`."""

import math

import numpy as np
from numba import njit, prange

from peers import alerts as shared
from peers.alerts import ALPHA, BIN_OF_WEEK, BINS, GAP, MEMORY, SPAN, TIME, TRUST, WAVES

fast = njit(fastmath=True, error_model="numpy", cache=True)
parallel = njit(fastmath=True, error_model="numpy", cache=True, parallel=True)
TERMS = 12
BASIS = np.ascontiguousarray(np.column_stack([np.ones(BINS), np.zeros(BINS), WAVES]).T)


@fast
def tail(count, mean, dispersion, tie):
    """The chance of more than `count`, plus a share of that of `count`, by adding up chances."""
    dispersion = max(dispersion, 1 + 1e-7)
    size, odds = mean / (dispersion - 1), 1 - 1 / dispersion
    log_ways = math.lgamma(size + count) - math.lgamma(size) - math.lgamma(count + 1)
    term = math.exp(log_ways + count * math.log(odds) - size * math.log(dispersion))
    total = tie * term
    while term > 1e-9 * total:
        term *= odds * (size + count) / (count + 1)
        count += 1
        total += term
    return total


@fast
def p_value(count, laws):
    """`laws` has a row of earlier cases, mean and dispersion for each window."""
    if len(laws) == 1:
        return tail(count, laws[0, 1], laws[0, 2], 1.0)
    least = own = tail(count, laws[0, 1], laws[0, 2], 0.5)
    for i in range(1, len(laws)):
        least = min(least, tail(count + laws[i, 0], laws[i, 1], laws[i, 2], 0.5))
    return 1 - (1 - min(max(least, own * own), 1.0)) ** 1.6


@fast
def conclude(count, laws, out):
    upper = np.floor(laws[0, 1] + 2.3 * math.sqrt(laws[0, 1] * laws[0, 2]) + 0.7 * laws[0, 2])
    if p_value(upper, laws) <= ALPHA:
        upper = max(upper - 1, 0)
        while upper > 0 and p_value(upper, laws) <= ALPHA:
            upper -= 1
    else:
        while p_value(upper + 1, laws) > ALPHA:
            upper += 1
    out[0], out[1], out[2] = laws[0, 1], upper, p_value(count, laws)


@fast
def poisson_fit(counts, prior, first_response, time, starts, has_slope, means, leverage):
    line, slope = np.zeros(10), 0.0
    total, centre, response = np.empty(10), np.empty(10), np.empty(10)
    means[:] = counts + 0.1
    for step in range(25):
        spread = covariation = 0.0
        for level in range(10):
            w = wt = wtt = wz = wtz = 0.0
            for i in range(starts[level], starts[level + 1]):
                weight = prior[i] * means[i]
                z = weight * first_response[i] if step == 0 else prior[i] * counts[i] - weight
                w, wt, wtt = w + weight, wt + weight * time[i], wtt + weight * time[i] ** 2
                wz, wtz = wz + z, wtz + z * time[i]
            total[level], centre[level], response[level] = w, wt / w, wz / w
            spread += wtt - wt * wt / w
            covariation += wtz - wz * wt / w
        turn, change = has_slope * covariation / spread, 0.0
        slope += turn
        for level in range(10):
            move = response[level] - turn * centre[level]
            line[level] += move
            change += total[level] * move * move
            for i in range(starts[level], starts[level + 1]):
                means[i] = math.exp(line[level] + slope * time[i])
        if change < 1e-6:
            break
    pearson = 0.0
    for level in range(10):
        for i in range(starts[level], starts[level + 1]):
            pearson += prior[i] * (counts[i] - means[i]) ** 2 / means[i]
            own = 1 / total[level] + has_slope * (time[i] - centre[level]) ** 2 / spread
            leverage[i] = means[i] * own
    return math.exp(line[0]), max(pearson / (len(time) - 10 - has_slope), 1.0)


@parallel
def _farrington(counts, weeks, starts):
    out, time = np.empty((len(counts), 3)), weeks.astype(np.float64)
    for row in prange(len(counts)):
        judge_by_farrington(counts[row], weeks, time, starts, out[row])
    return out.T


@fast
def judge_by_farrington(counts, weeks, time, starts, out):
    past, laws = counts[weeks], np.zeros((1, 3))
    response = np.log(past + 0.1) + past / (past + 0.1) - 1
    means, leverage = np.empty_like(past), np.empty_like(past)
    for has_slope in (1.0, 0.0):
        prior = np.ones_like(past)
        _, dispersion = poisson_fit(past, prior, response, time, starts, has_slope, means, leverage)
        for i in range(len(past)):
            sd = math.sqrt(dispersion * (1 - leverage[i]) * means[i])
            if past[i] - means[i] > 2.58 * sd:
                anscombe = 1.5 * ((past[i] / means[i]) ** (2 / 3) - 1) * means[i] / sd
                prior[i] = anscombe**-2 if anscombe > 2.58 else 1
        prior /= prior.mean()
        fit = poisson_fit(past, prior, response, time, starts, has_slope, means, leverage)
        laws[0, 1], laws[0, 2] = fit
        if fit[0] <= past.max():
            break
    conclude(counts[0], laws, out)


def farrington(frame):
    counts, today = shared.as_matrix(frame)
    weeks, levels = shared.farrington_weeks(today)
    starts = np.r_[0, np.bincount(levels).cumsum()].astype(np.uint64)
    return _farrington(counts, weeks[np.argsort(levels, kind="stable")], starts)


@fast
def cap(mean, dispersion):
    return mean + 2.8 * math.sqrt(dispersion * mean) + 1.15 * (2 * dispersion - 1)


@fast
def set_trend(trend, slope):
    trend[0], ratio = math.exp(slope * TIME[0]), math.exp(slope / SPAN)
    for i in range(1, SPAN):
        trend[i] = trend[i - 1] * ratio


@fast
def factorise_and_solve(matrix, response, now):
    """Solves for `response` in place, and returns the quadratic form of `now` in the inverse."""
    for j in range(TERMS):
        for k in range(j + 1):
            value = matrix[j, k]
            for m in range(k):
                value -= matrix[j, m] * matrix[k, m]
            matrix[j, k] = value * matrix[k, k] if k < j else 1 / math.sqrt(value)
        for k in range(j):
            response[j] -= matrix[j, k] * response[k]
            now[j] -= matrix[j, k] * now[k]
        response[j] *= matrix[j, j]
        now[j] *= matrix[j, j]
    for j in range(TERMS - 1, -1, -1):
        for k in range(j + 1, TERMS):
            response[j] -= matrix[k, j] * response[k]
        response[j] *= matrix[j, j]
    return (now * now).sum()


@fast
def baseline(counts, means, residuals):
    known, half = SPAN - GAP, (SPAN + GAP + 1) // 2
    rise = (counts[half:].sum() + 1) / (counts[GAP:half].sum() + 1) * (half - GAP) / (SPAN - half)
    slope, trend, capped = math.log(rise) * 2 * SPAN / known, np.empty(SPAN), counts.copy()
    set_trend(trend, slope)
    precision, matrix, terms = np.ones(TERMS), np.empty((TERMS, TERMS)), np.empty(TERMS)
    sums, season, logs = np.empty((3, BINS)), np.empty(BINS), np.empty(BINS)
    precision[0], dispersion, persistence, log_variance, parameters = 0, 1.0, 1.0, 0.0, 0.0
    for step in range(4):
        sums[:] = 0
        for i in range(GAP, SPAN):
            sums[0, BIN_OF_WEEK[i]] += capped[i] + 0.5 / known
            sums[1, BIN_OF_WEEK[i]] += trend[i]
            sums[2, BIN_OF_WEEK[i]] += trend[i] * TIME[i]
        if step == 0:
            season[:] = (sums[0] + 1) / (sums[1] + sums[1].sum() / sums[0].sum())
            logs[:] = np.log(season)
        squared = timed = 0.0
        for i in range(GAP, SPAN):
            squared += trend[i] * season[BIN_OF_WEEK[i]] * TIME[i] ** 2
            timed += (capped[i] + 0.5 / known) * TIME[i]
        for b in range(BINS):
            sums[1, b] *= season[b]
            sums[2, b] *= season[b]
            sums[0, b] += sums[1, b] * (logs[b] - 1) + slope * sums[2, b]
            timed += sums[2, b] * (logs[b] - 1)
        for j in range(TERMS):
            for k in range(j + 1):
                value = 0.0
                for b in range(BINS):
                    value += BASIS[j, b] * (sums[2, b] if k == 1 else sums[1, b] * BASIS[k, b])
                matrix[j, k] = value
            value = 0.0
            for b in range(BINS):
                value += sums[0, b] * BASIS[j, b]
            terms[j] = value
        matrix[1, 0], matrix[1, 1], terms[1] = sums[2].sum(), squared, timed + slope * squared
        for j in range(TERMS):
            matrix[j, j] += dispersion * persistence * precision[j]
        now = BASIS[:, 0].copy()
        now[1] = TIME[0]
        log_variance = dispersion * factorise_and_solve(matrix, terms, now)
        parameters, slope = float(TERMS), terms[1]
        logs[:] = 0
        for j in range(TERMS):
            variance = dispersion * persistence * matrix[j, j] ** 2
            parameters -= variance * precision[j]
            now[j] = terms[j] ** 2 + variance
            for b in range(BINS):
                logs[b] += terms[j] * BASIS[j, b]
        precision[1] = 1 / now[1]
        for j in range(2, TERMS, 2):
            precision[j] = precision[j + 1] = 2 / (now[j] + now[j + 1])
        for b in range(BINS):
            season[b] = math.exp(logs[b])
        set_trend(trend, slope)
        for i in range(SPAN):
            means[i] = trend[i] * season[BIN_OF_WEEK[i]]
        for i in range(SPAN):
            capped[i] = min(counts[i], cap(means[i], dispersion)) if step else counts[i]
            residuals[i] = (capped[i] - means[i]) / math.sqrt(means[i] + 0.01)
        pearson, lagged = residuals[GAP] ** 2, 0.0
        for i in range(GAP + 1, SPAN):
            pearson += residuals[i] ** 2
            lagged += residuals[i] * residuals[i - 1]
        dispersion, lagged = max(pearson / (known - parameters), 1.0), max(lagged, 0.0)
        persistence = (pearson + 1 + lagged) / (pearson + 1 - lagged)
    return dispersion, log_variance, known / (known - parameters)


@fast
def follow(counts, means, level):
    seen, expected, loss = np.zeros(8), np.zeros(8), np.zeros(8)
    for i in range(SPAN - 1, GAP - 1, -1):
        count, mean = counts[i], means[i]
        for j in range(len(loss)):
            predicted = mean * (1 + TRUST[j] * (seen[j] - expected[j]) / (expected[j] + 1))
            loss[j] += (count - predicted) ** 2 / (count + predicted + 1)
            seen[j], expected[j] = seen[j] * MEMORY[j] + count, expected[j] * MEMORY[j] + mean
    loss[0] *= 0.97
    best, cases, usual = loss.argmin(), 0.0, 0.0
    for i in range(SPAN - 1 if best else -1, -1, -1):
        cases, usual = cases * MEMORY[best] + counts[i], usual * MEMORY[best] + means[i]
        level[i] = 1 + TRUST[best] * (cases - usual) / (usual + 1)
    return TRUST[best]


@fast
def measure_window(counts, means, level, growth, is_following, window):
    size = SPAN - GAP - window + 1
    totals, predicted = counts[GAP : GAP + size].copy(), means[GAP : GAP + size].copy()
    for i in range(GAP + 1, GAP + window):
        totals += counts[i : i + size]
        predicted += means[i : i + size]
    predicted *= level[GAP + window :]
    now = means[:window].sum() * level[window]
    if is_following and (totals[:12] > predicted[:12]).sum() >= 10:
        now *= max(totals[:12].sum() / predicted[:12].sum(), 1.0)
    now = max(now, 0.02 * window)
    weights, noise, total, squares = np.empty(size), np.empty(size), 0.0, 0.0
    for i in range(size):
        weight = (4 * (predicted[i] + 1) * (now + 1) / (predicted[i] + now + 2) ** 2) ** 2
        total, squares = total + weight, squares + weight * weight
        noise[i] = (1 + growth * predicted[i]) / (1 + growth * now)
        weights[i] = weight / ((predicted[i] + 0.05) * noise[i])
    dispersion = 1e100
    for _ in range(3):
        pearson = 0.0
        for i in range(size):
            capped = min(totals[i], cap(predicted[i], max(dispersion * noise[i], 1.0)))
            pearson += weights[i] * (capped - predicted[i]) ** 2
        dispersion = pearson / total
    return now, dispersion * (1 + 4 * window * squares / total**2)


@fast
def judge_adaptively(counts, out):
    means, residuals, level = np.empty(SPAN), np.empty(SPAN), np.ones(SPAN + 1)
    overall, log_variance, overfit = baseline(counts, means, residuals)
    trust, middle = follow(counts, means, level), means[GAP:].mean()
    growth, rise = (overall - 1) / middle, 0.0
    for i in range(GAP, SPAN):
        offset = means[i] - middle
        rise += offset / (means[i] + middle) * (residuals[i] ** 2 - overall - 0.4 * growth * offset)
    growth *= trust > 0 or rise > 0
    laws, dispersion = np.empty((3, 3)), 1.0
    for i, window in enumerate((1, 2, 4)):
        mean = max(means[:window].sum(), 0.02 * window)
        if i == 0 or trust > 0:
            mean, measured = measure_window(counts, means, level, growth, trust > 0, window)
            dispersion = max(dispersion, overfit * measured)
        laws[i, 0], laws[i, 1] = counts[1:window].sum(), mean
        laws[i, 2] = dispersion + mean * min((1 - trust) * log_variance, 2.0)
    conclude(counts[0], laws, out)


@parallel
def _adaptive(counts):
    out = np.empty((len(counts), 3))
    for row in prange(len(counts)):
        judge_adaptively(counts[row], out[row])
    return out.T


def adaptive(frame):
    return _adaptive(shared.as_matrix(frame)[0])
