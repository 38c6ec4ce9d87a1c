"""What the joins share: checking two frames, and putting their rows side by side."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from . import _native
from ._lengths import Length, Lengths, measure, split_unit
from ._numbers import Integers, comes_from
from ._options import choice, flag
from ._shapes import to_geometry_array, to_shapes

# So many rows show which coordinate system a frame is in.
SAMPLED_ROWS = 256


def check_frames(left_df: Any, right_df: Any, how: str) -> dict[str, Any]:
    """The geometries of each frame, after its name."""
    frames = {"left_df": left_df, "right_df": right_df}
    for name, frame in frames.items():
        if not (comes_from(frame, "geopandas") and hasattr(frame, "columns")):
            raise TypeError(f"{name}: expected a GeoDataFrame, not {type(frame).__name__}")
        if frame.columns.nlevels > 1:
            raise ValueError(f"{name}: columns of several levels are not supported")
    choice(how, "how", ("inner", "left", "right"))
    return {name: to_geometry_array(frame, name) for name, frame in frames.items()}


def join_lengths(
    sides: dict[str, Any],
    length: Length | None,
    name: str,
    geodesic: bool | None,
    threads: int | None,
    labels: Any = None,
) -> Lengths:
    """Checks that the sides go together. As in GeoPandas, a plain number is flat by default."""
    left, right = (
        to_shapes(it[:: len(it) // SAMPLED_ROWS + 1], side) for side, it in sides.items()
    )
    if geodesic is not None:
        geodesic = flag(geodesic, "geodesic")
    elif length is None or split_unit(length, name)[1] is None:
        geodesic = False
    lengths = measure(
        (left, right), length, name, labels=labels, geodesic=geodesic, threads=threads, edges=False
    )
    if lengths.is_geodesic:
        for side, geometries in sides.items():
            _native.check_degrees(to_shapes(geometries, side), threads)
    return lengths


def with_unmatched(kept: Integers, other: Integers, count: int) -> tuple[Integers, Integers]:
    """Sorted pairs, and -1 for each of so many kept rows that is in none."""
    matches = np.bincount(kept, minlength=count)
    rows = np.repeat(np.arange(count), np.maximum(matches, 1))
    partners = np.full(len(rows), -1)
    partners[matches[rows] > 0] = other
    return rows, partners


def assemble(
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
