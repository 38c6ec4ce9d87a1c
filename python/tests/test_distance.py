"""Flat distances against Shapely's. On a small lattice, any that differ do so by far."""

import itertools
import pickle

import geopandas
import numpy as np
import pandas
import pytest
import scenes
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from test_sjoin import HOWS, frame

import simplex_index as si


def triangles(rng, n):
    corners = scenes.lattice(rng, n, 1) + np.array([[0, 0], [2, 1], [-1, 3]])
    return shapely.polygons(corners)


INDEXES = [
    (si.PointIndex, scenes.points),
    (si.PointIndex, scenes.multipoints),
    (si.SegmentIndex, scenes.lines),
    (si.PolygonIndex, scenes.polygons),
    (si.StabIndex, triangles),
]


def apart(queries, items):
    """Infinite where either is missing."""
    table = shapely.distance(np.asarray(queries)[:, None], np.asarray(items)[None])
    return np.nan_to_num(table.round(9), nan=np.inf)


def spread(geometries):
    return shapely.transform(geometries, lambda xy: 3 * xy - scenes.SIDE)


@pytest.mark.parametrize(("kind", "make"), INDEXES)
def test_every_index_with_every_geometry(kind, make):
    rng = np.random.default_rng(1)
    items, queries = (
        make(rng, 40),
        np.append(scenes.mixture(rng, 30), spread(scenes.mixture(rng, 30))),
    )
    weights, table = rng.integers(-99, 99, 40), apart(queries, items)
    index, skip = kind(items, weights), rng.integers(-1, 40, 60)
    before, saved = index.nbytes, pickle.dumps(index)
    for k, limit, skipped in (1, None, None), (3, 2.5, skip), (45, None, skip):
        wanted = np.pad(table, [(0, 0), (0, 6)], constant_values=np.inf)
        wanted[np.arange(60), -1 if skipped is None else skipped] = np.inf
        wanted[wanted > (limit or np.inf)] = np.inf
        order = np.argsort(wanted, axis=1, kind="stable")[:, :k]
        distances = np.take_along_axis(wanted, order, 1)
        found = index.nearest(queries, k, limit, skipped)
        assert_array_equal(found.item, np.where(distances < np.inf, order, -1).squeeze())
        assert_allclose(found.distance, distances.squeeze(), atol=1e-9)
    radii = rng.choice([0, 1, 2.5, 5, np.nan], 60)
    near = table <= radii[:, None]
    assert_array_equal(index.report(queries, radius=radii), np.nonzero(near))
    assert_array_equal(index.count(queries, radius=radii), near.sum(1))
    assert_array_equal(index.any(queries, radius=radii), near.any(1))
    assert_array_equal(index.sum(queries, radius=radii), near @ weights)
    for greatest in index, kind(items, weights, verbs=["max", "nearest"]):
        wanted = np.fmax.reduce(np.where(near, weights, np.nan), axis=1)
        assert_array_equal(greatest.max(queries, radius=radii), wanted)
    assert index.nbytes > before and pickle.dumps(index) == saved


def test_other_dimensions():
    rng = np.random.default_rng(2)
    for dimension in 1, 3, 4:
        items, queries = (rng.integers(0, 5, (n, dimension)) for n in (200, 50))
        squares = ((queries[:, None] - items) ** 2).sum(2)
        found = si.PointIndex(items).nearest(queries, k=4)
        assert_array_equal(found.item, np.argsort(squares, axis=1, kind="stable")[:, :4])
        assert_array_equal(found.distance, np.sort(squares)[:, :4] ** 0.5)
    corner = si.StabIndex([[[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4]]])
    assert corner.nearest([[1, 1, 1], [1, 1, -2], [7, -4, 0]]).distance.tolist() == [0, 2, 5]
    assert corner.count([[1, 1, -2], [1, 1, -3]], radius=2).tolist() == [1, 0]


def test_nothing_has_no_neighbours():
    assert si.PointIndex([]).nearest([[0, 0]], k=2).item.tolist() == [[-1, -1]]
    assert si.PointIndex([[0, 0]]).nearest([], k=2).distance.shape == (0, 2)


@pytest.mark.parametrize("once", [False, True])
def test_a_tally_around_anything(once):
    rng = np.random.default_rng(3)
    shapes, points = spread(scenes.mixture(rng, 25)), scenes.multipoints(rng, 300)
    fares, hours = rng.integers(1, 99, 300), rng.integers(0, 3, 300)
    near = apart(shapes, points) <= 2.5
    near &= near.cumsum(0) == 1 if once else True
    for places in points, si.PointIndex(points):
        assert_array_equal(si.tally(shapes, places, radius=2.5, once=once).count, near.sum(1))
        found = si.tally(shapes, places, radius=2.5, once=once, weights=fares)
        assert_array_equal(found.sum, near @ fares)
    hourly = si.tally(shapes, points, radius=2.5, once=once, by=hours)
    assert_array_equal(hourly.count, near @ np.eye(3, dtype=int)[hours])
    with pytest.raises(ValueError, match="different"):
        hourly.merge(si.tally(shapes, points, radius=3, once=once, by=hours))
    roads, radii = scenes.lines(rng, 9), np.arange(9) / 2
    found = si.tally(si.SegmentIndex(roads), points, radius=radii)
    assert_array_equal(found.count, (apart(roads, points) <= radii[:, None]).sum(1))


def assert_same_frames(found, wanted, how):
    """GeoPandas leaves the order of one row's matches open."""
    keys = [wanted.r_row, wanted.l_row]
    wanted = wanted.iloc[np.lexsort(keys[::-1] if how == "right" else keys)]
    assert (type(found), found.crs) == (type(wanted), wanted.crs)
    pandas.testing.assert_frame_equal(found, wanted, check_index_type="equiv")


def jittered(rng, geometries):
    """Off the lattice, so that GeoPandas' rounding decides no tie."""
    skew, shift = np.eye(2) + rng.random((2, 2)) / 99, rng.random(2)
    return shapely.transform(spread(geometries), lambda xy: xy @ skew + shift)


@pytest.mark.parametrize("how", HOWS)
def test_the_joins_give_the_frames_of_geopandas(how):
    rng, kinds = np.random.default_rng(4), [scenes.points, scenes.lines, scenes.mixture]
    for first, second in itertools.product(kinds, kinds):
        left, right = first(rng, 30), second(rng, 20)
        is_tied = first is second is scenes.points
        frames = frame(left if is_tied else jittered(rng, left), "l"), frame(right, "r")
        for distance in 2, rng.random(30) * 9:
            found, wanted = (
                it.sjoin(*frames, how, "dwithin", distance=distance) for it in (si, geopandas)
            )
            assert_same_frames(found, wanted, how)
        for limit, exclusive in (None, False), (2, True):
            options = {"max_distance": limit, "distance_col": "gap", "exclusive": exclusive}
            found, wanted = (it.sjoin_nearest(*frames, how, **options) for it in (si, geopandas))
            assert_same_frames(found, wanted, how)


def test_exclusive_passes_over_every_equal_geometry_and_k_keeps_ties():
    shapes = ["LINESTRING (0 0, 2 2)", "LINESTRING (2 2, 1 1, 0 0)", "LINESTRING (0 2, 2 0)"]
    lines = frame(shapely.from_wkt([*shapes, "POINT (5 6)", "POINT (5 6)"]), "l")
    found = si.sjoin_nearest(lines, lines, exclusive=True)
    assert list(found.index_right.items()) == [
        (0, 2),
        (1, 2),
        (2, 0),
        (2, 1),
        (3, 0),
        (3, 1),
        (4, 0),
        (4, 1),
    ]
    assert si.sjoin_nearest(lines[4:], lines, k=3).index_right.tolist() == [3, 4, 0, 1]


INDEX, SPOTS = si.PointIndex([[0, 0], [1, 1]]), [[0, 0], [1, 1], [2, 2]]
FRAME = geopandas.GeoDataFrame(geometry=shapely.points(SPOTS))
REFUSALS = {
    "k: expected an integer from 1": lambda: INDEX.nearest(SPOTS, k=0),
    "max_distance: expected a number of 0 or more, not -1": lambda: INDEX.nearest(SPOTS, 1, -1),
    "max_distance: expected a number of 0 or more, not nan": lambda: INDEX.nearest(
        SPOTS, 1, np.nan
    ),
    "max_distance[1]: expected": lambda: INDEX.nearest(SPOTS, max_distance=[1, np.nan, 1]),
    "skip has 2 rows, and queries has 3": lambda: INDEX.nearest(SPOTS, skip=[0, 1]),
    "skip[2]: there is no item 2": lambda: INDEX.nearest(SPOTS, skip=[0, 1, 2]),
    "`yd` is not m, km, mi, ft or deg": lambda: INDEX.nearest(SPOTS, max_distance="5yd"),
    "is not known, so give the distance as a plain": lambda: INDEX.count(SPOTS, radius="5m"),
    "queries[0]: the dimensions differ": lambda: INDEX.nearest([[0, 0, 0]]),
    "for a distance, not rays": lambda: INDEX.nearest(si.Rays([0, 0], [[1, 0]])),
    "`interior` cannot go with a radius": lambda: si.tally(SPOTS, SPOTS, radius=1, interior=True),
    "distance: pass one with predicate='dwithin'": lambda: si.sjoin(
        FRAME, FRAME, predicate="dwithin"
    ),
    "distance[1]: expected a number of 0 or more": lambda: si.sjoin(
        FRAME, FRAME, predicate="dwithin", distance=[1, -1, 1]
    ),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_bad_argument_is_named(cause):
    with pytest.raises(ValueError) as caught:
        REFUSALS[cause]()
    assert cause in str(caught.value)
