"""Keeps times in order, and on their local day, where the clocks go back.

The wall clock shows one hour twice. Both passes share that hour at half speed, so in Rome the first
02:00 stays 02:00 and the second becomes 02:30. No other time moves.
"""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._vocabulary.dates import DAY

Ticks = NDArray[np.int64]

_HOUR = 3_600


def wall_clock(times: pd.arrays.DatetimeArray, per_second: int) -> NDArray[np.datetime64]:
    """Times in a zone, or in none, as the local clock shows them."""
    clocks = np.asarray(times.tz_localize(None))
    if times.tz is None or times.tz.utcoffset(None) is not None:  # the offset never changes
        return clocks
    instants = np.asarray(times.view("i8"))
    days = pd.unique(instants[~times.isna()] // (DAY * per_second))
    changes, lengths = _changes_of_zone(times.tz, days)
    ticks = _shared_out(clocks.view(np.int64), instants, changes, lengths, per_second)
    return ticks.view(clocks.dtype)


def in_order(clocks: NDArray[np.datetime64], values: Sequence[object]) -> NDArray[np.datetime64]:
    """The same for clocks, in seconds, that were read from text such as 2020-10-25T02:00+01:00."""
    offsets = {row: own for row, value in enumerate(values) if (own := _offset(value)) is not None}
    if len(set(offsets.values())) < 2:
        return clocks
    rows, ticks = list(offsets), clocks.view(np.int64).copy()
    ahead = np.array(list(offsets.values()))
    instants = ticks[rows] - ahead
    ticks[rows] = _shared_out(ticks[rows], instants, *_changes_of_offsets(instants, ahead), 1)
    return ticks.view(clocks.dtype)


def _shared_out(
    clocks: Ticks, instants: Ticks, changes: Ticks, lengths: Ticks, per_second: int
) -> Ticks:
    """At each of the `changes` the clocks went back by one of the `lengths`. Both are seconds."""
    if not len(changes):
        return clocks
    starts, ends = (changes - lengths) * per_second, (changes + lengths) * per_second
    edges_passed = np.searchsorted(np.column_stack([starts, ends]).ravel(), instants, "right")
    rows = np.flatnonzero(edges_passed & 1)
    change = edges_passed[rows] // 2
    elapsed = instants[rows] - starts[change]
    moved = clocks[rows] - elapsed % (lengths[change] * per_second) + elapsed // 2
    # A few zones have gone back across midnight.
    same_day = moved // (DAY * per_second) == clocks[rows] // (DAY * per_second)
    clocks = clocks.copy()
    clocks[rows[same_day]] = moved[same_day]
    return clocks


def _changes_of_zone(zone: dt.tzinfo, days: Ticks) -> tuple[Ticks, Ticks]:
    """When the clocks went back on these days of UTC or beside them, and by how much."""

    def offsets(seconds: Ticks) -> Ticks:
        local = pd.DatetimeIndex(seconds.view("M8[s]"), tz="UTC").tz_convert(zone).tz_localize(None)
        return np.asarray(local).view(np.int64) - seconds

    before = np.unique(days[:, None] + np.arange(-1, 2)) * DAY
    lengths = offsets(before) - offsets(before + DAY)
    before, lengths = before[lengths > 0], lengths[lengths > 0]
    after, earlier = before + DAY, offsets(before)
    while (after - before > 1).any():
        middle = (before + after) // 2
        is_before = offsets(middle) == earlier
        before, after = np.where(is_before, middle, before), np.where(is_before, after, middle)
    return after, lengths


def _changes_of_offsets(instants: Ticks, offsets: Ticks) -> tuple[Ticks, Ticks]:
    """Where the offset falls within the hour, and stays. Zones side by side would alternate."""
    order = np.argsort(instants, kind="stable")
    instants, offsets = instants[order], offsets[order]
    found = []
    steps = [0, *np.flatnonzero(np.diff(offsets)) + 1, len(offsets)]
    for (first, at), (_, end) in pairwise(pairwise(steps)):
        last, now, length = instants[at - 1], instants[at], offsets[at - 1] - offsets[at]
        is_alone = (first == 0 or now - instants[first] > DAY) and (
            end == len(offsets) or instants[end] - now > DAY
        )
        if is_alone and 0 < now - last <= length <= _HOUR:
            on_the_hour = now - (now + offsets[at]) % length
            found.append((on_the_hour if on_the_hour > last else now, length))
    changes, lengths = np.array(found, np.int64).reshape(-1, 2).T
    return changes, lengths


def _offset(value: object) -> int | None:
    """The seconds that a time in ISO text is ahead of UTC, if it says."""
    if isinstance(value, str) and ":" in value:
        with suppress(ValueError):
            offset = dt.datetime.fromisoformat(value.strip()).utcoffset()
            return None if offset is None else int(offset.total_seconds())
    return None
