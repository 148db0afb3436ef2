"""Finds, by arithmetic, the regions or strata that are sums of the others."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sirfast._base.errors import listed
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.times import as_days
from sirfast._sources.arrays import Columns, column_of_array
from sirfast._sources.labels import Labels, as_text
from sirfast._sources.source import Source
from sirfast._vocabulary.known_measures import NEW
from sirfast._vocabulary.totals import may_be_the_whole, may_name_subtotals, named_subtotals

_MOST_TOTALS = 3
_LEAST_CASES = 30
_MOST_MISFIT = 0.05  # the share of a total's cases that may fall on other days than its parts'
_MOST_SUBTOTAL_MISFIT = 0.005
# How many times their total the regions must add up to, for a search for subtotals and a warning.
_LEAST_EXCESS, _CLEAR_EXCESS = 1.02, 1.25
_FEW_NAMES = 300
_MOST_SERIES, _MOST_PARTS = 20_000, 200  # beyond these, the sum and the search cost too much


def marks_of_totals(
    counts: Counts, index: "pd.Index[Any]", sizes: NDArray[np.float64] | None
) -> NDArray[np.bool_]:
    """Which regions are totals, by name or by arithmetic. Their `sizes` mostly save a pass."""
    if counts.place is None:
        return np.zeros(len(index), bool)
    names, cases = set(counts.marked), counts.column_for("confirmed")
    places = index.get_level_values(counts.keys.index(counts.place))
    if sizes is None:
        sizes = _sizes_of(counts, cases, places)
    whole = next(filter(may_be_the_whole, sorted(names)), None)
    is_small = len(index) <= _MOST_SERIES
    if is_small and places.dtype.kind not in "iuf":
        lines = _as_lines(places)
        if may_name_subtotals(lines):
            names.update(named_subtotals(_as_texts(places, lines)))
        has_commas = any(", " in line for line in lines.split("\n", 50)[:50])
        if cases and counts.source.can_reread and has_commas:
            names.update(_larger_places(counts, cases, _as_texts(places, lines), sizes))
    if names or index.nlevels > 1:
        by_place = pd.Series(sizes, places).groupby(level=0).sum()
        sizes = np.asarray(by_place.drop(list(names), errors="ignore"), np.float64)
        if whole and sizes.sum() <= _LEAST_EXCESS * by_place.get(whole, -1.0):
            whole = None
    if cases and counts.source.can_reread:
        names |= counts.totals or set()
        if _candidates(sizes) and (sums := sums_among(counts.source, counts.place, cases, names)):
            names.update(sums)
            whole = whole or sums[0]
            counts.notes.append(note("total_found", names=listed(sums)))
        if whole and is_small:
            parts = [name for name in map(as_text, places.unique().tolist()) if name not in names]
            names.update(_subtotals(counts, cases, whole, parts))
    if not names:
        return np.zeros(len(index), bool)
    return np.array([as_text(place) in names for place in places.tolist()], bool)


def _sizes_of(counts: Counts, cases: str | None, places: "pd.Index[Any]") -> NDArray[np.float64]:
    """The sum of each place's cases, once for each place, where the scan was of another measure."""
    found: Counter[str] = Counter()
    if cases and counts.source.can_reread:
        for part in counts.source.collect(partial(_sizes, counts.place, cases)):
            found.update(part)
    return np.array([found.pop(as_text(place), 0) for place in places.tolist()], np.float64)


def _as_lines(places: "pd.Index[Any]") -> str:
    """Making a Python string of each name would take a tenth as long as the scan."""
    if len(places) > _FEW_NAMES and isinstance(places.array, pd.arrays.ArrowStringArray):
        names = column_of_array(places.array).combine_chunks().drop_null()
        whole = pa.LargeListArray.from_arrays([0, len(names)], names)
        return str(pc.binary_join(whole, pa.scalar("\n", names.type))[0].as_py())
    return "\n".join(map(str, places.tolist()))


def _as_texts(places: "pd.Index[Any]", lines: str) -> list[str]:
    """Each name, from `_as_lines` unless some are blank or have several lines."""
    texts = lines.split("\n")
    is_whole = len(texts) == len(places) and not places.hasnans
    return texts if is_whole else list(map(str, places.tolist()))


def sums_among(source: Source, key: Any, cases: str, ignored: set[str] | None = None) -> list[str]:
    """The labels whose counts follow the sum of the others' from day to day, as no part's do."""
    found: Counter[str] = Counter()
    for part in source.collect(partial(_sizes, key, cases)):
        found.update(part)
    names = [name for name, _ in found.most_common() if name not in (ignored or ())]
    for number in _candidates(np.array([found[name] for name in names])):
        tops = names[: number + 1]
        days = _by_day(source, key, cases, [*([top] for top in tops), names[number + 1 :]])
        days = np.diff(days, axis=0) if cases in NEW else days
        rest = days[:, -2:].sum(axis=1)
        if len(days) < 3 or rest.sum() < _LEAST_CASES:
            break
        *misfits, largest_part = (_misfit(days[:, own], rest) for own in range(number + 1))
        # Where the parts all have one shape, following their sum shows nothing.
        if largest_part > 0.01 and max(misfits) < min(_MOST_MISFIT, largest_part / 3):
            return tops[:-1]
    return []


def _larger_places(
    counts: Counts, cases: str, names: list[str], sizes: NDArray[np.float64]
) -> list[str]:
    """``Ohio``, or ``Ohio, Ohio``, beside ``Lake, Ohio``, if such places hold their parts' sums.

    They may as well hold a mainland, a capital, or the cases of no known county.
    """
    largers = [name.rpartition(", ")[2] for name in names]
    within, top_of = dict(zip(names, largers, strict=True)), {}
    for larger in (own for own, places in Counter(within.values()).items() if places > 2):
        if top := next(filter(within.__contains__, (larger, f"{larger}, {larger}")), None):
            top_of[larger] = top
    if not (tops := list(top_of.values())):
        return []
    rows = np.flatnonzero(np.fromiter(map(top_of.__contains__, largers), bool, len(names)))
    is_top = np.array([top_of[largers[row]] == names[row] for row in rows.tolist()])
    total, rest = np.nansum(sizes[rows[is_top]]), np.nansum(sizes[rows[~is_top]])
    if rest < _LEAST_CASES or not 1 / _LEAST_EXCESS < total / rest < _CLEAR_EXCESS:
        return []
    parts = [names[row] for row in rows[~is_top].tolist()]
    days = _by_day(counts.source, counts.place, cases, [tops, parts])
    days = np.diff(days, axis=0) if cases in NEW else days
    if not days[:, 1].sum() or _misfit(days[:, 0], days[:, 1]) > _MOST_MISFIT / 2:
        return []
    _note_subtotals(counts, tops)
    return tops


def _note_subtotals(counts: Counts, names: list[str]) -> None:
    shown = listed(sorted(names), 12)
    counts.notes.append(note("subtotals_found", names=shown))


def _subtotals(counts: Counts, cases: str, whole: str, parts: list[str]) -> list[str]:
    """Where the parts add up to more than the whole, those that are sums of smaller ones."""
    is_few = len(parts) <= _MOST_PARTS
    groups = [[whole], *([[name] for name in parts] if is_few else [parts])]
    days = _by_day(counts.source, counts.place, cases, groups)
    days = days[days[:, 0] > 0]
    total, days = days[:, 0].sum(), days[:, 1:]
    sizes = days.sum(axis=0)
    if total < _LEAST_CASES or sizes.sum() <= _LEAST_EXCESS * total:
        return []
    if is_few and sizes.max() >= total:  # then it is not their total
        return []
    plain: list[int] = []
    sums: list[int] = []
    for number in np.argsort(sizes, kind="stable").tolist():
        own, smaller = days[:, number], days[:, plain]
        is_within = np.linalg.lstsq(smaller, own, rcond=None)[0] > 0.5
        misfit = np.abs(own - smaller @ is_within).sum()
        is_sum = is_within.sum() > 1 and misfit < _MOST_SUBTOTAL_MISFIT * sizes[number]
        (sums if is_sum else plain).append(number)
    excess = sizes[plain].sum() / total
    if excess < 1 / _LEAST_EXCESS**2:  # they were parts after all
        sums, excess = [], sizes.sum() / total
    if sums:
        _note_subtotals(counts, [parts[number] for number in sums])
    if excess > _CLEAR_EXCESS:
        counts.notes.append(note("regions_exceed_total", excess=excess, total=whole))
    return [parts[number] for number in sums]


def _candidates(sizes: NDArray[np.float64]) -> list[int]:
    """How many of the largest could be totals, going by their sizes alone; the most first."""
    sizes = sizes if np.isfinite(sizes).all() else np.nan_to_num(sizes)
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


def _by_day(source: Source, key: Any, cases: str, groups: list[list[str]]) -> NDArray[np.float64]:
    """A row for each date, and a column with the sum of each group of labels."""
    numbers = {name: number for number, group in enumerate(groups) for name in group}
    parts = source.collect(partial(_sums_by_day, key, cases, numbers, len(groups)))
    return np.asarray(pd.concat(parts).groupby(level=0).sum(), np.float64)


def _sums_by_day(
    key: Any, cases: str, numbers: dict[str, int], width: int, batch: Columns
) -> pd.DataFrame:
    labels = Labels.of(batch[key], key, cleaned=False)
    columns = np.array([numbers.get(name, width) for name in labels.values], np.intp)
    rows, days = pd.factorize(as_days(batch["date"]).astype("M8[s]"))
    # The first row and the last column gather what has no date, or is in no group.
    cells = (rows + 1) * (width + 1) + columns[labels.codes]
    sums = np.bincount(cells, _known(cases, batch), (len(days) + 1) * (width + 1))
    return pd.DataFrame(sums.reshape(-1, width + 1)[1:, :-1], days)
