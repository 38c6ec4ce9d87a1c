"""Columns of pyarrow and Polars that are marked as geometries in WKB or WKT."""

import json
from typing import Any, NamedTuple

from ._numbers import comes_from

ENCODINGS = ("geoarrow.wkb", "geoarrow.wkt", "ogc.wkb")


class Geometries(NamedTuple):
    """A plain column, and what its metadata says."""

    column: Any
    crs: str | None
    has_arcs: bool


def marked_geometries(value: Any) -> Geometries | None:
    """The column itself, or the one such column of a table."""
    if comes_from(value, "pyarrow") and hasattr(value, "schema"):
        found = [_of_field(it, value.column(at)) for at, it in enumerate(value.schema)]
    elif comes_from(value, "polars") and hasattr(value, "get_columns"):
        found = [marked_geometries(column) for column in value.get_columns()]
    elif comes_from(value, "pyarrow") and _extension_name(value) in ENCODINGS:
        chunks = [chunk.storage for chunk in getattr(value, "chunks", [value])]
        storage = [it for chunk in chunks for it in chunk.to_pylist()]
        found = [_described(storage, value.type.__arrow_ext_serialize__())]
    elif comes_from(value, "polars") and hasattr(getattr(value, "dtype", None), "ext_name"):
        is_marked = value.dtype.ext_name() in ENCODINGS
        found = [_described(value.ext.storage(), value.dtype.ext_metadata()) if is_marked else None]
    else:
        return None
    columns = [it for it in found if it is not None]
    return columns[0] if len(columns) == 1 else None


def _extension_name(column: Any) -> str | None:
    return getattr(getattr(column, "type", None), "extension_name", None)


def _of_field(field: Any, column: Any) -> Geometries | None:
    """A type that pyarrow has not been taught stays in the metadata of its field."""
    own = field.metadata or {}
    if own.get(b"ARROW:extension:name", b"").decode() in ENCODINGS:
        return _described(column, own.get(b"ARROW:extension:metadata"))
    return marked_geometries(column)


def _described(column: Any, metadata: str | bytes | None) -> Geometries:
    members = json.loads(metadata or "{}")
    crs = members.get("crs")
    has_arcs = members.get("edges") not in (None, "planar")
    return Geometries(column, json.dumps(crs) if isinstance(crs, dict) else crs, has_arcs)
