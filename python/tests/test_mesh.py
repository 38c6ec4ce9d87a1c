"""Meshes, against barycentric coordinates that small integers give exactly."""

import itertools

import numpy as np
import pytest
import shapely
from numpy.testing import assert_array_equal

import simplex_index as si


def cubes(dimension, side=3):
    """Unit cubes, each cut into simplices along its diagonal."""
    shape = (side + 1,) * dimension
    vertices = np.indices(shape).reshape(dimension, -1).T
    steps = np.eye(dimension, dtype=int)
    paths = [
        np.vstack([0 * steps[0], steps[list(it)]]).cumsum(0)
        for it in itertools.permutations(range(dimension))
    ]
    corners = vertices[(vertices < side).all(1)][:, None, None] + paths
    return vertices, np.ravel_multi_index(corners.reshape(-1, dimension + 1, dimension).T, shape).T


@pytest.mark.parametrize("strategy", ["auto", "guaranteed"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_cells_coordinates_and_values(dimension, strategy):
    rng = np.random.default_rng(dimension)
    vertices, cells = cubes(dimension)
    points = rng.integers(-1, 14, (5000, dimension)) / 4
    points[::97] = np.nan
    inverses = np.linalg.inv(np.insert(vertices[cells], 0, 1, axis=2)).round()
    shares = np.einsum("pk,ckv->pcv", np.insert(points, 0, 1, axis=1), inverses)
    covers = (shares >= 0).all(2)
    inside, least = covers.any(1), covers.argmax(1)

    mesh = si.Mesh(vertices, cells, strategy=strategy)
    found = mesh.barycentric(points)
    assert_array_equal(mesh.locate(points), np.where(inside, least, -1))
    assert_array_equal(mesh.locate(shapely.points(points)), found.cell)
    assert_array_equal(found.vertices, np.where(inside[:, None], cells[least], -1))
    assert_array_equal(found.coordinates[inside], shares[np.arange(5000), least][inside])
    for shape in (), (1,), (2, 5):
        slopes = rng.integers(-9, 9, (dimension, *shape))
        wanted = np.tensordot(np.where(inside[:, None], points, np.nan), slopes, 1)
        assert_array_equal(mesh.interpolate(np.tensordot(vertices, slopes, 1), points), wanted)


def test_a_planar_mesh_may_have_a_z_of_zero():
    mesh = si.Mesh([[0, 0, 0], [4, 0, 0], [0, 4, 0]], [[0.0, 1.0, 2.0]])
    assert mesh.dimension == 2
    assert mesh.locate([[1, 1, 0], [1, 1, np.nan]]).tolist() == [0, -1]
    with pytest.raises(ValueError, match=r"points\[0\]: z is 2"):
        mesh.locate([[1, 1, 2]])


def test_a_tolerance_takes_the_nearest_point():
    mesh = si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]])
    values = mesh.interpolate([0, 8, 3], [[1, -0.5], [1, -0.75]], tolerance=0.5)
    assert_array_equal(values, [2, np.nan])


def test_a_mesh_and_a_batch_may_be_empty():
    mesh = si.Mesh(np.zeros((2, 3)), [])
    assert mesh.locate([[0, 0, 0]]).tolist() == [-1]
    assert mesh.interpolate(np.zeros((2, 4)), []).shape == (0, 4)
