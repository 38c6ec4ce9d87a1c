"""Meshes of triangles and tetrahedra."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._numbers import Floats, Integers, contiguous, place, to_array, to_floats
from ._options import Strategy, build_options, distance, thread_count
from ._saved import Saved
from ._shapes import Shapes, to_shapes, to_table

SURFACE = (
    "the triangles form a surface in 3D, and those of a Mesh must lie in the plane. To search what "
    "a closed surface holds, fill it with tetrahedra first, as Gmsh and TetGen do. For a terrain, "
    "build on x and y, and interpolate the heights"
)
CELLS_AT_ONCE = 1 << 10


class Locations(NamedTuple):
    """Each point as a mixture of the vertices of its cell. One outside has -1 and NaN."""

    cell: Integers
    """The cell."""
    vertices: Integers
    """Its d + 1 vertices, in the order that it was given with."""
    coordinates: Floats
    """The share of each. None is negative, and at a vertex its share is exactly 1."""


class Mesh(Saved[_native.Mesh]):
    """A mesh of triangles in the plane, or of tetrahedra.

    ``vertices`` has the shape (n, d), and ``cells`` the shape (m, d + 1). Triangles may have a z
    of 0 throughout, as in mesh files. Cells may overlap or be turned either way. Flat ones are
    never found.

    With a ``tolerance``, a point in no cell takes the nearest cell within that distance, and
    stands for its nearest point. It may be infinite.

    >>> import simplex_index as si
    >>> mesh = si.Mesh([[0, 0], [4, 0], [4, 4], [0, 4]], [[0, 1, 2], [0, 2, 3]])
    >>> mesh.locate([[1, 3], [2, -0.5]])
    array([ 1, -1])
    >>> mesh.locate([[1, 3], [2, -0.5]], tolerance=1)
    array([1, 0])
    """

    _family = "mesh"

    def __init__(
        self,
        vertices: ArrayLike,
        cells: ArrayLike,
        *,
        strategy: Strategy = "auto",
        eager: bool = False,
        seed: int = 0,
        vectorized: bool = True,
        threads: int | None = None,
    ) -> None:
        """Builds the index. The options are those of `StabIndex`."""
        points = to_table(vertices, "vertices")
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise ValueError(f"vertices: expected the shape (n, 2) or (n, 3), not {points.shape}")
        corners = _corners(cells, points.shape)
        if corners.shape[1] == points.shape[1]:
            if len(points) and (points[:, 2] != points[0, 2]).any():
                raise ValueError(f"vertices: {SURFACE}")
            _check_flat(points[:, 2], "vertices")
            points = points[:, :2]
        options = build_options(strategy, eager, seed, vectorized)
        self._native = _native.Mesh(contiguous(points), corners, options, thread_count(threads))
        _check_size(points, corners)

    def locate(self, points: Any, *, tolerance: float = 0, threads: int | None = None) -> Integers:
        """The least cell that covers each point, or -1."""
        return self._native.locate(self._probes(points, tolerance, threads))

    def barycentric(
        self, points: Any, *, tolerance: float = 0, threads: int | None = None
    ) -> Locations:
        """The cell of each point, and the point's coordinates in it.

        >>> import simplex_index as si
        >>> si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]]).barycentric([[1, 0]]).coordinates
        array([[0.75, 0.25, 0.  ]])
        """
        ids, shares = self._native.barycentric(self._probes(points, tolerance, threads))
        ids = ids.reshape(-1, self.dimension + 2)
        return Locations(
            ids[:, 0].copy(), ids[:, 1:].copy(), shares.reshape(-1, self.dimension + 1)
        )

    def interpolate(
        self, values: ArrayLike, points: Any, *, tolerance: float = 0, threads: int | None = None
    ) -> NDArray[Any]:
        """The value at each point that is linear in its cell, or NaN outside the mesh.

        ``values`` has a real or complex number, or an array of any shape, for each vertex.

        >>> import simplex_index as si
        >>> mesh = si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]])
        >>> mesh.interpolate([0, 8, 4], [[1, 1], [9, 9]])
        array([ 3., nan])
        """
        if np.iscomplexobj(values):
            parts: Any = np.ma.stack(
                [np.ma.asarray(values).real, np.ma.asarray(values).imag], axis=-1
            )
            mixed = self.interpolate(parts, points, tolerance=tolerance, threads=threads)
            return mixed.view(np.complex128)[..., 0]
        field, count = to_floats(values, "values"), self._native.vertex_count
        width = math.prod(field.shape[1:])
        if field.shape[:1] != (count,) or width == 0:
            raise ValueError(
                f"values: expected one for each of {count} vertices, not the shape {field.shape}"
            )
        probes = self._probes(points, tolerance, threads)
        mixed = self._native.interpolate(contiguous(field).ravel(), width, probes)
        return mixed.reshape(-1, *field.shape[1:])

    def _probes(
        self, points: Any, tolerance: float, threads: int | None
    ) -> tuple[Shapes, float, int | None]:
        shapes = to_shapes(points, "points", self.dimension, "points")
        if (shapes.kind, shapes.dimension, self.dimension) == ("points", 3, 2):
            x, y, z = shapes.columns if shapes.rows is None else shapes.rows.T
            _check_flat(np.where(np.isnan(x) | np.isnan(y) | np.isnan(z), 0, z), "points")
            x = np.where(np.isnan(z), np.nan, x)
            shapes = replace(shapes, dimension=2, rows=np.column_stack([x, y]), columns=[])
        return shapes, distance(tolerance, "tolerance"), thread_count(threads)


def _check_flat(heights: Floats, name: str) -> None:
    if heights.any():
        row = int(np.argmax(heights != 0))
        raise ValueError(
            f"{name}[{row}]: z is {heights[row]}, but triangles must lie in the plane; "
            f"to ignore z, pass {name}[:, :2]"
        )


def _check_size(points: Floats, corners: NDArray[np.uint32]) -> None:
    """Raises if there are cells, and all are flat. Quads look like flat tetrahedra."""
    for start in range(0, len(corners), CELLS_AT_ONCE):
        cells = points[corners[start : start + CELLS_AT_ONCE]]
        if _native.any_has_size(contiguous(cells).ravel(), points.shape[1]):
            return
    if len(corners) and points.shape[1] == 3:
        raise ValueError(
            "cells: none has any volume. If they are quads, split each into two triangles, as with "
            "np.vstack([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]])"
        )
    if len(corners):
        raise ValueError("cells: none has any area, so no point could be found")


def _corners(cells: ArrayLike, vertices: tuple[int, ...]) -> NDArray[np.uint32]:
    corners, missing = to_array(cells, "cells")
    if corners.shape == (0,):
        return np.zeros((0, vertices[1] + 1), np.uint32)
    # meshio gives floats for some files.
    if corners.dtype.kind not in "iu" and not (
        corners.dtype.kind == "f" and (corners == np.floor(corners)).all()
    ):
        raise TypeError(f"cells: expected integers, not an array of {corners.dtype}")
    if corners.ndim != 2 or corners.shape[1] not in (3, vertices[1] + 1):
        raise ValueError(
            "cells: expected the shape (m, 3) for triangles, or (m, 4) for tetrahedra on 3D "
            f"vertices, not {corners.shape}. Split quads and other cells into those"
        )
    is_bad = (corners < 0) | (corners >= min(vertices[0], 2**32))
    if missing is not None:
        is_bad |= missing
    if is_bad.any():
        at = int(np.argmax(is_bad))
        raise ValueError(
            f"{place('cells', at, corners.shape)}: there is no vertex {corners.flat[at]}; "
            f"there are {vertices[0]}, numbered from 0"
        )
    return contiguous(corners.astype(np.uint32, copy=False))
