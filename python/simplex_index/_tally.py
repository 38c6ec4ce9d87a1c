"""Counting and summing points by polygon, or the sizes of lines and polygons."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

from . import _native
from ._arrow import batches, geometries_in, in_memory, is_arrow, is_stream, whole
from ._columns import Chosen, choose
from ._groups import group, label
from ._indexes import PointIndex, PolygonIndex
from ._lengths import Length, Lengths, is_on_the_globe, measure
from ._numbers import check_aligned, comes_from, pandas_index, to_weights
from ._options import flag, thread_count
from ._places import compare
from ._saved import Saved
from ._shapes import Shapes, of_named_columns, table_columns, to_shapes
from ._tallied import Parts, Tally
from ._verbs import Index


def tally(
    polygons: Any,
    points: Any,
    *,
    weights: Any = None,
    by: Any = None,
    once: bool = False,
    interior: bool = False,
    radius: Length | None = None,
    geodesic: bool | None = None,
    threads: int | None = None,
) -> Tally:
    """Counts the points in each polygon. A point on a border counts for every polygon there.

    Lines or polygons may take the place of the points. Their length or area in each polygon is
    then added up in ``size``, and ``sum`` shares out their weights by it. See `shares`.

    polygons
        Geometries, or a `PolygonIndex`.
    points
        Points in the plane, or a `PointIndex` of them. A multipoint counts once for a polygon.
        A table may have other columns too, and an Arrow stream is tallied a batch at a time.
    weights
        A number for each point, for the sum, mean, min and max. A point whose weight is missing
        is counted, and left out of those. For several, pass a dict of them.
    by
        A label for each point, for all the figures by group. Missing labels are one more group.
        For several, pass a dict of them. ``(times, "hour")`` groups times in their own zone by
        "year", "month", "day", "hour", "weekday" (1 is Monday) or "hour-of-day".
    once
        A point goes only to the first polygon that has it.
    interior
        A point on a ring of a polygon does not count for it, as in Shapely's ``within``.
    radius
        Counts the points within this distance of each shape, which may then be a point or a line
        too, or be in any index. There is one for all the shapes or one for each, as in ``"500m"``.
    geodesic
        Whether the radius or the size is in metres on WGS 84, as for an index.

    If the points are a table, weights and groups may name its columns, as in
    ``weights=["fare", "tip"], by=["time:hour", "paid"]``.
    Columns are matched by position, so pandas indexes that differ are an error.

    >>> import simplex_index as si
    >>> zones = ["POLYGON ((0 0, 4 0, 4 4, 0 4))", "POLYGON ((4 0, 8 0, 8 4, 4 4))"]
    >>> x, y, fare, hour = [1, 2, 6], [1, 3, 1], [7.0, 9.0, 20.0], [8, 17, 8]
    >>> si.tally(zones, (x, y), weights=fare).mean
    array([ 8., 20.])
    >>> hourly = si.tally(zones, (x, y), by=hour)
    >>> hourly.groups, hourly.count.tolist()
    (array([ 8, 17]), [[1, 1], [1, 0]])
    """
    zones = _side(polygons, "polygons", PolygonIndex if radius is None else Index)
    rule, threads = (flag(once, "once"), flag(interior, "interior")), thread_count(threads)

    def of_batch(batch: Any, name: str) -> Tally:
        table = table_columns(batch) or []
        sides = zones, _places(batch, table, name)
        present, column_of = [it for it, _ in table], dict(table).__getitem__
        amounts = choose(weights, "weights", present).taken_from(column_of)
        labels = choose(by, "by", present).taken_from(column_of)
        said = [geodesic, *(it._native.geodesic for it in sides if isinstance(it, Index))]
        wish = next((flag(it, "geodesic") for it in said if it is not None), None)
        size = None if isinstance(sides[1], Index) else _native.kind_of_size(sides[1])
        if size is None:
            radii = _radii(sides, radius, wish, threads)
            return _tally(sides, amounts, labels, (*rule, radii, None), threads)
        if any(rule) or radius is not None:
            raise ValueError(
                f"{name}: once, interior and radius are for points, and not for {size}s"
            )
        on_globe = is_on_the_globe(sides, wish, threads)
        size = f"geodesic {size}" if on_globe else size
        return _tally(sides, amounts, labels, (*rule, None, on_globe), threads, size)

    if not (is_stream(points) and _are_names(weights) and _are_names(by)):
        return of_batch(in_memory(points), "points")
    if radius is None:
        zones = to_index(zones, threads)
    return merge_all(of_batch(batch, name) for batch, name, _ in batches(points, "points"))


def to_index(polygons: Any, threads: int | None = None) -> PolygonIndex:
    """An index for many tallies."""
    if isinstance(polygons, PolygonIndex):
        return polygons
    return PolygonIndex(to_shapes(polygons, "polygons", kind="polygons"), verbs=[], threads=threads)


def merge_all(tallies: Iterable[Tally]) -> Tally:
    """One or more tallies as one."""
    return reduce(Tally.merge, tallies)


def _are_names(given: Any) -> bool:
    """Data that is given beside a stream goes with all of its rows, and not with a batch."""
    if isinstance(given, list) and len(set(map(repr, given))) < len(given):
        return False
    several = given.values() if isinstance(given, dict) else given
    return all(
        it is None or isinstance(it, str)
        for it in (several if isinstance(given, dict | list) else [given])
    )


def _places(points: Any, table: list[tuple[Any, Any]], name: str) -> Index | Shapes:
    """A table without geometries may have other columns beside its coordinates."""
    if len(table) > 2 and not comes_from(points, "geopandas"):
        axes, _ = _native.axes_among([str(it) for it, _ in table]) or ([], False)
        if axes and not (is_arrow(points) and geometries_in(whole(points), name)):
            return of_named_columns([table[at] for at in axes], name, is_table=True)
    return _side(points, name, PointIndex)


def _tally(
    sides: tuple[Index | Shapes, Index | Shapes],
    weights: Chosen,
    by: Chosen,
    rule: tuple[bool, bool, Lengths | None, bool | None],
    threads: int | None,
    size: str | None = None,
) -> Tally:
    indexes = {"points": _labels_of(sides[1])}
    for name, chosen in ("weights", weights), ("by", by):
        titles = [name] if chosen.titles is None else [f"{name}[{it!r}]" for it in chosen.titles]
        indexes.update(zip(titles, map(pandas_index, chosen.columns), strict=False))
    check_aligned(**indexes)
    amounts = [it for it in map(to_weights, weights.columns) if it is not None]
    columns = [label(*it, threads) for it in zip(by.columns, by.spans, strict=True)]
    if len({len(numbers) for _, numbers in columns}) > 1:
        raise ValueError(f"by: its columns have {[len(it) for _, it in columns]} rows")
    groups, numbers = group(columns) if columns else (None, None)
    first, second = (it._native if isinstance(it, Index) else it for it in sides)
    natives = _native.Tally.of(first, second, amounts, numbers, rule, threads)
    are_whole = [it.values.dtype != float and not it.scale and not size for it in amounts]
    return Tally(
        Parts(
            natives,
            are_whole,
            weights.titles,
            groups,
            by.titles,
            by.spans,
            _labels_of(sides[0]),
            size,
        )
    )


def _radii(
    sides: tuple[Index | Shapes, Index | Shapes],
    radius: Length | None,
    geodesic: bool | None,
    threads: int | None,
) -> Lengths | None:
    """Also checks that the two sides go together."""
    if radius is None:
        compare(*sides, threads)
        return None
    radii = measure(
        sides, radius, "radius", labels=_labels_of(sides[0]), geodesic=geodesic, threads=threads
    )
    for side in sides if geodesic else ():
        if isinstance(side, Index):
            side._native.check_degrees()
        else:
            _native.check_degrees(side, threads)
    return radii


def _side(value: Any, name: str, kind: type[Index]) -> Index | Shapes:
    if isinstance(value, kind):
        return value
    if isinstance(value, Saved):
        raise TypeError(f"{name}: expected shapes or a {kind.__name__}, not {type(value).__name__}")
    return to_shapes(value, name, kind=getattr(kind, "_family", None))


def _labels_of(side: Index | Shapes) -> Any:
    return side._labels if isinstance(side, Index) else side.labels
