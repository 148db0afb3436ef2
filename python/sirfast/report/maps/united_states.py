"""Where the US states and territories lie, and where a map draws them."""

from collections.abc import Sequence

import numpy as np

from sirfast.report.maps.files import Shape, are_degrees

# The longitude and latitude that a part is projected around, its scale, and its place on the map.
MAINLAND = (-96, 38, 1, (0, 0))
INSETS = {
    2: (-154, 62, 0.35, (-0.27, -0.19)),  # Alaska, by its FIPS code
    15: (-157, 20.5, 1, (-0.11, -0.2)),  # Hawaii
    60: (-170.2, -14.3, 2, (0.07, -0.22)),  # American Samoa
    66: (145.2, 14.3, 1.2, (0.14, -0.21)),  # Guam
    69: (145.2, 14.3, 1.2, (0.14, -0.21)),  # the Northern Mariana Islands
    72: (-66, 18.2, 1.5, (0.33, -0.2)),  # Puerto Rico
    78: (-66, 18.2, 1.5, (0.33, -0.2)),  # the Virgin Islands
}
# How far a part reaches from its centre, in degrees of longitude and latitude.
_MAINLAND_REACH, _INSET_REACH = (30, 14), (36, 11)
_UNUSED_CODES = {3, 7, 14, 43, 52}


def lie_in_us(shapes: Sequence[Shape], states: Sequence[int]) -> bool:
    """Whether shapes may be in the states with these FIPS codes, of which 0 is unknown.

    Other countries have states and number them too. Projected shapes are judged by their codes.
    """
    coded = [(shape, state) for shape, state in zip(shapes, states, strict=True) if state]
    if any(state in _UNUSED_CODES or (state > 56 and state not in INSETS) for _, state in coded):
        return False
    points = np.array([shape.rings[0][0] for shape, _ in coded])
    if not are_degrees(points):
        return True
    offsets = points - [INSETS.get(state, MAINLAND)[:2] for _, state in coded]
    offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
    reaches = [_INSET_REACH if state in INSETS else _MAINLAND_REACH for _, state in coded]
    return bool((np.abs(offsets) <= reaches).all())
