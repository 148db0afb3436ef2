"""The arguments that every analysis shares, checked."""

import datetime as dt
import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from sirfast._base.checks import check_columns, check_count, check_positive
from sirfast._base.config import usable_cores
from sirfast._base.errors import InputError
from sirfast._vocabulary.dates import parse_dates

if TYPE_CHECKING:
    from sirfast._normalise.by_region import ByRegion

DAY = 86_400  # the core counts time in seconds

# More threads than this only cost memory.
_MOST_THREADS = 256

Data: TypeAlias = Any
DateLike: TypeAlias = str | dt.date | np.datetime64
Population: TypeAlias = "float | Mapping[Any, float] | pd.Series[Any] | str | os.PathLike[str]"
Recovery: TypeAlias = Literal["reported", "lag", "auto"]


@dataclass(frozen=True)
class Needs:
    """What an analysis reads besides keys, dates and confirmed cases."""

    removals: bool = False
    vaccinated: bool = False
    population: bool = False
    fits: bool = False  # whether the scan itself gathers the whole-history fits

    @property
    def parts(self) -> list[str]:
        """The optional columns that it reads."""
        removals = ["deaths", "recovered"] * self.removals
        return removals + ["vaccinated"] * self.vaccinated + ["population"] * self.population


class FileColumns(dict[str, Hashable]):
    """``columns=``, with other arguments of `sirfast.read` that say how a file is laid out.

    Every analysis hands ``columns`` to the reader, so a command's flags travel in it, and the
    reader's doubts join the analysis's in one warning.
    """

    def __init__(self, columns: Mapping[str, Hashable], options: Mapping[str, Any]) -> None:
        super().__init__(columns)
        self.options = dict(options)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The shared arguments. See `sirfast.analyze`."""

    population: "Population | ByRegion | None" = None
    by: str | Sequence[str] | None = None
    columns: Mapping[str, Hashable] | None = None
    start: DateLike | None = None
    end: DateLike | None = None
    recovery: Recovery | None = None
    recovery_days: float = 14
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.recovery not in (None, "reported", "lag", "auto"):
            raise InputError(f"recovery is {self.recovery!r}. Use 'reported', 'lag' or 'auto'.")
        check_positive("recovery_days", self.recovery_days)
        if self.threads is not None:
            check_count("threads", self.threads)
        if self.columns is not None:
            check_columns(self.columns)
        first, last = self.span
        if first > last:
            raise InputError(f"start ({self.start}) is after end ({self.end}). Swap them.")

    @property
    def span(self) -> tuple[float, float]:
        """The first and last second that `start` and `end` include."""
        first = -math.inf if self.start is None else midnight("start", self.start)
        last = math.inf if self.end is None else midnight("end", self.end) + DAY - 1
        return first, last

    @property
    def file_options(self) -> dict[str, Any]:
        """The arguments of `sirfast.read` that a command was given. Only the reader obeys them."""
        return self.columns.options if isinstance(self.columns, FileColumns) else {}

    @property
    def workers(self) -> int:
        """The number of threads to use."""
        return usable_cores() if self.threads is None else min(int(self.threads), _MOST_THREADS)


def midnight(name: str, value: object) -> float:
    """The start of an argument's day, in the core's seconds."""
    time = parse_dates([value], what=name)[0]
    if np.isnat(time):
        raise InputError(f"{name} is blank. Give a date such as '2020-12-31', or leave it out.")
    return float(time.astype(np.int64) // DAY * DAY)
