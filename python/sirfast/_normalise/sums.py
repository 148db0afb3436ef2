"""Adds up the rows of a region and date: its strata, or its smaller places."""

from dataclasses import replace
from itertools import combinations, compress, starmap
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.grouping import Cells, cells_of, groups_of, series_of
from sirfast._normalise.levels import cannot_add_up, level_of_all
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.ordering import Sorted, refuse_conflicts
from sirfast._normalise.times import as_times
from sirfast._normalise.totals import sums_among
from sirfast._sources.arrays import Columns, length
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Memory
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.known_measures import LEVELS, NEW
from sirfast._vocabulary.strata import age_bands, cross, groups_within, is_total, needless_bands
from sirfast._vocabulary.text import normalise_labels
from sirfast._vocabulary.totals import totals_among


def latest_versions(counts: Counts, version: Any, strata: list[Any]) -> Counts:
    """Of each region's rows for a date, those of the latest snapshot."""
    rows = counts.source.whole()
    cells = cells_of(rows, [*counts.keys, *strata])
    times = as_times(rows[version]).view(np.int64).astype(np.float64)
    rows = take(rows, times == cells.largest(times)[cells.of_row])
    return replace(counts, source=Memory(rows, counts.source))


def summed(counts: Counts, strata: list[Any], *, repeats_too: bool = False) -> Counts:
    """One row for each region and date. A total is never added to its parts.

    Equal rows of one stratum count once, unless `repeats_too`.
    """
    keys, whole = counts.keys, counts.source.whole()
    rows = {name: whole[name] for name in (*keys, *strata, "date")}
    rows |= {name: as_floats(whole[name]) for name in counts.numbers}
    if (undated := np.isnat(as_times(rows["date"]))).any():
        counts.notes.append(note("undated_rows", rows=counted(int(undated.sum()), "row")))
        rows = take(rows, ~undated)
    cells = cells_of(rows, [*keys, *strata])
    if len(cells.rows) < length(rows):
        added = [name for name in counts.numbers if name not in ("population", *LEVELS)]
        sums = {name: cells.sums(rows[name]) for name in added}
        for name in filter(counts.numbers.__contains__, LEVELS * repeats_too):
            sums[name] = cells.largest(rows[name])
            if (sums[name][cells.of_row] > rows[name]).any():
                counts = _without_level(name, counts)
        if not repeats_too:  # of a table that is not in memory, only a sample has been checked
            refuse_conflicts(counts, Sorted.of(rows, [*keys, *strata]), "D")
        rows = take(rows, cells.first_row) | (sums if repeats_too else {})
    for number, stratum in enumerate(strata):
        rows = _without(stratum, rows, [*keys, *strata[number + 1 :]], counts)
        for name in [name for name in counts.numbers if name not in rows]:
            counts = _without_level(name, counts, stratum)
    rows = {name: own for name, own in rows.items() if name not in counts.not_added}
    return replace(counts, source=Memory(rows, counts.source))


def _without_level(name: str, counts: Counts, stratum: Any = None) -> Counts:
    """Without a level that would have to be added up, unless that is what the table is of."""
    why = cannot_add_up(name, counts.keys, stratum)
    if name == counts.subject:
        raise InputError(why)
    numbers = [own for own in counts.numbers if own != name]
    return replace(counts, numbers=numbers, not_added={**counts.not_added, name: why})


def _without(stratum: Any, rows: Columns, kept: list[Any], counts: Counts) -> Columns:
    """The rows added up over one column, without the levels that they do not give for all."""
    if stratum == "report_date" and {*counts.numbers} <= {*NEW.values()}:
        # No day's reports hold another's, so new counts simply add up.
        cells = cells_of(rows, kept)
        firsts = take({name: rows[name] for name in (*kept, "date")}, cells.first_row)
        return firsts | {name: cells.sums(rows[name]) for name in counts.numbers}
    rows = _without_crossing_ages(stratum, rows, kept, counts)
    cells, labels = cells_of(rows, kept), Labels.of(rows[stratum], stratum)
    if is_place_name(stratum) and counts.place in kept:
        labels = _with_namesakes_as_one(labels, Labels.of(rows[counts.place], counts.place))
        rows = rows | {stratum: labels.as_text()}
    sums = take({name: rows[name] for name in (*kept, "date")}, cells.first_row)
    within = _within(stratum, labels, rows, counts) if len(cells.rows) < len(labels.codes) else {}
    series = series_of(rows, kept)
    for name in counts.numbers:
        values = rows[name]
        if name in LEVELS:
            totals = [own for own in within if {own, *within[own]} >= {*labels.present()}]
            if (figures := level_of_all(values, labels, totals, cells, series)) is not None:
                sums[name] = figures
        elif within:
            used = _widest(labels, within, cells, ~np.isnan(values))
            sums[name] = cells.sums(np.where(used, values, 0))
        elif name in NEW or name == "population":
            sums[name] = _carried_sums(values, groups_of(series, labels.codes), series, cells)
        else:
            sums[name] = cells.sums(values)
    if "population" in counts.numbers:
        people = rows["population"]
        # Strata may each show their region's whole population.
        if not is_place_name(stratum) and not (cells.largest(people)[cells.of_row] > people).any():
            sums["population"] = cells.largest(people)
        else:
            regions = groups_of(series[cells.first_row])
            is_unknown = np.isnan(groups_of(series, labels.codes).largest(people))
            lacks = groups_of(series).sums(is_unknown[groups_of(series, labels.codes).of_row]) > 0
            largest = np.where(lacks & (not within), np.nan, regions.largest(sums["population"]))
            sums["population"] = largest[regions.of_row]
    return sums


def _without_crossing_ages(stratum: Any, rows: Columns, kept: list[Any], counts: Counts) -> Columns:
    """Beside 0-64 and 65+, a band 60+ would count some people twice.

    Each region and date is judged by its own bands, since those may differ or change.
    """
    labels = Labels.of(rows[stratum], stratum)
    bands = {} if is_place_name(stratum) else age_bands(labels.values)
    if not any(starmap(cross, combinations(bands.values(), 2))):
        return rows
    cells = cells_of(rows, kept)
    has = np.zeros((len(cells.rows), len(labels.values)), bool)
    has[cells.of_row, labels.codes] = True
    sets, set_of_cell = np.unique(has, axis=0, return_inverse=True)
    is_needless = np.zeros_like(sets)
    for number, own in enumerate(sets):
        present = list(compress(labels.values, own))
        needless = needless_bands({name: bands[name] for name in present if name in bands})
        if needless is None and not any(map(is_total, present)):
            raise InputError(
                f"The groups in {stratum!r} overlap, so that their sum would count some cases "
                f"twice: {listed(present, 12)}. Choose among them with where=, or keep them apart "
                f"with by={[*counts.keys, stratum]!r}."
            )
        is_needless[number] = np.isin(labels.values, [*bands] if needless is None else needless)
    is_left_out = is_needless[set_of_cell.ravel()[cells.of_row], labels.codes]
    if is_left_out.any():
        groups = listed(labels.take(np.flatnonzero(is_left_out)).present(), 8)
        counts.notes.append(note("ages_overlap", column=stratum, groups=groups))
    return take(rows, ~is_left_out)


def _with_namesakes_as_one(places: Labels, larger: Labels) -> Labels:
    """One label for the places named as their larger ones, so that it can show to be a total."""
    numbers = {name: number for number, name in enumerate(larger.values) if name}
    namesakes = np.array([numbers.get(name, -1) for name in places.values])[places.codes]
    if not (is_namesake := namesakes == larger.codes).any():
        return places
    codes = np.where(is_namesake, len(places.values), places.codes)
    return Labels(codes, [*places.values, "(the larger place's name)"])


def _within(stratum: Any, labels: Labels, rows: Columns, counts: Counts) -> dict[str, list[str]]:
    """For each group that holds others, those others."""
    within = groups_within(labels.values)
    totals = []
    if is_place_name(stratum):
        names = labels.present()
        totals = totals_among(names, counts.overlapping, set(normalise_labels(names)))
    if not within and not totals:
        cases = counts.column_for("confirmed") or counts.numbers[0]
        totals = sums_among(Memory(rows), stratum, cases)
        if totals:
            counts.notes.append(note("stratum_is_total", column=stratum, groups=listed(totals)))
    parts = [label for label in labels.values if label not in totals]
    if len(totals) > 1:  # such as continents, none of which need hold everything
        return within | dict.fromkeys(parts, totals)
    return dict.fromkeys(totals, parts) | within


def _widest(
    labels: Labels, within: dict[str, list[str]], cells: Cells, is_known: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The rows to add: of a group and those within it, the group, unless its count is unknown."""
    used = np.ones(len(is_known), bool)
    for label, inner in within.items():
        own, parts = used & labels.where(label.__eq__), used & labels.where(set(inner).__contains__)
        used &= ~(parts & (cells.sums(own & is_known) > 0)[cells.of_row])
        used &= ~(own & ~is_known & (cells.sums(parts) > 0)[cells.of_row])
    return used


def _carried_sums(
    values: NDArray[np.float64], parts: Cells, series: NDArray[Any], cells: Cells
) -> NDArray[np.float64]:
    """Sums of cumulative counts, in which a part stands at its last report until its next."""
    order = groups_of(parts.of_row, cells.of_row).first_row  # by part, and then by date
    part = parts.of_row[order]
    carried = pd.Series(values[order]).groupby(part).ffill()
    rises = np.empty(len(order))
    rises[order] = (carried - carried.groupby(part).shift().fillna(0)).fillna(0)
    totals = pd.Series(cells.sums(rises)).groupby(series[cells.first_row]).cumsum().to_numpy()
    return np.where(cells.sums(~np.isnan(values)) > 0, totals, np.nan)
