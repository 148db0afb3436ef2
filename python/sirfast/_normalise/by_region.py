"""The one look-up: finds each region's entry in an argument, such as ``population``."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.checks import check_positive
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._normalise.matching import HOMONYM, Matcher, is_homonym
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import Keys
from sirfast._normalise.value_files import is_of_names, read_values
from sirfast._vocabulary import places
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.populations import SOURCES, builtin_populations

_MOST_LISTED = 10
_MANY = 10_000


class ByRegion:
    """A number, or a mapping, Series or file of numbers, as it was when the call was made.

    `level` is that of the regions to be looked up, where it is known.
    """

    def __init__(self, name: str, given: object, level: str | None = None) -> None:
        self._name = name
        self._kind = level if level in ("country", "state") else None
        self._file_notes: list[str] = []
        self._votes: Counter[str] = Counter()
        self._values: float | pd.Series[float]
        self._spellings: list[ByRegion] = []  # the same, by a file's other names and codes
        self._file_keys: dict[str, list[str]] = {}  # by column
        self._is_builtin = isinstance(given, str) and (name, given) == ("population", "builtin")
        if self._is_builtin:
            given = builtin_populations()
        elif isinstance(given, str | os.PathLike):
            given, spellings = read_values(name, given, Options(notes=self._file_notes))
            self._spellings = [
                ByRegion(name, given.set_axis(own), level) for own in spellings.values()
            ]
            self._file_keys = {"": list(given.index)} | spellings
        if isinstance(given, Real):
            check_positive(name, given)
            self._values = float(given)
        elif isinstance(given, Mapping | pd.Series):
            self._values = _checked(name, pd.Series(given if len(given) else None))
        else:
            raise InputError(
                f"{name} is a {type(given).__name__}. Give a number, a mapping or Series by "
                "region, or the path of a table."
            )

    def at(self, index: "pd.Index[Any]") -> NDArray[np.float64]:
        """The value for each key, or NaN."""
        values = self._values
        if isinstance(values, float):
            return np.full(len(index), values)
        if self._is_builtin:
            return self._builtin_at(index, values)
        rows = max(
            (self._find(keys, values.index) for keys in _candidates(index, values.index)),
            key=lambda found: int((found >= 0).sum()),
            default=np.full(len(index), -1),
        )
        found = np.append(values.to_numpy(), np.nan)[rows]
        others = [own.at(index) for own in self._spellings] if (rows < 0).any() else []
        return min([found, *others], key=lambda own: int(np.isnan(own).sum()))

    def names_at(self, index: "pd.Index[Any]") -> list[str | None]:
        """For keys that are codes, the names that the file has beside those."""
        names = next((own for key, own in self._file_keys.items() if is_of_names(key)), None)
        if names is None or index.nlevels > 1:
            return [None] * len(index)
        wanted = [_text(key).lstrip("0") for key in index]
        found = []
        for codes in self._file_keys.values():
            by_code = {code.lstrip("0"): name for code, name in zip(codes, names, strict=True)}
            found.append([by_code.get(key) for key in wanted])
        return min(found, key=lambda own: own.count(None))

    def notes(self, missing: "pd.Index[Any]") -> list[str]:
        """Sentences for the call's warning, given the keys that were left without a value."""
        if not len(missing) or isinstance(self._values, float):
            return self._file_notes
        shown = []
        for key in missing[:_MOST_LISTED].tolist():
            is_nested = isinstance(key, tuple) and "region" in missing.names
            name = _text(key[missing.names.index("region")] if is_nested else key)
            if is_homonym(name):
                shown.append(f"{key!r} (the country, or the US state?)")
            else:
                nearest = [] if self._is_builtin else self._matcher.nearest(name)
                shown.append(f"{key!r} (nearest: {listed(nearest)})" if nearest else repr(key))
        listing = ", ".join(shown + ["..."] * (len(missing) > _MOST_LISTED))
        found = note(
            "not_found_by_region",
            what=self._name,
            regions=counted(len(missing), "region"),
            names=listing,
        )
        return [*self._file_notes, found]

    def _builtin_at(
        self, index: "pd.Index[Any]", values: "pd.Series[float]"
    ) -> NDArray[np.float64]:
        """Codes and names such as Georgia get a figure only if the other names show their kind."""
        level = next((n for n, name in enumerate(index.names) if is_place_name(name)), -1)
        codes, distinct = pd.factorize(index.get_level_values(level))
        names = list(map(_text, distinct))
        self._votes += places.votes(names[:_MANY])
        kind = self._kind or places.kind_of(self._votes)
        found = [places.identity(name, kind) or "" for name in names]
        if (
            kind is None or kind == "other"
        ):  # a few short names that happen to be codes show nothing
            found = [
                code if len(name) > 3 or code == "USA" else ""
                for name, code in zip(names, found, strict=True)
            ]
        kinds = {
            "state" if code.startswith("US-") else "country" for code in found if code in values
        }
        self._file_notes += [f"The populations are {SOURCES[own]}." for own in sorted(kinds)]
        return np.append(values.reindex(found).to_numpy(), np.nan)[codes]

    @cached_property
    def _matcher(self) -> Matcher:
        series = pd.Series(self._values)
        return Matcher(list(map(_text, series.index)), series.tolist(), self._kind)

    def _find(self, keys: "pd.Index[Any]", given: "pd.Index[Any]") -> NDArray[np.intp]:
        found: NDArray[np.intp] = given.get_indexer(keys)
        if keys.nlevels > 1 or (keys.dtype.kind in "iuf" and given.dtype.kind in "iuf"):
            return found
        unsure = found < 0
        # A short list that was all used is no help to a great many other regions.
        if unsure.sum() > _MANY and len(np.unique(found)) > len(given):
            return found
        if HOMONYM in given and HOMONYM in keys and (unsure.any() or self._matcher.has_both):
            unsure |= keys.isin([HOMONYM])
        unsure &= np.asarray(keys.notna())
        if unsure.any():
            wanted, other_names = (list(map(_text, part)) for part in (keys[unsure], keys[:_MANY]))
            found[unsure] = self._matcher.find(wanted, other_names)
        return found


class RowsByRegion:
    """Some rows of numbers for each region, such as its lockdowns, as the core takes them."""

    def __init__(self, name: str, keys: Keys, groups: Sequence[Any], width: int = 2) -> None:
        """Without `keys`, the one group serves every region."""
        arrays = [np.empty((0, width)), *(np.reshape(group, (-1, width)) for group in groups)]
        lengths = np.array([len(array) for array in arrays])
        self._keys, self._rows = keys, np.concatenate(arrays)
        self._ranges = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
        # Groups are numbered from 1, so that they are matched to regions as a population is.
        numbers = len(groups) if keys is None else pd.Series(np.arange(len(keys)) + 1, index=keys)
        self._numbers = ByRegion(name, numbers) if len(groups) else None

    def at(self, index: "pd.Index[Any]") -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """All rows, and where those of each region begin and end."""
        return self._rows, self._ranges[self._groups(index)]

    def unused(self, index: "pd.Index[Any]") -> str:
        """The keys that match none of the regions, for a message."""
        keys = pd.Index([]) if self._keys is None else self._keys
        is_used = np.isin(np.arange(len(keys)) + 1, self._groups(index))
        return listed(map(_text, keys[~is_used]), 5)

    def _groups(self, index: "pd.Index[Any]") -> NDArray[np.int64]:
        numbers = np.zeros(len(index)) if self._numbers is None else self._numbers.at(index)
        return np.nan_to_num(numbers).astype(np.int64)


def _text(key: object) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(_text, key))
    return str(int(key) if isinstance(key, float) and key.is_integer() else key)


def _checked(name: str, series: "pd.Series[Any]") -> "pd.Series[float]":
    series = series.dropna()
    numbers = pd.to_numeric(series, errors="coerce").astype(np.float64)
    wrong = ~((numbers >= 0) & (numbers < np.inf)).to_numpy()
    if wrong.any():
        check_positive(f"{name} of {series.index[wrong][0]!r}", series[wrong].tolist()[0])
    # Publishers write 0 for places that have no value.
    numbers = numbers[numbers > 0]
    if not numbers.index.is_unique:
        distinct = numbers.groupby(numbers.index, dropna=False).nunique()
        if (distinct > 1).any():
            raise InputError(f"{name} has several values for {distinct.idxmax()!r}. Keep one.")
    return numbers[~numbers.index.duplicated()]


def _candidates(index: "pd.Index[Any]", given: "pd.Index[Any]") -> "list[pd.Index[Any]]":
    """The parts of a several-column key that `given` may be keyed by, the likeliest first."""
    if not isinstance(index, pd.MultiIndex):
        return [index] if given.nlevels == 1 else []
    if all(name in index.names for name in given.names):
        levels = [index.get_level_values(index.names.index(name)) for name in given.names]
        return [levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)]
    if given.nlevels > 1:
        return [index] if given.nlevels == index.nlevels else []
    numbers = [index.names.index("region")] if "region" in index.names else range(index.nlevels)
    levels = [index.get_level_values(number) for number in reversed(numbers)]
    if len(levels) == 2 and any(isinstance(key, str) and ", " in key for key in given):
        # Such as ``Autauga, Alabama``, for by=["county", "state"] in either order.
        joined = [pd.Index([_text(key[::step]) for key in index]) for step in (1, -1)]
        return [*joined, *levels]
    return levels
