"""Finds, by arithmetic, the regions or strata that are sums of the others."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import listed
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels, as_text
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import NEW

_MOST_TOTALS = 3
_LEAST_CASES = 30
_MOST_MISFIT = 0.05  # the share of a total's cases that may fall on other days than its parts'


def marks_of_totals(
    counts: Counts, index: "pd.Index[Any]", sizes: NDArray[np.float64] | None = None
) -> NDArray[np.bool_]:
    """Which regions are totals, by name or by arithmetic. Their `sizes` mostly save a pass."""
    if counts.place is None:
        return np.zeros(len(index), bool)
    names, cases = set(counts.marked), counts.column_for("confirmed")
    places = index.get_level_values(counts.keys.index(counts.place))
    if sizes is not None and (names or index.nlevels > 1):
        by_place = pd.Series(sizes, places).groupby(level=0).sum()
        sizes = np.asarray(by_place.drop(list(names), errors="ignore"), np.float64)
    is_possible = sizes is None or _candidates(sizes)
    if cases and is_possible and counts.source.can_reread:
        sums = sums_among(counts.source, counts.place, cases, names | (counts.totals or set()))
        names.update(sums)
        if sums:
            counts.notes.append(
                f"Taken for the total of the other regions, and so marked is_total and kept out of "
                f"their sums and pooled figures: {listed(sums)}."
            )
    if not names:
        return np.zeros(len(index), bool)
    return np.array([as_text(place) in names for place in places], bool)


def sums_among(source: Source, key: Any, cases: str, ignored: set[str] | None = None) -> list[str]:
    """The labels whose counts follow the sum of the others' from day to day, as no part's do."""
    found: Counter[str] = Counter()
    for part in source.collect(partial(_sizes, key, cases)):
        found.update(part)
    names = [name for name, _ in found.most_common() if name not in (ignored or ())]
    for number in _candidates(np.array([found[name] for name in names])):
        tops = names[: number + 1]
        parts = source.collect(partial(_by_day, key, cases, tops, set(names[number + 1 :])))
        days = pd.concat(parts).groupby(level=0).sum().to_numpy()
        days = np.diff(days, axis=0) if cases in NEW else days
        rest = days[:, -2:].sum(axis=1)
        if len(days) < 3 or rest.sum() < _LEAST_CASES:
            break
        *misfits, largest_part = (_misfit(days[:, own], rest) for own in range(number + 1))
        # Where the parts all have one shape, following their sum shows nothing.
        if largest_part > 0.01 and max(misfits) < min(_MOST_MISFIT, largest_part / 3):
            return tops[:-1]
    return []


def _candidates(sizes: NDArray[np.float64]) -> list[int]:
    """How many of the largest could be totals, going by their sizes alone; the most first."""
    sizes = np.nan_to_num(sizes)
    ordered = np.sort(np.partition(sizes, -5)[-5:] if len(sizes) > 5 else sizes)[::-1].tolist()
    found, whole = [], float(sizes.sum())
    for number in range(min(_MOST_TOTALS, len(ordered) - 2), 0, -1):
        rest = whole - sum(ordered[:number])
        # A table may have two levels of places below its total.
        for parts in (rest, rest / 2)[: 1 + (len(sizes) > 5)]:
            is_like = parts > 0 and all(0.9 < size / parts < 1.25 for size in ordered[:number])
            if is_like and ordered[number] < 0.9 * parts:
                found.append(number)
    return found


def _misfit(own: NDArray[np.float64], rest: NDArray[np.float64]) -> float:
    return float(np.abs(own - rest * own.sum() / rest.sum()).sum() / max(own.sum(), 1))


def _known(cases: str, batch: Columns) -> NDArray[np.float64]:
    return np.nan_to_num(as_floats(batch[cases]), posinf=0, neginf=0)


def _sizes(key: Any, cases: str, batch: Columns) -> dict[str, Any]:
    labels = Labels.of(batch[key], key, cleaned=False)
    sizes = np.bincount(labels.codes, _known(cases, batch), len(labels.values))
    return dict(zip(labels.values, sizes.tolist(), strict=True))


def _by_day(key: Any, cases: str, tops: list[str], rest: set[str], batch: Columns) -> pd.DataFrame:
    """A column for each of the `tops`, and one for the `rest` together."""
    labels, values = Labels.of(batch[key], key, cleaned=False), _known(cases, batch)
    masks = [*(labels.where(top.__eq__) for top in tops), labels.where(rest.__contains__)]
    columns = pd.DataFrame(np.column_stack([values * mask for mask in masks]))
    return columns.groupby(as_times(batch["date"]).astype("M8[D]").astype("M8[s]")).sum()
