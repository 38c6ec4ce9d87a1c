"""What the command writes, read back by GDAL, GeoPandas and pyarrow."""

import datetime
import itertools
import json
import sqlite3
from decimal import Decimal

import duckdb
import geopandas
import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from pandas.testing import assert_frame_equal
from writers import WRITERS, features

# GDAL warns of a file that breaks its standard.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ZONES = 'zone,wkt\nwest,"POLYGON ((0 0, 4 0, 4 8, 0 8))"\neast,"POLYGON ((4 0, 8 0, 8 8, 4 8))"\n'
NOON = datetime.datetime(2024, 3, 10, 12, 0, 1, 500_000)
FLAT = {
    "flag": pa.array([True, None, False, True]),
    "small": pa.array([-7, None, 0, 9], pa.int16()),
    "big": pa.array([2**53 + 1, -1, 0, 1]),
    "single": pa.array([0.1, None, 1, -2], pa.float32()),
    "whole": pa.array([1.0, 2.0, None, -4.0]),
    "price": pa.array([Decimal("12.50"), None, Decimal("-0.01"), Decimal(0)], pa.decimal128(9, 2)),
    '=na"me; --': pa.array(["=1+1", None, 'Côte, "x"\n', "007"]),
    "kind": pa.array(["b", "a", None, "b"]).dictionary_encode(),
    "day": pa.array([NOON.date(), None, datetime.date(1969, 1, 2), NOON.date()]),
    "wall": pa.array([NOON, None, NOON, NOON], pa.timestamp("ms")),
    "zoned": pa.array([NOON, NOON, None, NOON], pa.timestamp("ns", "America/New_York")),
}
NESTED = {
    "stops": pa.array([[1, None], None, [], [4]]),
    "car": pa.array([{"seats": 4, "tags": ["a"]}, {"seats": None, "tags": None}, None, {}]),
    "extras": pa.array([[("a", 1)], [], None, [("b", None)]], pa.map_(pa.string(), pa.int8())),
    "blob": pa.array([b"\0\xff", None, b"", b"x"], pa.large_binary()),
    "wide": pa.array([Decimal(10**30), None, Decimal(1), Decimal(2)], pa.decimal128(38, 4)),
    "wait": pa.array([1, None, 3, 4], pa.duration("s")),
}
# The third is on the border of both zones, and the last in neither.
SPOTS = {"x": [1.0, 5.0, 4.0, 9.0], "y": [1.0] * 4}
HOW = {
    "--once": ([0, 1, 2, 3], ["west", "east", "west", None]),
    "": ([0, 1, 2, 2, 3], ["west", "east", "west", "east", None]),
    "--how inner": ([0, 1, 2, 2], ["west", "east", "west", "east"]),
    "--how inner --predicate within": ([0, 1], ["west", "east"]),
    "--how inner --radius 0.5 --query-columns x=y,y=x --once": ([0, 1, 2], ["west"] * 3),
}


def read(path):
    return geopandas.read_parquet(path) if path.suffix == ".parquet" else geopandas.read_file(path)


def assert_same(found, wanted):
    assert (found.schema, found.to_pylist()) == (wanted.schema, wanted.to_pylist())


@pytest.mark.parametrize("how", HOW)
@pytest.mark.parametrize("rows_in_a_group", [2, 9])
def test_parquet_keeps_every_type_of_the_rows(shell, how, rows_in_a_group):
    shell.write("zones.csv", ZONES)
    pq.write_table(pa.table(SPOTS | FLAT | NESTED), shell / "rows", rows_in_a_group)
    shell.run(f"join zones.csv rows -o out.parquet {how}")
    rows, zones = HOW[how]
    wanted = pq.read_table(shell / "rows").take(rows).append_column("zone", pa.array(zones))
    assert_same(pq.read_table(shell / "out.parquet"), wanted)


def test_parquet_keeps_every_type_of_the_zones(shell):
    boxes = shapely.to_wkb(shapely.box(np.arange(4), 0, np.arange(4) + 0.5, 1))
    required = pa.field("required", pa.struct([pa.field("a", pa.int8(), False)]), False)
    zones = pa.table({"shape": boxes} | FLAT | NESTED)
    pq.write_table(
        zones.append_column(required, pa.array([{"a": 1}] * 4, required.type)), shell / "zones", 3
    )
    shell.write("rows.csv", "x,y\n3,0\n9,9\n0,0\n1,0\n3,0\n2,0\n")
    shell.run("join zones rows.csv --prefix z_ -o out.parquet")
    wanted = pq.read_table(shell / "zones").drop_columns("shape").take([3, None, 0, 1, 3, 2])
    found = pq.read_table(shell / "out.parquet").drop_columns(["x", "y"])
    assert found.column_names == [f"z_{it}" for it in wanted.column_names]
    assert found.schema.types == wanted.schema.types
    assert [it.to_pylist() for it in found] == [it.to_pylist() for it in wanted]


def test_a_long_row_group_is_written_in_several(shell):
    shell.write("zones.csv", ZONES)
    x = np.arange(1_300_000) % 10.0
    pq.write_table(pa.table({"x": x, "y": np.ones_like(x)}), shell / "rows", len(x))
    shell.run("join zones.csv rows -o out.parquet")
    assert pq.ParquetFile(shell / "out.parquet").num_row_groups == 2
    assert (pq.read_table(shell / "out.parquet")["x"].to_numpy() == x.repeat(1 + (x == 4))).all()


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_gdal_reads_the_values_and_types(shell, ending):
    shell.write("zones.csv", ZONES)
    pq.write_table(pa.table({"lon": SPOTS["x"], "lat": SPOTS["y"]} | FLAT), shell / "rows")
    shell.run(f"join zones.csv rows --once -o out.{ending}")
    about, found = pyogrio.read_arrow(shell / f"out.{ending}")
    # Through Arrow, GDAL takes every time of a GeoPackage for UTC.
    assert read(shell / f"out.{ending}").wall[0] == NOON
    found = found.drop_columns("wall").append_column("wall", found["wall"].cast(pa.timestamp("ms")))
    assert (about["crs"], about["geometry_type"]) == ("EPSG:4326", "Point")
    # Neither format has decimals or dictionaries, and GeoJSON has one kind of float.
    types = {"price": pa.float64(), "kind": pa.string()}
    for name, column in FLAT.items():
        if (ending, name) == ("geojson", "single"):
            assert found[name].to_pylist() == [0.1, None, 1, -2]
        else:
            assert found[name].to_pylist() == column.cast(types.get(name, column.type)).to_pylist()
    assert [str(found[it].type) for it in ("flag", "whole", "big")] == ["bool", "double", "int64"]


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "csv.zst"])
def test_csv_keeps_text_as_text(shell, ending):
    shell.write("zones.csv", ZONES)
    pq.write_table(pa.table(SPOTS | FLAT), shell / "rows")
    shell.run(f"join zones.csv rows --how inner --predicate within -o out.{ending}")
    assert pa.input_stream(shell / f"out.{ending}").read().decode().splitlines() == [
        'x,y,flag,small,big,single,whole,price,"\'=na""me; --",kind,day,wall,zoned,zone',
        "1.0,1.0,true,-7,9007199254740993,0.1,1.0,12.50,'=1+1,b,2024-03-10,"
        "2024-03-10T12:00:01.500,2024-03-10T08:00:01.500-04:00,west",
        "5.0,1.0,,,-1,,2.0,,,a,,,2024-03-10T08:00:01.500-04:00,east",
    ]


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "geojson"])
@pytest.mark.parametrize(
    "source", ["map.shp", "map.gpkg", "map.fgb", "map.geojson.zst", "native.parquet", "folder"]
)
def test_a_join_equals_that_of_geopandas(shell, source, ending):
    rng = np.random.default_rng(3)

    def frame(count):
        corners = rng.integers(0, 9, (count, 2)) * 1000.0 + [980_000, 190_000]
        columns = {
            "name": [f"é{it}" if it else None for it in range(count)],
            "mass": rng.integers(0, 9, count) / 4,
        }
        shapes = shapely.box(*corners.T, *(corners + 1000).T)
        return geopandas.GeoDataFrame(columns, geometry=shapes, crs=2263)

    rows, zones = frame(30), frame(8)
    WRITERS[source](rows, shell / source)
    zones.to_file(shell / "zones.gpkg")
    shell.run(f"join zones.gpkg {source} -o out.{ending}")
    wanted = rows.sjoin(zones, how="left", lsuffix=None).reset_index()
    wanted = wanted.sort_values(["index", "index_right"], ignore_index=True)
    found = read(shell / f"out.{ending}")
    assert found.crs == rows.crs
    assert found.geom_equals(wanted).all()
    columns = ["name", "mass", "name_right", "mass_right"]
    assert list(found.columns.drop(found.geometry.name)) == columns
    assert_frame_equal(pandas.DataFrame(found[columns]), pandas.DataFrame(wanted[columns]))


GEOMETRIES = [
    "POINT Z (1 2 3)",
    "MULTIPOINT ((1 1))",
    "LINESTRING Z (0 0 1, 1e-7 1e21 2)",
    "MULTILINESTRING ((0 0, 1 1))",
    "MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1)))",
    "GEOMETRYCOLLECTION (POINT (1 1), POLYGON ((0 0, 1 0, 0 1, 0 0)), LINESTRING (0 0, 1 1))",
    None,
    "POINT EMPTY",
    "MULTIPOLYGON EMPTY",
]


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "geojson", "csv"])
def test_a_geometry_keeps_its_type_and_heights(shell, ending):
    pandas.DataFrame({"wkt": GEOMETRIES}).to_csv(shell / "rows.csv", index_label="row")
    shell.run(f"join square.wkt rows.csv -o out.{ending}")
    if ending == "csv":
        found = geopandas.GeoSeries.from_wkt(pandas.read_csv(shell / "out.csv").wkt)
    else:
        found = read(shell / f"out.{ending}").geometry
        assert found.crs is None or ending == "geojson"
    wanted = GEOMETRIES[:-2] + [None] * 2 if ending == "geojson" else GEOMETRIES
    assert list(shapely.to_wkb(found.array)) == list(shapely.to_wkb(shapely.from_wkt(wanted)))


def test_the_types_of_text_hold_for_all_its_rows(shell):
    header = "x;y;code;count;share;late;country;paid;time;zoned\n"
    rows = "1,5;1;007;NA;0,50;1;NA;TRUE;2024-03-10 08:15;2024-03-10T08:15:00+01:00\n" * 20_000
    shell.write("rows.csv", header + rows + "2;2;1;3;-1;one;;;;\n")
    shell.run("join square.wkt - -o out.parquet", stdin="rows.csv")
    found, time = pq.read_table(shell / "out.parquet"), datetime.datetime(2024, 3, 10, 8, 15)
    first, last = ([it[at].as_py() for it in found] for at in (0, -1))
    zoned = time.replace(hour=7, tzinfo=datetime.UTC)
    assert first == [1.5, 1, "007", None, 0.5, "1", "NA", True, time, zoned, 0]
    assert last == [2, 2, "1", 3, -1, "one", None, None, None, None, 0]
    assert shell.rows("join square.wkt rows.csv").startswith("1.5,1,007,,0.50,1,NA,TRUE,")


def test_a_tally_after_a_join_still_has_local_times(shell):
    summer, winter = "1,1,2024-07-01T22:30-04:00\n", "1,1,2024-01-01T22:30-05:00\n"
    duckdb.sql("SELECT 'POINT (1 1)' AS wkt, 1.5 AS rent").to_parquet(str(shell / "zones"))
    time = pa.array([NOON.replace(hour=3)], pa.timestamp("ms", "America/New_York"))
    pq.write_table(pa.table({"x": [1], "y": [1], "time": time}), shell / "named")
    shell.write("alike", "x,y,time\n" + summer)
    shell.write("mixed", "x,y,time\n" + summer + winter)
    for rows in "named", "alike", "mixed":
        shell.run(f"join zones {rows} -o out.parquet")
        assert shell.rows("tally square.wkt out.parquet --by time:hour-of-day").startswith("0,22,")


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        ({"wait": NESTED["wait"], "more": SPOTS["x"]}, "`more`"),
        ({"wait": NESTED["wait"].cast(pa.duration("ms"))}, "another type"),
    ],
)
def test_the_files_of_a_folder_must_agree(shell, later, cause):
    (shell / "rows").mkdir()
    for name, columns in ("0", {"wait": NESTED["wait"]}), ("1", later):
        pq.write_table(pa.table(SPOTS | columns), shell / "rows" / name)
    assert cause in shell.error("join square.wkt rows -o out.parquet")


def test_properties_may_differ_between_features(shell):
    collection = json.loads(features([1, 1], [2, 2], a=[1, 2.5], b=["12", "13"], c=[[1], {"d": 2}]))
    collection["features"][1]["properties"]["late"] = True
    shell.write("rows.json", json.dumps(collection))
    shell.run("join square.wkt rows.json -o out.geojson")
    assert [
        it["properties"] for it in json.loads((shell / "out.geojson").read_text())["features"]
    ] == [
        {"a": 1.0, "b": "12", "c": [1], "late": None, "item": 0},
        {"a": 2.5, "b": "13", "c": {"d": 2}, "late": True, "item": 0},
    ]


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "geojson"])
def test_a_result_without_rows_keeps_its_system_and_columns(shell, ending):
    far = geopandas.GeoDataFrame({"n": [1]}, geometry=[shapely.Point(99, 99)], crs=27700)
    far.to_parquet(shell / "rows")
    shell.run(f"join square.wkt rows --how inner -o out.{ending}")
    found = read(shell / f"out.{ending}")
    assert (len(found), found.crs) == (0, far.crs)
    assert ending == "geojson" or set(found.columns) == {"n", "geometry", "item"}


@pytest.mark.parametrize(
    ("column", "ending"), [("stops", "csv"), ("extras", "gpkg"), ("wide", "gpkg"), ("blob", "json")]
)
def test_a_column_that_cannot_be_held_is_refused_first(shell, column, ending):
    pq.write_table(pa.table(SPOTS | {column: NESTED[column]}), shell / "rows")
    for files in "square.wkt rows", "rows square.wkt":
        message = shell.error(f"join {files} -o out.{ending}")
        assert f"`{column}`" in message and "--keep" in message
    assert not list(shell.folder.glob("*out*")) + list(shell.folder.glob(".*"))
    shell.run(f"join square.wkt rows --query-keep x -o out.{ending}")


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "csv.gz"])
def test_a_late_fault_leaves_no_file(shell, ending):
    shapes = [shapely.to_wkb(shapely.Point(1, 1))] * 50_000 + [b"\1\2"]
    pq.write_table(pa.table({"shape": shapes}), shell / "rows", 1000)
    assert "row 50000" in shell.error(f"join square.wkt rows -o out.{ending}")
    assert {it.name for it in shell.folder.iterdir()} == {"square.wkt", "rows"}


def test_names_in_a_geopackage_stay_text(shell):
    shell.write("zones.csv", ZONES.replace("zone", "NAME"))
    shell.write(
        "rows.csv", 'x,y,fid,name,"a"" TEXT); DROP TABLE gpkg_contents; --"\n1,1,a,b,\');\n'
    )
    shell.run("join zones.csv rows.csv -o it's\"x.gpkg")
    found = pyogrio.read_dataframe(shell / "it's\"x.gpkg", layer="it's\"x").iloc[0, 2:-1]
    hostile = 'a" TEXT); DROP TABLE gpkg_contents; --'
    assert dict(found) == {"fid": "a", "name": "b", hostile: "');", "NAME_right": "west"}
    database = sqlite3.connect(shell / "it's\"x.gpkg")
    assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    database.close()


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "geojson"])
def test_every_verb_writes_its_queries_in_their_own_system(shell, ending):
    spots = geopandas.GeoSeries.from_xy([-73.98, -73.5], [40.75] * 2, crs=4326)
    spots.to_file(shell / "spots.gpkg")
    zones = geopandas.GeoDataFrame({"count": [7]}, geometry=spots[:1].to_crs(2263).buffer(99))
    zones.to_file(shell / "zones.shp")
    for verb, column, wanted in [
        ("count", "count", [1, 0]),
        ("max --weight count", "max", [7, -1]),
        ("report", "item", [0]),
        ("locate", "item", [0, -1]),
        ("nearest", "item", [0, 0]),
    ]:
        shell.run(f"{verb} zones.shp spots.gpkg -o out.{ending}")
        found = read(shell / f"out.{ending}")
        assert found[column].fillna(-1).tolist() == wanted
        assert (found.crs, list(found.geometry)) == (spots.crs, list(spots[: len(wanted)]))
    shell.run(f"tally zones.shp spots.gpkg -o out.{ending}")
    found = read(shell / f"out.{ending}")
    assert (found.crs, found.iloc[0, :3].to_dict()) == (
        zones.crs,
        {"item": 0, "count": 1, "count_right": 7},
    )
    assert found.geom_equals(zones).all()


@pytest.mark.parametrize(
    "crs",
    [4269, 2056, 3857, "ESRI:102003", "ESRI:54009", "+proj=laea +lat_0=50 +lon_0=9 +datum=WGS84"],
)
def test_a_system_comes_through_every_format(shell, crs):
    spot = geopandas.GeoSeries.from_xy([9], [47], crs=4326).to_crs(crs)
    spot.to_file(shell / "0.gpkg")
    names = ["0.gpkg", "1.parquet", "2.gpkg", "3.geojson", "4.parquet"]
    for source, target in itertools.pairwise(names):
        shell.run(f"count {source} {source} -o {target}")
        assert read(shell / target).crs == read(shell / "0.gpkg").crs
    if isinstance(crs, int):
        assert duckdb.execute("FROM read_parquet(?)", [str(shell / target)]).fetchone()[1] == 1


def test_geoparquet_without_a_code_keeps_its_system_in_a_geopackage(shell):
    spot = geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1)], crs="ESRI:54009")
    spot.to_parquet(shell / "spot")
    shell.run("join spot spot -o out.gpkg")
    assert read(shell / "out.gpkg").crs == spot.crs


def test_two_commands_give_trips_by_origin_destination_and_hour(shell):
    rng = np.random.default_rng(5)
    corners = 980_000 + 9000 * np.arange(3)
    boxes = shapely.box(corners, 190_000, corners + 9000, 220_000)
    zones = geopandas.GeoDataFrame({"zone": ["a", "b", "c"]}, geometry=boxes, crs=2263)
    zones.to_file(shell / "zones.shp")
    # The clocks go back in these hours.
    times = pandas.to_datetime(1730606400 + rng.integers(0, 14_400, 900), unit="s", utc=True)
    trips = pandas.DataFrame({"time": times.tz_convert("America/New_York")})
    trips = trips.assign(fare=rng.integers(0, 99, 900) / 4, riders=rng.integers(1, 5, 900))
    wanted = trips.assign(hour=times.floor("h").tz_convert("America/New_York"))
    for end in "from", "to":
        places = rng.integers(0, 3, 900)
        spots = geopandas.GeoSeries.from_xy(corners[places] + 99, [200_000] * 900, crs=2263)
        trips[[f"{end}_lon", f"{end}_lat"]] = spots.to_crs(4326).get_coordinates()
        wanted[end] = zones.zone[places].array
    trips.to_parquet(shell / "trips")
    shell.run("join zones.shp trips --query-columns x=from_lon,y=from_lat -o tagged.parquet")
    shell.run(
        "tally zones.shp tagged.parquet --query-columns x=to_lon,y=to_lat --id zone --by zone "
        "--by time:hour --weight fare --weight riders --keep= -o out.parquet"
    )
    found = read(shell / "out.parquet")[
        ["item", "zone", "time_hour", "count", "fare_sum", "riders_max"]
    ]
    figures = {"count": ("fare", "size"), "sum": ("fare", "sum"), "max": ("riders", "max")}
    wanted = wanted.groupby(["to", "from", "hour"]).agg(**figures).reset_index()
    assert len(found) == 36 and str(found.time_hour.dt.tz) == "America/New_York"
    assert found.to_numpy().tolist() == wanted.to_numpy().tolist()
