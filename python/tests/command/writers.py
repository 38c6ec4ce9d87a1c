"""Each format, written as other tools write it."""

import gzip
import json
import struct
import warnings
import zipfile

import pyarrow
import pyarrow.parquet
import shapely


def gdal(**options):
    def write(frame, path):
        with warnings.catch_warnings(action="ignore"):
            frame.to_file(path, **options)

    return write


def parquet(**options):
    return lambda frame, path: frame.to_parquet(path, **options)


def table(encode):
    def write(frame, path):
        columns = frame.drop(columns="geometry").assign(outline=encode(frame.geometry.array))
        columns.to_csv(path, index=False)

    return write


def plain_parquet(frame, path):
    """WKB with no metadata."""
    columns = frame.drop(columns="geometry").assign(shape=shapely.to_wkb(frame.geometry.array))
    pyarrow.parquet.write_table(pyarrow.table(columns), path)


def typed_parquet(frame, path):
    """Parquet's own geometry type, without GeoParquet's metadata."""

    class Wkb(pyarrow.ExtensionType):
        def __init__(self):
            super().__init__(pyarrow.binary(), "geoarrow.wkb")

        def __arrow_ext_serialize__(self):
            return f'{{"crs": {frame.crs.to_json()}}}'.encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, *_):
            return cls()

    wkb = Wkb().wrap_array(pyarrow.array(shapely.to_wkb(frame.geometry.array), pyarrow.binary()))
    columns = pyarrow.table(frame.drop(columns="geometry")).append_column("shape", wkb)
    pyarrow.parquet.write_table(columns, path, store_schema=False)
    assert "Geometry" in str(pyarrow.parquet.ParquetFile(path).schema)


def folder(frame, path):
    path.mkdir()
    (path / "_SUCCESS").touch()
    for part, start in enumerate(range(0, len(frame), 7)):
        columns = frame.columns[:: -1 if part % 2 else 1]
        frame[start : start + 7][columns].to_parquet(path / f"part-{part:03}.parquet")


def zipped(frame, path):
    gdal()(frame, path.with_name("inner.shp"))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "About these shapes")
        archive.writestr("__MACOSX/maps/._inner.shp", "")
        for part in path.parent.glob("inner.*"):
            archive.write(part, f"maps/{part.name}")


def packed(write, pack):
    """In two members, as tools that work in parallel pack."""

    def write_packed(frame, path):
        write(frame, path.with_suffix(""))
        contents = path.with_suffix("").read_bytes()
        path.write_bytes(pack(contents[:50]) + pack(contents[50:]))

    return write_packed


def zstd(contents):
    return pyarrow.compress(contents, "zstd", asbytes=True)


def wkt(geometries):
    return shapely.to_wkt(geometries, rounding_precision=-1)


DELTAS = {
    "name": "DELTA_BYTE_ARRAY",
    "geometry": "DELTA_LENGTH_BYTE_ARRAY",
    "mass": "BYTE_STREAM_SPLIT",
}

WRITERS = {
    "wkt.csv": table(wkt),
    "wkb.csv": table(lambda it: shapely.to_wkb(it, hex=True, byte_order=0)),
    "map.geojson": gdal(),
    "map.shp": gdal(),
    "map.gpkg": gdal(),
    "map.fgb": gdal(SPATIAL_INDEX="NO"),
    "map.zip": zipped,
    "map.csv.gz": packed(table(wkt), lambda it: gzip.compress(it, mtime=0)),
    "map.geojson.zst": packed(gdal(), zstd),
    "plain.parquet": plain_parquet,
    "typed.parquet": typed_parquet,
    "native.parquet": parquet(geometry_encoding="geoarrow", compression=None),
    "groups.parquet": parquet(
        row_group_size=9, data_page_size=64, write_batch_size=4, write_covering_bbox=True
    ),
    "deltas.parquet": parquet(
        use_dictionary=False, column_encoding=DELTAS, data_page_version="2.0", compression=None
    ),
    **{f"{it}.parquet": parquet(compression=it) for it in ("gzip", "zstd", "brotli", "lz4")},
    "folder": folder,
}


def features(*geometries, **properties):
    """GeoJSON of points, or of whole geometries. Each property has a value for each."""
    listed = [
        {
            "type": "Feature",
            "geometry": it if isinstance(it, dict) else {"type": "Point", "coordinates": it},
            "properties": {name: values[at] for name, values in properties.items()},
        }
        for at, it in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def shapefile(path, shapes, fields=(), rows=(), language=0):
    """Points, or else the rings of one polygon just as they are given, which GDAL would mend."""
    if isinstance(shapes[0], tuple):
        records = [struct.pack("<i2d", 1, *point) for point in shapes]
    else:
        vertices = [number for ring in shapes for vertex in ring for number in vertex]
        starts = [sum(map(len, shapes[:at])) for at in range(len(shapes))]
        counts = struct.pack(
            f"<i4d2i{len(starts)}i", 5, *[0] * 4, len(starts), len(vertices) // 2, *starts
        )
        records = [counts + struct.pack(f"<{len(vertices)}d", *vertices)]
    body = b"".join(struct.pack(">2i", at, len(it) // 2) + it for at, it in enumerate(records, 1))
    header = struct.pack(">7i", 9994, *[0] * 5, 50 + len(body) // 2) + struct.pack("<i", 1000)
    path.write_bytes((header + records[0][:4]).ljust(100, b"\0") + body)
    if fields:
        widths = [width for *_, width in fields]
        sizes = (len(rows), 33 + 32 * len(fields), 1 + sum(widths))
        table = struct.pack("<B3xIHH17xB2x", 3, *sizes, language)
        for name, kind, width in fields:
            table += struct.pack("<11sc4xH14x", name.encode(), kind.encode(), width)
        cells = (b"".join(map(bytes.ljust, row, widths)) for row in rows)
        path.with_suffix(".dbf").write_bytes(table + b"\r" + b"".join(b" " + it for it in cells))
