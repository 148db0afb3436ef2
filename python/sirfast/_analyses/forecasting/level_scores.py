"""Scores a backtest of shares or measurements, as the core does one of counts."""

import numpy as np

from sirfast import _core
from sirfast._analyses.forecasting.history import Floats, History
from sirfast._analyses.forecasting.pseudo_counts import quantiles_of_rows
from sirfast._analyses.forecasting.tasks import Tasks


def level_scores(
    tasks: Tasks, known: History, final: History, observed: Floats, levels: Floats, most: float
) -> Floats:
    """The core's ``BacktestScore`` of each task, all from the last period of `known`."""
    made = tasks.counts(np.arange(observed.size), levels).reshape(*observed.shape, len(levels))
    flat = np.stack([_baseline(known, int(ahead), levels) for ahead in tasks.horizons], axis=1)
    flat = flat.clip(0, most).reshape(made.shape)
    is_scored = (observed >= 0) & np.isfinite(made[..., 0] + flat[..., 0])
    made, flat, seen = made[is_scored], flat[is_scored], observed[is_scored]
    offsets = np.where(final.offsets > 0, final.offsets, 1)[np.nonzero(is_scored)[0]]
    starts, tiled = np.arange(len(seen) + 1) * len(levels), np.tile(levels, len(seen))

    def plain(values: Floats) -> Floats:
        return _core.interval_scores(starts, tiled, values.ravel(), seen)

    def logged(values: Floats) -> Floats:
        logs = np.log1p(values / offsets[:, None]).ravel()
        return _core.interval_scores(starts, tiled, logs, np.log1p(seen / offsets))[:, 0]

    found = np.column_stack([plain(made), plain(flat)[:, 0], logged(made), logged(flat)])
    scores = np.full((*observed.shape, found.shape[1]), np.nan)
    scores[is_scored] = found
    return scores


def _baseline(known: History, ahead: int, levels: Floats) -> Floats:
    """The last figure, plus quantiles of the changes over so many periods and their negatives."""
    values = known.counts
    changes = values[:, ahead:] - values[:, :-ahead]
    spread = np.nan_to_num(quantiles_of_rows(np.hstack([changes, -changes]), levels))
    return np.asarray(values[np.arange(len(values)), known.last_known(), None] + spread)
