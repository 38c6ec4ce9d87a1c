"""How much of each line or polygon lies in each zone."""

from typing import Any, NamedTuple

from . import _native
from ._lengths import is_on_the_globe
from ._numbers import Floats, Integers
from ._options import thread_count
from ._shapes import to_shapes


class Shares(NamedTuple):
    """An entry for each pair that shares a length or an area, in order of the shapes."""

    zone: Integers
    """The position of the zone."""
    item: Integers
    """The position of the shape."""
    size: Floats
    """The length of the line, or the area of the polygon, that lies in the zone."""
    share: Floats
    """That over the size of the whole shape."""


def shares(
    zones: Any, shapes: Any, *, geodesic: bool | None = None, threads: int | None = None
) -> Shares:
    """The length of each line, or the area of each polygon, that lies in each zone.

    Which pairs have any is decided exactly, so shapes that only touch have no entry. Sizes are
    rounded. A line along a border lies in the zones on both sides.

    geodesic
        Whether the coordinates are longitude and latitude, and sizes metres or square metres on
        WGS 84. By default they are if either side says that it is in degrees.

    >>> import simplex_index as si
    >>> zones = ["POLYGON ((0 0, 4 0, 4 4, 0 4))", "POLYGON ((4 0, 8 0, 8 4, 4 4))"]
    >>> found = si.shares(zones, ["LINESTRING (3 1, 7 1)"])
    >>> found.zone, found.size, found.share
    (array([0, 1]), array([1., 3.]), array([0.25, 0.75]))
    """
    sides = to_shapes(zones, "zones", kind="polygons"), to_shapes(shapes, "shapes", kind="polygons")
    threads = thread_count(threads)
    is_geodesic = is_on_the_globe(sides, geodesic, threads)
    pairs, sizes, parts = _native.shares(*sides, is_geodesic, threads)
    zone, item = pairs.reshape(2, -1)
    return Shares(zone, item, sizes, parts)
