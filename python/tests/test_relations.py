"""Every predicate, and sizes by zone. On small lattices with edges at 45°, Shapely is exact too."""

import pickle

import geopandas
import numpy as np
import pyarrow
import pyproj
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import simplex_index as si
from simplex_index._options import PREDICATES


def lattice(rng, count):
    """Points, lines and polygons by kind, half of them in several parts."""
    steps = np.array([[1, 0], [1, 1], [0, 1], [-1, 1]])

    def line():
        start = rng.integers(0, 5, 2)
        return shapely.LineString([start, start + steps[rng.integers(4)] * rng.integers(1, 4)])

    def polygon():
        (x, y), side = rng.integers(0, 4, 2), rng.integers(1, 4)
        corners = [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]
        return shapely.Polygon(corners[: rng.integers(3, 5)])

    def several(draw):
        return [shapely.union_all([draw() for _ in range(at % 2 + 1)]) for at in range(count)]

    return [several(it) for it in (lambda: shapely.Point(rng.integers(0, 5, 2)), line, polygon)]


def frame(shapes, name):
    rows = np.arange(len(shapes))
    return geopandas.GeoDataFrame({name: rows, "side": rows % 2}, geometry=shapes)


@pytest.mark.parametrize("predicate", [*PREDICATES, None])
def test_sjoin_equals_geopandas(predicate):
    rng = np.random.default_rng(1)
    left, right = (frame([None, *np.concatenate(lattice(rng, 20))], it) for it in "lr")
    for options in {}, {"how": "right"}, {"how": "left", "on_attribute": "side"}:
        found, wanted = (
            join(left, right, predicate=predicate, **options).sort_values(["l", "r"])
            for join in (si.sjoin, geopandas.sjoin)
        )
        assert wanted[["l", "r"]].notna().all(axis=1).any()
        assert_geodataframe_equal(found, wanted)


@pytest.mark.parametrize("predicate", PREDICATES)
def test_a_report_takes_a_predicate(predicate):
    rng = np.random.default_rng(2)
    queries, kinds = (
        np.concatenate(lattice(rng, 20)),
        (si.PointIndex, si.SegmentIndex, si.PolygonIndex),
    )
    for kind, items in zip(kinds, lattice(rng, 20), strict=True):
        items = np.array([None, *items])
        wanted = np.nonzero(getattr(shapely, predicate)(queries[:, None], items))
        np.testing.assert_array_equal(kind(items).report(queries, predicate=predicate), wanted)


def test_shares_are_the_sizes_of_intersections():
    rng = np.random.default_rng(3)
    zones = np.array(lattice(rng, 20)[2])
    for shapes, size in zip(lattice(rng, 30)[1:], (shapely.length, shapely.area), strict=True):
        wanted = size(shapely.intersection(np.array(shapes)[:, None], zones))
        found = si.shares(zones, shapes)
        np.testing.assert_array_equal([found.item, found.zone], np.nonzero(wanted))
        np.testing.assert_allclose(found.size, wanted[wanted > 0], 1e-14)
        np.testing.assert_allclose(found.share, found.size / size(shapes)[found.item], 1e-14)


def test_weights_are_shared_out_among_tiles():
    rng = np.random.default_rng(4)
    x, y = np.mgrid[-1:2:0.25, -1:2:0.25].reshape(2, -1)
    tiles, triangles = shapely.box(x, y, x + 0.25, y + 0.25), rng.random((50, 3, 2))
    found = si.shares(tiles, triangles)
    np.testing.assert_allclose(np.bincount(found.item, found.share), 1, 1e-12)

    people, shapes = np.arange(50), shapely.polygons(triangles)
    tally = si.tally(tiles, shapes, weights=people, by=people % 3)
    assert list(tally.to_pandas()) == ["count", "size", "sum"]
    parts = 1, found.size, people[found.item] * found.share
    for figure, part in zip((tally.count, tally.size, tally.sum), parts, strict=True):
        wanted = np.zeros((len(tiles), 3))
        np.add.at(wanted, (found.zone, found.item % 3), part)
        np.testing.assert_allclose(figure, wanted, 1e-13)

    table = pyarrow.table({"geometry": [None, *shapely.to_wkb(shapes)], "people": [0, *people]})
    stream = pyarrow.RecordBatchReader.from_batches(table.schema, table.to_batches(1))
    streamed = pickle.loads(pickle.dumps(si.tally(tiles, stream, weights="people")))
    assert streamed.to_pandas().equals(si.tally(tiles, shapes, weights=people).to_pandas())


def test_degrees_give_metres():
    halves = [shapely.box(10, 50, 11, 51), shapely.box(11, 50, 12, 51)]
    zones, globe = geopandas.GeoSeries(halves, crs=4326), pyproj.Geod(ellps="WGS84")
    for shape, size in [
        (shapely.LineString([(10.5, 50.2), (13, 50.9)]), globe.geometry_length),
        (
            shapely.Polygon([(9, 49), (13, 50.5), (10.5, 52)]),
            lambda it: abs(globe.geometry_area_perimeter(it)[0]),
        ),
    ]:
        wanted = [size(it) for it in shapely.segmentize(shapely.intersection(halves, shape), 2e-4)]
        np.testing.assert_allclose(si.shares(zones, [shape]).size, wanted, 1e-9)
        np.testing.assert_allclose(si.tally(halves, [shape], geodesic=True).size, wanted, 1e-9)
        assert si.shares(zones, [shape], geodesic=False).size.max() <= 2


def test_what_has_no_meaning_is_refused():
    zone, line, point = [shapely.box(0, 0, 2, 2)], ["LINESTRING (0 1, 1 1)"], ["POINT (1 1)"]
    for message, call in [
        (r"zones\[0\]: expected polygons", lambda: si.shares(line, zone)),
        (r"shapes\[0\]: expected lines or polygons", lambda: si.shares(zone, [[1, 1]])),
        (r"points\[1\]: this row has 2D points", lambda: si.tally(zone, line + point)),
        ("are for points", lambda: si.tally(zone, line, once=True)),
        ("only a sum", lambda: si.tally(zone, line, weights=[1]).mean),
        ("cannot take in areas", lambda: si.tally(zone, line).merge(si.tally(zone, zone))),
        ("cannot take in points", lambda: si.tally(zone, line).merge(si.tally(zone, point))),
        ("which have none", lambda: si.tally(zone, point).size),
        ("planar", lambda: si.PointIndex([[1, 1, 1]]).report([[1, 1, 1]], predicate="within")),
        ("radius", lambda: si.PointIndex(point).report(point, predicate="within", radius=1)),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize(
    "vertices",
    [
        "179 10, -179 10",
        "179 0, 180 0, -179 0",
        "-179 0, -180 0, 178 0",
        "170 10, -180 10",
        "180 0, -179 0",
        "179 0, -180 0, -180 1, -180 2",
        "180 0, -180 1",
    ],
)
def test_a_vertex_on_the_antimeridian_loses_no_weight(vertices):
    line = si.great_circles([f"LINESTRING ({vertices})"])
    found = si.shares([shapely.box(-180, -90, 180, 90)], line, geodesic=True)
    points = shapely.get_coordinates(shapely.from_wkt(f"LINESTRING ({vertices})"))
    assert found.size == pytest.approx([pyproj.Geod(ellps="WGS84").line_length(*points.T)])
    assert found.share == pytest.approx([1], abs=1e-12)
