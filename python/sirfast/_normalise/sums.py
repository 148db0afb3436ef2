"""Arithmetic on whole tables: running totals, and the sums of larger places."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._base.errors import InputError
from sirfast._normalise.counts import Counts
from sirfast._normalise.layout import LARGER
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.ordering import Sorted
from sirfast._sources.arrays import Columns
from sirfast._sources.encodings import take
from sirfast._sources.source import Memory
from sirfast._vocabulary.columns import NEW


def in_whole_days(counts: Counts) -> Sorted:
    """All rows in order, without their times of day unless those tell rows apart."""
    rows = Sorted.of(counts.source.whole(), counts.keys)
    days = rows.times.astype("M8[D]").astype("M8[s]")
    if (rows.times > days).any():
        is_apart = counts.only_new and (rows.repeats("D") != rows.repeats()).any()
        if is_apart or len(rows.conflicts(counts.numbers, "D")):
            days = rows.times
    return replace(rows, columns=rows.columns | {"date": days}, times=days)


def running_totals(counts: Counts, rows: Sorted) -> Columns:
    """The cumulative counts that the table has only as new counts."""
    if counts.only_new:
        _refuse_conflicts(counts, rows)
    times = rows.times.view(np.int64)
    return {
        part: _core.running_totals(rows.groups, times, as_floats(rows.columns[NEW[part]]))
        for part in counts.only_new
    }


def _refuse_conflicts(counts: Counts, rows: Sorted) -> None:
    if len(conflicts := rows.conflicts(counts.numbers)):
        raise InputError(
            f"{counts.source.label} has duplicate rows with different counts for "
            f"{rows.describe(int(conflicts[0]))}, so they cannot be added up. If another column "
            "tells them apart, add it to the key, as in by=['region', 'that column']; otherwise "
            "drop one of the rows."
        )


def summed_to_larger_places(counts: Counts) -> Counts:
    """In cumulative counts, a part counts at its last report on days when it makes none."""
    rows = in_whole_days(counts)
    _refuse_conflicts(counts, rows)
    used = np.r_[True, ~rows.repeats()] & ~np.isnat(rows.times)
    columns, parts = take(rows.columns, used), rows.groups[used]
    table = pd.DataFrame({name: as_floats(columns[name]) for name in counts.numbers})
    cumulative = [name for name in counts.numbers if name in NEW]
    carried = table[cumulative].groupby(parts).ffill()
    table[cumulative] = carried - carried.groupby(parts).shift().fillna(0)
    if "population" in table:  # each part's once, and unknown if any part's is
        own = table["population"].groupby(parts).transform("max").fillna(np.inf)
        table["population"] = own.where(np.r_[True, parts[1:] != parts[:-1]], 0)

    keys = ["region" if key == LARGER else key for key in counts.keys if key != "region"]
    places = {key: columns[LARGER if key == "region" else key] for key in keys}
    larger = Sorted.of(places | {"date": columns["date"], LARGER: np.arange(len(table))}, keys)
    is_first = np.r_[True, ~larger.repeats()]
    sums = table.take(larger.columns.pop(LARGER)).groupby(is_first.cumsum()).sum(min_count=1)
    by_place = sums.groupby(larger.groups[is_first])
    sums[cumulative] = by_place[cumulative].cumsum()
    if "population" in table:
        sums["population"] = by_place["population"].transform("sum").replace(np.inf, np.nan)
    summed = take(larger.columns, is_first) | {name: sums[name].to_numpy() for name in sums}
    return replace(counts, source=Memory(summed, counts.source), keys=keys)
