"""A table that has been read, kept for any number of analyses."""

import os
from copy import copy
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from sirfast._base.errors import InputError
from sirfast._engine.request import Data, Request, midnight
from sirfast._normalise.apply import apply, known_by
from sirfast._normalise.counts import Counts, Rereading
from sirfast._normalise.infer import Reading
from sirfast._normalise.layout import Wanted
from sirfast._normalise.options import Options
from sirfast._normalise.pinning import arguments_of, guesses_in, plain
from sirfast._normalise.places import LARGER
from sirfast._normalise.reading import read_table

_MAY_DIFFER = ("totals", "as_of", "guess", "workers", "notes", "guesses")


class Scans(dict[Any, Any]):
    """The core's scans of one table. They cannot travel, so a pickle has none."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Scans, ()


class Held:
    """Every measure of a table, with the request that it was read by and the scans made so far."""

    def __init__(self, data: Data, request: Request) -> None:
        self.request, self.scans = request, Scans()
        options = replace(request.options, workers=request.workers)
        self._keep(*read_table(data, options, Wanted(whole=True, cases=())))

    def counts(self, *, totals: bool = False, others: bool = False) -> Counts:
        """The counts, with notes of their own. With `others`, strata and versions stay apart."""
        counts, totals = self._counts, totals or self._counts.keeps_totals
        # Smaller places that are summed into larger ones have lost their totals by now.
        if others or (LARGER in self.reading.cells.keys and totals != counts.keeps_totals):
            cells = replace(self.reading.cells, notes=list(counts.notes), keeps_totals=totals)
            return apply(replace(self.reading, cells=cells), Wanted(others=others))
        return replace(counts, notes=list(counts.notes), keeps_totals=totals)

    def with_request(self, given: Request) -> "Held":
        """The same reading, with what a call adds: other dates, say, or other populations."""
        if not given.options.guess and (guesses := guesses_in(self.reading.schema)):
            raise InputError(
                f"guess is False, but the Table was read by guessing {', '.join(guesses)}. Read it "
                "again with its .options."
            )
        request, day = self._request_with(given), given.options.as_of
        if request is self.request and day in (None, self.reading.options.as_of):
            return self
        twin = copy(self)
        twin.request, twin.scans = request, Scans()
        if day is not None:
            twin._keep(*twin._as_it_stood(day))
        return twin

    def _as_it_stood(self, day: Any) -> tuple[Reading, Counts]:
        earlier = self.reading.options.as_of
        if earlier is not None and midnight("as_of", day) > midnight("as_of", earlier):
            raise InputError(f"The Table holds only what was known by {earlier}. Read it again.")
        reading = known_by(self.reading, day)
        return reading, apply(reading, Wanted())

    def _keep(self, reading: Reading, counts: Counts) -> None:
        once = counts.with_versions and replace(
            counts.with_versions, read=cache(partial(_with_totals, counts.with_versions))
        )
        self.reading, self._counts = reading, replace(counts, with_versions=once)

    def _request_with(self, given: Request) -> Request:
        """The table's request with what a call adds; that very object if it adds nothing."""
        self._refuse_another_reading(given.options)
        changes = {
            own.name: value
            for own in fields(Request)
            if own.name != "options"
            and not _is_same(value := getattr(given, own.name), own.default)
            and not _is_same(value, getattr(self.request, own.name))
        }
        if given.options.totals and not self.request.options.totals:
            changes["options"] = replace(self.request.options, totals=True)
        return replace(self.request, **changes) if changes else self.request

    def _refuse_another_reading(self, given: Options) -> None:
        """Raise for an argument that describes the table otherwise than it was read."""
        for own in fields(Options):
            if own.name in _MAY_DIFFER or (value := getattr(given, own.name)) is None:
                continue
            known = (
                getattr(self.request.options, own.name),
                arguments_of(self.reading).get(own.name),
            )
            if plain(value) not in map(plain, known):
                raise InputError(
                    f"The Table has been read already, so {own.name}= cannot change it. Give it to "
                    f"sirfast.Table(data, {own.name}=...) instead."
                )


class HoldsTable:
    """The private side of `sirfast.Table`, by which the engine knows one."""

    _held: Held
    _origin: str


def held_table(data: Data, request: Request) -> HoldsTable:
    """The data read once with all of `request`, so that its analyses need no arguments."""
    table = HoldsTable()
    is_held = isinstance(data, HoldsTable)
    table._held = data._held.with_request(request) if is_held else Held(data, request)
    table._origin = origin_of(data)
    return table


def origin_of(data: Data) -> str:
    """The name of the file that a table came from, if any."""
    if isinstance(data, HoldsTable):
        return data._origin
    return Path(data).name if isinstance(data, str | os.PathLike) else ""


def _with_totals(versions: Rereading) -> Counts:
    """Whatever asks for versions marks the totals, and does not leave them out."""
    return replace(versions.read(), keeps_totals=True)


def _is_same(one: object, other: object) -> bool:
    is_plain = all(isinstance(own, str | int | float) for own in (one, other))
    return one is other or (is_plain and one == other)
