"""The constructor and the verbs that all four indexes have."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrow import batches, in_memory
from ._lengths import Length, Lengths, measure, split_unit, to_neighbours
from ._limits import to_skips
from ._numbers import (
    Floats,
    Integers,
    Marks,
    check_aligned,
    exact_array,
    pandas_index,
    to_weights,
)
from ._options import (
    PREDICATES,
    Predicate,
    Space,
    Strategy,
    build_options,
    choice,
    thread_count,
    verb_names,
)
from ._places import compare
from ._saved import Saved
from ._shapes import Boxes, Shapes, to_shapes

_Asked = tuple[Shapes, Lengths | None, int | None]


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


class Nearest(NamedTuple):
    """The neighbours of each query, nearest first. A missing one is -1 at infinity."""

    item: Integers
    """Their ids. Of items that are equally far, the least comes first."""
    distance: Floats
    """In metres if the index is geodesic, and otherwise in the units of its coordinates."""


class Index(Saved[_native.Index]):
    """An index of shapes. Each is one item, whatever its parts, and counts once for a query."""

    # The pandas index of the items. Files do not keep it, and pickles do.
    _labels: Any = None
    _surveyed: _native.Survey | None = None

    def __init__(
        self,
        items: Any,
        weights: ArrayLike | None = None,
        *,
        verbs: Iterable[str] | None = None,
        strategy: Strategy = "auto",
        eager: bool = False,
        space: Space = "linear",
        max_memory: int | None = None,
        seed: int = 0,
        leaf_size: int | None = None,
        vectorized: bool = True,
        geodesic: bool | None = None,
        threads: int | None = None,
    ) -> None:
        """Builds the index. No option but ``geodesic`` changes an answer.

        weights
            A number for each item, for `sum`, `min` and `max`. Missing ones are left out.
        verbs
            Builds only what these need, out of "count", "sum", "min", "max", "report" and "shoot".
            `sum` needs "sum", and `min` and `max` any of those three. The others work anyway, but
            may take linear time. Leave out "sum" to make `min` and `max` as fast as `count`.
            `nearest` and a radius need none of them.
        strategy
            "auto" starts with structures that are quick to build, and adds those that have a bound
            in the worst case once they would have paid. "guaranteed" builds only those.
        eager
            Builds at once all that any query might need, so that no later call pauses to build.
        space, max_memory
            "full", or a number of bytes, spends memory on fewer steps, up to a limit of 4 GiB.
        seed, leaf_size, vectorized
            Seed the build, size its leaves, and turn vector instructions off. For experiments.
        geodesic
            Whether the items are longitude and latitude, and distances metres on WGS 84. By
            default they are if the items or the queries say that they are in degrees.
        """
        shapes = to_shapes(items, "items", kind=self._family)
        options = build_options(
            strategy, eager, seed, vectorized, space, max_memory, leaf_size, geodesic
        )
        if geodesic:
            _native.check_degrees(shapes, thread_count(threads))
        check_aligned(items=shapes.labels, weights=pandas_index(weights))
        given = to_weights(weights), verb_names(verbs), options, thread_count(threads)
        self._native = _native.Index(self._family, shapes, *given)
        self._labels = shapes.labels

    @property
    def names(self) -> list[str] | None:
        """The name of each item, if the command built the index with ``--id``."""
        return self._native.names

    def count(
        self, queries: Any, *, radius: Length | None = None, threads: int | None = None
    ) -> Integers:
        """How many items each query meets.

        With a ``radius``, every verb takes the items at that distance or nearer. There is one for
        all queries, or one for each. It may have a unit, as in ``"500m"`` or ``(radii, "km")``.
        With longitude and latitude it must, unless the index was told whether it is ``geodesic``.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).count([[0, 0], [9, 0]], radius=5)
        array([2, 0])
        """
        return self._each(self._native.count, queries, radius, threads)

    def any(
        self, queries: Any, *, radius: Length | None = None, threads: int | None = None
    ) -> Marks:
        """Whether each query meets an item.

        >>> import simplex_index as si
        >>> si.SegmentIndex(["LINESTRING (0 0, 4 4)"]).any([[1, 1], [1, 2]])
        array([ True, False])
        """
        return self._each(self._native.any, queries, radius, threads)

    def report(
        self,
        queries: Any,
        *,
        predicate: Predicate = "intersects",
        radius: Length | None = None,
        threads: int | None = None,
    ) -> Integers:
        """The pairs that meet, as an array of shape (2, k): queries above items, sorted.

        With another ``predicate``, which is one of `sjoin`, each query lies so to its item. That is
        for the plane. Polygons in a `SegmentIndex` are closed lines.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).report([[9, 8], [0, 0]], radius=5)
        array([[0, 1, 1],
               [2, 0, 1]])
        """
        choice(predicate, "predicate", PREDICATES)
        if predicate != "intersects" and radius is not None:
            raise ValueError(f"predicate: {predicate!r} does not go with a radius")
        native, parts = self._native, []
        for asked, first in self._batches(queries, radius, threads):
            is_within = asked[1] is not None and predicate == "intersects"
            pairs = native.report(asked) if is_within else native.report_where(asked, predicate)
            parts.append(pairs.reshape(2, -1))
            parts[-1][0] += first
        return _joined(parts)

    def sum(
        self, queries: Any, *, radius: Length | None = None, threads: int | None = None
    ) -> NDArray[Any]:
        """The total weight of the items that each query meets.

        A sum of floats is exact, and rounded once. Integers give ``int64``, or Python's integers if
        a sum is too large for that.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1], [2]], [1e100, 0.5, -1e100]).sum([[1]], radius=1)
        array([0.5])
        """
        return self._each(partial(self._total, "sum"), queries, radius, threads)

    def min(
        self, queries: Any, *, radius: Length | None = None, threads: int | None = None
    ) -> Floats:
        """The least weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).min([[0], [5]], radius=1)
        array([ 3., nan])
        """
        return self._each(partial(self._total, "min"), queries, radius, threads)

    def max(
        self, queries: Any, *, radius: Length | None = None, threads: int | None = None
    ) -> Floats:
        """The greatest weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).max([[0], [5]], radius=1)
        array([ 7., nan])
        """
        return self._each(partial(self._total, "max"), queries, radius, threads)

    def nearest(
        self,
        queries: Any,
        k: int = 1,
        max_distance: Length | None = None,
        skip: ArrayLike | None = None,
        *,
        threads: int | None = None,
    ) -> Nearest:
        """The ``k`` nearest items to each query, in arrays of shape (q,) for 1, and else (q, k).

        The distance of two shapes is that of their nearest points, and 0 if they meet.

        max_distance
            Finds none that is further. It is given as a radius is.
        skip
            An item for each query to pass over, or -1. To ask with the items themselves, pass
            ``np.arange(len(index))``.

        >>> import simplex_index as si
        >>> roads = si.SegmentIndex(["LINESTRING (0 0, 9 0)", "LINESTRING (0 5, 9 5)"])
        >>> roads.nearest([[4, 3], [12, -4]])
        Nearest(item=array([1, 0]), distance=array([2., 5.]))
        >>> roads.nearest([[4, 3]], k=3).item
        array([[ 1,  0, -1]])
        """
        shapes, threads = to_shapes(queries, "queries", self.dimension), thread_count(threads)
        neighbours = to_neighbours(k, self._measure(shapes, max_distance, "max_distance", threads))
        check_aligned(queries=shapes.labels, skip=pandas_index(skip))
        skips = to_skips(skip, len(self))
        shape = (len(shapes), k) if k > 1 else (len(shapes),)
        found = Nearest(np.empty(shape, np.int64), np.empty(shape))
        table = found.item.reshape(-1), found.distance.reshape(-1)
        self._native.nearest(shapes, neighbours, skips, table, threads)
        return found

    def _measure(
        self, queries: Shapes, length: Length | None, name: str, threads: int | None
    ) -> Lengths:
        sides, geodesic = (self, queries), self._native.geodesic
        lengths = measure(
            sides, length, name, labels=queries.labels, geodesic=geodesic, threads=threads
        )
        if geodesic:
            _native.check_degrees(queries, threads)
        return lengths

    def _total(self, verb: str, asked: _Asked) -> NDArray[Any]:
        return exact_array(self._native.total(verb, asked))

    def _each(
        self,
        answer: Callable[[_Asked], NDArray[Any]],
        queries: Any,
        radius: Length | None,
        threads: int | None,
        name: str = "queries",
    ) -> NDArray[Any]:
        return _joined([answer(it) for it, _ in self._batches(queries, radius, threads, name)])

    def _batches(
        self, queries: Any, radius: Length | None, threads: int | None, name: str = "queries"
    ) -> Iterator[tuple[_Asked, int]]:
        """Each with the number of its first row. A radius for each query needs them all at once."""
        if radius is not None and hasattr(split_unit(radius, "radius")[0], "__len__"):
            queries = in_memory(queries)
        for batch, called, first in batches(queries, name):
            yield self._queries(batch, radius, threads, called), first

    def _queries(
        self, queries: Any, radius: Length | None, threads: int | None, name: str = "queries"
    ) -> _Asked:
        only_points = name.startswith("points") or (self._family == "simplices" and radius is None)
        shapes = to_shapes(queries, name, self.dimension, "points" if only_points else None)
        threads = thread_count(threads)
        if radius is None:
            compare(self, shapes, threads)
            if self._family == "simplices" and isinstance(queries, Boxes):
                return shapes, Lengths(np.zeros(1), False), threads
            return shapes, None, threads
        return shapes, self._measure(shapes, radius, "radius", threads), threads

    @property
    def _declaration(self) -> str | None:
        return self._native.crs

    def _survey(self, crs: str | None, with_edges: bool, threads: int | None) -> _native.Survey:
        if crs != self._declaration:
            return self._native.survey("the index", crs)
        self._surveyed = self._surveyed or self._native.survey("the index", crs)
        return self._surveyed


class RegionIndex(Index):
    """An index of shapes that have an inside."""

    def locate(self, points: Any, *, threads: int | None = None) -> Integers:
        """The least item that covers each point, or -1.

        >>> import simplex_index as si
        >>> si.StabIndex([[[0], [2]], [[1], [3]]]).locate([[1], [3], [4]])
        array([ 0,  1, -1])
        """
        return self._each(self._native.locate, points, None, threads, "points")
