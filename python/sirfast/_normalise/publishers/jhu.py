"""JHU CSSE's wide time series, its daily reports, and long copies of either."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, empty_table, listed
from sirfast._base.notes import note
from sirfast._normalise.calendar import Calendar
from sirfast._normalise.cells import read_cells
from sirfast._normalise.layout import Layout
from sirfast._normalise.numbers import as_floats, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.publishers.jhu_places import (
    Place,
    is_lookup,
    place_columns,
    places_of,
    read_lookup,
    region_name,
    usual_spellings,
)
from sirfast._normalise.publishers.jhu_sums import Grid, long_table, note_larger_count
from sirfast._normalise.times import as_times
from sirfast._normalise.wide import is_wide, measure_of, read_wide
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.opening import Stored
from sirfast._sources.source import Source
from sirfast.io import limits
from sirfast.io.formats import open_sheets
from sirfast.io.unpacking import File, on_disk

_PARTS = ("confirmed", "deaths", "recovered")
_MEASURE = re.compile("|".join(_PARTS), re.IGNORECASE)
_SERIES = re.compile(r"time_series_(covid19_|19-covid-|2019-ncov-)", re.IGNORECASE)
_REPORT = re.compile(r"(\d\d)-(\d\d)-(\d{4})\b")
_LOOKUPS = ("UID_ISO_FIPS_LookUp_Table.csv", "reference.csv")
_DATES = ("Date", "ObservationDate")


def is_jhu(sheet: Source, options: Options) -> bool:
    """Whether the header is one of JHU's, and the caller has not laid it out otherwise."""
    country, province, _ = place_columns(sheet)
    if (
        not (country and province)
        or options.columns
        or options.keys not in ([], ["region"])
        or options.counts == "records"
    ):
        return False
    return is_wide(sheet, options) or bool(sheet.find("Confirmed"))


def wanted_files(files: list[File], options: Options) -> list[File]:
    """Of a folder's files, JHU's series or reports for the level; otherwise all but its lookup."""
    series = [file for file in files if _SERIES.match(file.name) and _MEASURE.search(file.name)]
    # The repository kept the abandoned files beside the current ones for a time.
    series = [file for file in series if "covid19_" in file.name.lower()] or series
    us = [file for file in series if "_us" in file.name.lower()]
    world = [file for file in series if file not in us]
    if series:
        return (us or world) if options.level in ("state", "county") else (world or us)
    reports = [file for file in files if _REPORT.match(file.name)]
    return reports or [file for file in files if file.name not in _LOOKUPS] or files


def siblings(path: Path) -> list[File]:
    """The files beside one whose names differ from it only in the count."""
    pattern = _MEASURE.sub("*", path.name.lower())
    alike = (
        p for p in sorted(path.parent.iterdir()) if _MEASURE.sub("*", p.name.lower()) == pattern
    )
    return [on_disk(p) for p in alike if p.name != path.name]


def lookup_near(path: Path, files: list[File], options: Options) -> dict[Place, float]:
    """The populations in a lookup table among the files, beside them or, as JHU has it, above."""
    folder = path if path.is_dir() else path.parent
    nearby = [*(folder / name for name in _LOOKUPS), folder.resolve().parent / _LOOKUPS[0]]
    inside = [file for file in files if file.name in _LOOKUPS]
    for file in [*inside, *(on_disk(p) for p in nearby if p.is_file())]:
        plainly = Options(notes=options.notes)
        if is_lookup(sheet := Stored(open_sheets(file, plainly.for_files())[0])):
            return read_lookup(sheet, plainly)
    return {}


def read_jhu(
    label: str, sheets: list[Source], lookup: dict[Place, float], options: Options
) -> tuple[Source, str]:
    """A long table, and its level: by default countries, or states in the US files."""
    populations: dict[Place, float] = {}
    if all(is_wide(sheet, options) for sheet in sheets):
        grids = _series(label, sheets, populations, options)
    else:
        grids = _pivoted(label, [_rows(sheet, options) for sheet in sheets], options)
    usual = usual_spellings([place for grid in grids.values() for place in grid.places], lookup)
    for part, grid in grids.items() if usual else ():
        places = [Place(*(usual.get(name, name) for name in place)) for place in grid.places]
        grids[part] = replace(grid, places=places)
    places = grids["confirmed"].places
    is_us = {place.country for place in places if place.country} == {"US"} and any(
        p.province for p in places
    )
    level = options.level or ("state" if is_us else "country")
    return long_table(label, grids, level, populations | lookup, options), level


def _series(
    label: str, sheets: list[Source], populations: dict[Place, float], options: Options
) -> dict[str, Grid]:
    grids = {}
    for sheet in sheets:
        population = sheet.find("Population")
        part = measure_of(sheet.name) or ("deaths" if population and sheet.find("UID") else None)
        if part is None and len(sheets) == 1:
            options.notes.append(note("taken_for_confirmed", file=sheet.label))
            part = "confirmed"
        if part is None or part in grids:
            raise InputError(
                f"{label} holds {listed(s.name for s in sheets)}. Keep one file each with "
                "'confirmed', 'deaths' and 'recovered' in its name."
            )
        names = list(filter(None, [*place_columns(sheet), population]))
        wide = read_wide(sheet, names, options, _dayfirst(sheet, options))
        codes, distinct = places_of(sheet, wide.labels)
        places = [distinct[code] for code in codes]
        days, values = wide.times.astype("M8[D]"), wide.values
        if not (days[1:] > days[:-1]).all():
            # The earliest files have several columns for a day, and the last of them counts.
            order = np.argsort(wide.times, kind="stable")[::-1]
            days, last = np.unique(days[order], return_index=True)
            values = values[:, order[last]]
        grids[part] = Grid(places, days, values, is_series=True)
        if population:
            populations |= _own_populations(places, wide.labels[population])
    if "confirmed" not in grids:
        raise InputError(f"{label} holds only {listed(grids)}. Put the confirmed file beside it.")
    return {part: grids[part] for part in _PARTS if part in grids}


def _dayfirst(sheet: Source, options: Options) -> bool | None:
    """JHU writes the month first, but a copy saved elsewhere may not, so others are worked out."""
    dates = [re.match(r"([1-9]|1[0-2])/[1-9]\d?/\d", str(name)) for name in sheet.dates]
    months = [date[1] for date in dates if date]
    is_original = len(months) == len(dates) and (len(set(months)) < len(months) or len(months) == 1)
    return False if options.dayfirst is None and is_original else options.dayfirst


def _own_populations(places: list[Place], column: Labels) -> dict[Place, float]:
    """From the US deaths file: its counties', and their sums."""
    sums: dict[Place, float] = defaultdict(float)
    for place, text in dict(zip(places, column.tolist(), strict=True)).items():
        digits = re.sub("[,. ]", "", text.removesuffix(".0"))
        if digits.isdecimal() and int(digits):
            sums[place] = int(digits)
    for (country, province, county), population in list(sums.items()):
        if county:
            sums[Place(country, province)] += population
        if province:
            sums[Place(country)] += population
    return sums


_Rows = tuple[list[Place], NDArray[np.intp], NDArray[np.datetime64], dict[str, NDArray[np.float64]]]


def _rows(sheet: Source, options: Options) -> _Rows:
    """A long sheet's places, and its rows' codes, days and counts."""
    names = list(filter(None, place_columns(sheet)))
    counts = {part: name for part in _PARTS if (name := sheet.find(part))}
    if len(names) < 2 or "confirmed" not in counts:
        raise InputError(f"{sheet.label} is not like the JHU files beside it. Move it away.")
    if date := sheet.find(*_DATES):
        layout = Layout({name: (name,) for name in names}, Calendar((date,)), counts)
        rows = read_cells(sheet, layout, options)[0].whole()
        if (undated := np.isnat(as_times(rows["date"]))).any():
            options.notes.append(note("undated_file_rows", file=sheet.label))
            rows = take(rows, ~undated)
        days = as_times(rows["date"]).astype("M8[D]")
        values = {part: as_floats(rows[part]) for part in counts}
    else:
        rows = batch = sheet.load(names, list(counts.values()))
        numbers = read_numbers(batch, list(counts.values()), options).check()
        days = np.full(len(rows[names[0]]), _report_day(sheet))
        values = {part: as_floats(numbers[name]) for part, name in counts.items()}
    labels = {name: Labels.of(rows[name], name) for name in names}
    codes, places = places_of(sheet, labels)
    return places, np.array(codes, np.intp), days, values


def _report_day(sheet: Source) -> np.datetime64:
    """Last_Update will not do: it is the next morning in UTC, or weeks old for a quiet place."""
    match = _REPORT.search(sheet.name)
    try:
        month, day, year = map(int, match.groups() if match else ())
        return np.datetime64(dt.date(year, month, day))
    except ValueError:
        raise InputError(
            f"{sheet.label} is a JHU daily report, whose date is its name. Name it MM-DD-YYYY.csv."
        ) from None


def _pivoted(label: str, sheets: list[_Rows], options: Options) -> dict[str, Grid]:
    days = np.unique(np.concatenate([own_days for _, _, own_days, _ in sheets]))
    if not len(days):
        raise empty_table(label)
    numbers: dict[Place, int] = {}
    rows = [[numbers.setdefault(place, len(numbers)) for place in sheet[0]] for sheet in sheets]
    limits.check_size(label, len(numbers) * len(days), limits.MOST_GRID_CELLS, "places times days")
    matrices: dict[str, NDArray[np.float64]] = {}
    reports = np.zeros((len(numbers), len(days)), np.int32)
    for own_rows, (_, codes, own_days, counts) in zip(rows, sheets, strict=True):
        cells = np.array(own_rows, np.intp)[codes], np.searchsorted(days, own_days)
        np.add.at(reports, cells, 1)
        for part, values in counts.items():
            if part not in matrices:
                matrices[part] = np.full((len(numbers), len(days)), np.nan)
            np.fmax.at(matrices[part], cells, values)
    if len(repeated := np.argwhere(reports > 1)):
        first = (
            f"{region_name(list(numbers)[repeated[0, 0]], 'province')!r} on {days[repeated[0, 1]]}"
        )
        if len(repeated) > max(10, np.count_nonzero(reports) / 20):
            raise InputError(
                f"{label} has many duplicate rows, first for {first}. Add what tells them apart to "
                "the key, as in by=['region', 'that column']."
            )
        note_larger_count(options, first)
    return {part: Grid(list(numbers), days, m, is_series=False) for part, m in matrices.items()}
