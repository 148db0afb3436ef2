"""From a path to the tidy table."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast._base.errors import InputError, listed, warn
from sirfast._engine import Population
from sirfast._engine.keys import joined_levels
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.frames import to_frame
from sirfast._normalise.options import Options
from sirfast._normalise.publishers import jhu
from sirfast._normalise.publishers.catalogue import publisher_of
from sirfast._normalise.publishers.jhu_places import Place
from sirfast._normalise.tables import read_table
from sirfast._normalise.tidy import Tidy, as_column
from sirfast._normalise.wide import is_wide, measure_of, melted
from sirfast._vocabulary.columns import normalise_header
from sirfast.io.formats import open_files, open_sheets
from sirfast.io.sheets import Sheet, Stacked
from sirfast.io.unpacking import files_at

# A common long copy of JHU's countries. Anyone's table might have this header, so it is read as
# theirs would be, and only gains the populations of a lookup table beside it.
_JHU_COUNTRIES = ["date", "country", "confirmed", "recovered", "deaths"]


def read(
    path: str | os.PathLike[str],
    *,
    level: Literal["country", "province", "state", "county"] | None = None,
    population: "Population | None" = None,
    columns: Mapping[str, Hashable] | None = None,
    counts: Literal["cumulative", "daily"] | None = None,
    dayfirst: bool | None = None,
    by: str | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    totals: bool = False,
) -> pd.DataFrame:
    """Read a publisher's download, or anyone's table of counts, as the tidy table.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, Excel, Parquet, Feather or JSON Lines file, perhaps compressed; or a folder or
        zip archive of them. The table may be long, or wide with a column for each date.
    level : {"country", "province", "state", "county"}, optional
        The size of the regions, where the file has several.
    population : number, mapping, Series or path, optional
        Overrides the file's populations, for the regions that it names.
    columns : mapping, optional
        The file's names for columns that are not recognised: ``{"confirmed": "their name"}``.
    counts : {"cumulative", "daily"}, optional
        Daily counts are added up. By default, counts that seem daily under a cumulative name are
        refused.
    dayfirst : bool, optional
        The order of dates such as 01/02/2020. By default the whole column decides.
    by : str or list of str, optional
        The key columns, where the region alone does not tell rows apart.
    decimal : {".", ","}, optional
        The decimal mark. By default the whole table decides.
    encoding : str, optional
        The encoding of a text file that is not UTF-8 and has no byte-order mark.
    sheet : str, optional
        The worksheet to read.
    totals : bool
        Keep regions such as "World" that repeat the counts of others.

    Returns
    -------
    pandas.DataFrame
        ``region``, ``date`` and the cumulative counts, sorted, and then the file's other columns.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in two ways.

    Warns
    -----
    DataQualityWarning
        Once, if anything was left out, repaired or assumed.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is a {type(path).__name__}. Give the path of a file or folder.")
    options = Options(
        level=level,
        columns={} if columns is None else columns,
        counts=counts,
        dayfirst=dayfirst,
        by=by,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        totals=totals,
    )
    tidy = read_tidy(Path(path), options)
    if population is not None:
        tidy = _with_population(tidy, ByRegion("population", population, tidy.level), options)
    frame = to_frame(tidy)
    warn(options.notes)
    return frame


def read_tidy(path: Path, options: Options) -> Tidy:
    """The table at a path, with any doubts added to the options' notes."""
    path = path.expanduser()
    label = str(path)
    files = files_at(path, options.notes)
    sheets = open_files(path, jhu.wanted_files(files, options), options.for_files)
    first = sheets[0]

    if jhu.is_jhu(first, options):
        if is_wide(first, options) and first.label == label:
            sheets += [
                s for file in jhu.siblings(path) for s in open_sheets(file, options.for_files)
            ]
        return jhu.read_jhu(label, sheets, jhu.lookup_near(path, files, options), options)
    if len(files) == 1 and len(sheets) > 1:
        sheets = _worksheets_to_read(sheets, options)
    if all(is_wide(sheet, options) for sheet in sheets):
        return read_table(melted(label, sheets, options), None, options)
    if not all(_has_same_columns(first, sheet) for sheet in sheets):
        raise InputError(
            f"{label} holds tables with different columns: {listed((s.name for s in sheets), 10)}. "
            "Name the file to read."
        )
    whole = first if len(sheets) == 1 else Stacked(label, sheets)
    tidy = read_table(whole, publisher_of(whole), options)
    if list(map(normalise_header, first.names)) == _JHU_COUNTRIES and "region" in tidy.keys:
        return _with_lookup(tidy, jhu.lookup_near(path, files, options))
    return tidy


def _has_same_columns(one: Sheet, other: Sheet) -> bool:
    return set(map(normalise_header, one.names)) == set(map(normalise_header, other.names))


def _worksheets_to_read(sheets: list[Sheet], options: Options) -> list[Sheet]:
    """Wide worksheets named for their counts belong together. Any others may be copies."""
    parts = [measure_of(sheet.name) for sheet in sheets if is_wide(sheet, options)]
    if len(set(parts) - {None}) == len(sheets):
        return sheets
    options.notes.append(
        f"Read {sheets[0].label}, and not {listed(s.name for s in sheets[1:])}; sheet= in "
        "sirfast.read (--sheet) chooses another."
    )
    return sheets[:1]


def _with_lookup(tidy: Tidy, lookup: dict[Place, float]) -> Tidy:
    if not lookup:
        return tidy
    region = tidy.keys["region"]
    known = np.array([lookup.get(Place(name), np.nan) for name in region.values])
    return replace(tidy, numbers=tidy.numbers | {"population": as_column(known[region.codes])})


def _with_population(tidy: Tidy, given: ByRegion, options: Options) -> Tidy:
    codes = tidy.groups()
    used, first_rows = np.unique(codes, return_index=True)
    keys = tidy.take(first_rows).as_arrow().select(list(tidy.keys))
    levels = [
        pd.Index(pa.array(keys[name].to_pylist()).to_pandas(), name=name) for name in tidy.keys
    ]
    index = joined_levels(levels, len(used))
    values = given.at(index)[np.searchsorted(used, codes)]
    if "population" in tidy.numbers:
        values = np.where(np.isnan(values), tidy.floats("population"), values)
    options.notes.extend(given.notes(index[~np.isin(used, codes[values > 0])]))
    return replace(tidy, numbers=tidy.numbers | {"population": as_column(values)})
