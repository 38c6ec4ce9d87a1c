"""Every verb, against the fixtures' exact brute force and against Shapely."""

import csv
import math
from fractions import Fraction

import numpy as np
import pandas
import pytest
import scenes
import shapely
from numpy.testing import assert_array_equal

import simplex_index as si

CASES = list(csv.DictReader((scenes.FIXTURES / "cases.csv").read_text().splitlines()))


def table(path):
    return pandas.read_csv(scenes.FIXTURES / path, dtype=str)


def shapes_in(frame):
    if "wkt" in frame:
        return frame.wkt
    names = [name for name in frame if name not in ("weight", "mass")]
    numbers = frame[names].map(float).to_numpy()
    if "offset" in names:
        return si.Halfspaces(numbers[:, :-1], numbers[:, -1])
    if "dx" in names:
        return si.Rays(numbers[:, :2], numbers[:, 2:])
    return numbers.reshape(len(frame), int(names[-1][1]), -1) if "x1" in names else numbers


# A ray through two points is the command's alone.
@pytest.mark.parametrize("case", [it for it in CASES if "aims" not in it["queries"]], ids=str)
def test_the_degenerate_fixtures_get_their_exact_answers(case):
    data, queries, verb = table(case["data"]), shapes_in(table(case["queries"])), case["verb"]
    items, expected = shapes_in(data), table(case["expected"]).map(float)
    kind = si.SegmentIndex if items.shape[1:] == (2, 2) else si.StabIndex
    column = case["weight"] or "weight"
    weights = data[column].map(float if column == "mass" else int) if column in data else None
    index = (si.PointIndex if items.ndim == 2 else kind)(items, weights)
    if verb == "shoot":
        hits = index.shoot(queries.origins, queries.directions)
        assert_array_equal(hits.item, expected["item"].fillna(-1))
        assert_array_equal(np.column_stack([hits.t, hits.point]), expected[["t", "x", "y"]])
    elif verb == "report":
        assert_array_equal(index.report(queries), expected.T)
        assert_array_equal(np.flatnonzero(index.any(queries)), expected["query"].unique())
    else:
        assert_array_equal(getattr(index, verb)(queries).astype(float), expected[verb])


@pytest.mark.parametrize("options", [{}, {"strategy": "guaranteed"}, {"verbs": ["sum"]}], ids=str)
@pytest.mark.parametrize(
    ("kind", "make"),
    [
        (si.PointIndex, scenes.points),
        (si.PointIndex, scenes.multipoints),
        (si.SegmentIndex, scenes.lines),
        (si.PolygonIndex, scenes.polygons),
    ],
)
def test_geometries_meet_as_in_shapely(kind, make, options):
    rng = np.random.default_rng(1)
    items, queries = make(rng, 90), scenes.mixture(rng, 200)
    weights = np.where(rng.random(90) < 0.3, np.nan, rng.normal(size=90))
    index, meets = kind(items, weights, **options), shapely.intersects(queries[:, None], items)
    met = [weights[row & ~np.isnan(weights)] for row in meets]
    assert len(index) == 90
    assert_array_equal(index.report(queries), np.nonzero(meets))
    assert_array_equal(index.count(queries), meets.sum(1))
    assert_array_equal(index.any(queries), meets.any(1))
    assert_array_equal(index.sum(queries), [math.fsum(it) for it in met])
    for extremes in index, kind(items, weights, verbs=["min", "max"]):
        assert_array_equal(extremes.min(queries), [min(it, default=np.nan) for it in met])
        assert_array_equal(extremes.max(queries), [max(it, default=np.nan) for it in met])


@pytest.mark.parametrize("make", [scenes.points, scenes.multipoints])
def test_locate_gives_the_least_item(make):
    rng = np.random.default_rng(2)
    points, polygons = make(rng, 500), scenes.polygons(rng, 12)
    triangles = shapely.convex_hull(shapely.multipoints(scenes.lattice(rng, 12, 3)))
    triangles[shapely.area(triangles) == 0] = None
    for kind, items in (si.PolygonIndex, polygons), (si.StabIndex, triangles):
        meets = shapely.intersects(points[:, None], items)
        found = kind(items).locate(points)
        assert found.dtype == np.int64
        assert_array_equal(found, np.where(meets.any(1), meets.argmax(1), -1))


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_balls_are_exact(dimension):
    rng = np.random.default_rng(dimension)
    points, centres = (rng.integers(0, 7, (n, dimension)) / 10 for n in (80, 30))
    radii = rng.integers(0, 6, 30) / 10
    exact = np.vectorize(Fraction)
    inside = ((exact(centres)[:, None] - exact(points)) ** 2).sum(2) <= exact(radii)[:, None] ** 2
    radii[0], inside[0] = np.nan, False
    assert_array_equal(si.PointIndex(points).report(centres, radius=radii), np.nonzero(inside))


def test_a_ray_names_the_row_and_its_edge():
    walls = si.SegmentIndex(
        [None, "POLYGON ((2 -1, 4 -1, 4 1, 2 1))", "LINESTRING (0 5, 1 5, 9 5)"]
    )
    hits = walls.shoot([[0, 0], [3, 3], [np.nan, 0]], [[1, 0], [0, 2], [1, 0]])
    assert (hits.item.tolist(), hits.edge.tolist()) == ([1, 2, -1], [3, 1, -1])
    assert walls.shoot([0, 0], [[1, 0], [2, 0]], max_t=1).item.tolist() == [-1, 1]
    assert walls.count(si.Rays([0, 0], [1, 0])).tolist() == [1]
    assert walls.count([[3, 0], [4, 0]]).tolist() == [0, 1]


def test_integer_sums_are_never_rounded():
    index = si.PointIndex([[0], [1], [2]], np.array([2**62 + 1, 2**62, 1]))
    assert index.sum([[0], [9]], radius=0).tolist() == [2**62 + 1, 0]
    assert index.sum([[0]], radius=5).tolist() == [2**63 + 2]


@pytest.mark.parametrize(
    "options",
    [{"space": "full"}, {"space": 1 << 20}, {"seed": 7, "leaf_size": 2, "vectorized": False}],
    ids=str,
)
def test_options_change_what_is_built_and_no_answer(options):
    rng = np.random.default_rng(3)
    points, triangles = rng.random((150, 2)), rng.random((50, 3, 2))
    plain, tuned = si.PointIndex(points), si.PointIndex(points, **options)
    assert tuned.nbytes != plain.nbytes
    assert_array_equal(tuned.count(triangles), plain.count(triangles))


@pytest.mark.parametrize("kind", [si.PointIndex, si.SegmentIndex, si.StabIndex, si.PolygonIndex])
def test_an_index_and_a_batch_may_be_empty(kind):
    for index in kind([]), kind([None, None]):
        assert index.count([[1, 1]]).tolist() == [0]
        assert index.count([]).shape == (0,)
        assert index.report([]).shape == (2, 0)


@pytest.mark.parametrize("verbs", [None, ["min", "max"]], ids=str)
@pytest.mark.parametrize(
    ("kind", "make"), [(si.PointIndex, scenes.multipoints), (si.SegmentIndex, scenes.lines)]
)
def test_extremes_among_thousands_are_those_of_all_the_matches(kind, make, verbs):
    rng = np.random.default_rng(2)
    items, queries = make(rng, 6000), scenes.mixture(rng, 60)
    meets = shapely.intersects(queries[:, None], items)
    # The best few items settle most queries under the first weights, and few under the second.
    for weights in (rng.integers(-999, 999, 6000) / 8, shapely.bounds(items)[:, 0]):
        weights = np.where(rng.random(6000) < 0.05, np.nan, weights)
        index = kind(items, weights, verbs=verbs)
        before, met = index.nbytes, [weights[row & ~np.isnan(weights)] for row in meets]
        assert_array_equal(index.min(queries), [min(it, default=np.nan) for it in met])
        assert_array_equal(index.max(queries), [max(it, default=np.nan) for it in met])
        assert index.nbytes > before
