"""Names of regions that are sums of other regions."""

import re
from collections.abc import Collection

_GRAND = (
    r"world|worldwide|global|(grand |sub)?totals?|sum|overall|all( regions| countries| states)?"
)
_GROUPS = (
    r"africa|asia|europe|(north|south) america|americas|oceania|european union( \(27\))?|"
    r"eu/eea( \(total\))?|(world|asia) excl\..*|(high|low|(upper|lower).middle).income( countries)?"
)
_GRAND_TOTAL = re.compile(f"({_GRAND}):?", re.IGNORECASE)
_TOTAL = re.compile(f"({_GRAND}|{_GROUPS}):?|total, .*", re.IGNORECASE)


def is_grand_total(name: str) -> bool:
    """Whether a name stands for all the other regions together."""
    return bool(_GRAND_TOTAL.fullmatch(name))


def totals_among(names: Collection[str], overlapping: Collection[str] = ()) -> list[str]:
    """The names that are totals beside their parts. Continents alone are parts."""
    totals = [name for name in names if name in overlapping or _TOTAL.fullmatch(name)]
    if len(totals) < sum(map(bool, names)):
        return totals
    grand = list(filter(is_grand_total, totals))
    return grand if len(grand) < len(totals) else []
