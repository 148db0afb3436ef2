import json
import re

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast.report.maps.drawing import draw
from sirfast.report.maps.files import open_shapes
from sirfast.report.maps.matching import best_match


def square(x, y, **properties):
    ring = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]
    return {"properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


@pytest.fixture
def geojson(write):
    return lambda *own: write(json.dumps({"type": "FeatureCollection", "features": own}), "a.json")


def ids_of(path, names):
    match = best_match(open_shapes(path), names)
    pairs = zip(match.shapes, match.regions, strict=True)
    return {names[region]: shape.labels[""] for shape, region in pairs if region >= 0}


def points_of(path):
    rings = [np.array(re.findall(r"-?\d+", ring), int) for ring in path.split("z")[:-1]]
    return np.concatenate([ring.reshape(-1, 2).cumsum(axis=0) for ring in rings])


def test_counties_get_the_codes_that_jhu_gives_them(shared):
    rows = pd.read_csv(shared / "data/jhu-2020-12-13/time_series_covid19_confirmed_US.csv")
    rows = rows.dropna(subset="Admin2")
    codes = rows["FIPS"].set_axis(rows["Admin2"] + ", " + rows["Province_State"])
    path = shared / "data/maps/us-10m.json"
    found = pd.Series(ids_of(path, codes.index.tolist()))
    assert found[found != codes[found.index]].to_dict() == {}
    drawable = codes.isin([shape.labels[""] for shape in open_shapes(path)["counties"]])
    unplaced = set(codes.index[drawable]) - set(found.index)
    assert unplaced == {"Bristol Bay plus Lake and Peninsula, Alaska"}


def test_countries_and_states_match_in_any_spelling_and_never_each_other(shared):
    world, us = shared / "data/maps/world-110m.json", shared / "data/maps/us-10m.json"
    names = ["UnitedStates", "Korea, South", "DEU", "Georgia", "Atlantis"]
    assert ids_of(world, names) == dict(zip(names, [840, 410, 276, 268], strict=False))
    states = ["Arizona", "CO", "Georgia", "Puerto Rico"]
    assert ids_of(us, states) == dict(zip(states, [4, 8, 13, 72], strict=True))
    assert ids_of(world, states[:2]) == {}
    assert ids_of(us, ["01001", "Cook County, IL"]) == {"01001": 1001, "Cook County, IL": 17031}


def test_the_world_is_not_torn_at_the_date_line(shared):
    names = ["Russia", "Fiji", "Chile", "Canada"]
    (width, _), paths = draw(best_match(open_shapes(shared / "data/maps/world-110m.json"), names))
    rings = [points_of(f"{ring}z") for own in range(4) for ring in paths[own].split("z")[:-1]]
    assert max(np.ptp(ring[:, 0]) for ring in rings) < width / 2
    chile, canada = points_of(paths[2]), points_of(paths[3])
    assert chile[:, 1].min() > canada[:, 1].max()


def test_the_best_property_is_used_and_namesakes_are_not_guessed(geojson):
    shapes = [("Évora", "x"), ("Faro", "Beja"), ("Twin", "x"), ("Twin", "x")]
    path = geojson(*(square(n, 0, near=near, name=name) for n, (name, near) in enumerate(shapes)))
    assert best_match(open_shapes(path), ["Beja", "EVORA", "Faro", "Twin"]).regions == [
        1,
        2,
        -1,
        -1,
    ]


@pytest.mark.parametrize(
    ("west", "east", "y"), [(10, 11, 60), (179, -180, 60), (5e5, 5e5 + 1, 6e6)]
)
def test_neighbours_are_drawn_side_by_side_in_their_true_shape(geojson, west, east, y):
    path = geojson(square(west, y, name="West"), square(east, y, name="East"))
    _, paths = draw(best_match(open_shapes(path), ["West", "East"]))
    left, right = points_of(paths[0]), points_of(paths[1])
    assert left[:, 0].max() == right[:, 0].min()
    width, height = np.ptp(left, axis=0)
    assert width / height == pytest.approx(0.5 if y == 60 else 1, rel=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("region,x", "not GeoJSON"),
        ('{"type": "Topology", "arcs": [], "objects": 3}', "not GeoJSON"),
        ('{"type": "Feature", "geometry": {"type": "Point"}}', "no polygons"),
        (json.dumps({"type": "Feature", **square(0, 0, name="Elsewhere")}), "called 'Elsewhere'"),
    ],
)
def test_shapes_that_cannot_serve_are_refused(write, tmp_path, text, message):
    frame = sirfast.datasets.simulated(regions=2, days=30)
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.write_report(frame, tmp_path / "out.html", shapes=write(text, "a.json"))


def test_named_shapes_are_fetched_once_and_checked(shared, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("SIRFAST_CACHE", str(tmp_path / "cache"))
    (tmp_path / "world-110m.json").write_text("{}")
    monkeypatch.setenv("SIRFAST_SHAPES_URL", serve(tmp_path)[0])
    with pytest.raises(sirfast.InputError, match="SHA256"):
        open_shapes("world")
    url, stop = serve(shared / "data/maps")
    monkeypatch.setenv("SIRFAST_SHAPES_URL", url)
    assert len(open_shapes("world")["countries"]) == 177
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["world-110m.json"]
    assert list(open_shapes("us-counties")) == ["counties"]
    stop()
    assert len(open_shapes("us-states")["states"]) == 53


def drawn(path, names):
    (width, _), paths = draw(best_match(open_shapes(path), names))
    return width, {names[own]: points_of(path) for own, path in paths.items() if own >= 0}


@pytest.fixture
def layer_of_states(write):
    def written(*squares):
        """Each is its id, its corner and its side."""
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
        shapes = [
            {"type": "Polygon", "id": own[0], "arcs": [[number]]}
            for number, own in enumerate(squares)
        ]
        arcs = [(corners * side + corner).tolist() for _, corner, side in squares]
        topology = {"type": "Topology", "arcs": arcs, "objects": {"states": {"geometries": shapes}}}
        return write(json.dumps(topology), "a.json")

    return written


@pytest.mark.parametrize("field", ["FIPS_10", "POSTAL"])
def test_iso_codes_are_not_looked_up_among_other_codes(geojson, field):
    countries = [("Germany", "GM", "DE"), ("Austria", "AU", "AT"), ("France", "FR", "FR")]
    path = geojson(
        *(
            square(n, 48, **{field: other}, name=name, code=iso)
            for n, (name, other, iso) in enumerate(countries)
        )
    )
    # The Gambia, Australia and France.
    assert best_match(open_shapes(path), ["GM", "AU", "FR"]).regions == [-1, -1, 2]
    assert best_match(open_shapes(path), ["DE", "AT", "FR"]).regions == [0, 1, 2]


def test_the_numbered_states_of_mexico_are_not_those_of_the_us(layer_of_states):
    path = layer_of_states((2, (-116, 30), 2), (8, (-107, 28), 2))
    _, points = drawn(path, ["2", "8"])
    assert np.ptp(points["2"][:, 1]) == pytest.approx(np.ptp(points["8"][:, 1]), rel=0.05)
    assert not best_match(open_shapes(path), ["Alaska", "Colorado"]).found


@pytest.mark.parametrize(("north", "south", "side"), [(50, 450, 90), (3e6, 1e6, 3e5)])
def test_north_is_on_top_in_pixels_and_in_metres(layer_of_states, north, south, side):
    path = layer_of_states((27, (500, north), side), (22, (550, south), side))
    _, points = drawn(path, ["Minnesota", "Louisiana"])
    assert points["Minnesota"][:, 1].max() < points["Louisiana"][:, 1].min()


@pytest.mark.parametrize("has_codes", [True, False])
def test_far_territories_are_insets(geojson, has_codes):
    places = {
        "Oregon": (41, -123, 44), "Maine": (23, -69, 45), "Guam": (66, 144.5, 13),
        "American Samoa": (60, -171, -14.5), "Northern Mariana Islands": (69, 145.5, 15),
    }  # fmt: skip
    path = geojson(
        *(
            square(x, y, NAME=name, **({"STATEFP": code} if has_codes else {}))
            for name, (code, x, y) in places.items()
        )
    )
    width, points = drawn(path, list(places))
    assert set(points) == set(places)
    assert points["Maine"][:, 0].max() - points["Oregon"][:, 0].min() > 0.9 * width


def test_any_position_may_have_an_altitude(geojson):
    shape = square(3, 4, name="Hill")
    shape["geometry"]["coordinates"][0][1].append(120)
    assert open_shapes(geojson(shape))[""][0].rings[0][:2].tolist() == [[3, 4], [4, 4]]


def test_a_name_that_several_shapes_have_is_not_called_missing(geojson, tmp_path):
    frame = sirfast.datasets.simulated(regions=2, days=30)
    first, second = frame["region"].unique()
    twins = [square(0, 0, name=first), square(2, 0, name=first)]
    with pytest.raises(sirfast.InputError, match="several shapes"):
        sirfast.write_report(frame, tmp_path / "out.html", shapes=geojson(*twins))
    path = geojson(*twins, square(4, 0, name=second))
    with pytest.warns(UserWarning, match=f"{first}.*several shapes"):
        sirfast.write_report(frame, tmp_path / "out.html", shapes=path)


@pytest.mark.parametrize("name", ["out.xlsx", "out.PDF", "out.csv"])
def test_a_page_is_not_written_under_the_name_of_another_format(tmp_path, name):
    frame = sirfast.datasets.simulated(regions=2, days=30)
    with pytest.raises(sirfast.InputError, match=r"ends in \.html"):
        sirfast.write_report(frame, tmp_path / name)
    assert not list(tmp_path.iterdir())
