"""Meshes, against barycentric coordinates that small integers give exactly."""

import itertools
import pickle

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


HOUSE = [[0, 0, 7], [2, 0, 7], [2, 2, 7], [0, 2, 7], [1, 3, 7]]
CUBE = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2]]


@pytest.mark.parametrize(
    "cells",
    [
        {"quad": [[0, 1, 2, 3]], "triangle": [[3, 2, 4]]},
        [[0, 1, 2, 3], [3, 2, 4, -1]],
        [[0, 1, 2, 3], [3, 2, 4, np.nan]],
        np.ma.masked_equal([[0, 1, 2, 3], [3, 2, 4, 999]], 999),
    ],
)
def test_quads_and_triangles_at_one_height(cells):
    mesh = pickle.loads(pickle.dumps(si.Mesh(HOUSE, cells)))
    found = mesh.barycentric([[1, 1, 7], [1, 2.5, 7], [9, 9, 7]])
    assert found.vertices.tolist() == [[0, 1, 2, 3], [3, 2, 4, -1], [-1] * 4]
    assert_array_equal(found.coordinates, [[0.25] * 4, [0.25, 0.25, 0.5, 0], [np.nan] * 4])
    with pytest.raises(ValueError, match=r"points\[0\]: z is 0.0, .* the plane z = 7"):
        mesh.locate([[1, 1, 0]])


def test_kinds_keep_their_order_and_boundary_cells_their_ids():
    cells = {"quad": [[0, 1, 2, 3]], "pyramid": [[4, 5, 6, 7, 8]], "hexahedron": [range(8)]}
    mesh, points = si.Mesh([*CUBE, [1, 1, 3]], cells), [[1, 1, 0], [1, 1, 2.5], [9, 9, 9]]
    assert (len(mesh), mesh.locate(points).tolist()) == (3, [2, 1, -1])
    by_kind = {"hexahedron": [30], "quad": [10], "pyramid": [20]}
    for values in by_kind, [10, 20, 30]:
        assert mesh.interpolate(values, points, at="cells", fill_value=0).tolist() == [30, 20, 0]
        assert_array_equal(mesh.interpolate(values, points, at="cells"), [30, 20, np.nan])
    assert (mesh.matrix(points, at="cells") @ [10, 20, 30]).tolist() == [30, 20, 0]
    with pytest.raises(ValueError, match="one for each of 1 cells of the kind 'quad'"):
        mesh.interpolate({"pyramid": [20], "hexahedron": [30]}, points, at="cells")


def test_a_matrix_gives_every_time_step_of_a_complex_field():
    rng = np.random.default_rng(1)
    mesh, points = si.Mesh(CUBE, [range(8)]), np.vstack([2 * rng.random((50, 3)), [[9, 9, 9]]])
    steps = np.prod(CUBE, axis=1)[:, None] * np.array([1, 2j, 3 + 1j])
    expected = np.append(points[:-1].prod(axis=1), 0)[:, None] * [1, 2j, 3 + 1j]
    np.testing.assert_allclose(mesh.matrix(points) @ steps, expected, atol=1e-13)
    np.testing.assert_allclose(mesh.interpolate(steps, points, fill_value=0), expected, atol=1e-13)
    assert mesh.interpolate(CUBE, points[-1:], fill_value=[1, 2, 3]).tolist() == [[1, 2, 3]]
    assert (mesh.matrix([CUBE[0]]) @ [5, *[np.nan] * 7]).tolist() == [5]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"tetra10": [range(10)]}, r"\{'tetra': cells\['tetra10'\]\[:, :4\]\}"),
        ({"polygon": [range(5)]}, "the kind 'polygon' is none of"),
        ({"wedge": [range(5)]}, r"cells\['wedge'\]: expected the shape \(m, 6\)"),
        ({"wedge": [range(3, 9)]}, r"cells\['wedge'\]\[0, 5\]: there is no vertex 8"),
        ({"quad": [[0, 1, 5, 4]]}, "use Surface"),
    ],
)
def test_cells_that_are_refused_name_their_kind(cells, message):
    with pytest.raises(ValueError, match=message):
        si.Mesh(CUBE, cells)


@pytest.mark.parametrize(("at", "values"), [("vertices", [1, 1, 1]), ("cells", [1])])
def test_a_masked_fill_is_nan_and_text_is_refused(at, values):
    mesh, probes = si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]]), [[1, 1], [9, 9]]
    found = mesh.interpolate(values, probes, at=at, fill_value=np.ma.masked)
    assert_array_equal(found, [1, np.nan])
    with pytest.raises(TypeError, match="fill_value: expected a number"):
        mesh.interpolate(values, probes, at=at, fill_value="x")
