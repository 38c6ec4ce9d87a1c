"""Tallies, against Shapely's predicates and exact sums."""

import math
import pickle
from fractions import Fraction

import geopandas
import numpy as np
import pandas
import polars
import pyarrow
import pytest
import scenes
import shapely
from numpy.testing import assert_array_equal

import simplex_index as si

SQUARE = [shapely.box(0, 0, 4, 4)]


def exact_mean(values):
    return float(sum(map(Fraction, values)) / len(values)) if len(values) else np.nan


@pytest.mark.parametrize("once", [False, True])
@pytest.mark.parametrize("interior", [False, True])
@pytest.mark.parametrize("count", [5, 3000])
def test_figures_match_shapely_whichever_side_is_indexed(once, interior, count):
    rng = np.random.default_rng(count)
    zones, points = scenes.polygons(rng, 30), scenes.points(rng, count)
    fares, hours = scenes.trips(rng, count).fare.to_numpy(), rng.integers(5, 8, count)
    has = (shapely.contains if interior else shapely.covers)(zones[:, None], points)
    has &= (has.cumsum(0) == 1) | (not once)
    cells = [[fares[row & (hours == hour)] for hour in np.unique(hours)] for row in has]

    def each(figure):
        return [[figure(cell[~np.isnan(cell)]) for cell in row] for row in cells]

    for sides in (zones, points), (si.PolygonIndex(zones), points), (zones, si.PointIndex(points)):
        assert_array_equal(si.tally(*sides, once=once, interior=interior).count, has.sum(1))
        found = si.tally(*sides, weights=fares, by=hours, once=once, interior=interior)
        assert_array_equal(found.groups, np.unique(hours))
        assert_array_equal(found.count, [list(map(len, row)) for row in cells])
        assert_array_equal(found.sum, each(math.fsum))
        assert_array_equal(found.mean, each(exact_mean))
        assert_array_equal(found.min, each(lambda it: min(it, default=np.nan)))
        assert_array_equal(found.max, each(lambda it: max(it, default=np.nan)))


def test_a_multipoint_counts_once():
    rng = np.random.default_rng(1)
    zones, points, weights = scenes.polygons(rng, 30), scenes.multipoints(rng, 900), np.arange(900)
    has = shapely.intersects(zones[:, None], points)
    found = si.tally(zones, points, weights=weights)
    assert_array_equal([found.count, found.sum], [has.sum(1), has @ weights])
    with pytest.raises(ValueError, match="points: the index must hold one 2D point for each row"):
        si.tally(zones, si.PointIndex(points))


@pytest.mark.parametrize("weights", ["fare", "riders"])
@pytest.mark.parametrize("by", ["kind.of`", "riders", "lon"])
def test_shards_merge_to_the_same_bits(weights, by):
    rng = np.random.default_rng(2)
    zones, trips = si.PolygonIndex(scenes.polygons(rng, 20)), scenes.trips(rng, 400)

    def of(part):
        return si.tally(zones, (part.lon, part.lat), weights=part[weights], by=part[by])

    merged = of(trips[:0])
    for start, end in (300, 400), (0, 3), (3, 3), (3, 300):
        merged = pickle.loads(pickle.dumps(of(trips[start:end]))).merge(merged)
    scenes.assert_same_bits(merged, of(trips))


def test_unlike_tallies_do_not_merge():
    plain = si.tally(SQUARE, [[1, 1]])
    for polygons, options in (SQUARE * 2, {}), (SQUARE, {"once": True}), (SQUARE, {"by": [1]}):
        with pytest.raises(ValueError, match="other: "):
            plain.merge(si.tally(polygons, [[1, 1]], **options))


@pytest.mark.parametrize(
    "column",
    [lambda it: pandas.array(it, "Int64"), polars.Series, pyarrow.array, list, pandas.Categorical],
)
def test_integers_with_gaps_stay_integers(column):
    found = si.tally(SQUARE, [[1, 1]] * 3, weights=column([2**60 + 1, None, 2]))
    assert (found.count.tolist(), found.sum.tolist()) == ([3], [2**60 + 3])
    assert found.merge(si.tally(SQUARE, [], weights=[])).sum.tolist() == [2**60 + 3]


@pytest.mark.parametrize(
    ("by", "groups"),
    [
        (["b", np.nan, "a", "b"], ["a", "b", None]),
        (pandas.Categorical(["b", None, "a", "b"]), ["a", "b", None]),
        (pyarrow.array(["b", None, "a", "b"]).dictionary_encode(), ["a", "b", None]),
        (polars.Series([7, None, -2, 7]), [-2, 7, None]),
        (np.array([0, 127, -128, 0], np.int8), [-128, 0, 127]),
        (np.array([2, 3, 1, 2], np.uint64) + np.uint64(2**63), [2**63 + it for it in (1, 2, 3)]),
        (pandas.Categorical([2**60 + 1, None, 2**60, 2**60 + 1]), [2**60, 2**60 + 1, None]),
        ([2**63 + 1, 2**63 + 2, 5, 2**63 + 1], np.array([5, 2**63 + 1, 2**63 + 2], np.uint64)),
        ([0, 10**15, -1, 0], [-1, 0, 10**15]),
        ([0.0, np.nan, -1.5, -0.0], [-1.5, 0.0, np.nan]),
        (np.array([2, "NaT", 1, 2], "M8[D]"), np.array([1, 2, "NaT"], "M8[D]")),
    ],
)
def test_groups_are_sorted_with_the_missing_last(by, groups):
    found = si.tally(SQUARE, [[1, 1]] * 4, by=by)
    assert_array_equal(found.groups, groups)
    assert found.count.tolist() == [[1, 2, 1]]


def test_a_frame_has_the_index_of_the_polygons():
    zones = geopandas.GeoSeries([*SQUARE, None], pandas.Index(["port", "lost"], name="zone"))
    figures = {
        "count": [2, 0],
        "sum": [3, 0],
        "mean": [1.5, None],
        "min": [1, None],
        "max": [2, None],
    }
    for polygons in zones, si.PolygonIndex(zones):
        frame = si.tally(polygons, [[1, 1], [2, 2]], weights=[1, 2]).to_pandas()
        pandas.testing.assert_frame_equal(frame, pandas.DataFrame(figures, zones.index))
    by_hour = si.tally(zones, [[1, 1], [9, 9]], by=[8, 9]).to_pandas()
    assert by_hour["count"].to_dict() == {("port", 8): 1}
