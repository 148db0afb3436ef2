"""The one value between reading and computing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sirfast._normalise.schema import Schema
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.known_measures import LEVELS, NEW

# What `read` records in a frame's attrs, since its columns cannot show it.
KEEPS_TOTALS = "sirfast_totals"
SPACING = "sirfast_spacing"


@dataclass(frozen=True)
class Rereading:
    """Reads a table again in another way. It holds all the rows, so a pickle has None instead."""

    read: "Callable[[], Counts]"
    as_it_stood: "Callable[[Any], Counts]"  # on a day, with the versions merged

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()


@dataclass(frozen=True)
class Counts:
    """A table that has been understood, though its rows may be unread.

    `source` has the `keys`, ``date``, the `numbers` and perhaps other columns. The names of the
    numbers say their kind: ``confirmed`` is cumulative, and ``new_cases`` is not.
    """

    source: Source
    keys: list[Any]
    numbers: list[str]
    notes: list[str]  # what the user must be told
    level: str | None = None  # of the regions, where the table tells
    overlapping: frozenset[str] = frozenset()  # regions that the publisher counts in others too
    keeps_totals: bool = False
    is_list: bool = False  # whether each row was a case
    is_presumed_cumulative: bool = False  # neither the caller nor the rows have said so
    totals: frozenset[str] | None = None  # the regions to leave out, once all names have been seen
    marked: frozenset[str] = frozenset()  # all regions whose names show them to be totals
    period: str | None = None  # "day", "week" or "month", where more than the dates' spacing says
    strata: Sequence[Any] = ()  # the columns that still divide a region's rows
    version: str | None = None  # "as_of" or "report_date", if that is the last key
    with_versions: Rereading | None = None  # where those were merged: with them kept apart
    no_delays: str | None = None  # why the versions cannot be used, if they cannot
    place_codes: Mapping[str, str] | None = None  # by name, from a hub's column ``location``
    not_added: Mapping[str, str] = field(default_factory=dict)  # why a level was left out
    schema: Schema | None = None  # what it was read by, which has the table's own names
    date_name: Any = "date"  # the table's own
    # The rows with stray dates, if any; None until the dates have been checked.
    set_aside: "tuple[pd.DataFrame, ...] | None" = None

    @property
    def place(self) -> Any:
        """The key that names places, or None."""
        places = filter(is_place_name, self.keys)
        return "region" if "region" in self.keys else next(places, None)

    def column_for(self, part: str) -> str | None:
        """The column with a part's cumulative counts, or else the one with its new counts."""
        return next((name for name in (part, NEW.get(part)) if name in self.numbers), None)

    @property
    def subject(self) -> str:
        """The column of the cases, or in a table without any, that of its share or the like."""
        levels = filter(self.numbers.__contains__, LEVELS)
        return self.column_for("confirmed") or next(levels, "confirmed")

    @property
    def only_new(self) -> list[str]:
        """The parts whose running totals are still to be made."""
        return [p for p, new in NEW.items() if new in self.numbers and p not in self.numbers]
