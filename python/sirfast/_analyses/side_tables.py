"""Tables that come beside the counts, such as lockdown dates, stringency and mobility."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._normalise.by_region import ByRegion
from sirfast._normalise.side_tables import side_frame
from sirfast._vocabulary.columns import SYNONYMS, normalise_header
from sirfast._vocabulary.dates import parse_dates


class PairsByRegion:
    """Some pairs of numbers for each region, in the form that the core takes."""

    def __init__(self, name: str, keys: "pd.Index[Any] | None", groups: Sequence[Any]) -> None:
        """Without `keys`, the one group serves every region."""
        arrays = [np.empty((0, 2)), *(np.reshape(group, (-1, 2)) for group in groups)]
        lengths = np.array([len(array) for array in arrays])
        self._pairs = np.concatenate(arrays)
        self._ranges = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
        # Groups are numbered from 1, so that they are matched to regions as a population is.
        numbers = len(groups) if keys is None else pd.Series(np.arange(len(keys)) + 1, index=keys)
        self._numbers = ByRegion(name, numbers) if len(groups) else None

    def at(self, index: "pd.Index[Any]") -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """All pairs, and where those of each region begin and end."""
        numbers = np.zeros(len(index)) if self._numbers is None else self._numbers.at(index)
        return self._pairs, self._ranges[np.nan_to_num(numbers).astype(np.int64)]


@dataclass(frozen=True)
class SideTable:
    """A table given as the argument `name`, and which of its columns say whose each row is."""

    name: str
    frame: pd.DataFrame
    keys: list[Hashable]

    def find(self, names: Iterable[str]) -> Hashable | None:
        """The first column with one of these names, in any spelling."""
        return _find(self.frame, names)

    def days(self, column: Hashable) -> NDArray[np.float64]:
        """A column of dates, as days since 1970."""
        codes, distinct = pd.factorize(self.frame[column])
        # OxCGRT's long files write dates as 20200323.
        values = distinct.astype(str) if distinct.dtype.kind in "iu" else distinct
        return np.append(as_days(list(values), self.name), np.nan)[codes]

    def numbers(self, columns: Sequence[Hashable]) -> NDArray[np.float64]:
        """Columns of numbers, with NaN for blanks."""
        try:
            return self.frame[list(columns)].to_numpy(np.float64, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.name} holds something that is not a number ({error}). Leave it blank."
            ) from None

    def groups(self) -> "tuple[pd.Index[Any] | None, list[NDArray[np.intp]]]":
        """The distinct keys, if it has any, and the rows of each."""
        if not self.keys:
            return None, [np.arange(len(self.frame))]
        rows = self.frame.groupby(self.keys, observed=True, sort=False).indices
        keys = pd.Index(list(rows))
        return keys.set_names(self.keys) if len(keys) else keys, [*map(np.asarray, rows.values())]

    def series(self, values: Hashable) -> "tuple[pd.Index[Any] | None, list[NDArray[np.float64]]]":
        """The keys, and for each its days and values in order, without blanks."""
        pairs = np.column_stack([self.days(self.find(SYNONYMS["date"])), self.numbers([values])])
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
        return InputError(f"{self.name} has the columns {listed(self.frame.columns, 8)}. {remedy}")


def as_days(values: Sequence[object], what: str) -> NDArray[np.float64]:
    """Dates as days since 1970, with NaN for blanks."""
    dates = parse_dates(values, what=what).astype("M8[D]")
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def open_side_table(name: str, given: Any, by: str | Sequence[str] | None) -> SideTable:
    """Open a table or a path. Its keys are those of `by` that it has, or else its region."""
    frame = side_frame(name, given)
    if _find(frame, ["CountryName"]) is not None:
        return SideTable(name, _oxford_places(frame), ["region"])
    wanted = [by] if isinstance(by, str) else list(by or [])
    keys: list[Hashable] = [key for key in wanted if key in frame.columns]
    if not keys and (region := _find(frame, SYNONYMS["region"])) is not None:
        keys = [region]
    return SideTable(name, frame, keys)


def _find(frame: pd.DataFrame, names: Iterable[str]) -> Hashable | None:
    columns = {normalise_header(column): column for column in frame.columns}
    return next(
        (columns[normalise_header(name)] for name in names if normalise_header(name) in columns),
        None,
    )


def _oxford_places(frame: pd.DataFrame) -> pd.DataFrame:
    """OxCGRT's rows for countries and their regions, each under its own name."""

    def part(name: str) -> "pd.Series[Any]":
        column = _find(frame, [name])
        values = pd.Series("", frame.index) if column is None else frame[column]
        return values.astype(object).where(values.notna(), "")

    country, region = part("CountryName"), part("RegionName")
    place = region.where(region != "", country)
    # Georgia is a country and a state, and the counts do not say which is meant.
    is_clear = country.groupby(place).transform("nunique") == 1
    rows = frame.drop(columns="region", errors="ignore")
    return pd.concat([rows, place.rename("region")], axis=1)[is_clear & (part("CityName") == "")]
