"""Settles which of a table's measures an analysis is of, and checks its figures."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.levels import needs_counts
from sirfast._vocabulary.known_measures import LEVELS, NEW
from sirfast._vocabulary.units import UNITS

Floats = NDArray[np.float64]

_MOST_IMPOSSIBLE = 0.05  # the part of the figures that may pass their bound as typing errors do
_LEAST_AVERAGE = 20  # fractions of this size pass for averaged counts, which rounding leaves alone
_SAMPLE_ROWS = 5_000


def measures_for(target: str | None) -> list[str]:
    """The measures to read for a target, besides the cases."""
    if target is not None and not (isinstance(target, str) and target in UNITS):
        raise InputError(f"target is {target!r}. Use one of {listed(UNITS)}.")
    return [] if target in (None, "cases") else ["tests" if target == "positivity" else str(target)]


def settled_target(target: str | None, counts: Counts) -> str:
    """The target that the table has. One without cases gives its share, or the like, for them."""
    has_cases = counts.column_for("confirmed") is not None
    if not has_cases and target not in ("cases", *LEVELS):
        raise needs_counts(counts.numbers)
    if target in (None, "cases"):
        return "cases" if has_cases else counts.subject
    measure = measures_for(target)[0]
    if measure in counts.not_added:
        raise InputError(counts.not_added[measure])
    if counts.column_for(measure) is None:
        what = measure if measure in NEW else f"that {measure}"
        raise InputError(
            f"target={target!r} needs a column of {what}, and the table has none. Name it with "
            f"columns={ {NEW.get(measure, measure): 'their name'}!r}, or leave target out."
        )
    return str(target)


def note_if_fractions(values: Floats, target: str, *, is_rounded: bool) -> list[str]:
    """Warn of counts that are small fractions. Refuse those that would be rounded to nothing."""
    sample = values[:: len(values) // _SAMPLE_ROWS + 1]
    sample = sample[sample > 0]
    if not UNITS[target].is_count or 2 * np.count_nonzero(sample % 1) <= len(sample):
        return []
    if (usual := float(np.median(sample))) >= _LEAST_AVERAGE:
        return []
    said = note("fractions_as_counts", target=target, usual=usual)
    if is_rounded and sample.max() <= 1:
        raise InputError(said)
    return [said]


def positivity(
    cases: Floats, tests: Floats, covered: Floats, starts: Sequence[int] | None
) -> Floats:
    """Cases among tests, in the periods where both are of the same days.

    `covered` is the part of each period that the cases cover. `starts` are given for tests that are
    rises of a total, which after a gap cover that too.
    """
    follows_gap = np.zeros(len(tests), bool)
    if starts is not None:
        follows_gap[1:] = np.isnan(tests[:-1])
        follows_gap[np.minimum(np.add(starts, 1), len(tests) - 1)] = False
        follows_gap[np.minimum(starts, len(tests) - 1)] = False
    is_known = (tests > 0) & (cases >= 0) & (follows_gap == (covered > 1))
    shares: Floats = np.divide(cases, tests, out=np.full(len(tests), np.nan), where=is_known)
    return shares


def drop_impossible(values: Floats, target: str) -> list[str]:
    """Make figures above their bound unknown, and say so. If there are many, refuse them all."""
    most = UNITS[target].most
    if not (found := int((is_above := values > most).sum())):
        return []
    if found > max(1, _MOST_IMPOSSIBLE * np.isfinite(values).sum()):
        remedy = {
            "share": "If they are percentages, name the column with columns={'percent': ...}.",
            "percent": "If they are no proportion, name the column as a 'measurement' in columns=.",
            "positivity": "Check which columns hold the cases and the tests, and of what kind.",
        }[target]
        raise InputError(
            f"A {target} is from 0 to {most:g}, but this one is above that in "
            f"{counted(found, 'period')}, up to {np.nanmax(values):g}. {remedy}"
        )
    values[is_above] = np.nan
    return [note("above_bound", target=target, most=most, periods=counted(found, "period"))]
