"""Epidemics with a known Rt, seen through faulty reporting, and the trend's scores on them."""

import numpy as np
import pandas as pd

import sirfast
from sirfast._analyses.serial_interval import serial_weights

INTERVAL = (4.7, 2.9)
KINDS = [
    "poisson", "noisy", "weekdays", "weekends off", "turns weekly", "backlogs", "corrections",
    "weekly", "four a day",
]  # fmt: skip
DAYS = 210

_WEEKDAYS = np.resize([0.9, 1.3, 1.25, 1.15, 1.1, 0.8, 0.5], DAYS)
_WEIGHTS = serial_weights(INTERVAL)[1:31]


def _epidemics(shape, count, random):
    """True Rt and infections, by epidemic and day."""
    lead = len(_WEIGHTS)
    day = np.arange(2 * lead + DAYS)
    if shape == "smooth":
        cycles = day / random.uniform(70, 120, (count, 1)) + random.random((count, 1))
        swing = np.sin(2 * np.pi * cycles)
    else:
        turns = random.integers(20, 36, (count, 15, 1)).cumsum(axis=1)
        swing = (-1.0) ** ((day >= turns).sum(axis=1) + random.integers(2, size=(count, 1)))
    rt = np.exp(0.25 * swing * (shape != "flat"))
    infections = np.full(rt.shape, 500)
    for t in day[lead:]:
        infections[:, t] = random.poisson(rt[:, t] * (infections[:, t - lead : t] @ _WEIGHTS[::-1]))
    return rt[:, -DAYS:], infections[:, -DAYS:]


def _totals(kind, infections, random):
    """The published totals, with NaN on days that have no row."""
    day, new = np.arange(DAYS), infections
    if kind == "four a day":
        new = random.binomial(new, 4 / new.mean(axis=1, keepdims=True))
    elif kind != "poisson":
        pattern = 1 if kind == "noisy" else _WEEKDAYS
        new = random.poisson(new * pattern * random.gamma(20, 1 / 20, new.shape))
    days_worth = {"backlogs": 10, "corrections": -5}.get(kind, 0)
    totals = (new + days_worth * infections * np.isin(day, [73, 145])).cumsum(axis=1)
    updated = {"weekends off": day % 7 < 5, "turns weekly": (day < DAYS / 2) | (day % 7 == 3)}
    totals = totals[:, np.maximum.accumulate(day * updated.get(kind, True))]
    return np.where((day % 7 == 6) | (kind != "weekly"), totals, np.nan)


def _summary(counts, name, step=1):
    """The trend's summary of a matrix by region and period, in which NaN is no row."""
    region, period = np.nonzero(np.isfinite(counts))
    columns = {"region": region, "date": (step * period).astype("M8[D]")}
    return sirfast.trend(pd.DataFrame(columns | {name: counts[region, period]})).summary


def leaps_noticed(step, count, seed):
    """By level: how often a last report of 8 times the level plus 40 is a surge or growing."""
    random, levels = np.random.default_rng(seed), np.repeat([0, 0.3, 1, 3, 10, 30, 100, 300], count)
    counts = random.poisson(levels[:, None] * random.gamma(20, 1 / 20, (len(levels), 60)))
    counts[:, -1] = 8 * levels + 40
    latest = _summary(counts, "new_cases", step)
    return (
        ((latest["status"] == "surge") | (latest["direction"] == "growing")).groupby(levels).mean()
    )


def false_surges(shape, count, seed):
    """By kind of ordinary reporting: how often the last report of a cut is a surge."""
    random = np.random.default_rng(seed)
    infections = _epidemics(shape, count, random)[1]
    kinds = [kind for kind in KINDS if kind not in ("backlogs", "corrections")]
    totals = np.concatenate([_totals(kind, infections, random) for kind in kinds])
    ends = random.integers(60, DAYS, len(totals))
    # The cuts are moved to end together, so that none is stale.
    days = ends[:, None] - 60 + np.arange(60)
    latest = _summary(np.take_along_axis(totals, days, axis=1), "confirmed")
    return (latest["status"] == "surge").groupby(np.repeat(kinds, count)).mean()


def scores(shape, count, seed, *, last_day=False):
    """By kind of reporting: on all but three weeks at either end, or on the last day of a cut."""
    random = np.random.default_rng(seed)
    rt, infections = _epidemics(shape, count, random)
    totals = np.concatenate([_totals(kind, infections, random) for kind in KINDS])
    ends = random.integers(60, DAYS, (len(totals), 1)) if last_day else DAYS
    region, day = np.nonzero((totals >= 0) & (np.arange(DAYS) < ends))
    frame = pd.DataFrame({"region": region, "date": day.astype("M8[D]")})
    fit = sirfast.trend(
        frame.assign(confirmed=totals[region, day]), serial_interval=INTERVAL
    ).series
    truth = rt[region % count, day]
    is_above_one = (fit["rt_lower"] > 1).astype(float)
    figures = {
        "error": (fit["rt"] - truth).abs(),
        "coverage": (fit["rt_lower"] <= truth) & (truth <= fit["rt_upper"]),
        "width": fit["rt_upper"] - fit["rt_lower"],
        "called growing": is_above_one,
        "power": is_above_one.where(truth > 1.15),
    }
    scored = np.diff(region, append=-1) != 0 if last_day else (day >= 21) & (day < DAYS - 21)
    return pd.DataFrame(figures)[scored].groupby(region[scored] // count).mean().set_axis(KINDS)
