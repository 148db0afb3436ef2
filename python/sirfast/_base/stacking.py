"""Chooses the groups of a stacked curve, and their colours."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from sirfast._base import palette

_OTHERS, _UNKNOWN = "#5F6670", "#C4C9D0"
# From young to old, dark to light.
_RAMP = (
    "#440154", "#482878", "#3E4A89", "#31688E", "#26828E", "#1F9E89", "#35B779", "#6DCD59",
    "#B4DE2C", "#FDE725",
)  # fmt: skip
_BAND = re.compile(r"(<?)(\d+)(?: ?- ?\d+|\+)?")


class Layer(NamedTuple):
    """One colour of the stack, and the groups that it stands for."""

    name: str
    colour: str
    groups: list[str]


def is_unknown(name: str) -> bool:
    """Whether a group is that of the cases without one."""
    return name.casefold() in ("unknown", "missing")


def in_order_of_age(names: list[str]) -> list[str] | None:
    """Bands such as ``5-14`` from the youngest, or None if these are no bands."""
    matches = [match for name in names if (match := _BAND.fullmatch(name))]
    if len(matches) < len(names) or all(map(str.isdigit, names)):
        return None
    return [own[0] for own in sorted(matches, key=lambda own: (int(own[2]), not own[1]))]


def layers_of(sizes: Mapping[str, float]) -> list[Layer]:
    """From the bottom: ages in order or else the largest groups, the rest as one, the unknown."""
    known = sorted((name for name in sizes if not is_unknown(name)), key=lambda n: -sizes[n])
    if (bands := in_order_of_age(known)) and len(bands) <= len(_RAMP):
        step = (len(_RAMP) - 1) / max(len(bands) - 1, 1)
        layers = [Layer(name, _RAMP[round(n * step)], [name]) for n, name in enumerate(bands)]
    else:
        layers = [Layer(name, own, [name]) for name, own in zip(known, palette.CYCLE, strict=False)]
        if rest := known[len(layers) :]:
            layers.append(Layer(f"{len(rest):,} others" if rest[1:] else rest[0], _OTHERS, rest))
    unknown = list(filter(is_unknown, sizes))
    return [*layers, Layer(" or ".join(unknown), _UNKNOWN, unknown)] if unknown else layers
