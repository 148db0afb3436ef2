"""The one way in: any form of table becomes `Counts`."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError, empty_table, listed
from sirfast._base.notes import note
from sirfast._normalise.apply import apply
from sirfast._normalise.counts import KEEPS_TOTALS, SPACING, Counts
from sirfast._normalise.crosstab import measures_by_place, periods_below_years, stacked
from sirfast._normalise.describing import announce
from sirfast._normalise.doubts import UnclearError, call_with, merged, written
from sirfast._normalise.infer import Reading, infer
from sirfast._normalise.layout import Wanted
from sirfast._normalise.options import Options, PathAtLevel
from sirfast._normalise.pinning import arguments_of, guesses_in, with_spacing
from sirfast._normalise.publishers import jhu
from sirfast._normalise.publishers.jhu_places import Place
from sirfast._normalise.schema import LOOKED_UP, Known, Reported, Shape
from sirfast._normalise.spacing import sampled_period
from sirfast._normalise.triangles import by_report_date
from sirfast._normalise.wide import is_wide, measure_of, melted
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels
from sirfast._sources.opening import Stored, open_object
from sirfast._sources.source import Source
from sirfast._vocabulary.header import normalise_header
from sirfast.io.formats import open_files, open_sheets
from sirfast.io.sheets import Stacked
from sirfast.io.unpacking import files_at

# A common long copy of JHU's countries. Anyone's table might have this header, so it is read as
# theirs would be, and only gains the populations of a lookup table beside it.
_JHU_COUNTRIES = ["date", "country", "confirmed", "recovered", "deaths"]
_MOST_DOUBTS = 6


def read_counts(data: Any, options: Options, wanted: Wanted) -> Counts:
    """Understand a path, a frame, a stream or a Dask table. Doubts join the options' notes."""
    return read_table(data, options, wanted)[1]


def read_table(data: Any, options: Options, wanted: Wanted) -> tuple[Reading, Counts]:
    """As `read_counts`, with the reading that the counts were made from."""
    if isinstance(data, PathAtLevel):
        options = replace(options, level=data.level)
    try:
        reading, counts = _read(data, options, wanted)
    except UnclearError as doubt:
        raise InputError(f"{doubt} {_remedy(data, options, wanted, doubt.arguments)}") from None
    if not options.guess:
        _refuse_guesses(with_spacing(reading, sampled_period(counts)), options)
    if not isinstance(data, pd.DataFrame):  # a command's frames are of its own making
        announce(counts, were_records=options.counts == "records")
    return reading, counts


def _refuse_guesses(reading: Reading, given: Options) -> None:
    """Raise if anything was guessed, with the arguments to add to the `given` ones."""
    if guesses := guesses_in(reading.schema):
        more = {n: own for n, own in arguments_of(reading).items() if own != getattr(given, n)}
        raise InputError(
            "Guessing is turned off, but neither a name nor an option settles "
            f"{', '.join(guesses)}. This spells out what would be guessed:\n\n    {call_with(more)}"
        )


def _read(data: Any, options: Options, wanted: Wanted) -> tuple[Reading, Counts]:
    reading = _infer(data, options, wanted)
    return reading, apply(reading, wanted)


def _remedy(data: Any, options: Options, wanted: Wanted, more: dict[str, Any]) -> str:
    """A call that reads the table, or else what still stands in its way.

    One doubt may hide another, so the arguments are tried until the table can be read.
    """
    for _ in range(_MOST_DOUBTS):
        given = merged({name: getattr(options, name) for name in more}, more)
        try:
            _read(data, replace(options, notes=[], guesses={}, **given), wanted)
        except InputError as error:
            obstacle, tried = str(error), more
            if not isinstance(error, UnclearError):
                break
            more = merged(more, error.arguments)
        else:
            return f"For example:\n\n    {call_with(more)}"
    return f"With {written(tried)}, this remains to be settled:\n{obstacle}"


def _infer(data: Any, options: Options, wanted: Wanted) -> Reading:
    if isinstance(data, str | os.PathLike):
        return _read_path(Path(data).expanduser(), options, wanted)
    if isinstance(data, pd.DataFrame) and data.attrs:
        totals = options.totals or bool(data.attrs.get(KEEPS_TOTALS))
        options = replace(options, totals=totals, remembered_spacing=data.attrs.get(SPACING))
    source = open_object(data, one_pass=wanted.one_pass)
    if source is None:
        raise InputError(
            f"The data is a {type(data).__name__}. Give a path, a pandas or Dask DataFrame, or an "
            "Arrow table or stream, with a row for each region and date."
        )
    return _read_tables(source.label, [source], {}, options, wanted)


def _read_path(path: Path, options: Options, wanted: Wanted) -> Reading:
    label, how = str(path), options.for_files()
    files = files_at(path, options.notes)
    tables = [Stored(sheet) for sheet in open_files(path, jhu.wanted_files(files, options), how)]
    first, lookup = tables[0], {}
    if jhu.is_jhu(first, options):
        if is_wide(first, options) and first.label == label:
            tables += [Stored(s) for file in jhu.siblings(path) for s in open_sheets(file, how)]
        lookup = jhu.lookup_near(path, files, options)
        return _read_tables(label, [*tables], lookup, options, wanted)
    if len(files) == 1 and len(tables) > 1:
        tables = _worksheets_to_read(tables, options)
    if len(tables) > 1 and not all(is_wide(table, options) for table in tables):
        if any(table.spellings.keys() != first.spellings.keys() for table in tables):
            raise InputError(
                f"{label} holds tables with different columns: "
                f"{listed((table.name for table in tables), 10)}. Name the file to read."
            )
        tables = [Stored(Stacked(label, [table.sheet for table in tables]))]
    if list(map(normalise_header, first.names)) == _JHU_COUNTRIES:
        lookup = jhu.lookup_near(path, files, options)
    try:
        return _read_tables(label, [*tables], lookup, options, wanted)
    except InputError as error:
        if others := first.sheet.other_sheets:
            error.args = (f"{error} sheet= chooses among the other worksheets: {listed(others)}.",)
        raise


def _worksheets_to_read(sheets: list[Stored], options: Options) -> list[Stored]:
    """Wide worksheets named for their counts belong together. Any others may be copies."""
    parts = [measure_of(sheet.name) for sheet in sheets if is_wide(sheet, options)]
    if len(set(parts) - {None}) == len(sheets):
        return sheets
    others = listed(sheet.name for sheet in sheets[1:])
    options.notes.append(note("other_sheets", sheet=sheets[0].label, others=others))
    options.record_guess("sheet", sheets[0].name)
    return sheets[:1]


def _read_tables(
    label: str, tables: list[Source], lookup: dict[Place, float], options: Options, wanted: Wanted
) -> Reading:
    """One long table, or several wide ones or JHU's. `lookup` has populations by place."""
    source = tables[0]
    if source.rows == 0 and len(tables) == 1:
        raise empty_table(label)
    if jhu.is_jhu(source, options):
        source, level = jhu.read_jhu(label, tables, lookup, options)
        reading = infer(source, replace(options, level=None), wanted, "publisher")
        return replace(reading, cells=replace(reading.cells, level=level))
    shape: Shape = "long"
    if (by_delay := by_report_date(source, options)) is not None:
        source, shape = by_delay, "wide"
    elif is_wide(source, options):
        source, shape = melted(label, tables, options), "wide"
    elif (by_period := periods_below_years(source, options)) is not None:
        source, shape = by_period, "wide"
    elif (by_place := measures_by_place(source, options)) or options.regions_in_columns:
        source, shape = stacked(source, options, by_place), "places_in_columns"
        options = replace(
            options, columns={n: own for n, own in options.named.items() if n != "region"}
        )
    reading = infer(source, options, wanted, shape)
    cells, schema = reading.cells, reading.schema
    if not (lookup and "region" in cells.keys and "population" in wanted.parts):
        return reading
    source = cells.source.map(partial(_with_populations, lookup))
    people = Reported(Known(LOOKED_UP, "named"), Known("cumulative", "named"), "population")
    return replace(
        reading,
        cells=replace(cells, source=source, numbers=[*cells.numbers, "population"]),
        schema=replace(schema, measures={**schema.measures, "population": people}),
    )


def _with_populations(lookup: dict[Place, float], batch: Columns) -> Columns:
    regions = Labels.of(batch["region"], "region")
    known = np.array([lookup.get(Place(name), np.nan) for name in regions.values])
    return batch | {"population": known[regions.codes]}
