"""Surfaces. The Rust tests compare their answers with brute force."""

import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import simplex_index as si

# The solid |x| + |y| + |z| <= 4.
TIPS = np.vstack([4 * np.eye(3), -4 * np.eye(3)])
FACES = np.array(list(itertools.product([0, 3], [1, 4], [2, 5])))
LATTICE = np.mgrid[-5:6, -5:6, -5:6].reshape(3, -1).T
DOWN = [0, 0, -1]


@pytest.fixture(scope="module")
def solid():
    return si.Surface(TIPS, FACES, weights=10 ** np.arange(8))


def test_sides_are_those_of_the_solid_even_if_no_vertex_is_shared(solid):
    loose = si.Surface(TIPS[FACES].reshape(-1, 3).astype("f4"), np.arange(24).reshape(8, 3))
    for surface in solid, loose:
        assert_array_equal(surface.side(LATTICE), np.sign(abs(LATTICE).sum(axis=1) - 4))
        assert surface.open_edges().shape == (0, 2)
    assert solid.side(["POINT Z (1 1 1)", None]).tolist() == [-1, 1]


def test_no_ray_leaks_in_a_batch_of_several_parts(solid):
    on = np.tile(LATTICE[abs(LATTICE).sum(axis=1) == 4], (600, 1))
    origins = np.random.default_rng(1).integers(-64, 65, on.shape) / 64
    origins[7] = np.nan
    hits = solid.shoot(origins, on - origins)
    assert hits.item[7] == -1 and np.isnan(hits.point[7]).all()
    item, t, point, shares, on = (np.delete(it, 7, axis=0) for it in (*hits, on))
    assert (t == 1).all()
    assert_array_equal(point, on)
    assert_array_equal((shares[:, :, None] * TIPS[FACES[item]]).sum(axis=1), on)


def test_each_ray_has_its_own_limits(solid):
    origins = np.tile([1, 1, 5], (5, 1))
    limits = {"min_t": [-1, 3, 0, 0, 0], "max_t": [9, 9, 3, 2.9, 9], "skip": [-1, -1, -1, -1, 0]}
    assert solid.shoot(origins, DOWN, **limits).item.tolist() == [0, 1, 0, -1, 1]
    assert solid.shoot([1, 1, 2], DOWN).t.tolist() == [0]
    assert solid.shoot([1, 1, 2], DOWN, min_t=0).t.tolist() == [4]


def test_the_verbs_take_rays_segments_points_and_boxes(solid):
    rays = si.Rays([[0, 0, 9], [3, 0, 9], [3, 1, 9], [3, np.nextafter(1, 2), 9]], DOWN)
    assert solid.count(rays).tolist() == [8, 4, 2, 0]
    assert solid.any(rays).tolist() == [True, True, True, False]
    assert solid.sum(rays).tolist() == [11111111, 1111, 11, 0]
    segments = [[[1, 1, 9], [1, 1, 2]], [[np.nan] * 3] * 2, [[1, 1, 9], [1, 1, -9]]]
    assert solid.report(segments).tolist() == [[0, 2, 2], [0, 0, 1]]
    assert solid.count([[0, 0, 4], [0, 0, 0]]).tolist() == [4, 0]
    boxes = si.Boxes([[-1, -1, -1], [0.1, -np.inf, -np.inf]], [[1, 1, 1], [np.inf] * 3])
    assert solid.count(boxes).tolist() == [0, 4]
    assert solid.report(np.zeros((0, 2, 3))).shape == (2, 0)
    areas = si.Surface(TIPS, FACES, [1e100, 0.5, -1e100, np.nan, 0, 0, 0, 0])
    assert areas.sum([[4, 0, 0]]).tolist() == [0.5]


def test_nearest_points(solid):
    found = solid.nearest([[0, 0, 7], [3, 3, 0], [1, 1, 2], [np.nan, 0, 0], [0, 0, -8]], 3)
    assert found.item.tolist() == [0, 0, 0, -1, -1]
    assert found.distance.tolist() == pytest.approx([3, 2**0.5, 0, np.inf, np.inf], rel=1e-12)
    assert found.point[:3].tolist() == [[0, 0, 4], [2, 2, 0], [1, 1, 2]]


def test_it_is_saved_and_pickled(solid, tmp_path):
    solid.save(path := tmp_path / "solid.idx")
    for copy in si.load(path), si.Surface.load(path), pickle.loads(pickle.dumps(solid)):
        assert (repr(copy), copy.sum([[1, 1, -2]]).tolist()) == ("<Surface of 8 in 3D>", [10])
    with pytest.raises(ValueError, match="it holds no Mesh"):
        si.Mesh.load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda _: si.Surface(TIPS, [[0, 1, 2], [0, 1, 6]]),
            r"faces\[1, 2\]: there is no vertex 6",
        ),
        (lambda _: si.Surface(TIPS, [[0, 1, 2, 3]]), r"faces: expected the shape \(m, 3\)"),
        (lambda _: si.Surface(TIPS[:, :2], FACES), r"vertices: expected the shape \(n, 3\)"),
        (lambda _: si.Surface([*TIPS, [0, np.nan, 0]], FACES), "coordinate 1 of vertex 6 is NaN"),
        (lambda _: si.Surface(TIPS, FACES, [1]), "weights has 1 rows, and faces has 8"),
        (lambda _: si.Surface(TIPS, FACES[1:]).side([]), r"open.* vertex 0 at \[4.0, 0.0, 0.0\]"),
        (lambda _: si.Surface(TIPS, FACES).sum([]), "without weights"),
        (lambda it: it.side([[0, 0]]), r"points\[0\]: expected 3D points, not 2D"),
        (lambda it: it.shoot([0, 0], [0, 1]), "origins: expected 3D points"),
        (lambda it: it.shoot(TIPS, TIPS - TIPS[2]), r"directions\[2\]: the direction is zero"),
        (lambda it: it.shoot(TIPS, DOWN, skip=8), "there is no item 8"),
        (lambda it: it.shoot(TIPS, DOWN, min_t=[0, 1]), "min_t has 2 rows, and there are 6 rays"),
        (lambda it: it.shoot(TIPS[:2], DOWN, max_t=[1, np.nan]), r"max_t\[1\]: expected a number"),
        (lambda it: it.count(si.Boxes([0, 0], [1, 1])), "expected 3D boxes, not 2D"),
        (lambda it: it.count(np.zeros((1, 3, 3))), r"or \(n, 2, 3\) for segments, not"),
        (lambda it: it.side([1, 1, 1]), r"for points, not \(3,\)"),
    ],
)
def test_errors_name_the_place(solid, call, message):
    with pytest.raises(ValueError, match=message):
        call(solid)
