"""Exact geometric queries on arrays: points per polygon, joins, neighbours, meshes and rays.

>>> import simplex_index as si
>>> zones = ["POLYGON ((0 0, 4 0, 4 4, 0 4))", "POLYGON ((4 0, 8 0, 8 4, 4 4))"]
>>> si.tally(zones, [[1, 1], [4, 2], [9, 1]]).count
array([2, 1])

Every call takes a batch and returns NumPy arrays. An item's id is its position.

Points are an (n, d) array, a tuple of columns such as ``(frame.lon, frame.lat)``, or geometries.
Geometries are a GeoSeries, or a sequence of Shapely objects, WKB or WKT. Segments are also an
(n, 2, 2) array, and simplices an (n, d + 1, d) array. A NaN point, ``None`` or an empty geometry
keeps its position and meets nothing.

Shapes are closed, so touching counts. Answers are exact for the coordinates as ``float64``.
A call uses all cores unless it is given ``threads``, releases the GIL, and stops on Ctrl-C.
"""

from ._great_circles import great_circles
from ._indexes import Hits, PointIndex, PolygonIndex, SegmentIndex, StabIndex
from ._load import load
from ._mesh import Locations, Mesh
from ._shapes import Boxes, Halfspaces, Rays
from ._shares import Shares, shares
from ._sjoin import sjoin
from ._sjoin_nearest import sjoin_nearest
from ._surface import Surface, SurfaceHits, SurfacePoints
from ._tallied import Tally
from ._tally import tally
from ._verbs import Nearest

__all__ = [
    "Boxes",
    "Halfspaces",
    "Hits",
    "Locations",
    "Mesh",
    "Nearest",
    "PointIndex",
    "PolygonIndex",
    "Rays",
    "SegmentIndex",
    "Shares",
    "StabIndex",
    "Surface",
    "SurfaceHits",
    "SurfacePoints",
    "Tally",
    "great_circles",
    "load",
    "shares",
    "sjoin",
    "sjoin_nearest",
    "tally",
]
