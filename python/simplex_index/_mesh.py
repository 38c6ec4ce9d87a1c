"""Meshes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._cells import KINDS, to_cells
from ._numbers import Floats, Integers, contiguous, to_array, to_floats
from ._options import Strategy, build_options, choice, distance, thread_count
from ._saved import Saved
from ._shapes import Shapes, to_shapes, to_table

SURFACE = (
    "the cells form a surface in 3D, and those of a Mesh must lie in the plane or be solid. For "
    "rays, or to ask what is inside, use Surface. For a terrain, build on x and y, and interpolate "
    "the heights"
)


class Locations(NamedTuple):
    """Each point as a mixture of the vertices of its cell. One outside has -1 and NaN."""

    cell: Integers
    """The cell."""
    vertices: Integers
    """Its vertices as they were given, padded with -1 to the most that any cell has."""
    coordinates: Floats
    """The share of each, which is exactly 1 at that vertex. None is negative."""


class Mesh(Saved[_native.Mesh]):
    """A mesh of triangles and quads in the plane, or of tetrahedra, pyramids, wedges and hexahedra.

    ``vertices`` has the shape (n, d). If all have one z, the mesh is in the plane. ``cells`` has
    the vertices of a cell in each row, in VTK's order. For several kinds, pass meshio's
    ``cells_dict``, or in the plane pad the triangles among quads with -1, NaN or a mask.

    Ids run through the kinds in the order given. Cells may overlap or be turned either way. Flat
    ones, such as a file has on the boundary, keep their ids and are never found.

    With a ``tolerance``, a point in no cell takes the nearest cell within that distance, and
    stands for its nearest point. It may be infinite.

    >>> import simplex_index as si
    >>> mesh = si.Mesh([[0, 0], [4, 0], [4, 4], [0, 4]], [[0, 1, 2], [0, 2, 3]])
    >>> mesh.locate([[1, 3], [2, -0.5]])
    array([ 1, -1])
    >>> mesh.locate([[1, 3], [2, -0.5]], tolerance=1)
    array([1, 0])
    """

    _family = "mesh"

    def __init__(
        self,
        vertices: ArrayLike,
        cells: ArrayLike | Mapping[str, ArrayLike],
        *,
        strategy: Strategy = "auto",
        eager: bool = False,
        seed: int = 0,
        vectorized: bool = True,
        threads: int | None = None,
    ) -> None:
        """Builds the index. The options are those of `StabIndex`."""
        points = to_table(vertices, "vertices")
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise ValueError(f"vertices: expected the shape (n, 2) or (n, 3), not {points.shape}")
        is_planar = points.shape[1] == 2 or bool((points[:, 2] == points[:1, 2]).all())
        given, height = to_cells(cells, len(points), is_planar), 0.0
        if points.shape[1] == 3 and len(given.corners) and given.dimension < 3:
            if not is_planar and np.isfinite(points).all():
                raise ValueError(f"vertices: {SURFACE}")
            if is_planar and np.isfinite(points[0, 2]):
                points, height = points[:, :2], float(points[0, 2])
        options = build_options(strategy, eager, seed, vectorized)
        self._native = _native.Mesh(
            contiguous(points), height, given[:2], options, thread_count(threads)
        )
        if len(self) and not self._native.has_size:
            size = "area" if self.dimension == 2 else "volume"
            advice = ". If they are quads, they form a surface; see Surface" * (size == "volume")
            raise ValueError(f"cells: none has any {size}, so no point could be found{advice}")

    def locate(self, points: Any, *, tolerance: float = 0, threads: int | None = None) -> Integers:
        """The least cell that covers each point, or -1."""
        return self._native.locate(self._probes(points, tolerance, threads))

    def barycentric(
        self, points: Any, *, tolerance: float = 0, threads: int | None = None
    ) -> Locations:
        """The cell of each point, and the share that each of its vertices has in the point.

        >>> import simplex_index as si
        >>> si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]]).barycentric([[1, 0]]).coordinates
        array([[0.75, 0.25, 0.  ]])
        """
        probes = self._probes(points, tolerance, threads)
        (cell, vertices), shares, width = self._native.barycentric(probes)
        return Locations(cell, vertices.reshape(-1, width), shares.reshape(-1, width))

    def interpolate(
        self,
        values: ArrayLike | Mapping[str, ArrayLike],
        points: Any,
        *,
        at: Literal["vertices", "cells"] = "vertices",
        fill_value: Any = np.nan,
        tolerance: float = 0,
        threads: int | None = None,
    ) -> NDArray[Any]:
        """The value at each point by its cell's shape functions, or ``fill_value`` outside.

        ``values`` has a real or complex number, or an array of any shape, for each vertex. With
        ``at="cells"`` it has one for each cell, perhaps by kind as in meshio's ``cell_data_dict``.

        >>> import simplex_index as si
        >>> mesh = si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]])
        >>> mesh.interpolate([0, 8, 4], [[1, 1], [9, 9]])
        array([ 3., nan])
        >>> mesh.interpolate([7], [[1, 1], [9, 9]], at="cells", fill_value=-1)
        array([ 7, -1])
        """
        if choice(at, "at", ("vertices", "cells")) == "cells":
            field = self._by_cell(values)
            fill = _filling(field, len(self), "cells", fill_value)
            # The cell of a point outside is -1, which is the last.
            found = self.locate(points, tolerance=tolerance, threads=threads)
            return np.concatenate([field, fill[None]])[found]
        is_complex = np.iscomplexobj(values) or np.iscomplexobj(fill_value)  # type: ignore[arg-type]
        field = _to_complex(values) if is_complex else to_floats(values, "values")
        if is_complex and fill_value is np.nan:
            fill_value = complex(np.nan, np.nan)
        fill = _filling(field, self._native.vertex_count, "vertices", fill_value)
        fill = _to_complex(fill) if is_complex else to_floats(fill, "fill_value")
        numbers, outside = (contiguous(it).ravel().view(np.float64) for it in (field, fill))
        probes = self._probes(points, tolerance, threads)
        mixed = self._native.interpolate(numbers, outside.tolist(), probes)
        return mixed.view(field.dtype).reshape(-1, *field.shape[1:])

    def matrix(
        self,
        points: Any,
        *,
        at: Literal["vertices", "cells"] = "vertices",
        tolerance: float = 0,
        threads: int | None = None,
    ) -> Any:
        """SciPy's CSR array that takes values to the points, so that they are located only once.

        ``matrix @ values`` is `interpolate`, but for rounding. The row of a point outside is empty,
        so that gives 0.

        >>> import simplex_index as si
        >>> si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]]).matrix([[1, 1], [9, 9]]) @ [0, 8, 4]
        array([3., 0.])
        """
        from scipy.sparse import csr_array

        if choice(at, "at", ("vertices", "cells")) == "cells":
            ids = self.locate(points, tolerance=tolerance, threads=threads)[:, None]
            shares, width = np.ones(ids.shape), len(self)
        else:
            _, ids, shares = self.barycentric(points, tolerance=tolerance, threads=threads)
            width = self._native.vertex_count
        has_share = (ids >= 0) & (shares != 0)
        starts = np.concatenate([[0], np.cumsum(has_share.sum(axis=1))])
        return csr_array((shares[has_share], ids[has_share], starts), shape=(len(ids), width))

    def _by_cell(self, values: ArrayLike | Mapping[str, ArrayLike]) -> NDArray[Any]:
        if not isinstance(values, Mapping):
            field, missing = to_array(values, "values")
            return field if missing is None else np.where(missing, np.nan, field)
        types = self._native.vtk_types()
        names = [name for name, kind in KINDS.items() if kind.vtk_type in types]
        blocks, ids = [], []
        for name in names:
            ids.append(np.flatnonzero(types == KINDS[name].vtk_type))
            blocks.append(self._by_cell(values.get(name, [])))
            _filling(blocks[-1], len(ids[-1]), f"cells of the kind {name!r}", 0)
        return np.concatenate(blocks)[np.argsort(np.concatenate(ids))] if names else np.zeros(0)

    def _probes(
        self, points: Any, tolerance: float, threads: int | None
    ) -> tuple[Shapes, float, int | None]:
        shapes = to_shapes(points, "points", self.dimension, "points")
        if (shapes.kind, shapes.dimension, self.dimension) == ("points", 3, 2):
            x, y, z = shapes.columns if shapes.rows is None else shapes.rows.T
            is_off = (z != self._native.height) & ~(np.isnan(x) | np.isnan(y) | np.isnan(z))
            for row in np.flatnonzero(is_off)[:1]:
                raise ValueError(
                    f"points[{row}]: z is {z[row]}, but the mesh lies in the plane z = "
                    f"{self._native.height}; to ignore z, pass points[:, :2]"
                )
            x = np.where(np.isnan(z), np.nan, x)
            shapes = replace(shapes, dimension=2, rows=np.column_stack([x, y]), columns=[])
        return shapes, distance(tolerance, "tolerance"), thread_count(threads)


def _to_complex(values: Any) -> NDArray[np.complex128]:
    given = np.ma.asarray(values)
    parts = [to_floats(part, "values") for part in (given.real, given.imag)]
    return np.stack(parts, axis=-1).view(np.complex128)[..., 0]


def _filling(field: NDArray[Any], count: int, what: str, fill_value: Any) -> NDArray[Any]:
    """The fill value in the shape of one value. Raises unless there are so many of those."""
    if field.shape[:1] != (count,) or 0 in field.shape[1:]:
        raise ValueError(
            f"values: expected one for each of {count} {what}, not the shape {field.shape}"
        )
    wanted, given = field.shape[1:], np.shape(fill_value)
    if given not in ((), wanted):
        raise ValueError(f"fill_value: expected a number or the shape {wanted}, not {given}")
    fill = np.ma.asarray(fill_value)
    if field.dtype.kind in "biufc" and fill.dtype.kind in "SUT":
        raise TypeError("fill_value: expected a number, as the values are numbers")
    return np.broadcast_to(np.where(fill.mask, np.nan, fill) if fill.mask.any() else fill, wanted)
