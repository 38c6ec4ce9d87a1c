"""`tally` and `locate` for a Spark DataFrame of points. It needs the extra ``spark``.

The index is a broadcast variable, so each executor receives it once. Every executor needs this
package. Spark Connect has no broadcast variables, and is not supported.
"""

import pickle
from collections.abc import Iterator
from typing import Any

import pyarrow
import pyspark.sql
from pyspark.sql.types import LongType, StructField, StructType

from ._cluster import Job, Names, check_columns
from ._lengths import Length
from ._tallied import Tally
from ._tally import merge_all, to_index

__all__ = ["locate", "tally"]

# Spark's batches are small, and a tally takes time for each polygon. So batches are gathered.
_ROWS_AT_ONCE = 1 << 20


def tally(
    polygons: Any,
    frame: "pyspark.sql.DataFrame",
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

    >>> import simplex_index.spark
    >>> spark = getfixture("spark")  # A SparkSession.
    >>> trips = spark.createDataFrame([(1, 1), (2, 2), (9, 9)], ["lon", "lat"])
    >>> simplex_index.spark.tally(["POLYGON ((0 0, 4 0, 0 4))"], trips, x="lon", y="lat").count
    array([2])
    """
    job = Job(x, y, once=once, interior=interior, radius=radius, geodesic=geodesic)
    context, (job, used) = _context_of(frame), job.choosing(weights, by, frame.columns)
    points = _numbered(frame).select(*(str(frame.columns.index(name)) for name in used))
    index = job.zones(polygons)
    nothing = job.tally(index, points.limit(0).toArrow().rename_columns(used))
    shared = context.broadcast(index)

    def of_partition(batches: Iterator[Any]) -> Iterator[Any]:
        tallies = (
            job.tally(shared.value, table.rename_columns(used)) for table in _gathered(batches)
        )
        if (first := next(tallies, None)) is not None:
            for other in tallies:
                first = first.merge(other)
            yield pyarrow.record_batch({"tally": [pickle.dumps(first)]})

    try:
        rows = points.mapInArrow(of_partition, "tally binary").rdd
        found = rows.map(lambda row: [pickle.loads(row.tally)]).treeAggregate([], _merged, _merged)
        return merge_all([nothing, *found])
    finally:
        shared.destroy()


def locate(
    polygons: Any,
    frame: "pyspark.sql.DataFrame",
    *,
    x: str = "x",
    y: str = "y",
    column: str = "item",
) -> "pyspark.sql.DataFrame":
    """The frame with one more column: the first polygon that covers the point, or -1.

    >>> import simplex_index.spark
    >>> spark = getfixture("spark")  # A SparkSession.
    >>> trips = spark.createDataFrame([(1, 1), (9, 9)], ["x", "y"])
    >>> simplex_index.spark.locate(["POLYGON ((0 0, 4 0, 0 4))"], trips).collect()
    [Row(x=1, y=1, item=0), Row(x=9, y=9, item=-1)]
    """
    context, names = _context_of(frame), frame.columns
    check_columns(names, added=column, x=x, y=y)
    job, shared = Job(x, y), context.broadcast(to_index(polygons))

    def with_column(batches: Iterator[Any]) -> Iterator[Any]:
        for batch in batches:
            found = job.locate(shared.value, {it: batch.column(names.index(it)) for it in (x, y)})
            yield batch.append_column("item", pyarrow.array(found))

    points = _numbered(frame)
    schema = StructType([*points.schema.fields, StructField("item", LongType())])
    return points.mapInArrow(with_column, schema).toDF(*names, column)


def _numbered(frame: Any) -> Any:
    """The frame with positions for names. Spark would read a dot or a backtick as syntax."""
    return frame.toDF(*map(str, range(len(frame.columns))))


def _context_of(frame: Any) -> Any:
    if not isinstance(frame, pyspark.sql.DataFrame):
        raise TypeError(f"frame: expected a Spark DataFrame, not {type(frame).__name__}")
    if ".connect." in type(frame).__module__:
        raise TypeError("frame: Spark Connect is not supported, as it cannot broadcast the index")
    return frame.sparkSession.sparkContext


def _gathered(batches: Iterator[Any]) -> Iterator[Any]:
    waiting, rows = [], 0
    for batch in batches:
        waiting.append(batch)
        rows += batch.num_rows
        if rows >= _ROWS_AT_ONCE:
            yield pyarrow.Table.from_batches(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pyarrow.Table.from_batches(waiting)


def _merged(first: list[Tally], second: list[Tally]) -> list[Tally]:
    """Each list has one tally or none."""
    return [merge_all(first + second)] if first or second else []
