"""The levels of quantiles, and the distribution of errors that gives their values."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from sirfast._analyses.forecasting.history import Floats
from sirfast._base.errors import InputError

HUB_LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]
# The columns of a summary.
SUMMARY_LEVELS = {
    "median": 0.5,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "lower_90": 0.05,
    "upper_90": 0.95,
}
# Errors follow Student's t with so many degrees of freedom.
_FREEDOM = 5


def levels_of(quantiles: ArrayLike | None) -> Floats:
    """The ``quantiles`` argument, checked and sorted."""
    if quantiles is None:
        return np.array(HUB_LEVELS)
    try:
        levels = np.unique(np.asarray(quantiles, np.float64))
    except (TypeError, ValueError):
        levels = np.empty(0)
    if len(levels) == 0 or not ((levels > 0) & (levels < 1)).all():
        raise InputError(
            f"quantiles is {quantiles!r}. Give numbers between 0 and 1, such as [0.05, 0.5, 0.95]."
        )
    return levels


def deviates(levels: ArrayLike) -> Floats:
    """The quantiles of the standard distribution of errors."""
    levels = np.asarray(levels, np.float64)
    return np.where(levels == 0.5, 0, stdtrit(_FREEDOM, levels.clip(1e-9, 1 - 1e-9)))
