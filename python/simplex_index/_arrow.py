"""Columns, tables and streams that have Arrow's PyCapsule interface. pyarrow is not needed."""

import json
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _native

# A stream is taken in batches of at least so many rows.
ROWS_AT_ONCE = 1 << 20
# What GeoParquet means if it names no system.
DEFAULT_CRS = "OGC:CRS84"


class Geometries(NamedTuple):
    """A column, and what its metadata says."""

    column: _native.Column
    # That of GeoArrow's nested lists, or None for WKB and WKT.
    encoding: str | None = None
    crs: str | None = None
    has_arcs: bool = False


def package_of(value: object) -> str:
    """The package that defines the type of a value."""
    return type(value).__module__.partition(".")[0]


def is_arrow(value: Any) -> bool:
    """pandas has the interface too, but would need pyarrow for it, and would copy."""
    kind = type(value)
    has_interface = hasattr(kind, "__arrow_c_array__") or hasattr(kind, "__arrow_c_stream__")
    # Polars hands some types over in ways of its own, such as integers of 128 bits.
    is_own = package_of(value) == "polars" and str(getattr(value, "dtype", "")).endswith(
        ("Int128", "Object", "Null")
    )
    return isinstance(value, _native.Column) or (
        has_interface and not hasattr(kind, "iloc") and not is_own
    )


def is_stream(value: Any) -> bool:
    """Whether its rows may not be in memory yet, or are in a package that is not known here."""
    is_whole = package_of(value) in ("pyarrow", "polars") and not hasattr(value, "read_next_batch")
    return is_arrow(value) and not is_whole and not isinstance(value, _native.Column)


def whole(value: Any) -> _native.Column:
    """All its rows. Those that are in memory are not copied."""
    if package_of(value) == "polars" and hasattr(value, "get_columns"):
        value = value[[it.name for it in value.get_columns() if is_arrow(it)]]
    return value if isinstance(value, _native.Column) else _native.Batches(value).take(sys.maxsize)


def in_memory(value: Any) -> Any:
    """The value, or all the rows of a stream, which can be read only once."""
    return whole(value) if is_stream(value) else value


def batches(value: Any, name: str) -> Iterator[tuple[Any, str, int]]:
    """The batches of a stream, or else the value itself, each with its name and its first row."""
    if not is_stream(value):
        yield value, name, 0
        return
    stream, first = _native.Batches(value), 0
    while len(batch := stream.take(ROWS_AT_ONCE)) or not first:
        yield batch, f"{name}[{first}:]" if first else name, first
        if not len(batch):
            return
        first += len(batch)


def geometries_in(column: _native.Column, name: str) -> Geometries | None:
    """The column itself if it holds geometries, or the one such column of a table."""
    if (marked := _marked(column, {})) is not None:
        return marked
    if (members := column.members()) is None:
        return Geometries(column) if column.is_binary or column.is_text else None
    geo = json.loads(column.metadata.get("geo", "{}"))
    found = [it for member in members if (it := _marked(member, geo.get("columns", {})))]
    if not found and not _native.axes_among([it.name for it in members]):
        found = [
            Geometries(it)
            for it in members
            if it.is_binary or (it.is_text and it.name.lower() in ("wkt", "geom", "geometry"))
        ]
    found = [it for it in found if it.column.name == geo.get("primary_column")] or found
    if len(found) > 1:
        names = [it.column.name for it in found]
        raise ValueError(f"{name}: the table has several geometries, {names}; select one")
    return found[0] if found else None


def _marked(column: _native.Column, described: dict[str, Any]) -> Geometries | None:
    """By GeoArrow's type, or by what GeoParquet's metadata says of the columns of its table."""
    family, _, encoding = column.metadata.get("ARROW:extension:name", "").partition(".")
    if family in ("geoarrow", "ogc") and encoding != "box":
        members = json.loads(column.metadata.get("ARROW:extension:metadata") or "{}")
    elif column.name in described:
        members = {"crs": DEFAULT_CRS, **described[column.name]}
        encoding = members.get("encoding", "wkb").lower()
    else:
        return None
    crs = members.get("crs")
    return Geometries(
        column,
        None if encoding in ("wkb", "wkt") else encoding,
        json.dumps(crs) if isinstance(crs, dict) else crs,
        members.get("edges") not in (None, "planar"),
    )
