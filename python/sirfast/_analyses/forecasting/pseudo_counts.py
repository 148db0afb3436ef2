"""Brings shares and measurements to the scale of counts that are as noisy, and back.

The forecast's model is of log(1 + count). A series' own offset takes the place of that 1, and a
figure with a bound goes by its odds, so no result depends on the units or passes the bound.
"""

import math

import numpy as np

from sirfast import _core
from sirfast._analyses.forecasting.history import Floats

# The median square of a normal deviate.
_MEDIAN_SQUARE = 0.455
# The lowest offset, as a part of a series' mean, for those that have no noise.
_LEAST_OFFSET = 1e-4
# The core's quantiles are whole numbers. Taken for counts so many times larger, they are exact.
_FINENESS = 2.0**26


def quantiles_of_rows(values: Floats, levels: Floats) -> Floats:
    """By row and level, of the known values. NaN for a row without any."""
    ordered = np.sort(np.column_stack([values, np.full(len(values), np.nan)]), axis=1)
    places = (np.isfinite(ordered).sum(axis=1, keepdims=True) - 1).clip(0) * levels
    below, above = (
        np.take_along_axis(ordered, side(places).astype(np.intp), 1) for side in (np.floor, np.ceil)
    )
    return np.asarray(below + places % 1 * (above - below))


def _medians(values: Floats) -> Floats:
    return quantiles_of_rows(values, np.array([0.5]))[:, 0]


def grains_of(values: Floats) -> Floats:
    """The least figure above 0 of each series that is often 0, and otherwise 0."""
    least = np.min(values, axis=1, where=values > 0, initial=np.inf)
    is_often = (values == 0).sum(axis=1) >= np.maximum(3, np.isfinite(values).sum(axis=1) // 20)
    return np.where(is_often & np.isfinite(least), least, 0)


def offsets_of(values: Floats, most: float) -> Floats:
    """What one case would be worth in each series, if its noise at low levels were Poisson's."""
    roots = np.sqrt(values) if math.isinf(most) else np.arcsin(np.sqrt(values / most)) * most**0.5
    # The root of a Poisson count has a variance of 1/4, and a second difference six times that.
    squares = np.diff(roots, 2, axis=1) ** 2 / 1.5
    heights = values[:, :-2] + values[:, 1:-1] + values[:, 2:]
    heights[heights == 0] = np.nan
    is_low = heights <= _medians(heights)[:, None] * (1 + 1e-9)
    offsets = _medians(np.where(is_low, squares, np.nan)) / _MEDIAN_SQUARE
    offsets = np.fmax(offsets, grains_of(values))
    means = np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1).clip(1)
    return np.asarray(np.fmax(np.minimum(offsets, most / 2), _LEAST_OFFSET * means))


def as_counts(values: Floats, offsets: Floats, most: float) -> Floats:
    """The pseudo-counts of figures. The arrays broadcast, and an offset of 0 is of zeros alone."""
    odds = values / (1 - (values - offsets) / most + (offsets == 0))
    counts = odds / np.where(offsets > 0, offsets, 1)
    # In single precision they are the same whatever the units, and so are their ties.
    return np.asarray(counts.astype(np.float32), np.float64)


def from_counts(counts: Floats, offsets: Floats, most: float) -> Floats:
    """The figures of pseudo-counts."""
    odds = counts.clip(0) * offsets
    return np.asarray(np.minimum(odds * (1 + offsets / most) / (1 + odds / most), most))


def figures_at(most: float, fields: Floats, deviates: Floats) -> Floats:
    """A row of quantiles for each forecast.

    Its `fields` are the core's ``Outlook``, the offset, and the figure below which lies only 0.
    """
    outlooks = fields[:, :-2].copy()
    outlooks[:, 0] += math.log(_FINENESS)
    counts = (_core.outlook_counts(outlooks, deviates) + 1) / _FINENESS - 1
    figures = from_counts(counts, fields[:, -2:-1], most)
    return np.where(figures < fields[:, -1:], 0, figures)
