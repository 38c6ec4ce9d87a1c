"""The spatial join of GeoPandas."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._frames import assemble, check_frames, join_lengths, with_unmatched
from ._lengths import Length
from ._numbers import Floats, Integers
from ._options import thread_count
from ._shapes import to_shapes

if TYPE_CHECKING:
    import geopandas

SUPPORTED = (
    "sjoin takes 'intersects' and 'dwithin' for any shapes, 'within' for points in polygons and "
    "'contains' for polygons round points; for the rest use geopandas.sjoin"
)
CONVERSE = {"intersects": "intersects", "within": "contains", "contains": "within"}
FAR_LONGER = 8
ROWS_PER_THREAD = 20_000


def sjoin(
    left_df: "geopandas.GeoDataFrame",
    right_df: "geopandas.GeoDataFrame",
    how: Literal["inner", "left", "right"] = "inner",
    predicate: Literal["intersects", "within", "contains", "dwithin"] = "intersects",
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance: Length | None = None,
    on_attribute: None = None,
    *,
    geodesic: bool | None = None,
    threads: int | None = None,
) -> "geopandas.GeoDataFrame":
    """Joins two frames by where their geometries lie, and gives what ``geopandas.sjoin`` gives.

    "intersects" and "dwithin" take points, lines and polygons on either side. "within" takes points
    on the left and polygons on the right, and "contains" the reverse. Anything else is a
    ValueError, as are differing CRSs. The matches of one row come in the order of the other frame,
    where GeoPandas leaves their order open.

    "dwithin" takes a ``distance`` for all the left rows, or one for each. That is in the units of
    the coordinates, even in degrees, unless it has a unit such as "m", or ``geodesic`` is set.

    >>> import geopandas, shapely, simplex_index as si
    >>> trips = geopandas.GeoDataFrame({"fare": [7, 9]}, geometry=shapely.points([[1, 1], [9, 9]]))
    >>> zones = geopandas.GeoDataFrame({"zone": ["port"]}, geometry=[shapely.box(0, 0, 4, 4)])
    >>> si.sjoin(trips, zones, how="left", predicate="within")
       fare     geometry  index_right  zone
    0     7  POINT (1 1)          0.0  port
    1     9  POINT (9 9)          NaN   NaN
    """
    sides, threads = check_frames(left_df, right_df, how), thread_count(threads)
    if not isinstance(predicate, str) or predicate not in (*CONVERSE, "dwithin"):
        raise ValueError(f"predicate: {predicate!r} is not supported; {SUPPORTED}")
    if on_attribute is not None:
        raise ValueError(f"on_attribute: it is not supported; {SUPPORTED}")
    if (distance is None) == (predicate == "dwithin"):
        raise ValueError("distance: pass one with predicate='dwithin', and with no other predicate")
    distances = join_lengths(sides, distance, "distance", geodesic, threads, left_df.index)
    if predicate in ("within", "contains"):
        wanted = ("Point", "Polygon") if predicate == "within" else ("Polygon", "Point")
        for (name, geometries), kind in zip(sides.items(), wanted, strict=True):
            _check_types(geometries, name, kind)

    if predicate == "dwithin":
        left, right = (to_shapes(it, name) for name, it in sides.items())
        distances = distances._replace(values=distances.values.clip(max=np.finfo(float).max))
        pairs = _native.join_within(left, right, distances, threads).reshape(2, -1)
        kept, other = pairs[::-1, np.argsort(pairs[1], kind="stable")] if how == "right" else pairs
    elif how == "right":
        kept, other = _pairs(dict(reversed(sides.items())), CONVERSE[predicate], threads)
    else:
        kept, other = _pairs(sides, predicate, threads)
    if how != "inner":
        kept, other = with_unmatched(kept, other, len(right_df if how == "right" else left_df))
    rows = (other, kept) if how == "right" else (kept, other)
    return assemble((left_df, right_df), rows, (lsuffix, rsuffix), int(how == "right"))


def _pairs(sides: dict[str, Any], predicate: str, threads: int | None) -> tuple[Integers, Integers]:
    """Of a side that is far longer, only the rows near those of the other are converted."""
    import shapely

    def join(first: Any, second: Any) -> Any:
        shapes = [to_shapes(it, name) for it, name in zip((first, second), sides, strict=True)]
        return _native.join(shapes[0], shapes[1], predicate, threads).reshape(2, -1)

    arrays = list(sides.values())
    longer = int(len(arrays[1]) > len(arrays[0]))
    many, few = (np.asarray(arrays[side]) for side in (longer, 1 - longer))
    # The bounds of points are all that converting them takes.
    if len(many) <= FAR_LONGER * len(few) or isinstance(many[0], shapely.Point):
        first, second = join(*arrays)
        return first, second
    near = _native.near_any(_bounds(many, threads), shapely.bounds(few), threads)
    arrays[longer] = arrays[longer][near]
    try:
        pairs = join(*arrays)
    except ValueError:
        join(*sides.values())  # This names the row by its true position.
        raise
    pairs[longer] = near[pairs[longer]]
    return pairs[0], pairs[1]


def _bounds(geometries: Any, threads: int | None) -> Floats:
    """Shapely finds bounds without the GIL, so each thread takes a part."""
    import shapely

    bounds = np.empty((len(geometries), 4))
    count = min(threads or os.cpu_count() or 1, len(geometries) // ROWS_PER_THREAD + 1)
    parts = zip(np.array_split(geometries, count), np.array_split(bounds, count), strict=True)
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda part: shapely.bounds(part[0], out=part[1]), parts))
    return bounds


def _check_types(geometries: Any, name: str, wanted: str) -> None:
    import shapely

    array, kinds = np.asarray(geometries), shapely.GeometryType
    allowed = [kinds.MISSING, kinds[wanted.upper()], kinds[f"MULTI{wanted.upper()}"]]
    others = np.flatnonzero(~np.isin(shapely.get_type_id(array), allowed))
    for row in others[~shapely.is_empty(array[others])][:1]:
        raise ValueError(f"{name}[{row}]: it is a {array[row].geom_type}; {SUPPORTED}")
