"""From any form of table to the tidy table."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import warn
from sirfast._engine import Data, DateLike, Population, Request
from sirfast._engine.held import HoldsTable
from sirfast._engine.keys import joined_levels
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.counts import KEEPS_TOTALS, SPACING, Counts
from sirfast._normalise.layout import NUMBERS, Wanted
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted, in_whole_days, refuse_conflicts
from sirfast._normalise.reading import read_counts
from sirfast._normalise.regions import without_totals
from sirfast._sources.arrays import Column, as_series
from sirfast._sources.encodings import take, unpacked
from sirfast._vocabulary.known_measures import NEW


def read(
    path: Data,
    *,
    level: Literal["country", "province", "state", "county"] | None = None,
    population: "Population | None" = None,
    columns: Mapping[str, Hashable | list[Hashable]] | None = None,
    counts: Literal["cumulative", "new", "daily", "records"] | None = None,
    where: Mapping[Any, Any] | None = None,
    week: Literal["iso", "mmwr"] | None = None,
    absent: Literal["zero", "unknown"] | None = None,
    sum_over: str | Sequence[str] | bool | None = None,
    regions_in_columns: bool | None = None,
    dayfirst: bool | None = None,
    by: str | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    totals: bool = False,
    guess: bool = True,
    spacing: Literal["day", "week", "month"] | None = None,
    as_of: DateLike | None = None,
    merge: Mapping[Any, Any] | None = None,
    duplicates: Literal["first", "last"] | None = None,
    ages: Sequence[int] | None = None,
) -> pd.DataFrame:
    """Read a publisher's download, or anyone's table of counts, as the tidy table.

    Every analysis gives the same result for the tidy table as for what it was read from.

    Parameters
    ----------
    path : path, DataFrame, Arrow stream or Dask DataFrame
        A CSV, TSV, Excel, Parquet, Feather or JSON Lines file, perhaps compressed; a folder or
        archive of them; or a table in memory. It may be long, or have a column for each date.
        Of a `Table` come the columns that it read, for all dates.
    level : {"country", "province", "state", "county"}, optional
        The size of the regions, where the table has several.
    population, columns, counts, by, where, week, absent, sum_over, regions_in_columns, totals
        As for `analyze`. Strata and snapshots stay apart unless `sum_over` or ``absent="zero"`` is
        given; new counts that stay apart get no cumulative column.
    guess, spacing, as_of, merge, duplicates, ages
        As for `analyze`.
    dayfirst : bool, optional
        The order of dates such as 01/02/2020. By default the whole column decides.
    decimal : {".", ","}, optional
        The decimal mark. By default the whole table decides.
    encoding : str, optional
        The encoding of a text file that is not UTF-8 and has no byte-order mark.
    sheet : str, optional
        The worksheet to read.

    Returns
    -------
    pandas.DataFrame
        ``region``, ``date`` and the cumulative counts, sorted; the table's other columns; and last
        any new counts that the cumulative ones were made from.

    Raises
    ------
    InputError
        If the table cannot be read, or could be read in two ways.

    Warns
    -----
    DataQualityWarning
        Once, if anything was left out, repaired or assumed.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> weeks = pd.DataFrame({"week": ["2024-W01", "2024-W02"], "new_cases": [5, 8]})
    >>> sirfast.read(weeks)
            date  confirmed  new_cases
    0 2024-01-07          5          5
    1 2024-01-14         13          8
    """
    described = {name: given for name, given in locals().items() if name not in _NOT_OPTIONS}
    if isinstance(path, HoldsTable):
        held = path._held.with_request(Request(options=Options(**described), population=population))
        population, table = (
            held.request.population,
            without_totals(held.counts(totals=totals, others=True)),
        )
    else:
        table = without_totals(read_counts(path, Options(**described), Wanted(others=True)))
    rows = in_whole_days(table)
    found = rows.columns | _running_totals(table, rows)
    if population is not None:
        given = ByRegion("population", population, table.level)
        found["population"] = _populations(rows, given, table.notes)
    measures = {"population", *table.numbers, *table.only_new} - {*table.keys}
    first = [*table.keys, "date", *(n for n in NUMBERS if n in found and n in measures)]
    last = [name for name in table.numbers if name not in first]
    names = [*first, *(name for name in found if name not in first and name not in last), *last]
    numbers = {*first[len(table.keys) + 1 :], *last}
    frame = pd.DataFrame(
        {name: _whole(found[name]) if name in numbers else _plain(found[name]) for name in names}
        | {"date": rows.times.astype("M8[us]")},
        copy=False,
    )
    if table.keeps_totals:
        frame.attrs[KEEPS_TOTALS] = True
    if table.period:
        frame.attrs[SPACING] = table.period
    warn(table.notes)
    return frame


_NOT_OPTIONS = ("path", "population")


def _running_totals(counts: Counts, rows: Sorted) -> dict[str, NDArray[np.float64]]:
    """The cumulative counts that the table has only as new counts."""
    if counts.strata or counts.version or not counts.only_new:
        return {}
    refuse_conflicts(counts, rows)
    times = rows.times.view(np.int64)
    return {
        part: _core.running_totals(rows.groups, times, as_floats(rows.columns[NEW[part]]))
        for part in counts.only_new
    }


def _plain(column: Column) -> "pd.Series[Any]":
    return as_series(unpacked(column))


def _whole(column: Column) -> NDArray[Any]:
    """Integers, wherever the counts allow."""
    values = np.asarray(column)
    if values.dtype == np.uint64:
        return values.copy()
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    is_whole = values.dtype.kind != "f" or (integers == values).all()
    return integers if is_whole else values.astype(np.float64)


def _populations(rows: Sorted, given: ByRegion, notes: list[str]) -> NDArray[np.float64]:
    is_first = np.r_[True, ~rows.same_key]
    keys = take({key: rows.columns[key] for key in rows.keys}, is_first)
    levels = [pd.Index(_plain(column), name=key) for key, column in keys.items()]
    index, places = joined_levels(levels, int(is_first.sum())), is_first.cumsum() - 1
    values: NDArray[np.float64] = given.at(index)[places]
    if "population" in rows.columns and "population" not in rows.keys:
        values = np.where(np.isnan(values), as_floats(rows.columns["population"]), values)
    notes.extend(given.notes(index[np.bincount(places, values > 0) == 0]))
    return values
