"""Adds JHU's places up to regions, and puts its separate counts side by side."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.jhu_places import Place, enclosing, is_no_place, region_name
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Memory, Source
from sirfast.io import limits

Matrix = NDArray[np.float64]


@dataclass(frozen=True)
class Grid:
    """One count, with a row for each place and a column for each day, in order."""

    places: list[Place]
    days: NDArray[np.datetime64]
    values: Matrix
    # In a time series a blank is a missed report. In daily reports, places come and go as JHU
    # splits and renames them, and a place's last count must not be added to its successor's.
    is_series: bool


def note_larger_count(options: Options, example: str) -> None:
    """JHU may list a place under its old and its new name. The larger count is the later."""
    options.notes.append(note("larger_count_used", example=example))


def long_table(
    label: str,
    grids: dict[str, Grid],
    level: str,
    populations: dict[Place, float],
    options: Options,
) -> Source:
    """A row for each region that has cases reported, and each day."""
    sums = {part: _summed(part, grid, level, options) for part, grid in grids.items()}
    regions = sorted(sums["confirmed"].places, key=lambda place: region_name(place, level))
    if others := {place: None for place in regions if is_no_place(place, level)}:
        odd = [region_name(place, level) for place in others]
        if level == "country":
            options.notes.append(note("no_place_kept", names=listed(odd)))
        else:
            regions = [place for place in regions if place not in others]
            options.notes.append(note("no_place_left_out", names=listed(odd, 8)))
    if not regions or (level == "county" and not any(place.county for place in regions)):
        raise InputError(
            f"{label} has no rows at level={level!r}. US states and counties are in JHU's files "
            "that end in _US.csv, and in its daily reports."
        )
    days = sums["confirmed"].days
    limits.check_size(label, len(regions) * len(days), limits.MOST_GRID_CELLS, "places times days")
    matrices = {part: _aligned(grid, regions, days) for part, grid in sums.items()}
    names = [region_name(place, level) for place in regions]
    if "recovered" in matrices:
        _note_ended_recoveries(matrices["recovered"], names, days, options)

    columns = {part: matrix.ravel() for part, matrix in matrices.items()}
    if populations:
        known = np.array([populations.get(place, np.nan) for place in regions])
        columns["population"] = np.repeat(known, len(days))
    codes = np.repeat(np.arange(len(regions), dtype=np.int32), len(days))
    keys = {"region": Labels(codes, names).as_text()}
    table = keys | {"date": np.tile(days.astype("M8[s]"), len(regions))} | columns
    if not grids["confirmed"].is_series:
        table = take(table, np.logical_or.reduce([~np.isnan(columns[part]) for part in matrices]))
    return Memory.untyped(table, label)


def _summed(part: str, grid: Grid, level: str, options: Options) -> Grid:
    values = grid.values
    if nameless := sum(not place.country for place in grid.places):
        options.notes.append(note("no_country", places=counted(nameless, "place"), measure=part))
    if (negative := values < 0).any():
        row, day = np.argwhere(negative)[0]
        options.notes.append(
            note(
                "negative_as_blank",
                counts=counted(int(negative.sum()), "negative count"),
                measure=part,
                region=region_name(grid.places[row], "province"),
                date=grid.days[day],
            )
        )
        values = np.where(negative, np.nan, values)

    places, values = _reduced(np.fmax, list(grid.places), values)
    if len(places) + nameless < len(grid.places):
        twice = Counter(place for place in grid.places if place.country).most_common(1)[0][0]
        note_larger_count(options, repr(region_name(twice, "province")))
    regions = [enclosing(place, level) for place in places]
    blank = np.isnan(values)
    if not blank.any():
        found, sums = _reduced(np.add, regions, values)
        return Grid(found, grid.days, sums, grid.is_series)
    _, all_blank = _reduced(np.logical_and, regions, blank)
    if grid.is_series:
        latest = np.maximum.accumulate(np.where(blank, 0, np.arange(len(grid.days))), axis=1)
        values = np.take_along_axis(values, latest, axis=1)
        names, carried = _reduced(np.logical_or, regions, blank & (values > 0))
        if (partly := (carried & ~all_blank).any(axis=1)).any():
            shown = listed((region_name(names[row], level) for row in np.flatnonzero(partly)), 5)
            options.notes.append(note("blanks_carried", measure=part, names=shown))
    found, sums = _reduced(np.add, regions, np.nan_to_num(values, posinf=np.inf))
    return Grid(found, grid.days, np.where(all_blank, np.nan, sums), grid.is_series)


def _reduced(
    how: np.ufunc, keys: list[Place | None], values: NDArray[Any]
) -> tuple[list[Place], NDArray[Any]]:
    """The distinct keys, and the rows of each combined. Rows without a key are dropped."""
    named = [key for key in keys if key is not None and key.country]
    if len(set(named)) == len(keys):
        return named, values
    rows: dict[Place, list[int]] = {}
    for row, key in enumerate(keys):
        if key is not None and key.country:
            rows.setdefault(key, []).append(row)
    combined = values[[own[0] for own in rows.values()]]
    for number, own in enumerate(rows.values()):
        if len(own) > 1:
            combined[number] = how.reduce(values[own])
    return list(rows), combined


def _aligned(grid: Grid, regions: list[Place], days: NDArray[np.datetime64]) -> Matrix:
    """The grid's values for these regions and days, with NaN where it has none."""
    row_of = {place: row for row, place in enumerate(grid.places)}
    rows = np.array([row_of.get(place, -1) for place in regions])
    if not len(grid.places):
        return np.full((len(regions), len(days)), np.nan)
    values: Matrix = grid.values.take(rows, axis=0)
    values[rows < 0] = np.nan
    if np.array_equal(grid.days, days):
        return values
    columns = np.searchsorted(grid.days, days).clip(max=len(grid.days) - 1)
    return np.where(grid.days[columns] == days, values[:, columns], np.nan)


def _note_ended_recoveries(
    recovered: Matrix, names: list[str], days: NDArray[np.datetime64], options: Options
) -> None:
    positive = recovered > 0
    ended = np.flatnonzero(positive.any(axis=1) & (recovered[:, -1] == 0))
    if len(ended):
        since = days[len(days) - positive[ended[0], ::-1].argmax()]
        options.notes.append(
            note(
                "recoveries_drop",
                regions=counted(len(ended), "region"),
                example=names[ended[0]],
                date=since,
            )
        )
