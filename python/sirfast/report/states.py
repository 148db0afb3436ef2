"""How a series' state looks, on the page and in the brief."""

from typing import NamedTuple

from sirfast._base.palette import BLUE
from sirfast.report.terms import Words


class Look(NamedTuple):
    """Each has a sign as well as a colour. `fill` is for areas, and `ink` for text and lines."""

    label: str
    sign: str
    fill: str
    ink: str


# In the order of the tables.
STATES = {
    "surge": Look("Surge", "‼", "#7a1228", "#9b1733"),
    "growing": Look("Growing", "▲", "#c24f00", "#b34700"),
    "likely_growing": Look("Likely growing", "△", "#f2b27e", "#b34700"),
    "unclear": Look("No clear change", "◆", "#f3ecd2", "#6b727c"),
    "likely_declining": Look("Likely declining", "▽", "#a3d0ec", BLUE),
    "declining": Look("Declining", "▼", "#2a86bd", BLUE),
    "few_cases": Look("Too low", "·", "#d5d8dd", "#6b727c"),
    "stale": Look("No recent reports", "?", "#989ea7", "#6b727c"),
}


def states_for(words: Words) -> dict[str, dict[str, str]]:
    """The looks, in the table's own words."""
    states = {name: look._asdict() for name, look in STATES.items()}
    if words.is_count:
        states["few_cases"]["label"] = f"Too few {words.label}"
    return states
