"""The serial interval as weights by day, and how its standard errors change them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sirfast._base.errors import InputError

_NEGLIGIBLE = 1e-18  # of the serial interval's tail
_LONGEST_INTERVAL = 100_000  # days
_TAIL_LEFT_OUT = 1e-5  # by the trend, whose cost grows with the interval's days


def serial_weights(serial_interval: ArrayLike) -> NDArray[np.float64]:
    """The chance of an interval of 0, 1, 2, ... days."""
    try:
        values = np.asarray(serial_interval, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim == 1 and len(values) > 1 and np.isfinite(values).all():
        if len(values) == 2 and values[0] > 1 and values[1] > 0:
            return _discretised(*values)
        if values[0] == 0 and (values >= 0).all() and abs(values.sum() - 1) <= 0.01:
            return values / float(values.sum())
    raise InputError(
        f"serial_interval is {serial_interval!r}. Give (mean, sd) in days, with a mean above 1, or "
        "the weights of days 0, 1, 2, ..., which start with 0 and add up to 1."
    )


def _discretised(mean: float, sd: float) -> NDArray[np.float64]:
    """The interval is 1 + G, with G gamma-distributed; each day takes a triangular kernel of it."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    last = special.gammainccinv(shape + 1, _NEGLIGIBLE) * scale
    if not last < _LONGEST_INTERVAL:
        raise InputError(f"A serial interval of {mean:g} ± {sd:g} is too long. Give it in days.")
    x = np.arange(-2, int(last) + 4)
    scaled = x.clip(0) / scale
    # The kernel is the second difference of max(G - x, 0), whose expectation this is.
    excess = (mean - 1) * special.gammaincc(shape + 1, scaled) - x * special.gammaincc(
        shape, scaled
    )
    weights: NDArray[np.float64] = np.diff(excess, 2).clip(0)
    weights[0] = 0
    return weights


def weights_with_errors(
    serial_interval: ArrayLike | None, errors: ArrayLike | None
) -> NDArray[np.float64]:
    """By day: the weight, and its change with a standard error of the mean and of the SD."""
    if serial_interval is None:
        if errors is not None:
            raise InputError("serial_interval_error needs a serial_interval. Give that too.")
        return np.empty((0, 3))
    weights = serial_weights(serial_interval)
    days = int(np.searchsorted(weights.cumsum(), 1 - _TAIL_LEFT_OUT)) + 1
    table = np.zeros((days, 3))
    table[:, 0] = weights[:days] / weights[:days].sum()
    if errors is None:
        return table
    moments = np.asarray(serial_interval, dtype=np.float64)
    if moments[0] == 0:
        raise InputError(
            "serial_interval_error is about a mean and an SD. Give serial_interval as (mean, sd), "
            "not as weights."
        )
    for which, error in enumerate(_standard_errors(errors)):
        step = 1e-4 * (moments - (1, 0))[which]
        moved = np.pad(_discretised(*(moments + step * np.eye(2)[which])), (0, days))[:days]
        table[:, 1 + which] = (moved / moved.sum() - table[:, 0]) * error / step
    return table


def _standard_errors(errors: ArrayLike) -> NDArray[np.float64]:
    try:
        values = np.asarray(errors, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (2,) or not ((values >= 0) & (values < _LONGEST_INTERVAL)).all():
        raise InputError(
            f"serial_interval_error is {errors!r}. Give the standard errors of the interval's mean "
            "and of its SD, in days, such as (0.5, 0.3)."
        )
    return values
