"""Arguments that give a value for each region, such as ``population``."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._errors import InputError
from sirfast._table.request import check_positive


class ByRegion:
    """A number, or a mapping or Series of numbers, as it was when the call was made."""

    def __init__(self, name: str, given: object) -> None:
        self._values: float | pd.Series[float]
        if isinstance(given, Real):
            check_positive(name, given)
            self._values = float(given)
        elif isinstance(given, Mapping | pd.Series):
            self._values = _checked(name, pd.Series(given if len(given) else None))
        else:
            raise InputError(
                f"{name} is a {type(given).__name__}. Give a number, or a mapping or Series by "
                "region."
            )

    def at(self, index: "pd.Index[Any]") -> NDArray[np.float64]:
        """The value for each key, or NaN."""
        values = self._values
        if isinstance(values, float):
            return np.full(len(index), values)
        places = max(
            (values.index.get_indexer(keys) for keys in _candidates(index, values.index)),
            key=lambda found: int((found >= 0).sum()),
            default=np.full(len(index), -1),
        )
        return np.append(values.to_numpy(), np.nan)[places]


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
    return [index.get_level_values(number) for number in reversed(numbers)]
