"""What is settled before the first row is read: the columns, the populations and the recovery."""

from dataclasses import dataclass, replace

import numpy as np

from sirfast import _core
from sirfast._base.errors import EMPTY_TABLE, InputError, listed
from sirfast._engine.quality import Findings
from sirfast._engine.request import Needs, Request
from sirfast._normalise.by_region import ByRegion
from sirfast._sources.memory import Source
from sirfast._vocabulary.columns import Roles, find_roles
from sirfast._vocabulary.totals import totals_among

# Totals come with lists of countries or states. Longer lists are not worth the time to search.
_MOST_NAMED = 1_000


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

    def narrowed(self, needs: Needs) -> "Plan":
        """The plan of another analysis of the same table, which needs no more than this one."""
        read = ("date", "confirmed", *needs.parts)
        parts = {part: name for part, name in self.roles.parts.items() if part in read}
        return replace(
            self,
            needs=needs,
            roles=replace(self.roles, parts=parts),
            populations=self.populations if needs.population else None,
            recovery=self.recovery if needs.removals else "none",
        )

    def region_notes(self, findings: Findings) -> list[str]:
        """Sentences for the call's warning, on regions without a population and on totals."""
        index, columns = findings.index, findings.columns
        notes = []
        if self.populations is not None:
            unknown = columns["problem"] == _core.PROBLEMS.index("no_population")
            notes += self.populations.notes(index[columns["position"][unknown]])
        if self.needs.fits and "region" in index.names and len(index) <= _MOST_NAMED:
            names = np.asarray(index if index.nlevels == 1 else index.unique("region")).tolist()
            if totals := totals_among([name for name in names if isinstance(name, str)]):
                notes.append(f"The pooled fit counts {listed(totals)} as well as the parts.")
        return notes


def make_plan(source: Source, request: Request, needs: Needs) -> Plan:
    """Match a request to a table."""
    if source.rows == 0:
        raise InputError(EMPTY_TABLE)
    populations = None
    if needs.population and request.population is not None:
        given = request.population
        populations = given if isinstance(given, ByRegion) else ByRegion("population", given)
    optional = [part for part in needs.parts if (part, request.recovery) != ("recovered", "lag")]
    roles = find_roles(source.names, by=request.by, columns=request.columns, optional=optional)
    notes = list(source.notes)
    source = source.select(roles.used).for_roles(roles)

    # A column with nothing in it says "not reported", which is no fault of any row.
    for part in optional:
        name = roles.parts.get(part)
        if name is not None and source.is_blank(name):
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
