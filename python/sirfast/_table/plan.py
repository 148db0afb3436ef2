"""What is settled before the first row is read: the columns, the populations and the recovery."""

from dataclasses import dataclass

from sirfast._errors import InputError
from sirfast._table.by_region import ByRegion
from sirfast._table.names import Roles, find_roles
from sirfast._table.numbers import is_all_blank
from sirfast._table.request import Needs, Request
from sirfast._table.sources import Source


@dataclass(frozen=True)
class Plan:
    """All that a scan needs. The same plan gives the same scan again."""

    source: Source
    request: Request
    needs: Needs
    roles: Roles
    populations: ByRegion | None
    recovery: str  # as the core names it
    notes: tuple[str, ...]


def make_plan(source: Source, request: Request, needs: Needs) -> Plan:
    """Match a request to a table."""
    if source.rows == 0:
        raise InputError("The table is empty. Give it a row for each region and date.")
    populations = None
    if needs.population and request.population is not None:
        populations = ByRegion("population", request.population)
    wanted = {
        "deaths": needs.removals,
        "recovered": needs.removals and request.recovery != "lag",
        "vaccinated": needs.vaccinated,
        "population": needs.population,
    }
    optional = [part for part, is_wanted in wanted.items() if is_wanted]
    roles = find_roles(source.names, by=request.by, columns=request.columns, optional=optional)
    notes = list(source.notes)
    source = source.select(roles.used)

    # A column with nothing in it says "not reported", which is no fault of any row.
    for part in optional:
        name = roles.parts.get(part)
        if name is not None and all(is_all_blank(b[name], name) for b in source.batches()):
            del roles.parts[part]

    recovery: str = request.recovery or "reported"
    if not needs.removals:
        recovery = "none"
    elif request.recovery is None and "recovered" not in roles.parts:
        recovery = "lag"
        notes.append(
            f"The table has no recoveries, so each case is taken to end after a lag of "
            f"{request.recovery_days:g} days and gamma mostly reflects that assumption; "
            "pass recovery='lag' to accept it."
        )
    return Plan(source, request, needs, roles, populations, recovery, tuple(notes))
