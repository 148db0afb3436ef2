"""Populations that a table brings up to date from year to year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.ordering import Sorted
from sirfast._sources.source import Memory

_MOST_YEARLY_CHANGE = 0.25


def with_latest_populations(counts: Counts) -> Counts | None:
    """With each region's last population in all its rows.

    None if one changes more than once a year, or by much: that is the sign of two places.
    """
    rows = Sorted.of(counts.source.whole(), counts.keys)
    people = pd.Series(as_floats(rows.columns["population"]))
    people = people.where(people > 0).groupby(rows.groups).ffill()
    growth = (people / people.groupby(rows.groups).shift() - 1).fillna(0).abs()
    years = pd.Series(rows.times.astype("M8[Y]").view(np.int64)).groupby(rows.groups).nunique()
    changes = (growth > 0).groupby(rows.groups).sum()
    if (
        growth.max() > _MOST_YEARLY_CHANGE
        or ((changes > years) | (changes > 0) & (years < 2)).any()
    ):
        return None
    counts.notes.append(note("populations_change"))
    latest = people.groupby(rows.groups).transform("last").to_numpy()
    return replace(counts, source=Memory(rows.columns | {"population": latest}, counts.source))
