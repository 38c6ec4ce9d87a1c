"""The join of GeoPandas to the nearest rows."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._frames import assemble, check_frames, join_lengths, with_unmatched
from ._lengths import Length, to_neighbours
from ._options import flag, thread_count
from ._shapes import to_shapes

if TYPE_CHECKING:
    import geopandas


def sjoin_nearest(
    left_df: "geopandas.GeoDataFrame",
    right_df: "geopandas.GeoDataFrame",
    how: Literal["inner", "left", "right"] = "inner",
    max_distance: Length | None = None,
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance_col: str | None = None,
    exclusive: bool = False,
    *,
    k: int = 1,
    geodesic: bool | None = None,
    threads: int | None = None,
) -> "geopandas.GeoDataFrame":
    """Joins each row to the nearest of the other frame, as ``geopandas.sjoin_nearest`` does.

    A row gets its ``k`` nearest, in order, and all that are just as near as the last. With
    ``exclusive``, an equal geometry is no neighbour. Distances are in the units of the
    coordinates, even in degrees, unless ``geodesic`` is set or ``max_distance`` has a unit.

    >>> import geopandas, shapely, simplex_index as si
    >>> homes = geopandas.GeoDataFrame(geometry=shapely.points([[1, 1], [9, 4]]))
    >>> roads = shapely.linestrings([[[0, 0], [9, 0]], [[0, 5], [9, 5]]])
    >>> roads = geopandas.GeoDataFrame({"road": ["A1", "B7"]}, geometry=roads)
    >>> si.sjoin_nearest(homes, roads, distance_col="gap")
          geometry  index_right road  gap
    0  POINT (1 1)            0   A1  1.0
    1  POINT (9 4)            1   B7  1.0
    """
    sides, threads = check_frames(left_df, right_df, how), thread_count(threads)
    limits = join_lengths(sides, max_distance, "max_distance", geodesic, threads)
    if len(limits.values) != 1:
        raise ValueError("max_distance: expected one number for all the rows")
    neighbours, order = to_neighbours(k, limits), -1 if how == "right" else 1
    shapes = [to_shapes(it, name) for name, it in sides.items()][::order]
    labels = [np.zeros(0, np.uint32)] * 2
    if flag(exclusive, "exclusive"):
        every = _equal_labels(np.concatenate([np.asarray(it) for it in sides.values()]))
        labels = np.split(every, [len(left_df)])[::order]
    pairs, distances = _native.join_nearest(shapes, neighbours, labels, threads)
    kept, other = pairs.reshape(2, -1)
    if how != "inner":
        kept, other = with_unmatched(kept, other, len(right_df if how == "right" else left_df))
    rows = (other, kept) if how == "right" else (kept, other)
    joined = assemble((left_df, right_df), rows, (lsuffix, rsuffix), int(how == "right"))
    if distance_col is not None:
        column = np.full(len(other), np.nan)
        column[other >= 0] = distances
        joined[distance_col] = column
    return joined


def _equal_labels(geometries: NDArray[Any]) -> NDArray[np.uint32]:
    """For each geometry, the position of the first that Shapely takes for equal."""
    import pandas
    import shapely

    bounds = shapely.bounds(geometries) + 0.0
    boxes = pandas.DataFrame(bounds).groupby([0, 1, 2, 3], dropna=False, sort=False).ngroup()
    labels, rows = (
        np.arange(len(geometries), dtype=np.uint32),
        np.flatnonzero(bounds[:, 0] == bounds[:, 0]),
    )
    has_size = (bounds[:, :2] < bounds[:, 2:]).any(axis=1)
    while len(rows):
        # Equal geometries have one box. Each round takes the first that is left in each box.
        _, firsts, places = np.unique(
            boxes.to_numpy()[rows], return_index=True, return_inverse=True
        )
        labels[rows] = rows[firsts][places]
        rows = rows[(labels[rows] != rows) & has_size[rows]]
        rows = rows[~shapely.equals_exact(geometries[rows], geometries[labels[rows]], 0)]
        rows = rows[~shapely.equals(geometries[rows], geometries[labels[rows]])]
    return labels
