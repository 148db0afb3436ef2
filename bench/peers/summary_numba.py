"""The summary as compiled loops on every core, with one loop for each order of rows."""

import numba
import numpy as np
import pandas as pd

from peers.layout import repeating_names, runs, stride
from peers.summary import COUNTS, SUMS, centre, finish

# Sums may be reordered, but blanks must still be seen.
FAST = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}, "cache": True}


@numba.njit(inline="always", **FAST)
def _terms(confirmed, removed, population):
    log_term = -population * np.log(1 - confirmed / population)  # quicker than log1p
    per_removed = 1 / removed if removed > 0 else 0.0
    return log_term, (confirmed - removed) * per_removed, log_term * per_removed


@numba.njit(parallel=True, **FAST)
def _sums_by_region(starts, times, confirmed, deaths, recovered, population):
    """A row without a confirmed count is skipped, and another blank repeats the last count."""
    sums = np.empty((len(starts) - 1, 9))
    for region in numba.prange(len(sums)):
        area = log_term = n = sx = sy = xx = xy = yy = dead = well = before = 0.0
        then = times[starts[region]]
        for row in range(np.uint64(starts[region]), np.uint64(starts[region + 1])):
            if np.isnan(confirmed[row]):
                continue
            dead = dead if np.isnan(deaths[row]) else deaths[row]
            well = well if np.isnan(recovered[row]) else recovered[row]
            infected = confirmed[row] - dead - well
            area += (infected + before) * (times[row] - then)
            before, then = infected, times[row]
            log_term, x, y = _terms(confirmed[row], dead + well, population[row])
            n, sx, sy = n + (dead + well > 0), sx + x, sy + y
            xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
        sums[region] = area, log_term, dead + well, n, sx, sy, xx, xy, yy
    return sums


@numba.njit(parallel=True, **FAST)
def _sums_by_date(width, threads, times, confirmed, deaths, recovered, population):
    """Each thread takes some of the regions through every date."""
    sums = np.zeros((width, 10))
    for thread in numba.prange(threads):
        for first in range(0, len(times), width):
            step = times[first] - times[max(first - width, 0)]
            for place in range(width * thread // threads, width * (thread + 1) // threads):
                own, row = sums[np.uint64(place)], np.uint64(first + place)
                removed = deaths[row] + recovered[row]
                infected = confirmed[row] - removed
                log_term, x, y = _terms(confirmed[row], removed, population[row])
                own[0] += (infected + own[9]) * step
                own[1], own[2], own[9] = log_term, removed, infected
                own[3] += removed > 0
                own[4] += x
                own[5] += y
                own[6] += x * x
                own[7] += x * y
                own[8] += y * y
    return sums[:, :9]


def _figures(sums, names, dates):
    sums[:, 0] /= 2 * (np.timedelta64(1, "D") / np.timedelta64(1, np.datetime_data(dates.dtype)[0]))
    return finish(centre(dict(zip(SUMS, sums.T, strict=True))), names)


def with_numba(frame):
    dates = frame["date"].to_numpy()
    columns = dates.view(np.int64), *(frame[name].to_numpy() for name in COUNTS)
    if (width := stride(dates)) > 1:
        names = repeating_names(frame, width)
        return _figures(_sums_by_date(width, numba.get_num_threads(), *columns), names, dates)
    names, starts = runs(frame)
    return _figures(_sums_by_region(starts, *columns), names, dates)


@numba.njit(parallel=True, **FAST)
def _daily_sums(codes, regions, threads, times, confirmed, deaths, recovered, population):
    """Sums that need no order, and each region's first and last rows, for each thread's rows."""
    sums = np.zeros((threads, regions, 13))
    sums[:, :, 9], sums[:, :, 10] = np.inf, -np.inf
    for thread in numba.prange(threads):
        for row in range(len(codes) * thread // threads, len(codes) * (thread + 1) // threads):
            own = sums[thread, codes[row]]
            removed = deaths[row] + recovered[row]
            infected = confirmed[row] - removed
            log_term, x, y = _terms(confirmed[row], removed, population[row])
            if times[row] < own[9]:
                own[9], own[11] = times[row], infected
            if times[row] > own[10]:
                own[10], own[12], own[1], own[2] = times[row], infected, log_term, removed
            own[0] += infected
            own[3] += removed > 0
            own[4] += x
            own[5] += y
            own[6] += x * x
            own[7] += x * y
            own[8] += y * y
    return sums


def with_numba_in_any_order(frame):
    """It takes the rows to be daily, which spares it a sort."""
    codes, names = pd.factorize(frame["region"])
    columns = frame["date"].to_numpy().view(np.int64), *(frame[name].to_numpy() for name in COUNTS)
    parts = _daily_sums(codes, len(names), numba.get_num_threads(), *columns)
    regions = np.arange(len(names))
    first = parts[parts[:, :, 9].argmin(axis=0), regions]
    last = parts[parts[:, :, 10].argmax(axis=0), regions]
    sums = parts[:, :, :9].sum(axis=0)
    sums[:, 0] -= (first[:, 11] + last[:, 12]) / 2
    sums[:, 1:3] = last[:, 1:3]
    return finish(centre(dict(zip(SUMS, sums.T, strict=True))), names)
