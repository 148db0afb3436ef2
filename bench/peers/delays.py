"""A gamma delay for each region with SciPy: the closed form, on tallies, from a moment start."""

import numpy as np
import pandas as pd
from scipy import optimize, special


def fit(delays, waits, tol=None):
    """The mean, and from the inverse Hessian of BFGS the standard error of its log."""
    by_delay, by_wait = np.bincount(delays), np.bincount(waits)
    seen, waited = np.flatnonzero(by_delay), np.flatnonzero(by_wait)
    by_delay, by_wait = by_delay[seen] / len(delays), by_wait[waited] / len(delays)
    days = np.arange(waited[-1] + 2.0)

    def cost(logs):
        mean, shape = np.exp(logs)
        scaled = days * (shape / mean)
        integral = days * special.gammainc(shape, scaled)
        integral -= mean * special.gammainc(shape + 1, scaled)
        at_most = integral[1:] - integral[:-1]
        chances = at_most.copy()
        chances[1:] -= at_most[:-1]
        return by_wait @ np.log(at_most[waited]) - by_delay @ np.log(chances[seen].clip(1e-300))

    start = np.log([delays.mean(), delays.mean() ** 2 / delays.var()])
    best = optimize.minimize(cost, start, method="BFGS", tol=tol, jac=tol and "3-point")
    return np.exp(best.x[0]), np.sqrt(best.hess_inv[0, 0] / len(delays))


def mean_delays(cases, tol=None):
    """Each region's mean, in the order of the regions."""
    known = cases.dropna(subset="death_date")
    first, second = (
        known[name].to_numpy("M8[D]").view(np.int64) for name in ("date", "death_date")
    )
    today = max(second.max(), cases["date"].max().to_datetime64().astype("M8[D]").astype(int))
    delays, waits = second - first, today - first
    rows = known.groupby("region").indices
    return pd.Series({name: fit(delays[own], waits[own], tol)[0] for name, own in rows.items()})
