"""Projects shapes onto the page, as SVG paths."""

from collections import defaultdict
from typing import TypeAlias

import numpy as np

from sirfast.report.maps.files import Ring, are_degrees
from sirfast.report.maps.matching import Match
from sirfast.report.maps.united_states import INSETS, MAINLAND

_Outline: TypeAlias = list[Ring]

SIZE = 2000  # of the longer side, in the paths' whole units
_WORLDWIDE = 170  # degrees of longitude
_SCREEN = (-100, 2000)  # the range of pixels; a map in metres is far larger


def draw(match: Match) -> tuple[tuple[int, int], dict[int, str]]:
    """The size of a map that holds the regions, and each one's path. Other shapes are under -1."""
    outlines = _projected(match)
    # Far islands are not allowed to shrink the map: France is framed without French Guiana.
    framed = [
        ring
        for rings, region in zip(outlines, match.regions, strict=True)
        if region >= 0 and rings
        for ring in _main_parts(rings)
    ]
    points = np.concatenate(framed)
    margin = 0.015 * max(np.ptp(points, axis=0).max(), 1e-12)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    scale = SIZE / (high - low).max()
    paths: dict[int, str] = defaultdict(str)
    for rings, region in zip(outlines, match.regions, strict=True):
        for ring in rings:
            if (ring.max(axis=0) > low).all() and (ring.min(axis=0) < high).all():
                paths[region] += _path((ring - (low[0], high[1])) * (scale, -scale))
    width, height = np.ceil((high - low) * scale)
    return (int(width), int(height)), paths


def _main_parts(rings: _Outline) -> _Outline:
    """The largest ring, and those that lie within twice its size of it."""
    largest = max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
    centre, reach = largest.mean(axis=0), 2 * np.ptp(largest, axis=0).max()
    return [ring for ring in rings if np.abs(ring.mean(axis=0) - centre).max() <= reach]


def _path(ring: Ring) -> str:
    steps = np.diff(np.round(ring).astype(np.int64), axis=0, prepend=0)
    moves = steps[1:][steps[1:].any(axis=1)]
    line = " ".join(map(str, moves.ravel().tolist())).replace(" -", "-") or "0 0"
    return f"M{steps[0, 0]} {steps[0, 1]}l{line}z"


def is_for_a_screen(match: Match) -> bool:
    """Whether the shapes are in pixels, whose y grows downwards, as D3's tools write them."""
    points = _all_points(match)
    return not are_degrees(points) and _SCREEN[0] <= points.min() <= points.max() <= _SCREEN[1]


def _all_points(match: Match) -> Ring:
    return np.concatenate([ring for shape in match.shapes for ring in shape.rings])


def _projected(match: Match) -> list[_Outline]:
    outlines = [shape.rings for shape in match.shapes]
    if is_for_a_screen(match):
        return [[ring * (1, -1) for ring in own] for own in outlines]
    if not are_degrees(_all_points(match)):
        return outlines
    if match.us_states:
        return [_in_us(*pair) for pair in zip(outlines, match.us_states, strict=True)]
    placed = [own for own, region in zip(outlines, match.regions, strict=True) if region >= 0]
    points = np.concatenate([ring for own in placed for ring in _main_parts(_around(own, 0))])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    # Regions on both sides of the date line are nearer the other way round.
    if np.ptp(points[:, 0] % 360) < min(east - west, _WORLDWIDE):
        west, east = (points[:, 0] % 360).min(), (points[:, 0] % 360).max()
    if east - west > _WORLDWIDE:
        return [[_equal_earth(ring) for ring in _around(own, 0)] for own in outlines]
    centre = (west + east) / 2, (south + north) / 2
    return [
        [_azimuthal(ring, *centre) for ring in own if _is_near(ring, *centre)] for own in outlines
    ]


def _around(rings: _Outline, longitude: float) -> _Outline:
    """Rings that are unbroken at the date line, each as near to a longitude as it can be."""
    moved = []
    for ring in rings:
        along = np.unwrap(ring[:, 0], period=360)
        along -= 360 * np.round((along.mean() - longitude) / 360)
        moved.append(np.column_stack([along, ring[:, 1]]))
    return moved


def _in_us(rings: _Outline, state: int) -> _Outline:
    longitude, latitude, scale, place = INSETS.get(state, MAINLAND)
    return [_azimuthal(ring, longitude, latitude) * scale + place for ring in rings]


def _is_near(ring: Ring, longitude: float, latitude: float) -> bool:
    """A ring around the far side of the globe would be drawn around the whole map."""
    return bool(np.hypot(*_azimuthal(ring, longitude, latitude).T).min() < 1.6)


def _azimuthal(ring: Ring, longitude: float, latitude: float) -> Ring:
    """Lambert's equal-area projection around a point, on a globe of radius 1."""
    along, up = np.radians(ring - (longitude, 0)).T
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    nearness = 1 + sine * np.sin(up) + cosine * np.cos(up) * np.cos(along)
    x, y = np.cos(up) * np.sin(along), cosine * np.sin(up) - sine * np.cos(up) * np.cos(along)
    stretch = np.sqrt(2 / nearness.clip(1e-9))
    return np.column_stack([x * stretch, y * stretch])


def _equal_earth(ring: Ring) -> Ring:
    """The equal-area projection of Šavrič, Patterson and Jenny (2018)."""
    along, up = np.radians(ring).T
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(up))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    x = 2 / np.sqrt(3) * along * np.cos(angle) / height.deriv()(angle)
    return np.column_stack([x, height(angle)])
