"""Tables that come beside the counts: populations, areas, periods, lockdowns and mobility."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._normalise.numbers import read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.times import as_times, read_dates
from sirfast._sources.arrays import as_series
from sirfast._sources.labels import Labels
from sirfast._sources.opening import Stored, open_object
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import SYNONYMS
from sirfast._vocabulary.dates import looks_like_date
from sirfast._vocabulary.header import Header
from sirfast.io.formats import open_sheets
from sirfast.io.unpacking import files_at

Keys: TypeAlias = "pd.Index[Any] | None"
Numbers: TypeAlias = NDArray[np.float64]


def is_table(given: object) -> bool:
    """Whether an argument is a table or the path of one."""
    is_stream = hasattr(given, "__arrow_c_stream__") and not isinstance(given, pd.Series)
    return is_stream or isinstance(given, str | os.PathLike | pd.DataFrame)


def open_side_table(name: str, given: Any, options: Options) -> Source:
    """What was given as the argument `name`, for which `is_table` holds."""
    if (source := open_object(given)) is not None:
        return source
    if not (path := Path(given).expanduser()).exists():
        raise InputError(f"{name} is {str(path)!r}, which is not a file. Check the path.")
    if len(files := files_at(path, options.notes)) > 1:
        raise InputError(f"{name}= names {path}, which holds several tables. Name one of them.")
    return Stored(open_sheets(files[0], options.for_files(name, "start", "end"))[0])


class SideTable(Header):
    """The rows of the argument `name`. Its `keys` are those of `by` that it has, or its region."""

    def __init__(self, name: str, given: Any, options: Options) -> None:
        self.name, self._options = name, Options(notes=options.notes)
        source = given if isinstance(given, Source) else open_side_table(name, given, self._options)
        self.names, self._batch = source.names, source.load(source.names)
        self._is_typed = source.is_typed
        self._wanted = np.ones(len(self._batch[self.names[0]]) if self.names else 0, bool)
        if not source.is_typed:  # empty rows and footnotes have one cell at most, and no date
            texts = [Labels.of(column, own) for own, column in self._batch.items()]
            filled = np.sum([text.where(bool) for text in texts], axis=0)
            for row in np.flatnonzero(filled < 2):
                self._wanted[row] = any(looks_like_date(t.values[t.codes[row]]) for t in texts)
        found = {key: own for key in options.keys if (own := self.find(str(key))) is not None}
        if not found and (region := self.find("CountryName", *SYNONYMS["region"])) is not None:
            found = {"region": region}
        self.key_columns = list(found.values())
        if self.find("CountryName"):
            self.keys = self._oxford_places()
        else:
            self.keys = pd.DataFrame({key: self.values(own) for key, own in found.items()})

    def __len__(self) -> int:
        return int(self._wanted.sum())

    def values(self, name: Any) -> "pd.Series[Any]":
        """A column of names or codes."""
        column = self._batch[name]
        column = column if self._is_typed else Labels.of(column, name).as_inferred()
        return as_series(column)[self._wanted].reset_index(drop=True)

    def texts(self, name: Any) -> Labels:
        """A column as text."""
        return Labels.of(self._batch[name], name).take(self._wanted)

    def days(self, *names: Any) -> Numbers:
        """Columns of dates side by side, as days since 1970, with NaN for blanks."""
        written = [text for name in names for text in self.texts(name).present()]
        dates = (read_dates(self._batch, name, self._options, written) for name in names)
        days = np.column_stack([as_times(own.check(self._wanted)) for own in dates]).astype("M8[D]")
        return np.asarray(np.where(np.isnat(days), np.nan, days.astype(np.int64))[self._wanted])

    def numbers(self, names: Sequence[Any], *, are_whole: bool = False) -> Numbers:
        """Columns of numbers side by side, with NaN for blanks."""
        numbers = read_numbers(self._batch, names, self._options, are_whole=are_whole)
        numbers.check(self._wanted)
        return numbers.matrix()[self._wanted]

    def groups(self) -> tuple[Keys, list[NDArray[np.intp]]]:
        """The distinct keys, if it has any, and the rows of each."""
        if self.keys.columns.empty:
            return None, [np.arange(len(self))]
        names = list(self.keys.columns)
        rows = self.keys.groupby(names, observed=True, sort=False).indices
        keys = pd.Index(list(rows))
        return keys.set_names(names) if len(keys) else keys, [*map(np.asarray, rows.values())]

    def series(self, values: Any) -> tuple[Keys, list[Numbers]]:
        """The keys, and for each its days and values in order, without blanks."""
        pairs = np.column_stack([self.days(self.find(*SYNONYMS["date"])), self.numbers([values])])
        keys, groups = self.groups()
        found = []
        for rows in groups:
            own = pairs[rows][np.isfinite(pairs[rows]).all(axis=1)]
            own = own[np.argsort(own[:, 0])]
            if (repeats := own[1:, 0][np.diff(own[:, 0]) == 0]).size:
                raise InputError(
                    f"{self.name} has several values for one region on "
                    f"{np.datetime64(int(repeats[0]), 'D')}. Keep one row for each region and date."
                )
            found.append(own)
        return keys, found

    def refuse(self, remedy: str) -> InputError:
        """The error for a table whose columns are not understood."""
        return InputError(f"{self.name} has the columns {listed(self.names, 8)}. {remedy}")

    def _oxford_places(self) -> pd.DataFrame:
        """OxCGRT's rows for countries and their regions, each under its own name."""
        country, region, city = (
            pd.Series(self.texts(own).tolist() if (own := self.find(name)) else [""] * len(self))
            for name in ("CountryName", "RegionName", "CityName")
        )
        place = region.where(region != "", country)
        # Georgia is a country and a state, and the counts do not say which is meant.
        is_clear = country.groupby(place).transform("nunique") == 1
        return pd.DataFrame({"region": place.where(is_clear & (city == ""))})
