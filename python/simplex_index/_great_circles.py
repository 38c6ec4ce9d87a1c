"""Shortest routes on the globe."""

from typing import Any

import numpy as np

from . import _native
from ._numbers import comes_from, is_missing
from ._options import thread_count
from ._shapes import to_shapes


def great_circles(shapes: Any, *, threads: int | None = None) -> Any:
    """Shapes in longitude and latitude, with vertices along the geodesic of each edge, to 10 m.

    Elsewhere an edge is straight in longitude and latitude, which a flight is not. What crosses
    the antimeridian is kept twice, 360° apart. A ring round a pole is a ValueError.

    A GeoSeries or a GeoDataFrame gives a GeoSeries, and Shapely objects an array of those.
    Anything else gives an array of WKB, with an SRID if the shapes had a system.
    An empty shape becomes None.

    >>> import simplex_index as si
    >>> flight = ["LINESTRING (-0.5 51.5, -122.4 37.6)"]  # London to San Francisco.
    >>> greenland = si.PolygonIndex(["POLYGON ((-44 60, -20 70, -20 82, -60 82))"])
    >>> greenland.any(flight), greenland.any(si.great_circles(flight))
    (array([False]), array([ True]))
    """
    given = to_shapes(shapes, "shapes")
    if given.crs is not None and not _native.is_in_degrees(given.crs):
        raise ValueError("shapes: great circles need longitude and latitude; convert with to_crs")
    is_frame = comes_from(shapes, "geopandas")
    srid = None if is_frame or given.crs is None else given.srid or 4326
    bent = _native.to_wkb(given, True, srid, thread_count(threads))
    wkb = np.fromiter(bent, object, len(bent))
    if is_frame:
        import geopandas

        name = shapes.geometry.name if hasattr(shapes, "geometry") else None
        return geopandas.GeoSeries.from_wkb(wkb, given.labels, shapes.crs, name=name)
    if _holds_shapely(shapes):
        import shapely

        return shapely.from_wkb(wkb)
    return wkb


def _holds_shapely(shapes: Any) -> bool:
    if isinstance(shapes, list | tuple | np.ndarray) or comes_from(shapes, "pandas"):
        shapes = next((it for it in shapes if not is_missing(it)), None)
    return comes_from(shapes, "shapely")
