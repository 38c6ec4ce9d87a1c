"""The spatial join of GeoPandas."""

import os
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._numbers import Floats, Integers, comes_from
from ._options import choice, thread_count
from ._places import compare
from ._shapes import to_geometry_array, to_shapes

if TYPE_CHECKING:
    import geopandas

SUPPORTED = (
    "sjoin takes 'intersects' for any shapes, 'within' for points in polygons and 'contains' for "
    "polygons round points; for the rest use geopandas.sjoin"
)
CONVERSE = {"intersects": "intersects", "within": "contains", "contains": "within"}
# So many rows show which coordinate system a frame is in.
SAMPLED_ROWS = 256
FAR_LONGER = 8
ROWS_PER_THREAD = 20_000


def sjoin(
    left_df: "geopandas.GeoDataFrame",
    right_df: "geopandas.GeoDataFrame",
    how: Literal["inner", "left", "right"] = "inner",
    predicate: Literal["intersects", "within", "contains"] = "intersects",
    lsuffix: str | None = "left",
    rsuffix: str | None = "right",
    distance: None = None,
    on_attribute: None = None,
    *,
    threads: int | None = None,
) -> "geopandas.GeoDataFrame":
    """Joins two frames by where their geometries lie, and gives what ``geopandas.sjoin`` gives.

    "intersects" takes points, lines and polygons on either side. "within" takes points on the left
    and polygons on the right, and "contains" the reverse. Anything else is a ValueError, as are
    differing CRSs. The matches of one row come in the order of the other frame, where GeoPandas
    leaves their order open.

    >>> import geopandas, shapely, simplex_index as si
    >>> trips = geopandas.GeoDataFrame({"fare": [7, 9]}, geometry=shapely.points([[1, 1], [9, 9]]))
    >>> zones = geopandas.GeoDataFrame({"zone": ["port"]}, geometry=[shapely.box(0, 0, 4, 4)])
    >>> si.sjoin(trips, zones, how="left", predicate="within")
       fare     geometry  index_right  zone
    0     7  POINT (1 1)          0.0  port
    1     9  POINT (9 9)          NaN   NaN
    """
    for name, frame in ("left_df", left_df), ("right_df", right_df):
        if not (comes_from(frame, "geopandas") and hasattr(frame, "columns")):
            raise TypeError(f"{name}: expected a GeoDataFrame, not {type(frame).__name__}")
        if frame.columns.nlevels > 1:
            raise ValueError(f"{name}: columns of several levels are not supported")
    choice(how, "how", ("inner", "left", "right"))
    if not isinstance(predicate, str) or predicate not in CONVERSE:
        raise ValueError(f"predicate: {predicate!r} is not supported; {SUPPORTED}")
    for name, value in ("distance", distance), ("on_attribute", on_attribute):
        if value is not None:
            raise ValueError(f"{name}: it is not supported; {SUPPORTED}")
    frames, threads = {"left_df": left_df, "right_df": right_df}, thread_count(threads)
    sides = {name: to_geometry_array(frame, name) for name, frame in frames.items()}
    left, right = (
        to_shapes(it[:: len(it) // SAMPLED_ROWS + 1], name) for name, it in sides.items()
    )
    compare(left, right, threads, edges=False)
    if predicate != "intersects":
        wanted = ("Point", "Polygon") if predicate == "within" else ("Polygon", "Point")
        for (name, geometries), kind in zip(sides.items(), wanted, strict=True):
            _check_types(geometries, name, kind)

    if how == "right":
        kept, other = _pairs(dict(reversed(sides.items())), CONVERSE[predicate], threads)
    else:
        kept, other = _pairs(sides, predicate, threads)
    if how != "inner":
        kept, other = _with_unmatched(kept, other, len(right_df if how == "right" else left_df))
    rows = (other, kept) if how == "right" else (kept, other)
    return _assemble((left_df, right_df), rows, (lsuffix, rsuffix), int(how == "right"))


def _pairs(sides: dict[str, Any], predicate: str, threads: int | None) -> tuple[Integers, Integers]:
    """Of a side that is far longer, only the rows near those of the other are converted."""
    import shapely

    def join(first: Any, second: Any) -> Any:
        shapes = [to_shapes(it, name) for it, name in zip((first, second), sides, strict=True)]
        return _native.join(shapes[0], shapes[1], predicate, threads).reshape(2, -1)

    arrays = list(sides.values())
    longer = int(len(arrays[1]) > len(arrays[0]))
    many, few = (np.asarray(arrays[side]) for side in (longer, 1 - longer))
    # The bounds of points are all that converting them takes.
    if len(many) <= FAR_LONGER * len(few) or isinstance(many[0], shapely.Point):
        first, second = join(*arrays)
        return first, second
    near = _native.near_any(_bounds(many, threads), shapely.bounds(few), threads)
    arrays[longer] = arrays[longer][near]
    try:
        pairs = join(*arrays)
    except ValueError:
        join(*sides.values())  # This names the row by its true position.
        raise
    pairs[longer] = near[pairs[longer]]
    return pairs[0], pairs[1]


def _bounds(geometries: Any, threads: int | None) -> Floats:
    """Shapely finds bounds without the GIL, so each thread takes a part."""
    import shapely

    bounds = np.empty((len(geometries), 4))
    count = min(threads or os.cpu_count() or 1, len(geometries) // ROWS_PER_THREAD + 1)
    parts = zip(np.array_split(geometries, count), np.array_split(bounds, count), strict=True)
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda part: shapely.bounds(part[0], out=part[1]), parts))
    return bounds


def _check_types(geometries: Any, name: str, wanted: str) -> None:
    import shapely

    array, kinds = np.asarray(geometries), shapely.GeometryType
    allowed = [kinds.MISSING, kinds[wanted.upper()], kinds[f"MULTI{wanted.upper()}"]]
    others = np.flatnonzero(~np.isin(shapely.get_type_id(array), allowed))
    for row in others[~shapely.is_empty(array[others])][:1]:
        raise ValueError(f"{name}[{row}]: it is a {array[row].geom_type}; {SUPPORTED}")


def _with_unmatched(kept: Integers, other: Integers, count: int) -> tuple[Integers, Integers]:
    """Sorted pairs, and -1 for each of so many kept rows that is in none."""
    matches = np.bincount(kept, minlength=count)
    rows = np.repeat(np.arange(count), np.maximum(matches, 1))
    partners = np.full(len(rows), -1)
    partners[matches[rows] > 0] = other
    return rows, partners


def _assemble(
    frames: tuple[Any, Any],
    rows: tuple[Integers, Integers],
    suffixes: tuple[str | None, str | None],
    kept: int,
) -> Any:
    """The rows side by side. The kept frame gives the index and the geometry."""
    import pandas

    geometry = frames[kept].geometry.name
    tables = [
        it if side == kept else it.drop(columns=it.geometry.name) for side, it in enumerate(frames)
    ]
    taken = {label for table in tables for label in table.columns}
    levels = [
        _level_names(table, suffix, taken) for table, suffix in zip(tables, suffixes, strict=True)
    ]
    labels = [[*names, *table.columns] for names, table in zip(levels, tables, strict=True)]
    shared = set(labels[0]) & set(labels[1])
    if shared and not any(suffixes):
        raise ValueError(f"lsuffix, rsuffix: both frames have {sorted(map(str, shared))}")

    index, parts = None, []
    for side, table in enumerate(tables):
        renamed = shared - {geometry} if side == kept else shared
        suffix, depth = suffixes[side], table.index.nlevels
        names = [
            it if it not in renamed or suffix is None else f"{it}_{suffix}" for it in labels[side]
        ]
        if side == kept:
            part, index = pandas.DataFrame(table, copy=False).take(rows[side]), names[:depth]
            index = [
                None if old is None else new
                for old, new in zip(table.index.names, index, strict=True)
            ]
            index, names = part.index.set_names(index), names[depth:]
        else:
            part = pandas.DataFrame(table).reset_index(allow_duplicates=True)
            if (rows[side] < 0).any():
                # A last row of gaps, which changes the types as any gap does.
                part = part.reindex(range(len(part) + 1))
            part = part.take(rows[side])
        parts.append(part.set_axis(pandas.RangeIndex(len(part))).set_axis(names, axis=1))
    joined = pandas.concat(parts, axis=1).set_axis(index)
    joined = type(frames[kept])(joined, geometry=geometry, copy=False)
    if frames[0].attrs == frames[1].attrs:
        joined.attrs = frames[0].attrs
    return joined


def _level_names(table: Any, suffix: str | None, taken: set[Hashable]) -> list[Hashable]:
    """The names of the columns that the index of a table turns into."""
    names = list(table.index.names)
    # This is when pandas numbers the levels.
    is_numbered = len(names) > 1 or "index" in table.columns
    for level, name in enumerate(names):
        if name is None:
            names[level] = f"index_{suffix}{level if is_numbered else ''}"
            if names[level] in taken:
                raise ValueError(
                    f"{names[level]!r} would name an index, but a column has that name"
                )
    return names
