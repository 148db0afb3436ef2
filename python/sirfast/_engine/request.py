"""The arguments that every analysis shares, checked."""

import datetime as dt
import math
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import wraps
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, cast

import numpy as np
import pandas as pd

from sirfast._base.checks import check_count, check_positive
from sirfast._base.config import usable_cores
from sirfast._base.errors import InputError
from sirfast._base.inputs import KeepsInputs, guarding_inputs
from sirfast._base.signatures import spelt_out
from sirfast._normalise.options import Options
from sirfast._vocabulary.dates import DAY, parse_dates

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
    imported: bool = False
    population: bool = False
    totals: bool = False  # whether it keeps regions such as World, to mark them
    fits: bool = False  # whether the scan itself gathers the whole-history fits
    levels: bool = field(default=False, compare=False)  # whether a share will do for the cases
    # Read by name, with no say in which rows are usable, so one scan serves for any of them.
    measures: Sequence[str] = field(default=(), compare=False)

    @property
    def parts(self) -> list[str]:
        """The optional columns that it reads."""
        removals = ["deaths", "recovered"] * self.removals
        others = ("vaccinated", "imported", "population")
        return removals + [part for part in others if getattr(self, part)]


class Shared(TypedDict, total=False):
    """The shared arguments, as an analysis takes them. See `sirfast.analyze`."""

    population: "Population | None"
    by: str | Sequence[str] | None
    columns: Mapping[str, Hashable | list[Hashable]] | None
    counts: Literal["cumulative", "new", "daily", "records"] | None
    where: Mapping[Any, Any] | None
    week: Literal["iso", "mmwr"] | None
    absent: Literal["zero", "unknown"] | None
    sum_over: str | Sequence[str] | bool | None
    regions_in_columns: bool | None
    start: DateLike | None
    end: DateLike | None
    recovery: Recovery | None
    recovery_days: float
    threads: int | None
    totals: bool
    dayfirst: bool | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    sheet: str | None
    guess: bool
    spacing: Literal["day", "week", "month"] | None
    as_of: DateLike | None
    merge: Mapping[Any, Any] | None
    duplicates: Literal["first", "last"] | None
    ages: Sequence[int] | None


@dataclass(frozen=True, kw_only=True)
class Request:
    """The shared arguments, checked. Those that describe the table are the `options`."""

    options: Options = field(default_factory=Options)
    population: "Population | None" = None
    start: DateLike | None = None
    end: DateLike | None = None
    recovery: Recovery | None = None
    recovery_days: float = 14
    threads: int | None = None

    @staticmethod
    def of(shared: Mapping[str, Any]) -> "Request":
        """From an analysis's keyword arguments."""
        if unknown := shared.keys() - Shared.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {unknown.pop()!r}")
        own = {name: given for name, given in shared.items() if name in _OWN}
        return Request(options=Options(**{n: shared[n] for n in shared.keys() - own}), **own)

    def __post_init__(self) -> None:
        if self.recovery not in (None, "reported", "lag", "auto"):
            raise InputError(f"recovery is {self.recovery!r}. Use 'reported', 'lag' or 'auto'.")
        check_positive("recovery_days", self.recovery_days)
        if self.threads is not None:
            check_count("threads", self.threads)
        if self.options.as_of is not None:
            midnight("as_of", self.options.as_of)
        first, last = self.span
        if first > last:
            raise InputError(f"start ({self.start}) is after end ({self.end}). Swap them.")

    @property
    def span(self) -> tuple[float, float]:
        """The first and last second that `start` and `end` include."""
        first = -math.inf if self.start is None else midnight("start", self.start)
        last = math.inf if self.end is None else midnight("end", self.end) + DAY - 1
        return first, last

    def no_rows(self) -> InputError:
        """The error for a table that leaves nothing to analyse."""
        until = "" if self.end is None else f" on or before end ({self.end})"
        return InputError(f"The table has no rows with a region{until}. Check its keys and dates.")

    @property
    def workers(self) -> int:
        """The number of threads to use."""
        return usable_cores() if self.threads is None else min(int(self.threads), _MOST_THREADS)


_OWN = frozenset(own.name for own in fields(Request))
_Function = TypeVar("_Function", bound=Callable[..., Any])


def takes_shared(function: _Function) -> _Function:
    """Spell out an analysis's ``**shared`` in its signature, and guard the files that it reads."""

    @wraps(function)
    def guarded(*args: Any, **kwargs: Any) -> Any:
        earlier = (own._inputs for own in (*args, *kwargs.values()) if isinstance(own, KeepsInputs))
        with guarding_inputs(frozenset().union(*earlier)) as inputs:
            result = function(*args, **kwargs)
        if inputs and isinstance(result, KeepsInputs):
            result._inputs = frozenset(inputs)
        return result

    defaults = {own.name: own.default for kind in (Options, Request) for own in fields(kind)}
    vars(guarded)["__signature__"] = spelt_out(function, Shared.__annotations__, defaults)
    return cast(_Function, guarded)


def midnight(name: str, value: object) -> float:
    """The start of an argument's day, in the core's seconds."""
    time = parse_dates([value], what=name)[0]
    if np.isnat(time):
        raise InputError(f"{name} is blank. Give a date such as '2020-12-31', or leave it out.")
    return float(time.astype(np.int64) // DAY * DAY)
