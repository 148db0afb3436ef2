"""The serial interval as weights by day, and how its standard errors change them."""

from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sirfast._analyses.delays_fit import RANGE_QUANTILE
from sirfast._analyses.delays_result import Delays
from sirfast._base.errors import InputError

SerialInterval: TypeAlias = ArrayLike | Delays

_NEGLIGIBLE = 1e-18  # of the serial interval's tail
_LONGEST_INTERVAL = 100_000  # days
_LEAST_MEAN = 1.01  # days, of a fit
_TAIL_LEFT_OUT = 1e-5  # by the trend, whose cost grows with the interval's days


def serial_weights(serial_interval: SerialInterval) -> NDArray[np.float64]:
    """The chance of an interval of 0, 1, 2, ... days."""
    if isinstance(serial_interval, Delays):
        return _discretised(*_fitted_moments(serial_interval)[0])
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


def _fitted_moments(fit: Delays) -> NDArray[np.float64]:
    """The mean and SD of all cases together: the best, and then the four ends of its range."""
    moments: NDArray[np.float64] = np.stack(fit._fits.moments(), axis=-1)[-1]
    if not np.isfinite(fit.overall["mean_upper"]):
        raise InputError(
            "The result of delays puts no limit on the serial interval: its list is too short or "
            "too young. Give serial_interval as (mean, sd) from another outbreak."
        )
    if not moments[0, 0] > _LEAST_MEAN:
        raise InputError(
            f"The fitted serial interval has a mean of {moments[0, 0]:.2f} days, and Rt needs one "
            "above 1. Check which dates it is between."
        )
    moments[:, 0] = moments[:, 0].clip(_LEAST_MEAN)
    return moments


def doubtful_weights(serial_interval: SerialInterval) -> list[list[NDArray[np.float64]]]:
    """For each independent way in which a fit may be wrong, the weights at the ends of its range.

    They are `RANGE_QUANTILE` standard errors from the best. Only a fit has any.
    """
    if not isinstance(serial_interval, Delays):
        return []
    pairs = _fitted_moments(serial_interval)[1:].reshape(2, 2, 2)
    return [[_discretised(*end) for end in pair] for pair in pairs]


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
    serial_interval: SerialInterval | None, errors: ArrayLike | None
) -> NDArray[np.float64]:
    """By day: the weight, and its change with a standard error of the mean and of the SD."""
    if serial_interval is None:
        if errors is not None:
            raise InputError("serial_interval_error needs a serial_interval. Give that too.")
        return np.empty((0, 3))
    weights = serial_weights(serial_interval)
    ends = doubtful_weights(serial_interval)
    days = 1 + max(
        int(np.searchsorted(own.cumsum(), 1 - _TAIL_LEFT_OUT)) for own in chain([weights], *ends)
    )
    table = np.zeros((days, 3))
    table[:, 0] = _first_days(weights, days)
    for which, (one, other) in enumerate(ends):
        change = _first_days(other, days) - _first_days(one, days)
        table[:, 1 + which] = change / (2 * RANGE_QUANTILE)
    if errors is None:
        return table
    if ends:
        raise InputError("A result of delays has its own errors. Leave serial_interval_error out.")
    moments = np.asarray(serial_interval, dtype=np.float64)
    if moments[0] == 0:
        raise InputError(
            "serial_interval_error is about a mean and an SD. Give serial_interval as (mean, sd), "
            "not as weights."
        )
    for which, error in enumerate(_standard_errors(errors)):
        step = 1e-4 * (moments - (1, 0))[which]
        moved = _first_days(_discretised(*(moments + step * np.eye(2)[which])), days)
        table[:, 1 + which] = (moved - table[:, 0]) * error / step
    return table


def _first_days(weights: NDArray[np.float64], days: int) -> NDArray[np.float64]:
    kept = np.pad(weights, (0, days))[:days]
    return kept / float(kept.sum())


def widen_rt(
    columns: dict[str, Any], moved_means: list[list[NDArray[np.float64]]], level: float
) -> None:
    """Add to Cori's interval and SD what the means at the ends of `doubtful_weights` show."""
    mean, scale = columns["mean"], special.ndtri((1 + level) / 2) / RANGE_QUANTILE
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = np.nan_to_num(np.log(np.array(moved_means) / mean), posinf=0, neginf=0)
        for name, side in (("lower", -1), ("upper", 1)):
            doubt = scale * np.hypot(*(side * shifts).max(axis=1).clip(0))
            own = np.abs(np.log(columns[name] / columns["median"]))
            columns[name] = columns["median"] * np.exp(side * np.hypot(own, doubt))
    errors = np.hypot(*np.diff(shifts, axis=1)[:, 0]) / (2 * RANGE_QUANTILE)
    columns["sd"] = np.hypot(columns["sd"], mean * errors)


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
