"""All that was understood about a table, and how each part of it came to be known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

from sirfast._normalise.calendar import Calendar
from sirfast._vocabulary.known_measures import MEASURES

T = TypeVar("T")

# Declared by an argument, named by the header or a publisher's format, or guessed from the cells.
Basis: TypeAlias = Literal["declared", "named", "guessed"]
Shape: TypeAlias = Literal["long", "records", "wide", "places_in_columns", "publisher"]
LOOKED_UP = "(lookup table)"  # the column of populations that come from a file beside the table


class Known(NamedTuple, Generic[T]):
    """A value, and how it is known."""

    value: T
    basis: Basis


class Reported(NamedTuple):
    """Where a table has a measure, and whether that is "cumulative" or "new"."""

    column: Known[Any]
    kind: Known[str]
    stored_as: str  # its name among the cells that were read
    label: str | None = None  # of its rows, where one column holds several measures


class Versions(NamedTuple):
    """The column that says when a row became known."""

    column: Known[Any]
    kind: Known[str]  # "as_of" if later rows replace earlier ones, "report_date" if they add up
    are_idle: bool = False  # no region and date has more than one


@dataclass(frozen=True, kw_only=True)
class Schema:
    """How to read a table. The analysis that asks chooses only which measures are included."""

    shape: Known[Shape]
    keys: Mapping[Any, Known[tuple[Any, ...]]]  # several columns may make up one key
    calendar: Known[Calendar]
    measures: Mapping[str, Reported]
    spacing: Known[str] | None = None  # None while only the steps between dates could tell
    dated_by: Known[str] | None = None  # the "first" or "last" day of a week or month
    strata: tuple[Known[Any], ...] = ()  # divide a region's counts, and add up
    versions: Versions | None = None
    sums_repeats: bool = False
    fills_zeros: bool = False
    # What else was settled, by the argument that declares it: dayfirst, week, sheet and so on.
    notation: Mapping[str, Known[Any]] = field(default_factory=dict)

    def name_of(self, measure: str) -> str:
        """Our name for a measure in the kind that the table has: ``new_cases``, ``confirmed``."""
        is_new = self.measures[measure].kind.value == "new"
        return (is_new and MEASURES[measure].new_name) or measure
