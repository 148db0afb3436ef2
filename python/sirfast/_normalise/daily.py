"""Daily counts: noticing them, and adding them up."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._normalise.tidy import COUNTS, Tidy, as_column
from sirfast.io.options import remedy

_SLICE = 4_000


def accumulated(label: str, tidy: Tidy, parts: list[str]) -> Tidy:
    """With running totals in place of the named counts. A blank stays blank, and adds nothing."""
    order, _, repeats = tidy.in_order()
    tidy = tidy.take(order)
    if repeats.any():
        row = int(repeats.argmax())
        key = ", ".join(labels.values[labels.codes[row]] for labels in tidy.keys.values())
        raise InputError(
            f"{label} has duplicate rows of daily counts for {key or 'its one region'!r} on "
            f"{tidy.times()[row].astype('M8[D]')}. If another column tells them apart, add it to "
            "the key, as in by=['region', 'that column']; otherwise drop or add up the rows."
        )
    groups, is_dated = tidy.groups(), ~np.isnat(tidy.times())
    daily = {part: pd.Series(np.where(is_dated, tidy.floats(part), np.nan)) for part in parts}
    totals = {part: as_column(s.groupby(groups).cumsum().to_numpy()) for part, s in daily.items()}
    return replace(tidy, numbers=tidy.numbers | totals)


def refuse_daily(label: str, tidy: Tidy, names: dict[str, str]) -> None:
    """Raise if a count falls too often to be cumulative. `names` are the file's, by part."""
    if len(tidy) > 5 * _SLICE:
        # Any rows of a cumulative series rise, so a sample cannot raise a false alarm.
        starts = np.linspace(0, len(tidy) - _SLICE, 5).astype(int)
        tidy = tidy.slices(starts.tolist(), _SLICE)
    order, same_key, repeats = tidy.in_order()
    if repeats.sum() > len(repeats) / 10:
        return  # the key is incomplete, which the analysis explains
    for part in (part for part in COUNTS if part in tidy.numbers):
        values = tidy.floats(part)[order]
        before, after = values[:-1], values[1:]
        compared = same_key & ~repeats & (before >= 0) & (after >= 0)
        falls = compared & (after < before)
        changes = int((compared & (after != before)).sum())
        # The lesser counts may really fall to 0 once in each region, when their reporting ends.
        count = int(falls.sum() if part == "confirmed" else (falls & (after > 0)).sum())
        fewest = 3 if part == "confirmed" else 6
        if (count >= fewest and count >= changes / 5) or (count >= 2 and count > changes / 2):
            mixed = "" if part == "confirmed" else "name a cumulative column with columns=; or "
            raise InputError(
                f"In {label}, column {names.get(part, part)!r} falls in {count:,} of the "
                f"{changes:,} changes looked at, so it seems to hold daily counts, not cumulative "
                f"ones. To go on, {mixed}pass {remedy('counts', 'daily')} to add all counts up, or "
                "counts='cumulative' to take them as they are."
            )
