"""What a command tells a terminal about the table that it has read."""

import sys
from functools import partial
from typing import Any

import numpy as np

from sirfast._base.display import printable
from sirfast._base.errors import counted, listed
from sirfast._normalise.counts import Counts
from sirfast._normalise.doubts import COMMAND
from sirfast._normalise.spacing import sampled_period
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels


def announce(counts: Counts, *, were_records: bool) -> None:
    """Say the places, the period, the dates and the kind of counts, if a person is watching."""
    if COMMAND.get() is None or sys.stderr is None or not sys.stderr.isatty():
        return
    key = counts.place or next(iter(counts.keys), None)
    parts = counts.source.collect(partial(_extent, key))
    names = sorted({name for own, _ in parts for name in own})
    days = [day for _, own in parts for day in own]
    period = sampled_period(counts)
    kinds = {"confirmed": "cumulative cases", "new_cases": "new cases"}
    kind = kinds.get(counts.subject, f"a {counts.subject}")
    places = f"{counted(len(names), 'place')} ({listed(names, 3)})" if names else "one place"
    dates = f", {min(days)} to {max(days)}" if days else ""
    what = "a list of cases, counted" if were_records else kind
    print(printable(f"sirfast: read {what} by {period} for {places}{dates}"), file=sys.stderr)


def _extent(key: Any, batch: Columns) -> tuple[list[str], list[str]]:
    days = as_times(batch["date"]).astype("M8[D]")
    days = days[~np.isnat(days)]
    names = [] if key is None else Labels.of(batch[key], key).present()
    return names, [str(days.min()), str(days.max())] if len(days) else []
