"""The measure or column that moves before the target, read with it as a second table."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from sirfast._base.errors import InputError
from sirfast._base.notes import note
from sirfast._engine import Data, Request
from sirfast._engine.held import HoldsTable
from sirfast._engine.periodic import Periodic, by_period
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import LEVELS, MEASURE_OF, NEW, SPELLINGS


def read_with_lead(
    data: Data, request: Request, period: str | None, target: str, lead: Hashable | None
) -> tuple[Periodic, Periodic | None]:
    """The target by period and version, and the lead in the same rows. Cases lead deaths."""
    read = partial(by_period, data, period=period, versions=True, target=target)
    if lead is None:
        found = read(request)
        is_led = found.target == "deaths" and np.isfinite(found.cases).any()
        return found, _as_target(found, "cases") if is_led else None
    if not isinstance(lead, Hashable) or isinstance(lead, bool):
        raise InputError(f"lead is {lead!r}. Give the name of one measure or column.")
    measure = _measure_named(lead, data, request)
    if is_column := measure is None:
        measure, request = _as_spare_level(lead, data, request, target)
    assert measure is not None
    try:
        found = read(request, measures=["deaths", measure])
    except InputError as error:
        if not is_column:
            raise
        raise InputError(f"lead is {lead!r}, and was looked for as a column. {error}") from None
    measure = "cases" if measure == "confirmed" else measure
    if measure == found.target:
        raise InputError(
            f"With lead={lead!r} it is not clear what to forecast. Name that with target=, or with "
            "columns={'new_cases': 'their name'}."
            if is_column
            else f"lead is {lead!r}, which is what is forecast. Name another measure or column."
        )
    if measure not in found.measures:
        raise InputError(
            f"lead is {lead!r}, but the table has no such figures for each region and date. Name "
            "their column instead. If they differ by age or the like, use by= or where=."
        )
    if measure in LEVELS and found.version == "report_date":
        raise InputError(
            f"lead is {lead!r}, which cannot be added up over report dates. If it counts events, "
            "name it with columns= as one of the counts. Otherwise give snapshots, with as_of."
        )
    if not np.isfinite(found.measures[measure]).any():
        found.notes.append(note("lead_unknown", lead=lead))
    return found, _as_target(found, measure)


def _measure_named(lead: Hashable, data: Data, request: Request) -> str | None:
    """The measure that the lead is, by the name of its column or by ours."""
    named = dict(request.options.named)
    if isinstance(data, HoldsTable):
        named = {part: own.column.value for part, own in data._held.reading.schema.measures.items()}
    word = normalise_header(lead)
    given = [part for part, own in named.items() if normalise_header(own) == word]
    usual = [ours for ours, names in SPELLINGS.items() if word in map(normalise_header, names)]
    for part in given or usual:
        if (measure := MEASURE_OF.get("confirmed" if part == "cases" else part)) in (*NEW, *LEVELS):
            return measure
    if given:
        raise InputError(f"lead is {lead!r}, which is the table's {given[0]}. Name another column.")
    return None


def _as_spare_level(
    lead: Hashable, data: Data, request: Request, target: str
) -> tuple[str, Request]:
    """A level that neither `columns` nor the target has taken, and a request to read it there."""
    spare = [own for own in LEVELS[::-1] if own not in (target, *request.options.named)]
    if isinstance(data, HoldsTable) or not spare:
        raise InputError(
            f"lead is {lead!r}, which is none of the measures that the table is read with. Read it "
            f"with columns={ {'measurement': lead}!r}."
        )
    columns = {**(request.options.columns or {}), spare[0]: lead}
    return spare[0], replace(request, options=replace(request.options, columns=columns))


def _as_target(found: Periodic, measure: str) -> Periodic:
    """A table of that measure alone. Only its growth matters, so no bound does."""
    name = "measurement" if measure in LEVELS else "cases"
    # The days are the target's, and say nothing of a level, or of a period without the target.
    days = np.where((found.days == 0) | (measure in LEVELS), found.length, found.days)
    return replace(found, days=days, measures={name: found.measures[measure]}, target=name)
