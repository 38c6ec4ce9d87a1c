"""Surfaces of triangles in space."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._cells import to_corners
from ._limits import to_limits
from ._numbers import Floats, Integers, Marks, contiguous, exact_array, to_weights
from ._options import build_options, distance, thread_count
from ._saved import Saved
from ._shapes import Rays, Shapes, to_shapes, to_table


class SurfaceHits(NamedTuple):
    """Where each ray first touches a surface. A miss has -1 and NaN. Numbers are rounded once."""

    item: Integers
    """The face: the least, if several are touched at that point."""
    t: Floats
    """The point is ``origin + t * direction``."""
    point: Floats
    """Its coordinates."""
    shares: Floats
    """The share of each of the face's three vertices in it."""


class SurfacePoints(NamedTuple):
    """The point of a surface that is nearest to each query. A missing one is -1 at infinity."""

    item: Integers
    """The face: the least, if several are equally near."""
    distance: Floats
    """How far it is."""
    point: Floats
    """Its coordinates, each rounded once."""


class Surface(Saved[_native.Surface]):
    """Triangles in 3D, in any state of repair. Only `side` needs them to close up.

    ``vertices`` has the shape (n, 3), and ``faces`` the shape (m, 3). ``weights`` has a number for
    each face, for `sum`. Its verbs take `Rays`, `Boxes`, points, or segments of shape (q, 2, 3).

    >>> import simplex_index as si
    >>> corners = [[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4]]
    >>> tent = si.Surface(corners, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
    >>> tent.side([[1, 1, 1], [1, 1, 2], [1, 1, 3]])
    array([-1,  0,  1], dtype=int8)
    >>> tent.count(si.Rays([1, 1, 9], [0, 0, -1]))
    array([2])
    """

    _family = "surface"

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        vectorized: bool = True,
        threads: int | None = None,
    ) -> None:
        """Builds the index."""
        points = to_table(vertices, "vertices")
        if points.shape != (0,) and points.shape[1:] != (3,):
            raise ValueError(f"vertices: expected the shape (n, 3), not {points.shape}")
        self._native = _native.Surface(
            contiguous(points).reshape(-1, 3),
            to_corners(faces, "faces", 3, len(points)),
            to_weights(weights),
            build_options("auto", False, 0, vectorized),
            thread_count(threads),
        )

    def shoot(
        self,
        origins: Any,
        directions: Any,
        *,
        min_t: ArrayLike | None = None,
        max_t: ArrayLike = math.inf,
        skip: ArrayLike | None = None,
        threads: int | None = None,
    ) -> SurfaceHits:
        """What each ray touches first. The arguments are those of `SegmentIndex.shoot`.

        >>> import simplex_index as si
        >>> floor = si.Surface([[0, 0, 0], [4, 0, 0], [0, 4, 0]], [[0, 1, 2]])
        >>> hits = floor.shoot([1, 0, 5], [[0, 0, -2], [0, 0, 2]])
        >>> hits.item, hits.t, hits.shares[0]
        (array([ 0, -1]), array([2.5, nan]), array([0.75, 0.25, 0.  ]))
        """
        asked = _asked(Rays(origins, directions), "origins and directions", threads)
        limits = to_limits(asked[0], min_t, max_t, skip, len(self))
        item, (t, point, shares) = self._native.shoot(asked, limits)
        return SurfaceHits(item, t, point.reshape(-1, 3), shares.reshape(-1, 3))

    def side(self, points: Any, *, threads: int | None = None) -> NDArray[np.int8]:
        """-1 for each point inside, 0 for one on the surface, and 1 for one outside or missing.

        Inside is where a ray crosses an odd number of faces. Raises ValueError if an edge is open.
        """
        return self._native.side(_asked(points, "points", threads))

    def nearest(
        self, points: Any, max_distance: float = math.inf, *, threads: int | None = None
    ) -> SurfacePoints:
        """The point of the surface that is nearest to each, and no further than ``max_distance``.

        >>> import simplex_index as si
        >>> si.Surface([[0, 0, 0], [4, 0, 0], [0, 4, 0]], [[0, 1, 2]]).nearest([[1, -3, 4]])
        SurfacePoints(item=array([0]), distance=array([5.]), point=array([[1., 0., 0.]]))
        """
        asked, limit = _asked(points, "points", threads), distance(max_distance, "max_distance")
        item, (distances, point) = self._native.nearest(asked, limit)
        return SurfacePoints(item, distances, point.reshape(-1, 3))

    def open_edges(self) -> Integers:
        """The two vertices of each edge that an odd number of faces have, in the shape (k, 2).

        Vertices with equal coordinates are one, and the first of them is given.
        """
        return self._native.open_edges().reshape(-1, 2)

    def count(self, queries: Any, *, threads: int | None = None) -> Integers:
        """How many faces each query touches. At an edge or a vertex, that is all that have it."""
        return self._native.count(_asked(queries, "queries", threads))

    def any(self, queries: Any, *, threads: int | None = None) -> Marks:
        """Whether each query touches a face."""
        return self._native.any(_asked(queries, "queries", threads))

    def report(self, queries: Any, *, threads: int | None = None) -> Integers:
        """The pairs that touch, as an array of shape (2, k): queries above faces, sorted."""
        return self._native.report(_asked(queries, "queries", threads)).reshape(2, -1)

    def sum(self, queries: Any, *, threads: int | None = None) -> NDArray[Any]:
        """The total weight of the faces that each query touches. It is exact, and rounded once."""
        return exact_array(self._native.sum(_asked(queries, "queries", threads)))


def _asked(queries: Any, name: str, threads: int | None) -> tuple[Shapes, int | None]:
    kind = "points" if name == "points" else "surface"
    return to_shapes(queries, name, 3, kind), thread_count(threads)
