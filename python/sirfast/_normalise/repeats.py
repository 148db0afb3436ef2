"""Works out why a region has several rows for one date."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sirfast._base.errors import InputError, listed
from sirfast._normalise.counts import Counts
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.grouping import cells_of, combined, groups_of
from sirfast._normalise.layout import INDICATOR, Layout
from sirfast._normalise.measures import likeliest_label
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted, sample_of
from sirfast._normalise.peek import Peek
from sirfast._normalise.places import lies_within
from sirfast._sources.arrays import length
from sirfast._vocabulary.columns import FURTHER, is_place_name
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.measures import kind_named, not_a_count
from sirfast._vocabulary.numerals import is_number

_CHOICES = frozenset(map(normalise_header, [*FURTHER["indicator"], *FURTHER["disease"]]))
_SAMPLE_ROWS = 100_000
_OR_ADD_UP = "choose some with where=, or add them up with sum_over=."


class Conflict(NamedTuple):
    """Rows that nothing tells apart, and whose counts differ."""

    where: str  # the first
    is_common: bool
    may_be_totals: bool  # whether the sums by date rise, as those of running totals would


def splits_of(layout: Layout) -> list[Any]:
    """The columns that divide a region's series: its strata and its version."""
    return [*layout.strata, *(layout.version or ())[1:]]


def are_rows_of_ones(counts: Counts, layout: Layout, options: Options) -> bool:
    """Whether a table is a list of cases, each with a count of 1. Its first rows mostly say no."""
    cases = counts.column_for("confirmed")
    if cases is None or options.counts == "cumulative" or options.sum_over is True or layout.labels:
        return False
    name = layout.numbers[cases]
    is_total = normalise_header(name) == "confirmed" or kind_named(name) == "cumulative"
    if (is_total and not options.are_new) or (as_floats(counts.source.head()[cases]) != 1).any():
        return False
    keys = [*counts.keys, *splits_of(layout)]
    rows = sample_of(counts.source, [*keys, "date", cases], _SAMPLE_ROWS)
    return bool((as_floats(rows[cases]) == 1).all() and Sorted.of(rows, keys).repeats().any())


def without_idle_splits(counts: Counts, layout: Layout) -> Layout:
    """Strata and versions are ordinary columns if they tell no rows of a region and date apart."""
    if not (layout.strata or layout.version):
        return layout
    keys = [*counts.keys, *[INDICATOR] * bool(layout.labels)]
    source = counts.source
    finer = [*keys, *splits_of(layout)]
    rows = source.whole() if source.in_memory else sample_of(source, [*finer, "date"], _SAMPLE_ROWS)
    cells = len(cells_of(rows, keys, by_row=False).rows)
    if cells < length(rows) and cells < len(cells_of(rows, finer, by_row=False).rows):
        return layout
    return replace(layout, strata=[], version=None)


def first_conflict(counts: Counts, layout: Layout) -> Conflict | None:
    """Rows that are to be added up are all looked at. Of any others a sample will do."""
    keys = [*counts.keys, *splits_of(layout), *[INDICATOR] * bool(layout.labels)]
    is_exact = counts.source.in_memory and len(keys) > len(counts.keys)
    names = [*keys, "date", *counts.numbers]
    rows = counts.source.whole() if is_exact else sample_of(counts.source, names, _SAMPLE_ROWS // 5)
    if cells_of(rows, keys, by_row=False).rows.max(initial=0) < 2:
        return None
    ordered = Sorted.of({name: rows[name] for name in names}, keys)
    if not len(conflicts := ordered.conflicts(counts.numbers)):
        return None
    where = replace(ordered, keys=counts.keys).describe(int(conflicts[0]))
    firsts = np.flatnonzero(np.r_[True, ~ordered.repeats()])
    sums = np.add.reduceat(as_floats(ordered.columns[counts.numbers[0]]), firsts)
    steps = np.diff(sums)[np.diff(ordered.groups[firsts]) == 0]
    may_be_totals = bool(np.sum(steps > 0) > 3 + 4 * np.sum(steps < 0))
    return Conflict(where, len(conflicts) > len(ordered.times) / 10, may_be_totals)


def splitting_columns(layout: Layout, peek: Peek) -> list[Any]:
    """The unused columns that tell the repeated rows apart, the most telling first."""
    known = [name for own in layout.keys.values() for name in own] + [*layout.calendar.columns]
    known += [
        own for ours, own in layout.others.items() if own not in layout.unused or ours == INDICATOR
    ]
    candidates = [name for name in layout.unused[:100] if not is_unnamed(name)]
    columns = peek.labels([*dict.fromkeys(known + candidates)], _SAMPLE_ROWS)
    rows = len(columns[known[0]].codes)
    cells = groups_of(combined((columns[name].codes for name in known if name in columns), rows))
    names = []
    for name in filter(columns.__contains__, candidates):
        values = columns[name].present()
        is_label = is_place_name(name) or not all(map(is_number, values[:50])) or len(values) <= 2
        if is_label and len(values) <= rows * 0.6:
            names.append(name)
    chosen: list[Any] = []
    repeats = rows - len(cells.rows)
    while names and rows - len(cells.rows) > repeats / 50:
        splits = {name: groups_of(cells.of_row, columns[name].codes) for name in names}
        best = max(
            names, key=lambda n: (len(splits[n].rows), np.mean([*map(len, columns[n].values)]))
        )
        if len(splits[best].rows) == len(cells.rows):
            return []
        cells = splits[best]
        chosen.append(best)
        names.remove(best)
    return chosen if rows - len(cells.rows) <= repeats / 50 else []


def places_among(columns: list[Any], layout: Layout, peek: Peek) -> list[Any]:
    """Those of the splitting columns that hold places. The only one does, if there is no other."""
    places = [n for n in columns if is_place_name(n) or _is_smaller_place(n, layout, peek)]
    is_alone = not layout.keys and len(columns) == 1 and not _is_choice(columns[0])
    return columns if is_alone else places


def _is_smaller_place(name: Any, layout: Layout, peek: Peek) -> bool:
    """Whether a column of unknown name holds places, each within one of several regions."""
    if len(layout.keys) != 1 or normalise_header(name) in _CHOICES:
        return False
    region = next(iter(layout.keys.values()))[0]
    columns = peek.labels([name, region])
    return len(columns[region].present()) > 1 and lies_within(columns[name], columns[region])


def _is_choice(name: Any) -> bool:
    """Whether a column's groups are different things, such as diseases, and not parts of one."""
    return normalise_header(name) in _CHOICES


def refusal(
    conflict: Conflict, columns: list[Any], layout: Layout, options: Options, peek: Peek
) -> InputError:
    """The error for repeated rows, with the arguments that would settle them."""
    fault = f"The table has duplicate rows with different counts for {conflict.where}."
    keys = list(layout.keys)
    is_of_levels = layout.numbers.keys().isdisjoint(["confirmed", "new_cases"])
    if choice := next(filter(_is_choice, columns), None):
        fault += f" Its column {choice!r} holds {listed(peek.values(choice), 8)}: choose one, or"
        fault += f" keep them apart with by={[*keys, choice]!r}."
        cases = layout.numbers.get("confirmed", layout.numbers.get("new_cases"))
        if is_of_levels:
            label = next(filter(not_a_count, peek.values(choice)), None)
        else:
            label = likeliest_label(choice, cases, peek)
        if label is None:
            return UnclearError(fault, by=[*keys, choice])
        return UnclearError(fault, where={choice: label})
    if columns:
        return UnclearError(
            f"{fault} They differ in {listed(columns)}: keep them apart with by=, "
            + ("or choose with where=." if is_of_levels else _OR_ADD_UP),
            by=[*keys, *columns],
        )
    fault += " If one is wrong, drop it. If another column tells them apart, add it to the key, as"
    fault += f" in by={[*keys, 'that column']!r}."
    name = layout.numbers.get("confirmed", "new")
    if is_of_levels or "cumulative" in (options.counts, kind_named(name)) or name == "confirmed":
        return InputError(fault)
    if conflict.may_be_totals and not (options.are_new or kind_named(name)):
        return InputError(f"{fault} If they are parts of one count, pass sum_over=True.")
    return UnclearError(
        f"{fault} Or they may be new counts to add up.", counts="new", sum_over=True
    )
