"""The constructor and the verbs that all four indexes have."""

import string
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._numbers import (
    Floats,
    Integers,
    Marks,
    check_aligned,
    check_column,
    contiguous,
    exact_array,
    pandas_index,
    to_floats,
    to_weights,
)
from ._options import Space, Strategy, build_options, thread_count, verb_names
from ._places import compare
from ._saved import Saved
from ._shapes import Shapes, to_shapes

# A number, one for each query, text such as "500m", or numbers and their unit.
Radius: TypeAlias = ArrayLike | str | tuple[ArrayLike, str]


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
            "auto" starts with structures that are quick to build, and adds those that have a bound
            in the worst case once they would have paid. "guaranteed" builds only those.
        eager
            Builds at once all that any query might need, so that no later call pauses to build.
        space, max_memory
            "full", or a number of bytes, spends memory on fewer steps, up to a limit of 4 GiB.
        seed, leaf_size, vectorized
            Seed the build, size its leaves, and turn vector instructions off. For experiments.
        """
        shapes = to_shapes(items, "items", kind=self._family)
        options = build_options(strategy, eager, seed, vectorized, space, max_memory, leaf_size)
        check_aligned(items=shapes.labels, weights=pandas_index(weights))
        given = to_weights(weights), verb_names(verbs), options, thread_count(threads)
        self._native = _native.Index(self._family, shapes, *given)
        self._labels = shapes.labels

    @property
    def names(self) -> list[str] | None:
        """The name of each item, if the command built the index with ``--id``."""
        return self._native.names

    def count(
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
    ) -> Integers:
        """How many items each query meets.

        With a ``radius``, which only a `PointIndex` takes, the queries are the balls around some
        points. There is one radius for all, or one for each. It may have a unit, as in ``"500m"``
        or ``(radii, "deg")``, and with longitude and latitude it must.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).count([[0, 0], [9, 0]], radius=5)
        array([2, 0])
        """
        return self._native.count(self._queries(queries, radius, threads))

    def any(
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
    ) -> Marks:
        """Whether each query meets an item.

        >>> import simplex_index as si
        >>> si.SegmentIndex(["LINESTRING (0 0, 4 4)"]).any([[1, 1], [1, 2]])
        array([ True, False])
        """
        return self._native.any(self._queries(queries, radius, threads))

    def report(
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
    ) -> Integers:
        """The pairs that meet, as an array of shape (2, k): queries above items, sorted.

        >>> import simplex_index as si
        >>> si.PointIndex([[0, 0], [3, 4], [9, 9]]).report([[9, 8], [0, 0]], radius=5)
        array([[0, 1, 1],
               [2, 0, 1]])
        """
        return self._native.report(self._queries(queries, radius, threads)).reshape(2, -1)

    def sum(
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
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
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
    ) -> Floats:
        """The least weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).min([[0], [5]], radius=1)
        array([ 3., nan])
        """
        return exact_array(self._native.total("min", self._queries(queries, radius, threads)))

    def max(
        self, queries: Any, *, radius: Radius | None = None, threads: int | None = None
    ) -> Floats:
        """The greatest weight that each query meets, as ``float64``, with NaN for none.

        >>> import simplex_index as si
        >>> si.PointIndex([[0], [1]], [7, 3]).max([[0], [5]], radius=1)
        array([ 7., nan])
        """
        return exact_array(self._native.total("max", self._queries(queries, radius, threads)))

    def _queries(
        self, queries: Any, radius: Radius | None, threads: int | None, name: str = "queries"
    ) -> tuple[Shapes, Floats | None, int | None]:
        only_points = name == "points" or self._family == "simplices" or radius is not None
        shapes = to_shapes(queries, name, self.dimension, "points" if only_points else None)
        threads = thread_count(threads)
        if radius is None:
            compare(self, shapes, threads)
            return shapes, None, threads
        if self._family != "points":
            raise TypeError("radius: only a PointIndex takes one")
        lengths, unit = _split_unit(radius)
        check_aligned(**{name: shapes.labels, "radius": pandas_index(lengths)})
        radii = to_floats(lengths, "radius")
        if radii.ndim == 0 and np.isnan(radii):
            raise ValueError("radius: expected a number of 0 or more, not nan")
        check_column(np.atleast_1d(radii), "radius")
        surveys = compare(self, shapes, threads, has_unit=unit is not None)
        if surveys is not None and (unit is not None or radii.any()):
            radii = radii * surveys[0].scale(surveys[1], unit)
            if unit == "deg" and self.dimension > 2:
                raise ValueError("radius: the third coordinate is not in degrees; leave it out")
        return shapes, contiguous(np.atleast_1d(radii)), threads

    @property
    def _declaration(self) -> str | None:
        return self._native.crs

    def _survey(self, crs: str | None, with_edges: bool, threads: int | None) -> _native.Survey:
        if crs != self._declaration:
            return self._native.survey("the index", crs)
        self._surveyed = self._surveyed or self._native.survey("the index", crs)
        return self._surveyed


def _split_unit(radius: Radius) -> tuple[Any, str | None]:
    if isinstance(radius, tuple) and len(radius) == 2 and isinstance(radius[1], str):
        return radius
    if not isinstance(radius, str):
        return radius, None
    number = radius.strip().rstrip(string.ascii_letters + "°")
    try:
        return float(number), radius.strip().removeprefix(number) or None
    except ValueError:
        raise ValueError(f"radius: expected a number and its unit, not {radius!r}") from None


class RegionIndex(Index):
    """An index of shapes that have an inside."""

    def locate(self, points: Any, *, threads: int | None = None) -> Integers:
        """The least item that covers each point, or -1.

        >>> import simplex_index as si
        >>> si.StabIndex([[[0], [2]], [[1], [3]]]).locate([[1], [3], [4]])
        array([ 0,  1, -1])
        """
        return self._native.locate(self._queries(points, None, threads, "points"))
