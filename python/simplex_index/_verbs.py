"""The constructor and the verbs that all four indexes have."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._numbers import (
    Floats,
    Integers,
    Marks,
    check_column,
    contiguous,
    exact_array,
    to_floats,
    to_weights,
)
from ._options import Space, Strategy, build_options, thread_count, verb_names
from ._saved import Saved
from ._shapes import Shapes, check_crs, to_shapes


def row_labels(value: Any) -> Any:
    """The index of a GeoSeries or of any other pandas object."""
    return value.index if hasattr(value, "iloc") else None


class Index(Saved[_native.Index]):
    """An index of shapes. Each is one item, whatever its parts, and counts once for a query."""

    # Files do not keep these two. Pickles do.
    _crs: Any = None
    _labels: Any = None

    def __init__(
        self,
        items: Any,
        weights: ArrayLike | None = None,
        *,
        verbs: Iterable[str] | None = None,
        strategy: Strategy = "auto",
        space: Space = "linear",
        max_memory: int | None = None,
        seed: int = 0,
        leaf_size: int | None = None,
        vectorized: bool = True,
        threads: int | None = None,
    ) -> None:
        """Builds the index. No option changes an answer.

        weights
            A number for each item, for `sum`, `min` and `max`. Missing ones are left out.
        verbs
            Builds only what these need, out of "count", "sum", "min", "max", "report" and "shoot".
            `sum` needs "sum", and `min` and `max` any of those three. The others work anyway, but
            may take linear time. Leave out "sum" to make `min` and `max` as fast as `count`.
        strategy
            "guaranteed" leaves out the shortcuts that have no bound in the worst case.
        space, max_memory
            "full", or a number of bytes, spends memory on fewer steps, up to a limit of 4 GiB.
        seed, leaf_size, vectorized
            Seed the build, size its leaves, and turn vector instructions off. For experiments.
        """
        shapes = to_shapes(items, "items", kind=self._family)
        options = build_options(strategy, seed, vectorized, space, max_memory, leaf_size)
        given = to_weights(weights), verb_names(verbs), options, thread_count(threads)
        self._native = _native.Index(self._family, shapes, *given)
        self._crs, self._labels = shapes.crs, row_labels(items)

    @property
    def names(self) -> list[str] | None:
        """The name of each item, if the command built the index with ``--id``."""
        return self._native.names

    def count(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> Integers:
        """How many items each query meets.

        With a ``radius``, which only a `PointIndex` takes, the queries are the balls around some
        points. There is one radius for all, or one for each.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).count([[0, 0], [9, 0]], radius=5)
        array([2, 0])
        """
        return self._native.count(self._queries(queries, radius, threads))

    def any(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> Marks:
        """Whether each query meets an item.

        >>> import simplex_index as si
        >>> si.SegmentIndex(["LINESTRING (0 0, 4 4)"]).any([[1, 1], [1, 2]])
        array([ True, False])
        """
        return self._native.any(self._queries(queries, radius, threads))

    def report(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> Integers:
        """The pairs that meet, as an array of shape (2, k): queries above items, sorted.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).report([[9, 8], [0, 0]], radius=5)
        array([[0, 1, 1],
               [2, 0, 1]])
        """
        return self._native.report(self._queries(queries, radius, threads)).reshape(2, -1)

    def sum(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> NDArray[Any]:
        """The total weight of the items that each query meets.

        A sum of floats is exact, and rounded once. Integers give ``int64``, or Python's integers if
        a sum is too large for that.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1], [2]], [1e100, 0.5, -1e100]).sum([[1]], radius=1)
        array([0.5])
        """
        return exact_array(self._native.total("sum", self._queries(queries, radius, threads)))

    def min(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> Floats:
        """The least weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).min([[0], [5]], radius=1)
        array([ 3., nan])
        """
        return exact_array(self._native.total("min", self._queries(queries, radius, threads)))

    def max(
        self, queries: Any, *, radius: ArrayLike | None = None, threads: int | None = None
    ) -> Floats:
        """The greatest weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).max([[0], [5]], radius=1)
        array([ 7., nan])
        """
        return exact_array(self._native.total("max", self._queries(queries, radius, threads)))

    def _queries(
        self, queries: Any, radius: ArrayLike | None, threads: int | None, name: str = "queries"
    ) -> tuple[Shapes, Floats | None, int | None]:
        shapes = to_shapes(queries, name, self.dimension)
        check_crs(**{"the index": self._crs, name: shapes.crs})
        if radius is None:
            return shapes, None, thread_count(threads)
        if self._family != "points":
            raise TypeError("radius: only a PointIndex takes one")
        radii = to_floats(radius, "radius")
        if radii.ndim == 0 and np.isnan(radii):
            raise ValueError("radius: expected a number of 0 or more, not nan")
        check_column(np.atleast_1d(radii), "radius")
        return shapes, contiguous(np.atleast_1d(radii)), thread_count(threads)


class RegionIndex(Index):
    """An index of shapes that have an inside."""

    def locate(self, points: Any, *, threads: int | None = None) -> Integers:
        """The least item that covers each point, or -1.

        >>> import simplex_index as si
        >>> si.StabIndex([[[0], [2]], [[1], [3]]]).locate([[1], [3], [4]])
        array([ 0,  1, -1])
        """
        return self._native.locate(self._queries(points, None, threads, "points"))
