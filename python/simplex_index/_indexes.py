"""The four indexes."""

import math
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ._limits import to_limits
from ._numbers import Floats, Integers
from ._shapes import Rays
from ._verbs import Index, RegionIndex


class PointIndex(Index):
    """An index of points in 1 to 4 dimensions.

    It is asked with points, simplices, `Boxes` or `Halfspaces`, and in 2D with any geometries.

    >>> import simplex_index as si
    >>> towns = si.PointIndex([[1, 1], [2, 2], [3, 3]], weights=[500, 20, 7])
    >>> towns.sum(["POLYGON ((0 0, 4 0, 0 4))"])
    array([520])
    """

    _family = "points"


class StabIndex(RegionIndex):
    """An index of intervals, triangles, tetrahedra or 4-simplices, which is asked with points.

    The items are an array of shape (n, d + 1, d), or polygons of three corners.

    >>> import simplex_index as si
    >>> cones = si.StabIndex([[[0, 0], [4, 0], [0, 4]], [[0, 0], [9, 0], [9, 1]]])
    >>> cones.count([[1, 0], [1, 1], [9, 9]])
    array([2, 1, 0])
    """

    _family = "simplices"


class PolygonIndex(RegionIndex):
    """An index of polygons, which is asked with points, segments or any geometries.

    Polygons may overlap, and their rings may be invalid. For points alone, ``verbs=[]`` builds
    sooner and takes less memory.

    >>> import simplex_index as si
    >>> zones = si.PolygonIndex(["POLYGON ((0 0, 2 0, 0 2))", "POLYGON ((0 0, 9 0, 0 9))"])
    >>> zones.locate([[1, 1], [4, 4], [9, 9]])
    array([ 0,  1, -1])
    >>> zones.count(["LINESTRING (3 3, 4 4)"])
    array([1])
    """

    _family = "polygons"


class Hits(NamedTuple):
    """Where each ray first touches an item. A miss has -1 and NaN."""

    item: Integers
    """The item: the least, if several are touched at that point."""
    t: Floats
    """The point is ``origin + t * direction``."""
    point: Floats
    """Its coordinates, each rounded once."""
    edge: Integers
    """The position of the edge among those of the item."""


class SegmentIndex(Index):
    """An index of segments, line strings or the outlines of polygons.

    It is asked with points, segments, `Rays` or any geometries.

    >>> import simplex_index as si
    >>> roads = si.SegmentIndex(["LINESTRING (0 0, 2 2, 4 0)", "LINESTRING (0 5, 4 5)"])
    >>> roads.count([[[0, 1], [4, 1]]])
    array([1])
    """

    _family = "segments"

    def shoot(
        self,
        origins: Any,
        directions: Any,
        *,
        min_t: ArrayLike | None = None,
        max_t: ArrayLike = math.inf,
        skip: ArrayLike | None = None,
        threads: int | None = None,
    ) -> Hits:
        """What each ray touches first, at ``origin + t * direction``.

        Each argument has one value for all the rays, or one for each.

        min_t, max_t
            Only hits with ``min_t < t <= max_t`` count. An edge is hit where the ray first touches
            it, so with ``min_t=0`` a ray leaves the wall that it starts on, even along it.
        skip
            An item to pass through, or -1. Use it to go on from a hit, whose point was rounded.

        >>> import simplex_index as si
        >>> walls = si.SegmentIndex([[[9, -9], [9, 9]], [[4, -9], [4, 9]]])
        >>> hits = walls.shoot([0, 0], [[2, 1], [-1, 0]])
        >>> hits.item, hits.t, hits.point[0]
        (array([ 1, -1]), array([ 2., nan]), array([4., 2.]))
        """
        rays = self._queries(Rays(origins, directions), None, threads, "origins and directions")
        ids, places = self._native.shoot(rays, to_limits(rays[0], min_t, max_t, skip, len(self)))
        ids, places = ids.reshape(-1, 2), places.reshape(-1, 3)
        return Hits(ids[:, 0].copy(), places[:, 0].copy(), places[:, 1:].copy(), ids[:, 1].copy())
