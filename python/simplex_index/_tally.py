"""Counting and summing points by polygon."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._groups import Meaning, in_order, in_zone, meaning_of, number_groups, unite_groups
from ._indexes import PointIndex, PolygonIndex
from ._lengths import Length, Lengths, measure
from ._numbers import (
    Floats,
    Integers,
    check_aligned,
    exact_array,
    is_missing,
    pandas_index,
    to_weights,
)
from ._options import flag, thread_count
from ._places import compare
from ._saved import Saved
from ._shapes import Shapes, to_shapes
from ._verbs import Index

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class _Parts:
    native: _native.Tally
    # "integer", "float", or None without weights.
    weights: str | None
    groups: NDArray[Any] | None
    labels: Any
    meaning: Meaning


class Tally:
    """What `tally` found.

    Each figure is an array with an entry for each polygon. With ``by`` it has a row for each
    polygon and a column for each of the `groups`. A tally pickles, with its sums unrounded.
    """

    def __init__(self, parts: _Parts) -> None:
        """Tallies are made by `tally`."""
        self._parts = parts

    @cached_property
    def groups(self) -> NDArray[Any] | None:
        """The distinct values of ``by`` in order, with a missing one last."""
        groups, zone = self._parts.groups, self._parts.meaning.zone
        return groups if groups is None or zone is None else in_zone(groups, zone)

    @cached_property
    def count(self) -> Integers:
        """The number of points, with a weight or without."""
        return self._table("count", 0)

    @cached_property
    def sum(self) -> NDArray[Any]:
        """The exact sum of the weights, rounded once.

        Integers give ``int64``, or Python's integers if a sum is too large for that.
        """
        return self._table("sum", 0)

    @cached_property
    def mean(self) -> Floats:
        """The exact sum over the number of weights, rounded once, or NaN for none."""
        return self._table("mean", np.nan)

    @cached_property
    def min(self) -> Floats:
        """The least weight as ``float64``, or NaN for none."""
        return self._table("min", np.nan)

    @cached_property
    def max(self) -> Floats:
        """The greatest weight as ``float64``, or NaN for none."""
        return self._table("max", np.nan)

    def to_pandas(self) -> "pandas.DataFrame":
        """The figures as columns, with the index of the polygons if they had one.

        With ``by`` there is a row for each polygon and group that have points, so this also
        serves where there are too many groups for an array.

        >>> import simplex_index as si
        >>> park = ["POLYGON ((0 0, 9 0, 0 9))"]
        >>> si.tally(park, [[1, 1], [2, 2], [3, 3]], by=["oak", "elm", "oak"]).to_pandas()
                    count
        item group
        0    elm        1
             oak        2
        """
        import pandas

        parts = self._parts
        index = pandas.RangeIndex(len(self), name="item") if parts.labels is None else parts.labels
        if parts.groups is not None:
            polygons, groups = parts.native.pairs().reshape(2, -1)
            levels = [index.get_level_values(level)[polygons] for level in range(index.nlevels)]
            names = [*index.names, "group"]
            labels, (order, zone) = parts.groups[groups], parts.meaning
            if zone is not None:
                labels = pandas.DatetimeIndex(labels, tz="UTC").tz_convert(zone)
            elif order:
                categories = [
                    it for it in dict.fromkeys([*order, *parts.groups]) if not is_missing(it)
                ]
                labels = pandas.Categorical(labels, categories, ordered=True)
            index = pandas.MultiIndex.from_arrays([*levels, labels], names=names)
        names = ["count", "sum", "mean", "min", "max"] if parts.weights else ["count"]
        return pandas.DataFrame({name: self._figure(name) for name in names}, index=index)

    def merge(self, other: "Tally") -> "Tally":
        """The tally of the points of both, which must be of the same polygons and options.

        The result has the very bits of one tally of all the points.

        >>> import simplex_index as si
        >>> park = si.PolygonIndex(["POLYGON ((0 0, 9 0, 0 9))"])
        >>> monday = si.tally(park, [[1, 1], [2, 2]], weights=[1e100, 0.5])
        >>> monday.merge(si.tally(park, [[3, 3]], weights=[-1e100])).sum
        array([0.5])
        """
        if not isinstance(other, Tally):
            raise TypeError(f"other: expected a Tally, not {type(other).__name__}")
        own, theirs = self._parts, other._parts
        if (own.weights is None, own.groups is None) != (
            theirs.weights is None,
            theirs.groups is None,
        ):
            raise ValueError("other: only one of the tallies has weights, or groups")
        groups, meaning = None, own.meaning
        numbers: list[list[int]] = [[], []]
        if own.groups is not None and theirs.groups is not None:
            groups, numbers = unite_groups(own.groups, theirs.groups)
            meaning = own.meaning if len(own.groups) else theirs.meaning
            if len(theirs.groups) and (meaning.zone is None) != (theirs.meaning.zone is None):
                raise TypeError("other: only one of the tallies is by times that have a zone")
            if meaning.order:
                meaning = meaning._replace(
                    order=tuple(dict.fromkeys(meaning.order + theirs.meaning.order))
                )
                groups, places = in_order(groups, meaning.order)
                numbers = [places[it].tolist() for it in numbers]
        weights = own.weights if own.weights == theirs.weights else "float"
        native = own.native.merged(theirs.native, numbers)
        return Tally(replace(own, native=native, weights=weights, groups=groups, meaning=meaning))

    def __len__(self) -> int:
        return len(self._parts.native)

    def __repr__(self) -> str:
        groups = "" if self._parts.groups is None else f" by {len(self._parts.groups)} groups"
        return f"<Tally of {len(self)} polygons{groups}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Tally, (self._parts,)

    def _figure(self, name: str) -> NDArray[Any]:
        if name != "count" and self._parts.weights is None:
            raise ValueError(f"weights: `{name}` needs them, and the tally had none")
        name = "integer sum" if (name, self._parts.weights) == ("sum", "integer") else name
        return exact_array(self._parts.native.figure(name, self._parts.groups is not None))

    def _table(self, name: str, empty: float) -> NDArray[Any]:
        figures, groups = self._figure(name), self._parts.groups
        if groups is None:
            return figures
        table = np.full((len(self), len(groups)), empty, figures.dtype)
        table[tuple(self._parts.native.pairs().reshape(2, -1))] = figures
        return table


def tally(
    polygons: Any,
    points: Any,
    *,
    weights: ArrayLike | None = None,
    by: ArrayLike | None = None,
    once: bool = False,
    interior: bool = False,
    radius: Length | None = None,
    geodesic: bool | None = None,
    threads: int | None = None,
) -> Tally:
    """Counts the points in each polygon. A point on a border counts for every polygon there.

    polygons
        Geometries, or a `PolygonIndex`.
    points
        Points in the plane, or a `PointIndex` of them. A multipoint counts once for a polygon.
    weights
        A number for each point, for the sum, mean, min and max. A point whose weight is missing
        is counted, and left out of those.
    by
        A label for each point, for all the figures by group. Missing labels are one more group.
    once
        A point goes only to the first polygon that has it.
    interior
        A point on a ring of a polygon does not count for it, as in Shapely's ``within``.
    radius
        Counts the points within this distance of each shape, which may then be a point or a line
        too, or be in any index. There is one for all the shapes or one for each, as in ``"500m"``.
    geodesic
        Whether the radius is in metres on WGS 84, as for an index.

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
    places = _side(points, "points", PointIndex)
    radii = _radii((zones, places), radius, geodesic, thread_count(threads))
    check_aligned(points=_labels_of(places), weights=pandas_index(weights), by=pandas_index(by))
    amounts, meaning = to_weights(weights), meaning_of(by)
    groups, numbers = (None, None) if by is None else number_groups(by)
    if groups is not None and numbers is not None and meaning.order:
        groups, moved = in_order(groups, meaning.order)
        numbers = moved[numbers]
    rule = flag(once, "once"), flag(interior, "interior"), radii
    first, second = (it._native if isinstance(it, Index) else it for it in (zones, places))
    native = _native.Tally.of(first, second, amounts, numbers, rule, thread_count(threads))
    kind = amounts and ("float" if amounts.values.dtype == float or amounts.scale else "integer")
    return Tally(_Parts(native, kind, groups, _labels_of(zones), meaning))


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
    said = [geodesic, *(it._native.geodesic for it in sides if isinstance(it, Index))]
    geodesic = next((flag(it, "geodesic") for it in said if it is not None), None)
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
