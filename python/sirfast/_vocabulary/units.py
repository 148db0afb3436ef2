"""What an analysis may take as its target, and the units that its results are then in."""

import math
from typing import Literal, NamedTuple, TypeAlias

Target: TypeAlias = Literal["cases", "deaths", "share", "percent", "measurement", "positivity"]


class Unit(NamedTuple):
    """What a target's figures are."""

    label: str  # for an axis
    is_count: bool = False  # of events, so that periods, strata and regions add up
    most: float = math.inf  # the least is 0

    def axis(self, per: str) -> str:
        """The label for figures that are each of a time such as "a week"."""
        return f"{self.label} {per}" if self.is_count else self.label


UNITS = {
    "cases": Unit("Cases", is_count=True),
    "deaths": Unit("Deaths", is_count=True),
    "share": Unit("Share", most=1.0),
    "percent": Unit("Percent", most=100.0),
    "measurement": Unit("Measurement"),
    "positivity": Unit("Share of tests that are positive", most=1.0),
}
