"""Weekly levels, legs and the steady state of one region, a day and a week at a time."""

import datetime as dt
import math
import statistics
from itertools import pairwise

from scipy.stats import linregress

DAY = dt.timedelta(days=1)
THREEFOLD = 3 * (1 - 1e-9)


def daily_cases(rows):
    """{date: cases}, for rows no more than five weeks apart."""
    cases, silent = {}, []
    counts = zip(rows["date"].dt.date, rows["confirmed"], strict=True)
    for (before, old), (date, new) in pairwise(counts):
        step = [before + DAY * (1 + i) for i in range((date - before).days)]
        cases |= dict.fromkeys(step, 0)
        silent += step
        if new > old:
            covered = silent[-max(7, len(step)) :]
            cases |= dict.fromkeys(covered, (new - old) / len(covered))
            silent = []
    return {date: n for date, n in cases.items() if len(silent) > 6 or date not in silent}


def weekly_levels(rows, delay=10):
    """{Monday: level}, without the weeks that had no cases."""
    weeks = {}
    for date, cases in daily_cases(rows).items():
        shifted = date - delay * DAY
        weeks.setdefault(shifted - shifted.weekday() * DAY, []).append(cases)
    positive = {week: [n for n in days if n] for week, days in weeks.items() if len(days) == 7}
    return {
        w: statistics.geometric_mean(days) * len(days) / 7 for w, days in positive.items() if days
    }


def legs(levels):
    """(start, fit_end, end, slope) of every leg, for a region that has a first peak."""
    weeks = list(levels)

    def turn(start, sign, least=0):
        best = start
        for week in weeks[weeks.index(start) :]:
            ratio = (levels[week] / levels[best]) ** sign
            if ratio > 1 + 1e-9:
                best = week
            elif 1 / ratio >= THREEFOLD and levels[best] >= least:
                return best, True
        return best, False

    peak, turned = turn(weeks[0], 1, least=10)
    foot = min(reversed(weeks[: weeks.index(peak) + 1]), key=levels.get)
    turns, sign = [foot, peak] if levels[peak] >= THREEFOLD * levels[foot] else [peak], -1
    while turned:
        extreme, turned = turn(turns[-1], sign)
        turns, sign = [*turns, extreme], -sign

    found = []
    for start, end in pairwise(turns):
        x, y = [], []
        for week in weeks[weeks.index(start) :]:
            x.append((week - start).days / 7)
            y.append(math.log(levels[week] / levels[start]))
            if y[-1] / math.log(levels[end] / levels[start]) >= 0.8:
                break
        found.append((start, week, end, linregress(x, y).slope))
    return found


def steady_run(levels, after):
    """The log10 levels of the longest steady run that starts later than `after`."""
    runs = [[]]
    for week in (week for week in levels if week > after):
        run = []
        while week in levels:
            longer = [*run, math.log10(levels[week])]
            if max(longer) - min(longer) > 0.5:
                break
            run, week = longer, week + 7 * DAY
        runs.append(run)
    return max(runs, key=len)
