"""The universal rule on counts that belong to no epidemic."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.sir import SirResult
from sirfast._engine import Request

_POINTS = 1500


def mismatched(series: pd.DataFrame) -> dict[str, Any] | None:
    """Points whose cases, removals and population come from three unrelated rows, with their fit.

    Only those that could be real are kept: no more removals than cases, and no larger an I/R or
    share of the population than the data ever reach.
    """
    rows = series[series["beta_over_gamma"].notna()]
    if len(rows) < 3:
        return None
    removed = rows["removed"].to_numpy()
    confirmed = rows["infected"].to_numpy() + removed
    population = rows["susceptible"].to_numpy() + confirmed
    random = np.random.default_rng(0)
    c, r, n = (random.choice(values, 40 * _POINTS) for values in (confirmed, removed, population))
    in_range = (c / r <= (confirmed / removed).max()) & (c / n <= (confirmed / population).max())
    kept = np.flatnonzero((r <= c) & in_range)[:_POINTS]
    if len(kept) < 3:
        return None
    counts = {"confirmed": c[kept], "recovered": r[kept], "population": n[kept]}
    made_up = pd.DataFrame({"region": kept, "date": pd.Timestamp(0), **counts})
    analysis = SirResult(made_up, Request())
    return {
        "x": analysis.series["infected_over_removed"].round(4),
        "y": analysis.series["beta_over_gamma"].round(4),
        "fit": analysis.pooled.to_dict(),
    }
