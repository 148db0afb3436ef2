"""Faults in the regions of a table that can be put right. Each repair is noted."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import listed
from sirfast._normalise.options import Options
from sirfast._normalise.tidy import COUNTS, Tidy, as_column
from sirfast._vocabulary.columns import REGION_NAMES, normalise_header
from sirfast._vocabulary.text import normalise_label
from sirfast._vocabulary.totals import totals_among

# Looking for misfiled rows takes a sort. They come of typing, and larger tables are not typed.
_MOST_TYPED_ROWS = 100_000


def without_totals(tidy: Tidy, overlapping: frozenset[str], options: Options) -> Tidy:
    """Without regions that repeat the counts of others, which the pooled fit would count twice."""
    region = next(
        (tidy.keys[name] for name in tidy.keys if normalise_header(name) in REGION_NAMES), None
    )
    if region is None or options.totals or not totals_among(region.values, overlapping):
        return tidy
    totals = totals_among(region.present(), overlapping)
    if not totals:
        return tidy
    options.notes.append(
        f"Left out {listed(totals, 20)}, which would count the cases of other regions twice; "
        "totals=True in sirfast.read (--totals) keeps them."
    )
    return tidy.take(~region.where(set(totals).__contains__))


def with_one_spelling(tidy: Tidy, options: Options) -> Tidy:
    """Regions that differ only in how they were typed, and never share a date, are one."""
    region = tidy.keys.get("region")
    if region is None or len({normalise_label(value) for value in region.values}) == len(
        region.values
    ):
        return tidy
    spellings = defaultdict(list)
    for code in np.argsort(-np.bincount(region.codes, minlength=len(region.values)), kind="stable"):
        spellings[normalise_label(region.values[code])].append(region.values[code])
    usual = region.mapped(lambda value: spellings[normalise_label(value)][0])
    merged = replace(tidy, keys=tidy.keys | {"region": usual})
    if _has_more_repeats(merged, tidy):
        return tidy
    pairs = [" = ".join(names) for names in spellings.values() if len(names) > 1]
    options.notes.append(
        f"Names that differ only in how they were typed were merged: {listed(pairs, 5)}."
    )
    return merged


def in_whole_days(tidy: Tidy) -> Tidy:
    """Without the times of day, unless they tell rows apart."""
    if tidy.date.type == pa.date32():
        return tidy
    times = tidy.times()
    days = times.astype("M8[D]")
    floored = replace(tidy, date=as_column(days))
    has_times = (times > days).any()
    return tidy if has_times and _has_more_repeats(floored, tidy) else floored


def _has_more_repeats(changed: Tidy, tidy: Tidy) -> bool:
    return bool(changed.in_order()[2].sum() > tidy.in_order()[2].sum())


def without_misfiled(tidy: Tidy, options: Options) -> Tidy:
    """Without rows that stand under the wrong region's name.

    Where a region has two rows for one date, one is left out only if the other continues the
    region's series, while it breaks that series and fills a hole in another region's.
    """
    if len(tidy) > _MOST_TYPED_ROWS or list(tidy.keys) != ["region"]:
        return tidy
    order, _, repeats = tidy.in_order()
    if not 0 < repeats.sum() <= 20:
        return tidy
    region, times = tidy.keys["region"].take(order), tidy.times()[order]
    counts = np.array([tidy.floats(part)[order] for part in COUNTS if part in tidy.numbers]).T

    def lies_between(row: int, before: Any, after: Any) -> NDArray[np.bool_]:
        inside = ((counts[before] <= counts[row]) & (counts[row] <= counts[after])).all(axis=-1)
        around = (times[before] < times[row]) & (times[row] < times[after])
        return np.asarray(inside & around & (region.codes[before] == region.codes[after]))

    keep, steps = np.ones(len(tidy), bool), np.arange(len(tidy) - 1)
    for first in (np.flatnonzero(repeats[1:-1]) + 1).tolist():
        strays = [r for r in (first, first + 1) if not lies_between(r, first - 1, first + 2)]
        if len(strays) == 1 and len(holes := steps[lies_between(strays[0], steps, steps + 1)]):
            keep[order[strays[0]]] = False
            name, other = (region.values[region.codes[row]] for row in (first, holes[0]))
            options.notes.append(
                f"{name!r} has two rows for {times[first].astype('M8[D]')}. The one with "
                f"{counts[strays[0], 0]:,.0f} cases was left out: it breaks that region's series, "
                f"and fits a day that {other!r} lacks."
            )
    return tidy.take(keep)
