"""The same data gives the same answers in every format, and each format's corners are read."""

import datetime
import json
import sqlite3
import struct
import zipfile
from decimal import Decimal

import geopandas
import numpy as np
import pandas
import pyarrow
import pyarrow.parquet
import pytest
import scenes
import shapely
from writers import WRITERS, gdal, wkt


def sample(make):
    rng = np.random.default_rng(1)
    rows = np.arange(40)
    columns = {
        "name": [f"Zoë's_{row}" for row in rows],
        "weight": pandas.array(np.where(rows % 5, 2**55 + rows, None), "Int64"),
        "mass": np.where(rows % 7, rows / 8, np.nan),
    }
    return geopandas.GeoDataFrame(columns, geometry=make(rng, 40), crs=32633)


def singles(make):
    def make_singles(rng, n):
        geometries = make(rng, n)
        return np.where(
            shapely.is_empty(geometries), geometries, shapely.get_geometry(geometries, 0)
        )

    return make_singles


def multipoints(rng, n):
    return scenes.with_gaps(rng, shapely.multipoints(scenes.lattice(rng, n, 2)), "MULTIPOINT")


KINDS = [scenes.points, multipoints, scenes.lines, scenes.polygons]


@pytest.mark.parametrize(
    ("file", "make"),
    [
        *((file, make) for file in WRITERS for make in KINDS),
        *(("native.parquet", singles(make)) for make in KINDS[2:]),
    ],
)
def test_shapes_names_and_weights_match_shapely(shell, file, make):
    frame, queries = sample(make), scenes.mixture(np.random.default_rng(2), 60)
    WRITERS[file](frame, shell / file)
    shell.write("queries.wkt", "\n".join(wkt(queries)))
    meets = shapely.intersects(queries[:, None], frame.geometry.to_numpy())
    pairs = " ".join(f"{query},{frame.name[item]}" for query, item in np.argwhere(meets))
    assert shell.rows(f"report {file} queries.wkt --whole --id name") == pairs
    sums = " ".join(f"{at},{frame.weight[row].sum()}" for at, row in enumerate(meets))
    assert shell.rows(f"sum {file} queries.wkt --whole") == sums


@pytest.mark.parametrize("file", WRITERS)
def test_a_tally_by_group_and_from_a_pipe(shell, file):
    frame = sample(scenes.points).assign(name=["elm", "oak"] * 20)
    WRITERS[file](frame, shell / file)
    inside = frame[frame.intersects(shapely.box(0, 0, 8, 8))].groupby("name").mass
    wanted = [[0, name, len(it), it.sum(), it.mean(), it.min(), it.max()] for name, it in inside]
    for source in [file] if file in ("map.shp", "folder") else [file, "-"]:
        rows = shell.rows(
            f"tally square.wkt {source} --by name --weight mass", source == "-" and file
        )
        assert [
            [it if it.isalpha() else float(it) for it in row.split(",")] for row in rows.split()
        ] == wanted


DECLARING = ["map.geojson", "map.shp", "map.gpkg", "map.fgb", "typed.parquet", "native.parquet"]


@pytest.mark.parametrize("file", DECLARING)
@pytest.mark.parametrize(("crs", "twin"), [(4326, 3857), (32633, 32634), (2263, 32118)])
def test_systems_are_compared_between_formats(shell, file, crs, twin):
    frame = sample(scenes.points).set_crs(crs, allow_override=True)
    WRITERS[file](frame, shell / file)
    shell.rows(f"build {file} -o saved.idx")
    for other in "other.gpkg", "other.shp":
        gdal()(frame, shell / other)
        assert "projected the second" not in shell.run(f"count {file} {other}")[1]
        gdal()(frame.set_crs(twin, allow_override=True), shell / other)
        for data in file, "saved.idx":
            assert "projected the second" in shell.run(f"count {data} {other}")[1]
            assert shell.rows(f"count {data} {other} --ignore-crs") == shell.rows(
                f"count {file} {file}"
            )


@pytest.mark.parametrize("file", ["map.gpkg", "map.fgb", "native.parquet"])
@pytest.mark.parametrize(
    ("crs", "plane", "other"),
    [
        (5514, 5514, 2154),
        (3078, 3078, 26931),
        (26191, 26191, 26192),
        (30200, 30200, 2314),
        (7415, 28992, 2154),
        ("ESRI:54009", "ESRI:54009", "ESRI:54030"),
        (
            "+proj=laea +lat_0=50 +lon_0=10",
            "+proj=laea +lat_0=50 +lon_0=10",
            "+proj=laea +lat_0=10 +lon_0=50",
        ),
    ],
)
def test_a_prj_is_compared_by_its_projection(shell, file, crs, plane, other):
    frame = dots([1, 1], x=[2], y=[2])
    WRITERS[file](frame.set_crs(crs, allow_override=True), shell / file)
    for name, system in ("same.shp", plane), ("other.shp", other):
        gdal()(frame.set_crs(system, allow_override=True), shell / name)
    assert shell.run(f"count {file} same.shp") == ("0,1", "")
    if "ESRI" in str(crs):
        assert "--ignore-crs" in shell.error(f"count {file} other.shp")
    else:
        assert shell.rows(f"count {file} other.shp") == "0,0"
    assert shell.rows(f"count {file} other.shp --ignore-crs") == "0,1"
    assert shell.rows(f"count {file} other.shp --columns x,y") == "0,0"


def parquet(shell, name, **columns):
    (shell / name).parent.mkdir(parents=True, exist_ok=True)
    pyarrow.parquet.write_table(pyarrow.table(columns), shell / name)


@pytest.mark.parametrize(
    ("value", "kind", "name"),
    [
        (True, pyarrow.bool_(), "true"),
        (-3, pyarrow.int8(), "-3"),
        (2**32 - 1, pyarrow.uint32(), "4294967295"),
        (2**64 - 1, pyarrow.uint64(), "18446744073709551615"),
        (1.5, pyarrow.float16(), "1.5"),
        (Decimal("-0.05"), pyarrow.decimal128(5, 2), "-0.05"),
        (Decimal("1234.567"), pyarrow.decimal128(30, 3), "1234.567"),
        (datetime.date(1969, 12, 31), pyarrow.date32(), "1969-12-31"),
        (datetime.time(7, 30), pyarrow.time64("us"), "07:30:00"),
        (datetime.datetime(2020, 2, 29, 8), pyarrow.timestamp("ns", "UTC"), "2020-02-29T08:00:00Z"),
        (b"\0\xff", pyarrow.binary(), "00ff"),
    ],
)
def test_parquets_types_as_groups(shell, value, kind, name):
    parquet(shell, "t.parquet", x=[1, 2], y=[1, 2], tag=pyarrow.array([value, None], kind))
    assert set(shell.rows("tally square.wkt t.parquet --by tag").split()) == {f"0,{name},1", "0,,1"}


def test_parquet_with_coordinate_columns(shell):
    lists = [[1], [], None]
    parquet(
        shell,
        "a.parquet",
        stop_lat=[Decimal("1.5"), None, Decimal(9)],
        tags=lists,
        stop_lon=[1, 2, 3],
    )
    parquet(
        shell, "b.parquet", place=[{"x": 1.0, "y": 1.0}, None, {"x": 3.0, "y": 9.0}], tags=lists
    )
    for file in "a.parquet", "b.parquet":
        rows, notes = shell.run(f"locate square.wkt {file}")
        assert rows == "0,0 1, 2,"
        assert "keep their ids and meet nothing: 1, the first at row 1" in notes
        assert "row 1: column" in shell.error(f"count {file} square.wkt --strict")
        assert "`tags` holds lists" in shell.error(f"sum {file} square.wkt --weight tags")


def test_a_long_parquet_file_keeps_its_order_and_names_its_first_fault(shell):
    x = np.arange(1_100_000.0)
    pyarrow.parquet.write_table(
        pyarrow.table({"x": x, "y": x * 0}), shell / "t.parquet", row_group_size=len(x)
    )
    shell.write("far.wkt", "POLYGON ((1048570 0, 1048579 0, 1048579 1))")
    assert shell.rows("tally far.wkt t.parquet --threads 1") == "0,10"
    x = x[:70_000]
    x[[40_000, 60_000]] = np.inf
    parquet(shell, "t.parquet", x=x, y=x)
    assert "t.parquet: row 40000: column `x`: `inf`" in shell.error("tally square.wkt t.parquet")


def test_a_folder_has_columns_in_its_paths(shell):
    for name in "kind=a%2Fb/1.parquet", "kind=c/1", "kind=__HIVE_DEFAULT_PARTITION__/1.parquet":
        parquet(shell, f"trips/{name}", x=[1.0], y=[1.0])
    assert shell.rows("tally square.wkt trips --by kind") == "0,,1 0,a/b,1 0,c,1"
    shell.write("trips/more.csv", "x,y\n1,1")
    assert (
        "passed over: 1, the first being trips/more.csv" in shell.run("tally square.wkt trips")[1]
    )
    parquet(shell, "trips/kind=d/2.parquet", x=[1.0], y=[1.0], z=[1.0])
    assert "it holds 3D points, and the first file 2D" in shell.error("tally square.wkt trips")
    parquet(shell, "trips/kind=d/2.parquet", other=[1.0])
    assert "kind=d/2.parquet: it lacks the column `x`" in shell.error("tally square.wkt trips")
    (shell / "trips/_delta_log").mkdir()
    assert "Delta" in shell.error("tally square.wkt trips")


def dots(*places, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(places), crs=4326)


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Яр"), ("cp932", "東京"), ("cp850", "Zoë"), ("latin1", "Zoë")]
)
def test_a_shapefiles_code_page(shell, encoding, name):
    gdal(encoding=encoding)(dots([1, 1], name=[name]), shell / "t.shp")
    assert shell.rows("report t.shp square.wkt --id name") == f"0,{name}"
    (shell / "t.cpg").unlink()
    if encoding == "cp1251":
        assert "--encoding" in shell.error("report t.shp square.wkt --id name")
        assert shell.rows("report t.shp square.wkt --id name --encoding cp1251") == f"0,{name}"


def test_a_deleted_record_keeps_its_id_and_sidecars_are_optional(shell):
    gdal()(dots([1, 1], [2, 2], [3, 3], weight=[5, 6, 7]), shell / "t.shp")
    table = bytearray((shell / "t.dbf").read_bytes())
    header, row = struct.unpack_from("<HH", table, 8)
    table[header + row] = ord("*")
    shell.write("t.dbf", table)
    assert (shell.rows("report t.shp square.wkt"), shell.rows("sum t.shp square.wkt")) == (
        "0,0 0,2",
        "0,12",
    )
    assert "name the .shp file" in shell.error("count t.dbf square.wkt")
    assert "would replace the input" in shell.run("count t.shp square.wkt -o t.dbf", 2)[1]
    for end in "shx", "dbf", "prj":
        (shell / f"t.{end}").unlink()
    assert shell.rows("count t.shp square.wkt") == "0,3"
    assert "the .dbf file beside it is missing" in shell.error("sum t.shp square.wkt")


@pytest.mark.parametrize(
    "file", ["map.shp", "map.gpkg", "map.fgb", "map.geojson", "native.parquet"]
)
def test_heights_and_overlapping_parts(shell, file):
    parts = shapely.MultiPolygon(
        [shapely.box(0, 0, 4, 4), shapely.box(2, 2, 9, 9) - shapely.box(5, 5, 7, 7)]
    )
    WRITERS[file](
        geopandas.GeoDataFrame(geometry=[shapely.force_3d(parts, 5)], crs=4326), shell / file
    )
    shell.write("q.csv", "x,y\n3,3\n6,6\n8,8")
    assert "--planar" in shell.error(f"count {file} q.csv --with-z")
    assert shell.rows(f"count {file} q.csv") == "0,1 1,0 2,1"


def test_flatgeobuf_with_an_index(shell):
    gdal()(dots(*np.indices((9, 9)).reshape(2, -1).T * 2), shell / "t.fgb")
    assert shell.rows("count t.fgb square.wkt") == "0,25"


def test_layers_are_chosen_and_their_names_stay_text(shell):
    odd = 'a`b";--'
    gdal(layer="wells")(dots([1, 1]), shell / "t?#.gpkg")
    gdal(layer=odd)(dots([1, 1], [2, 2], **{odd: [3, 4]}), shell / "t?#.gpkg")
    before = sorted(shell.folder.iterdir()), (shell / "t?#.gpkg").read_bytes()
    assert "choose one with --layer" in shell.error("count t?#.gpkg square.wkt")
    assert "choose one with --query-layer" in shell.error("tally square.wkt t?#.gpkg")
    assert shell.rows("tally square.wkt t?#.gpkg --query-layer WELLS") == "0,1"
    assert shell.rows(f"sum t?#.gpkg square.wkt --layer {odd} --weight {odd}") == "0,7"
    assert (sorted(shell.folder.iterdir()), (shell / "t?#.gpkg").read_bytes()) == before
    assert "has no layers" in shell.error("count square.wkt square.wkt --layer wells")

    with zipfile.ZipFile(shell / "t.zip", "w") as archive:
        archive.writestr("a/one.csv", "x,y\n1,1")
        archive.writestr("../two.csv", "x,y\n1,1\n2,2")
    assert "`a/one.csv`, `../two.csv`; choose one with --layer" in shell.error(
        "count t.zip square.wkt"
    )
    assert shell.rows("count t.zip square.wkt --layer two") == "0,2"


def test_a_geopackage_that_lacks_its_last_byte(shell):
    gdal()(dots([1, 1]), shell / "t.gpkg")
    shell.write("t.gpkg", (shell / "t.gpkg").read_bytes()[:-1])
    assert "cut or damaged" in shell.error("count t.gpkg square.wkt")


def test_a_geopackage_that_is_being_edited_or_never_ends(shell):
    gdal(layer="t", SPATIAL_INDEX="NO")(dots([1, 1], [2, 2]), shell / "t.gpkg")
    with sqlite3.connect(shell / "t.gpkg", isolation_level=None) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; DELETE FROM t WHERE fid = 1")
        assert shell.rows("report t.gpkg square.wkt --id fid") == "0,2"
        editor.executescript("""
            ALTER TABLE t RENAME TO u;
            CREATE VIEW t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
                SELECT geom FROM n, u WHERE i < 0""")
        assert "takes too long" in shell.error("count t.gpkg square.wkt")


@pytest.mark.parametrize(
    ("file", "contents", "words"),
    [
        (
            "m.msh",
            "$MeshFormat\n2.2 0 8\n",
            "a Gmsh mesh, which is not read; for a mesh, use `Mesh` of the Python",
        ),
        ("m.vtu", '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid">\n', "a VTK mesh"),
        ("m.STL", b"any title".ljust(84, b"\0"), "an STL surface"),
        ("m.obj", "# made by hand\nv 0 0 0\nf 1 1 1\n", "an OBJ surface"),
        ("m", "ply\nformat ascii 1.0\nproperty float x\nend_header\n0 0 0\n", "a PLY surface"),
        (
            "m.xml",
            '<?xml version="1.0"?>\n<kml><Placemark/></kml>',
            "KML, which is not read; convert it",
        ),
        (
            "m.json",
            json.dumps({"features": [{"attributes": {}, "geometry": {"x": 1, "y": 1}}]}),
            "Esri JSON",
        ),
        ("m.json", json.dumps({"geometryType": "esriGeometryPoint", "features": []}), "Esri JSON"),
        ("m.feather", b"ARROW1\0\0", "save it as Parquet"),
    ],
)
def test_other_formats_are_named(shell, file, contents, words):
    shell.write(file, contents)
    assert words in shell.error(f"count {file} square.wkt")


def test_a_workbook_is_named(shell):
    with zipfile.ZipFile(shell / "book", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    assert "a workbook, which is not read; save it as CSV" in shell.error("count book square.wkt")
