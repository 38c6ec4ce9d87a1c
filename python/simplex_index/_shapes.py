"""From the forms that shapes come in to the one that the compiled code reads."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrow import Geometries, geometries_in, in_memory, is_arrow, whole
from ._numbers import (
    Floats,
    as_floats,
    check_aligned,
    check_column,
    comes_from,
    contiguous,
    is_missing,
    pandas_index,
    to_array,
    to_floats,
)
from ._places import DEGREES

MOST_DIMENSIONS = 4
POINTS_AT_ONCE = 1 << 13
# Shapely's numbers for a polygon, and for a collection.
POLYGON, COLLECTION = 3, 7


@dataclass(frozen=True)
class Rays:
    """Rays as queries of a `SegmentIndex` or a `Surface`: ``origin + t * direction`` for t >= 0.

    Each argument is points, or one point for all the rays.

    >>> import simplex_index as si
    >>> walls = si.SegmentIndex([[[2, -1], [2, 1]], [[5, -1], [5, 1]]])
    >>> walls.count(si.Rays([0, 0], [[1, 0], [0, 1]]))
    array([2, 0])
    """

    origins: Any
    directions: Any


@dataclass(frozen=True)
class Halfspaces:
    """Halfspaces as queries of a `PointIndex`: the points p with ``normal @ p <= offset``.

    There may be one normal, or one offset, for all of them.

    >>> import simplex_index as si
    >>> si.PointIndex([[0, 0], [1, 1], [2, 2]]).count(si.Halfspaces([1, 1], [2, -1]))
    array([2, 0])
    """

    normals: ArrayLike
    offsets: ArrayLike


@dataclass(frozen=True)
class Boxes:
    """Closed upright boxes as queries, by their least and their greatest corners.

    Each argument has the shape (n, d), or (d,) for all the boxes. An infinite side is no limit.

    >>> import simplex_index as si
    >>> si.PointIndex([[0, 0, 0], [1, 1, 1], [2, 2, 5]]).count(si.Boxes([0, 0, 1], [2, 2, 4]))
    array([1])
    """

    lows: ArrayLike
    highs: ArrayLike


class Paths(NamedTuple):
    """Shapely's type of each row, and the vertices of those of one path. WKB has the rest."""

    types: NDArray[np.int32]
    sizes: NDArray[np.int32]
    vertices: Floats


@dataclass(frozen=True)
class Shapes:
    """A shape for each row, held by one of ``rows``, ``columns``, ``arrow`` and ``geometries``."""

    name: str
    kind: str
    dimension: int
    rows: Floats | None = None
    columns: list[Floats] = field(default_factory=list)
    geometries: list[object] = field(default_factory=list)
    paths: Paths | None = None
    # With the name of its native encoding, if it has one.
    arrow: tuple[_native.Column, str | None] | None = None
    srid: int | None = None
    crs: str | None = None
    # Their pandas index.
    labels: Any = None

    def __len__(self) -> int:
        if self.paths is not None:
            return len(self.paths.types)
        if self.rows is not None:
            return len(self.rows)
        if self.arrow is not None:
            return len(self.arrow[0])
        return len(self.columns[0] if self.columns else self.geometries)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Dask may unpickle an array at any byte."""
        rows, columns, paths = state["rows"], state["columns"], state["paths"]
        vars(self).update(
            state,
            rows=None if rows is None else contiguous(rows),
            columns=[contiguous(it) for it in columns],
            paths=paths and Paths(*map(contiguous, paths)),
        )

    def as_wkb(self, bends: bool = False) -> "Shapes":
        """The same geometries in a form that pickles, perhaps along great circles."""
        return replace(self, arrow=None, geometries=list(_native.to_wkb(self, bends, None, None)))

    @property
    def _declaration(self) -> str | None:
        return self.crs

    def _survey(self, crs: str | None, with_edges: bool, threads: int | None) -> _native.Survey:
        return _native.Survey(self, crs, with_edges, threads)


def to_shapes(value: Any, name: str, dimension: int = 2, kind: str | None = None) -> Shapes:
    """Any shapes. Geometries keep their heights only in three dimensions.

    ``kind`` is the family that is wanted, if only one will do.
    """
    shapes = value if isinstance(value, Shapes) else _to_shapes(value, name, dimension, kind)
    return shapes if shapes.labels is not None else replace(shapes, labels=pandas_index(value))


def _to_shapes(value: Any, name: str, dimension: int, kind: str | None) -> Shapes:
    if isinstance(value, Rays):
        return _rays(value, name, 3 if kind == "surface" else 2)
    if isinstance(value, Boxes):
        check_aligned(lows=pandas_index(value.lows), highs=pandas_index(value.highs))
        lows = np.atleast_2d(to_table(value.lows, "lows"))
        highs = np.atleast_2d(to_table(value.highs, "highs"))
        if lows.shape[1:] != highs.shape[1:]:
            raise ValueError(f"lows and highs have the shapes {lows.shape} and {highs.shape}")
        if kind == "surface" and lows.shape[1] != 3:
            raise ValueError(f"{name}: expected 3D boxes, not {lows.shape[1]}D")
        rows = _side_by_side(name, lows=lows, highs=highs)
        return Shapes(name, "boxes", _checked(lows.shape[1], "lows"), rows)
    if isinstance(value, Halfspaces):
        check_aligned(normals=pandas_index(value.normals), offsets=pandas_index(value.offsets))
        normals = np.atleast_2d(to_table(value.normals, "normals"))
        offsets = np.atleast_1d(to_floats(value.offsets, "offsets"))
        check_column(offsets, "offsets")
        rows = _side_by_side(name, normals=normals, offsets=offsets[:, None])
        return Shapes(name, "halfspaces", _checked(normals.shape[1], "normals"), rows)
    if comes_from(value, "geopandas") or str(getattr(value, "dtype", "")) == "geometry":
        return _of_geopandas(value, name, dimension)
    if is_arrow(value := in_memory(value)) and (found := geometries_in(whole(value), name)):
        return _of_arrow(found, name, dimension)
    if (columns := _columns_in(value, name)) is not None:
        return of_named_columns(columns, name, is_table=not isinstance(value, tuple))
    if isinstance(value, str | bytes) or comes_from(value, "shapely"):
        value = list(value) if type(value).__name__ == "GeometrySequence" else [value]
    if isinstance(value, list | tuple) and any(isinstance(it, str | bytes) for it in value):
        # NumPy's strings would lose the zeros that end WKB.
        value = np.fromiter(value, object, len(value))
    array, missing = to_array(value, name)
    if array.ndim == 1 and (array.dtype == object or array.dtype.kind in "UT"):
        present = array if missing is None else np.where(missing, np.array(None), array)
        return _of_objects(present, name, dimension)
    if array.ndim == 1 and array.dtype.kind == "f" and len(array) and np.isnan(array).all():
        # This is what a column of geometries turns into if all are missing.
        return _of_encoded([None] * len(array), name, dimension)
    if array.ndim == 0:
        raise TypeError(f"{name}: expected an array or geometries, not {type(value).__name__}")
    if array.shape == (0,):
        array = np.zeros((0, dimension) if kind in ("points", "surface", None) else (0, 3, 2))
    if array.ndim > 2 and kind == "points":
        raise ValueError(
            f"{name}: expected the shape (n, d) for points, not {array.shape}; for a grid, pass "
            f"{name}.reshape(-1, {array.shape[-1]})"
        )
    numbers = as_floats(array, missing, name)
    if kind == "surface" and numbers.shape[1:] == (2, 3):
        return Shapes(name, "segments", 3, contiguous(numbers).reshape(-1, 6))
    if kind in ("points", "surface") and numbers.ndim != 2:
        others = " or (n, 2, 3) for segments" * (kind == "surface")
        raise ValueError(
            f"{name}: expected the shape (n, d) for points{others}, not {numbers.shape}"
        )
    return _of_numbers(numbers, name)


def _of_arrow(found: Geometries, name: str, dimension: int) -> Shapes:
    srid, arrow = found.column.srid(), (found.column, found.encoding)
    shapes = Shapes(
        name, "geometries", dimension, arrow=arrow, srid=srid, crs=found.crs or _crs_of(srid)
    )
    return shapes.as_wkb(bends=True) if found.has_arcs and dimension == 2 else shapes


def _checked(dimension: int, name: str) -> int:
    if not 1 <= dimension <= MOST_DIMENSIONS:
        raise ValueError(
            f"{name}: expected 1 to {MOST_DIMENSIONS} coordinates in a row, not {dimension}; "
            "columns go in a tuple, as in (x, y)"
        )
    return dimension


def _of_numbers(array: Floats, name: str) -> Shapes:
    dimension = array.shape[-1]
    if array.ndim == 2:
        if array.flags.f_contiguous and not array.flags.c_contiguous:
            _checked(dimension, name)
            return _of_columns(list(array.T), name)
        return Shapes(name, "points", _checked(dimension, name), contiguous(array))
    if array.ndim == 3 and array.shape[1] in (dimension + 1, 2 if dimension == 2 else -1):
        kind = "simplices" if array.shape[1] == dimension + 1 else "segments"
        rows = contiguous(array).reshape(len(array), array.shape[1] * dimension)
        return Shapes(name, kind, _checked(dimension, name), rows)
    if array.ndim == 3 and array.shape[1] == 2:
        raise ValueError(
            f"{name}: segments are planar, so expected the shape (n, 2, 2), not {array.shape}"
        )
    raise ValueError(
        f"{name}: expected the shape (n, d) for points, (n, 2, 2) for segments or (n, d + 1, d) "
        f"for simplices, not {array.shape}"
    )


def to_table(value: Any, name: str) -> Floats:
    """Numbers in rows, which may be given as columns."""
    if (columns := _columns_in(value, name)) is None:
        return to_floats(value, name)
    return np.column_stack(of_named_columns(columns, name, not isinstance(value, tuple)).columns)


def table_columns(value: Any) -> list[tuple[Any, Any]] | None:
    """The columns of a table or of a struct, each after its name."""
    if comes_from(value, "polars") and type(getattr(value, "dtype", None)).__name__ == "Struct":
        value = value.struct.unnest()
    if comes_from(value, "pyarrow") and str(getattr(value, "type", "")).startswith("struct"):
        return list(zip(value.type.names, value.flatten(), strict=True))
    if comes_from(value, "pandas") and hasattr(value, "columns"):
        return list(value.items())
    if comes_from(value, "polars") and hasattr(value, "get_columns"):
        return [(column.name, column) for column in value.get_columns()]
    if comes_from(value, "pyarrow") and hasattr(value, "columns"):
        return list(zip(value.schema.names, value.columns, strict=True))
    members = value.members() if isinstance(value, _native.Column) else None
    return None if members is None else [(it.name, it) for it in members]


def _columns_in(value: Any, name: str) -> list[tuple[Any, Any]] | None:
    """Those of a table, or of a tuple of up to four sequences, each after any name."""
    if (columns := table_columns(value)) is not None:
        return columns
    if not isinstance(value, tuple) or not 0 < len(value) <= MOST_DIMENSIONS:
        return None
    first = value[0]
    if isinstance(first, str | bytes) or not hasattr(first, "__len__"):
        return None
    if isinstance(first, tuple) and len(first) <= MOST_DIMENSIONS:
        raise ValueError(
            f"{name}: these tuples could be rows or columns; pass a list of rows, or an array"
        )
    return [(getattr(column, "name", None), column) for column in value]


def of_named_columns(given: list[tuple[Any, Any]], name: str, is_table: bool) -> Shapes:
    """A table's axes go by their names, as in a file. A tuple says their order itself."""
    names, columns = [str(it) for it, _ in given], [column for _, column in given]
    axes, are_degrees = _native.axes_among(names) or ([], False)
    if is_table:
        # The axes change places among themselves, and any other column stays where it is.
        moved = dict(zip(sorted(axes), axes, strict=True))
        columns = [columns[moved.get(at, at)] for at in range(len(columns))]
        axes = sorted(axes)
    elif are_degrees and axes[:2] == [1, 0]:
        raise ValueError(
            f"{name}: the columns are {names[0]} and {names[1]}, but the longitude comes first; "
            "swap them, or to keep this order, pass arrays with .to_numpy()"
        )
    indexes = {f"{name}[{axis}]": pandas_index(column) for axis, column in enumerate(columns)}
    check_aligned(**indexes)
    labels = next((it for it in indexes.values() if it is not None), None)
    crs = DEGREES if are_degrees and axes[:2] == [0, 1] else None
    return replace(_of_columns(columns, name), crs=crs, labels=labels)


def _of_columns(given: list[Any], name: str) -> Shapes:
    columns = [to_floats(column, f"{name}[{axis}]") for axis, column in enumerate(given)]
    for axis, column in enumerate(columns):
        check_column(column, f"{name}[{axis}]")
        if len(column) != len(columns[0]):
            raise ValueError(f"{name}: its columns have {len(columns[0])} and {len(column)} rows")
    dimension = _checked(len(columns), name)
    return Shapes(name, "points", dimension, columns=[contiguous(it) for it in columns])


def to_geometry_array(value: Any, name: str) -> Any:
    """GeoPandas' array of the geometries of a frame or a series."""
    if hasattr(value, "columns"):
        if value.active_geometry_name not in value.columns:
            raise ValueError(f"{name}: the frame has no active geometry")
        value = value.geometry
    geometries = getattr(value, "array", value)
    if str(getattr(geometries, "dtype", "")) != "geometry":
        raise TypeError(f"{name}: expected geometries, not {type(value).__name__}")
    return geometries


def _of_geopandas(value: Any, name: str, dimension: int) -> Shapes:
    geometries = to_geometry_array(value, name)
    shapes = _of_shapely(np.asarray(geometries), name, dimension, geometries.crs is None)
    return shapes if geometries.crs is None else replace(shapes, crs=geometries.crs.to_wkt())


def _of_objects(array: NDArray[Any], name: str, dimension: int) -> Shapes:
    first = next((it for it in array if not is_missing(it)), None)
    if comes_from(first, "shapely"):
        import shapely

        if shapely.is_valid_input(array).all():
            return _of_shapely(array, name, dimension, needs_srid=True)
    geometries = [it if isinstance(it, str | bytes) else _encoded(it) for it in array.tolist()]
    return _of_encoded(geometries, name, dimension)


def _encoded(value: Any) -> object:
    """WKB or None, if the value is any kind of geometry."""
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    if comes_from(value, "shapely"):
        import shapely

        return shapely.to_wkb(value, include_srid=True)
    return None if is_missing(value) else value


def _of_encoded(geometries: list[object], name: str, dimension: int) -> Shapes:
    srid = _native.srid(geometries)
    return Shapes(
        name, "geometries", dimension, geometries=geometries, srid=srid, crs=_crs_of(srid)
    )


def _crs_of(srid: int | None) -> str | None:
    """Databases give Esri's codes as SRIDs too. They are above all of EPSG's."""
    return None if srid is None else f"{'ESRI' if 32767 < srid < 900913 else 'EPSG'}:{srid}"


def _of_shapely(array: NDArray[Any], name: str, dimension: int, needs_srid: bool) -> Shapes:
    import shapely

    has_srid = needs_srid and bool((shapely.get_srid(array) > 0).any())
    if dimension == 3 or has_srid:
        wkb = shapely.to_wkb(
            array, output_dimension=3 if dimension == 3 else 2, include_srid=has_srid
        )
        return _of_encoded(wkb.tolist(), name, dimension)
    first = next((it for it in array if it is not None), None)
    if isinstance(first, shapely.Point) and (rows := _coordinates_if_points(array)) is not None:
        return Shapes(name, "points", 2, rows)
    # Shapely gives vertices several times faster than it writes WKB.
    types = shapely.get_type_id(array)
    if (types == POLYGON).any():
        types[shapely.get_num_interior_rings(array) > 0] = COLLECTION
    is_other = types > POLYGON
    simple = np.where(is_other, np.array(None), array) if is_other.any() else array
    paths = Paths(types, shapely.get_num_coordinates(simple), shapely.get_coordinates(simple))
    others = shapely.to_wkb(array[is_other], output_dimension=2).tolist()
    return Shapes(name, "geometries", dimension, geometries=others, paths=paths)


def _coordinates_if_points(array: NDArray[Any]) -> Floats | None:
    """Bounds are the quickest way to a point's coordinates, and are NaN if it has none."""
    import shapely

    # A complex number moves x and y together, and a block stays in the cache.
    rows = np.empty(len(array), np.complex128)
    for start in range(0, len(array), POINTS_AT_ONCE):
        bounds = shapely.bounds(array[start : start + POINTS_AT_ONCE])
        if (bounds[:, 0] < bounds[:, 2]).any() or (bounds[:, 1] < bounds[:, 3]).any():
            return None
        rows[start : start + POINTS_AT_ONCE] = bounds.view(np.complex128)[:, 0]
    return rows.view(np.float64).reshape(-1, 2)


def _rays(rays: Rays, name: str, dimension: int) -> Shapes:
    def points(value: Any, name: str) -> tuple[Floats, str | None]:
        is_one = isinstance(value, list | tuple | np.ndarray) and len(value) in (2, 3)
        is_one = is_one and all(isinstance(it, int | float | np.number) for it in value)
        shapes = to_shapes([list(value)] if is_one else value, name, dimension)
        if (shapes.kind, shapes.dimension) != ("points", dimension):
            forms = "as numbers or as Shapely points" if dimension == 2 else "as numbers"
            raise ValueError(f"{name}: expected {dimension}D points, {forms}")
        return np.column_stack(shapes.columns) if shapes.rows is None else shapes.rows, shapes.crs

    check_aligned(origins=pandas_index(rays.origins), directions=pandas_index(rays.directions))
    (origins, crs), (directions, _) = (
        points(rays.origins, "origins"),
        points(rays.directions, "directions"),
    )
    rows = _side_by_side(name, origins=origins, directions=directions)
    return Shapes(name, "rays", dimension, rows, crs=crs, labels=pandas_index(rays.origins))


def _side_by_side(name: str, **tables: Floats) -> Floats:
    """Tables as one. A table of one row is repeated."""
    lengths = {len(table) for table in tables.values()} - {1}
    if len(lengths) > 1 or any(table.ndim != 2 for table in tables.values()):
        shapes = " and ".join(f"{part} of shape {table.shape}" for part, table in tables.items())
        raise ValueError(f"{name}: {shapes} do not go together")
    rows = max(lengths, default=1)
    return contiguous(
        np.hstack([np.broadcast_to(it, (rows, it.shape[1])) for it in tables.values()])
    )
