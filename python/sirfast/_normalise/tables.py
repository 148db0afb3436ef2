"""From one long sheet to the tidy table, step by step."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._normalise import repairs
from sirfast._normalise.daily import accumulated, refuse_daily
from sirfast._normalise.layout import find_layout
from sirfast._normalise.long import read_long
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.catalogue import Publisher
from sirfast._normalise.tidy import COUNTS, Tidy, as_column
from sirfast._sources.labels import Labels
from sirfast.io.sheets import Sheet

_LARGER = "(larger place)"


def read_table(sheet: Sheet, publisher: Publisher | None, options: Options) -> Tidy:
    """Cumulative counts at the level asked for."""
    layout = find_layout(sheet, publisher, options)
    if layout.larger:
        layout = replace(layout, keys=layout.keys | {_LARGER: layout.larger})
    tidy = read_long(sheet, layout, options)
    if publisher and "region" in tidy.keys and "region" not in options.columns:
        tidy = replace(
            tidy, keys=tidy.keys | {"region": tidy.keys["region"].mapped(publisher.rename)}
        )
    tidy = repairs.in_whole_days(tidy)
    tidy = repairs.with_one_spelling(tidy, options)
    tidy = repairs.without_totals(
        tidy, publisher.overlapping if publisher else frozenset(), options
    )
    if layout.daily:
        tidy = accumulated(sheet.label, tidy, layout.daily)
    if options.counts is None:
        given = {part: column for part, column in tidy.numbers.items() if part not in layout.daily}
        refuse_daily(sheet.label, replace(tidy, numbers=given), layout.numbers)
    if layout.larger:
        return _summed(sheet.label, tidy)
    return repairs.without_misfiled(tidy, options)


def _summed(label: str, tidy: Tidy) -> Tidy:
    """The larger places. A part counts at its last report on days when it makes none."""
    tidy = tidy.take(~np.isnat(tidy.times()))
    order, _, repeats = tidy.in_order()
    if repeats.any():
        raise InputError(
            f"{label} has several rows for one place and date, so they cannot be added up. Add "
            "what tells them apart to the key, as in by=['region', 'that column']."
        )
    tidy = tidy.take(order)
    parts = tidy.groups()
    keys = {name: labels for name, labels in tidy.keys.items() if name != "region"}
    codes = [labels.codes for labels in keys.values()]
    counts = pd.DataFrame({part: tidy.floats(part) for part in COUNTS if part in tidy.numbers})
    carried = counts.groupby(parts).ffill()
    steps = carried - carried.groupby(parts).shift().fillna(0)
    levels = list(range(len(codes)))
    sums = steps.groupby([*codes, tidy.times()]).sum(min_count=1).groupby(level=levels).cumsum()
    if "population" in tidy.numbers:
        own = pd.Series(tidy.floats("population")).groupby(parts).transform("max")
        once = own.where(np.r_[True, parts[1:] != parts[:-1]], 0)
        whole = once.groupby(codes).agg(lambda values: values.sum(skipna=False))
        sums["population"] = whole.reindex(sums.droplevel(-1).index).to_numpy()
    found = [sums.index.get_level_values(n).to_numpy() for n in range(len(codes) + 1)]
    named = {
        "region" if name == _LARGER else name: Labels(own_codes, labels.values)
        for (name, labels), own_codes in zip(keys.items(), found, strict=False)
    }
    numbers = {str(part): as_column(sums[part].to_numpy()) for part in sums}
    return Tidy(named, as_column(found[-1]), numbers, level=tidy.level)
