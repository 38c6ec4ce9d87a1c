"""The spatial join of GeoPandas."""

import os
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._frames import assemble, check_frames, join_lengths, with_unmatched
from ._lengths import Length
from ._numbers import Floats, Integers, Marks
from ._options import PREDICATES, Predicate, choice, thread_count
from ._shapes import to_shapes

if TYPE_CHECKING:
    import geopandas

FAR_LONGER = 8
ROWS_PER_THREAD = 20_000


def sjoin(
    left_df: "geopandas.GeoDataFrame",
    right_df: "geopandas.GeoDataFrame",
    how: Literal["inner", "left", "right"] = "inner",
    predicate: Predicate | Literal["dwithin"] | None = "intersects",
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance: Length | None = None,
    on_attribute: Hashable | list[Hashable] | None = None,
    *,
    geodesic: bool | None = None,
    threads: int | None = None,
) -> "geopandas.GeoDataFrame":
    """Joins two frames by where their geometries lie, and gives what ``geopandas.sjoin`` gives.

    Each predicate takes points, lines and polygons on either side, and None compares their boxes.
    ``on_attribute`` names columns that must be equal too. Differing CRSs are a ValueError. The
    matches of one row come in the order of the other frame, where GeoPandas leaves that open.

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
    if predicate is not None:
        choice(predicate, "predicate", (*PREDICATES, "dwithin"))
    shared = _shared_columns(on_attribute, left_df=left_df, right_df=right_df)
    if (distance is None) == (predicate == "dwithin"):
        raise ValueError("distance: pass one with predicate='dwithin', and with no other predicate")
    distances = join_lengths(sides, distance, "distance", geodesic, threads, left_df.index)

    if predicate == "dwithin":
        left, right = (to_shapes(it, name) for name, it in sides.items())
        distances = distances._replace(values=distances.values.clip(max=np.finfo(float).max))
        pairs = _native.join_within(left, right, distances, threads).reshape(2, -1)
    elif predicate is None:
        pairs = _pairs({name: it.envelope for name, it in sides.items()}, "intersects", threads)
    else:
        pairs = _pairs(sides, predicate, threads)
    for column in shared:
        pairs = pairs[
            :, _are_equal(left_df[column].array[pairs[0]], right_df[column].array[pairs[1]])
        ]
    kept, other = pairs[::-1, np.argsort(pairs[1], kind="stable")] if how == "right" else pairs
    if how != "inner":
        kept, other = with_unmatched(kept, other, len(right_df if how == "right" else left_df))
    rows = (other, kept) if how == "right" else (kept, other)
    frames = left_df, right_df.drop(columns=shared) if shared else right_df
    return assemble(frames, rows, (lsuffix, rsuffix), int(how == "right"))


def _shared_columns(given: Any, **frames: Any) -> list[Hashable]:
    columns = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    for name, frame in frames.items():
        for column in columns:
            if column not in frame or column == frame.geometry.name:
                raise ValueError(f"on_attribute: {name} has no {column!r} beside its geometry")
    return columns


def _are_equal(first: Any, second: Any) -> Marks:
    """What is missing equals nothing, except None among objects, as in NumPy."""
    equal = first == second
    marks: Marks = equal if isinstance(equal, np.ndarray) else equal.to_numpy(bool, na_value=False)
    return marks


def _pairs(sides: dict[str, Any], predicate: str, threads: int | None) -> Integers:
    """Of a side that is far longer, only the rows near those of the other are converted."""
    import shapely

    def join(first: Any, second: Any) -> Integers:
        shapes = [to_shapes(it, name) for it, name in zip((first, second), sides, strict=True)]
        return _native.join(shapes[0], shapes[1], predicate, threads).reshape(2, -1)

    arrays = list(sides.values())
    longer = int(len(arrays[1]) > len(arrays[0]))
    many, few = (np.asarray(arrays[side]) for side in (longer, 1 - longer))
    # The bounds of points are all that converting them takes.
    if len(many) <= FAR_LONGER * len(few) or isinstance(many[0], shapely.Point):
        return join(*arrays)
    near = _native.near_any(_bounds(many, threads), shapely.bounds(few), threads)
    arrays[longer] = arrays[longer][near]
    try:
        pairs = join(*arrays)
    except ValueError:
        join(*sides.values())  # This names the row by its true position.
        raise
    pairs[longer] = near[pairs[longer]]
    return pairs


def _bounds(geometries: Any, threads: int | None) -> Floats:
    """Shapely finds bounds without the GIL, so each thread takes a part."""
    import shapely

    bounds = np.empty((len(geometries), 4))
    count = min(threads or os.cpu_count() or 1, len(geometries) // ROWS_PER_THREAD + 1)
    parts = zip(np.array_split(geometries, count), np.array_split(bounds, count), strict=True)
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda part: shapely.bounds(part[0], out=part[1]), parts))
    return bounds
