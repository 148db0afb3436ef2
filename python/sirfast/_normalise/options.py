"""What the caller has said about a table, and the doubts gathered while reading it."""

import codecs
import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

from sirfast._base.checks import check_columns
from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.columns import KNOWN_NAMES, PARTS
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import LEVELS
from sirfast.io.options import FileOptions

CHOICES = {
    "level": ("country", "province", "state", "county"),
    "counts": ("cumulative", "new", "daily", "records"),
    "week": ("iso", "mmwr"),
    "spacing": ("day", "week", "month"),
    "absent": ("zero", "unknown"),
    "regions_in_columns": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "duplicates": ("first", "last"),
}
LIST_ARGUMENTS = ("merge", "duplicates", "ages")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `sirfast.read` that describe a table, checked."""

    level: str | None = None
    columns: Mapping[str, Any] | None = None
    counts: str | None = None
    where: Mapping[Any, Any] | None = None
    week: str | None = None
    absent: str | None = None
    sum_over: str | Sequence[str] | bool | None = None
    regions_in_columns: bool | None = None
    dayfirst: bool | None = None
    by: str | Sequence[str] | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    totals: bool = False
    guess: bool = True
    spacing: str | None = None
    as_of: Any = None
    merge: Mapping[Any, Any] | None = None
    duplicates: str | None = None
    ages: Sequence[int] | None = None
    workers: int = 1  # threads
    remembered_spacing: str | None = None  # of a frame from `read`, which may have been changed
    notes: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)  # see `record_guess`

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"{name} is {value!r}. Use one of {listed(choices)}.")
        if self.guess not in (True, False):
            raise InputError(f"guess is {self.guess!r}. Use True or False.")
        if self.columns is not None:
            check_columns(self.columns)
            if any(isinstance(own, list) for own in self.named.values()):
                raise InputError(
                    "In columns=, give one name for each key, or several for 'region'."
                )
        if unknown := [part for part in self.named if part not in PARTS]:
            keys = listed([*PARTS, "week_end"], 40)
            raise InputError(
                f"columns= has the key {unknown[0]!r}. Its keys are {keys}, and its values are the "
                "table's names, as in columns={'confirmed': 'their name'}."
            )
        if not isinstance(self.where, Mapping | None):
            raise InputError("where must be a mapping, such as {'pathogen': 'RSV'}.")
        if not isinstance(self.merge, Mapping | None):
            raise InputError("merge must be a mapping, such as {'Prot': 'Port'}.")
        if self.ages is not None:
            ages = list(self.ages) if isinstance(self.ages, Iterable) else []
            if not ages or not all(isinstance(age, Real) and age in range(126) for age in ages):
                raise InputError(
                    f"ages is {self.ages!r}. Give the whole years at which bands begin, such as "
                    "[0, 5, 15, 65]."
                )
            object.__setattr__(self, "ages", sorted(map(int, ages)))
        try:
            codecs.lookup(self.encoding or "utf-8")
        except (LookupError, TypeError):
            raise InputError(f"encoding is {self.encoding!r}. Name one like 'cp1252'.") from None

    @cached_property
    def named(self) -> Mapping[str, Hashable]:
        """The table's names in `columns`, by ours. Of several for the region, the first."""
        if not (named := self.columns):
            return {}
        if self.ends_weeks:
            named = {"date" if part == "week_end" else part: own for part, own in named.items()}
        return {**named, "region": self.region_columns[0]} if self.region_columns else named

    @property
    def ends_weeks(self) -> bool:
        """Whether `columns` says that the dates are the last days of weeks."""
        return "week_end" in (self.columns or ())

    @property
    def level_name(self) -> Any:
        """What `columns` calls a share or the like. In a grid, that is a name for all its cells."""
        return next((self.named[part] for part in LEVELS if part in self.named), None)

    @property
    def region_columns(self) -> list[Any]:
        """The columns that together name a region, if `columns` gives a list of them."""
        given = (self.columns or {}).get("region")
        return given if isinstance(given, list) else []

    @cached_property
    def declared(self) -> set[str]:
        """The columns that an argument gives a part, in normal form."""
        return set(map(normalise_header, [*self.named.values(), *self.summed]))

    def record_guess(self, argument: str, value: object) -> None:
        """Record what the cells have settled, as the argument that would declare it."""
        if value is not None and getattr(self, argument) is None:
            self.guesses.setdefault(argument, value)

    @property
    def keys(self) -> list[Any]:
        """The names in `by`."""
        return _several(self.by)

    @property
    def summed(self) -> list[Any]:
        """The names in `sum_over`."""
        return [] if isinstance(self.sum_over, bool) else _several(self.sum_over)

    @property
    def are_new(self) -> bool:
        """Whether the caller has said that the counts are."""
        return self.counts in ("new", "daily")

    @property
    def blank(self) -> float:
        """The count in an empty cell of a grid of places and dates."""
        return 0.0 if self.absent == "zero" else math.nan

    def for_files(self, *header_words: str) -> FileOptions:
        """The part that concerns how a file is stored."""
        words = map(
            normalise_header, [*self.named.values(), *self.keys, *(self.where or ()), *header_words]
        )
        return FileOptions(
            decimal=self.decimal,
            encoding=self.encoding,
            sheet=self.sheet,
            header_words=KNOWN_NAMES.union(words),
            notes=self.notes,
            guesses=self.guesses,
        )


def _several(names: Any) -> list[Any]:
    if isinstance(names, str) or not isinstance(names, Sequence):
        return [] if names is None else [names]
    return list(names)


@dataclass(frozen=True)
class PathAtLevel(os.PathLike[str]):
    """A command's input, with the ``level`` that `sirfast.read` takes and the analyses do not."""

    path: str
    level: str

    def __fspath__(self) -> str:
        return self.path
