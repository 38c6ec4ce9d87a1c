"""The spatial join of GeoPandas."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._numbers import Integers, comes_from
from ._options import choice, thread_count
from ._places import compare
from ._shapes import Shapes, to_shapes

if TYPE_CHECKING:
    import geopandas

SUPPORTED = (
    "sjoin takes 'intersects' for any shapes, 'within' for points in polygons and 'contains' for "
    "polygons round points; for the rest use geopandas.sjoin"
)
CONVERSE = {"intersects": "intersects", "within": "contains", "contains": "within"}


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
    left, right = to_shapes(left_df, "left_df"), to_shapes(right_df, "right_df")
    compare(left, right, thread_count(threads), edges=False)
    if predicate != "intersects":
        _check_types(left_df, left, "Point" if predicate == "within" else "Polygon")
        _check_types(right_df, right, "Polygon" if predicate == "within" else "Point")

    if how == "right":
        pairs = _native.join(right, left, CONVERSE[predicate], thread_count(threads))
    else:
        pairs = _native.join(left, right, predicate, thread_count(threads))
    kept, other = pairs.reshape(2, -1)
    if how != "inner":
        kept, other = _with_unmatched(kept, other, len(right_df if how == "right" else left_df))
    rows = (other, kept) if how == "right" else (kept, other)
    return _assemble((left_df, right_df), rows, (lsuffix, rsuffix), int(how == "right"))


def _check_types(frame: Any, shapes: Shapes, wanted: str) -> None:
    if (shapes.kind, wanted) == ("points", "Point"):
        return
    types = frame.geom_type
    is_other = (
        ~types.isin([wanted, f"Multi{wanted}"]) & types.notna() & ~frame.is_empty
    ).to_numpy()
    if is_other.any():
        row = int(np.argmax(is_other))
        raise ValueError(f"{shapes.name}[{row}]: it is a {types.iloc[row]}; {SUPPORTED}")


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
