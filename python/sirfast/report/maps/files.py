"""Reads GeoJSON and TopoJSON."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.inputs import note_input
from sirfast.io.downloading import pinned_files

_URL = (
    "https://raw.githubusercontent.com/vega/vega-datasets/"
    "cad85578e232704bb0453544742440038038c6a2/data/"
)
_SHA256 = {
    "world-110m.json": "d635dc07cb126f61c21f06b503cc60462d2418b7d3ed8913dbb5a271a4c34135",
    "us-10m.json": "1f20340f18e02998937e1b086405ca6a16e6529e50af75d397452b695180164d",
}
# The file, and the layers that are used of it.
_NAMED = {
    "world": ("world-110m.json", "countries"),
    "us-states": ("us-10m.json", "states"),
    "us-counties": ("us-10m.json", "counties"),
}

Ring: TypeAlias = NDArray[np.float64]  # a row for each point


@dataclass(frozen=True)
class Shape:
    """An area, with the properties that may name it. Its id is under the empty name."""

    labels: dict[str, Any]
    rings: list[Ring]


def are_degrees(points: Ring) -> bool:
    """Whether points may be longitudes and latitudes. If not, they are projected already."""
    return bool((np.abs(points) <= (361, 91)).all())


Layers: TypeAlias = dict[str, list[Shape]]


def open_shapes(shapes: str | os.PathLike[str]) -> Layers:
    """The areas of a file or of a named download, by layer."""
    if isinstance(shapes, str) and shapes in _NAMED:
        name, layer = _NAMED[shapes]
        folder = pinned_files(os.environ.get("SIRFAST_SHAPES_URL") or _URL, {name: _SHA256[name]})
        return {layer: _read(folder / name)[layer]}
    if not (isinstance(shapes, str | os.PathLike) and Path(shapes).expanduser().is_file()):
        raise InputError(
            f"shapes is {shapes!r:.200}, which is no file. Give the path of GeoJSON or TopoJSON, "
            f"or one of {listed(_NAMED)}."
        )
    return _read(Path(shapes).expanduser())


def _read(path: Path) -> Layers:
    try:
        note_input(path)
        document = json.loads(path.read_bytes())
        layers = _topology(document) if document["type"] == "Topology" else _features(document)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not GeoJSON or TopoJSON ({type(error).__name__}: {error}). Convert it, "
            "for example with ogr2ogr -f GeoJSON."
        ) from error
    layers = {name: [own for own in shapes if own.rings] for name, shapes in layers.items()}
    if not any(layers.values()):
        raise InputError(f"{path} has no polygons. Give a file with the regions' outlines.")
    return layers


def _features(document: dict[str, Any]) -> Layers:
    features = [document] if document["type"] == "Feature" else document["features"]
    return {
        "": [
            _shape(own, [_points(ring) for ring in _rings(own.get("geometry"), "coordinates")])
            for own in features
        ]
    }


def _topology(document: dict[str, Any]) -> Layers:
    arcs = [_points(arc) for arc in document["arcs"]]
    if transform := document.get("transform"):
        arcs = [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]

    def joined(ring: list[int]) -> Ring:
        return np.concatenate([arcs[own] if own >= 0 else arcs[~own][::-1] for own in ring])

    return {
        name: [
            _shape(own, [joined(ring) for ring in _rings(own, "arcs")])
            for own in layer.get("geometries", [layer])
        ]
        for name, layer in document["objects"].items()
    }


def _rings(geometry: dict[str, Any] | None, key: str) -> list[Any]:
    match geometry := geometry or {}:
        case {"type": "Polygon"}:
            return [ring for ring in geometry[key] if ring]
        case {"type": "MultiPolygon"}:
            return [ring for polygon in geometry[key] for ring in polygon if ring]
        case {"type": "GeometryCollection"}:
            return [ring for part in geometry["geometries"] for ring in _rings(part, key)]
    return []


def _points(positions: list[list[float]]) -> Ring:
    # Any position may have an altitude.
    points = np.array([(own[0], own[1]) for own in positions], np.float64).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    return points


def _shape(feature: dict[str, Any], rings: list[Ring]) -> Shape:
    labels = {**(feature.get("properties") or {}), "": feature.get("id")}
    return Shape({n: own for n, own in labels.items() if isinstance(own, str | int | float)}, rings)
