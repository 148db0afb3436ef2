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
