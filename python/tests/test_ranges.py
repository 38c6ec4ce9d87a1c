"""Boxes as queries, and rays with limits in the plane."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_array_equal

import simplex_index as si


def boxes(rng, count, dimension):
    """Some are flat."""
    lows = rng.integers(0, 6, (count, dimension)).astype(float)
    highs = lows + rng.integers(0, 4, lows.shape)
    return lows, highs


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_boxes_among_points(dimension):
    rng = np.random.default_rng(dimension)
    points, (lows, highs) = rng.integers(0, 8, (500, dimension)), boxes(rng, 60, dimension)
    lows[::7, 0], highs[::5, -1], lows[3] = -np.inf, np.inf, np.nan
    holds = ((lows[:, None] <= points) & (points <= highs[:, None])).all(axis=2)
    index, queries = si.PointIndex(points, np.arange(500)), si.Boxes(lows, highs)
    assert_array_equal(index.report(queries), np.nonzero(holds))
    assert_array_equal(index.sum(queries), holds @ np.arange(500))
    gaps = np.maximum(lows[1] - points, points - highs[1]).clip(0)
    near = index.count(si.Boxes(lows[1], highs[1]), radius=2)
    assert near.tolist() == [((gaps**2).sum(axis=1) <= 4).sum()]


@pytest.mark.parametrize("kind", [si.SegmentIndex, si.StabIndex, si.PolygonIndex])
def test_boxes_among_other_shapes(kind):
    rng = np.random.default_rng(1)
    items = rng.integers(0, 8, (50, 2 if kind is si.SegmentIndex else 3, 2))
    lows, highs = boxes(rng, 60, 2)
    stored = shapely.convex_hull(shapely.multipoints(items))
    corners = np.stack([lows, highs, lows, highs], axis=1)
    corners[:, 2:, 0] = corners[:, :1:-1, 0].copy()
    meets = shapely.intersects(shapely.convex_hull(shapely.multipoints(corners))[:, None], stored)
    assert_array_equal(kind(items).report(si.Boxes(lows, highs)), np.nonzero(meets))


def test_a_box_that_is_inside_out_is_refused():
    with pytest.raises(ValueError, match=r"queries\[1\]: a low side, 179, is above its high side"):
        si.PointIndex([[0, 0]]).count(si.Boxes([[0, 0], [179, 0]], [[1, 1], [-179, 1]]))
    with pytest.raises(ValueError, match="lows and highs have the shapes"):
        si.PointIndex([[0, 0]]).count(si.Boxes([0, 0], [1, 1, 1]))


def test_a_ray_leaves_a_wall_and_skips_all_of_an_item():
    zigzag = "LINESTRING (0 -1, 0 1, 2 -1, 4 1, 6 -1)"
    walls = si.SegmentIndex([None, zigzag, "LINESTRING (5 -1, 5 1)", "LINESTRING (-1 0, 2 0)"])
    limits = {"min_t": [-1, 0, 1, 0, 0, 0], "skip": [-1, -1, 0, 1, 1, 2], "max_t": [9] * 4 + [4, 1]}
    hits = walls.shoot(np.zeros((6, 2)), [1, 0], **limits)
    assert hits.item.tolist() == [1, 1, 1, 2, -1, 1]
    assert_array_equal(hits.t, [0, 1, 3, 5, np.nan, 1])
