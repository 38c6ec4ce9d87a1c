"""`tally` and `locate` for a Dask DataFrame of points. It needs the extra ``dask``.

The index is one task of the graph. So each worker receives it once, and Dask can recover from the
loss of a worker. Every worker needs this package.
"""

from typing import Any

import dask
import dask.dataframe

from ._cluster import Job, Names, check_columns
from ._indexes import PolygonIndex
from ._lengths import Length
from ._tallied import Tally
from ._tally import merge_all, to_index

__all__ = ["locate", "tally"]

_MERGED_AT_ONCE = 8


def tally(
    polygons: Any,
    frame: "dask.dataframe.DataFrame",
    *,
    x: str = "x",
    y: str = "y",
    weights: Names = None,
    by: Names = None,
    once: bool = False,
    interior: bool = False,
    radius: Length | None = None,
    geodesic: bool | None = None,
) -> Tally:
    """Computes `simplex_index.tally` for the named columns, to the same bits.

    >>> import dask.dataframe, simplex_index.dask
    >>> trips = dask.dataframe.from_dict({"lon": [1, 2, 9], "lat": [1, 2, 9]}, npartitions=2)
    >>> simplex_index.dask.tally(["POLYGON ((0 0, 4 0, 0 4))"], trips, x="lon", y="lat").count
    array([2])
    """
    job = Job(x, y, once=once, interior=interior, radius=radius, geodesic=geodesic)
    job, used = job.choosing(weights, by, _columns_of(frame))
    partitions = frame[used].to_delayed()
    index = _as_task(job.zones(polygons))
    tallies = [dask.delayed(job.tally)(index, partition) for partition in partitions]
    while len(tallies) > 1:
        starts = range(0, len(tallies), _MERGED_AT_ONCE)
        tallies = [dask.delayed(merge_all)(tallies[at : at + _MERGED_AT_ONCE]) for at in starts]
    result: Tally = tallies[0].compute()
    return result


def locate(
    polygons: Any,
    frame: "dask.dataframe.DataFrame",
    *,
    x: str = "x",
    y: str = "y",
    column: str = "item",
) -> "dask.dataframe.DataFrame":
    """The frame with one more column: the first polygon that covers the point, or -1.

    >>> import dask.dataframe, simplex_index.dask
    >>> trips = dask.dataframe.from_dict({"x": [1, 9], "y": [1, 9]}, npartitions=2)
    >>> simplex_index.dask.locate(["POLYGON ((0 0, 4 0, 0 4))"], trips).compute()
       x  y  item
    0  1  1     0
    1  9  9    -1
    """
    check_columns(_columns_of(frame), added=column, x=x, y=y)
    meta = dask.dataframe.utils.make_meta(frame).assign(**{column: -1})
    return frame.map_partitions(
        _with_column, _as_task(to_index(polygons)), Job(x, y), column, meta=meta
    )


def _columns_of(frame: Any) -> list[Any]:
    if not isinstance(frame, dask.dataframe.DataFrame):
        raise TypeError(f"frame: expected a Dask DataFrame, not {type(frame).__name__}")
    return list(frame.columns)


def _as_task(zones: Any) -> Any:
    return dask.delayed(zones, traverse=False, pure=False)


def _with_column(partition: Any, index: PolygonIndex, job: Job, column: str) -> Any:
    return partition.assign(**{column: job.locate(index, partition)})
