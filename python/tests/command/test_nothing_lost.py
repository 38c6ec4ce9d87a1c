"""No input is replaced, no access widens, and no part of a file is taken for the whole."""

import datetime
import errno
import json
import os
import sqlite3
import struct
import subprocess
import zipfile

import geopandas
import numpy as np
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
import scenes
import shapely
from writers import features, gdal, shapefile

POINT = "x,y\n1,1\n"


def test_the_output_never_replaces_an_input(shell):
    (shell / "trips" / "day=1").mkdir(parents=True)
    for name in "a.parquet", "day=1/part":
        pyarrow.parquet.write_table(pyarrow.table({"x": [1], "y": [1]}), shell / "trips" / name)
    gdal()(geopandas.GeoDataFrame(geometry=[shapely.Point(1, 1)], crs=3857), shell / "s.shp")
    (shell / "s.cpg").rename(shell / "S.Cpg")
    shell.write("point.csv", POINT)
    for job in "trips -o trips/a.parquet", "trips -o trips/day=1/part", "s.shx -o s.shp":
        assert "replace the input" in shell.run(f"tally square.wkt {job}", 2)[1]
    assert "replace the input" in shell.run("tally square.wkt s.shp -o S.Cpg", 2)[1]
    with open(shell / "point.csv") as piped:
        words = [scenes.PROGRAM, "tally", "square.wkt", "-", "-o", "point.csv"]
        done = subprocess.run(words, cwd=shell.folder, stdin=piped, capture_output=True)
    assert done.returncode == 2 and (shell / "point.csv").read_text() == POINT
    shell.run("tally square.wkt trips -o trips/counts.csv")


@pytest.mark.skipif(not hasattr(os, "setxattr"), reason="access lists are set as Linux keeps them")
def test_nobody_gains_access_to_the_output(shell):
    def access_list(*entries):
        return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *it) for it in entries)

    # The owner, one user, the group, the mask and the others.
    listed = access_list((1, 6, -1), (2, 6, 12345), (4, 0, -1), (16, 6, -1), (32, 0, -1))
    shell.write("point.csv", POINT)
    for name in "listed.csv", "plain.csv":
        shell.write(name, "")
    try:
        os.setxattr(shell / "listed.csv", "system.posix_acl_access", listed)
    except OSError as error:
        assert error.errno == errno.ENOTSUP
        pytest.skip("this file system has no access lists")
    os.setxattr(shell.folder, "system.posix_acl_default", listed)
    for name in "listed.csv", "plain.csv":
        shell.run(f"tally square.wkt point.csv -o {name}")
    assert os.getxattr(shell / "listed.csv", "system.posix_acl_access") == listed
    assert "system.posix_acl_access" not in os.listxattr(shell / "plain.csv")


def test_the_ending_of_the_output_is_heeded(shell):
    shell.write("point.csv", POINT)
    for job in (
        *(f"tally square.wkt point.csv -o out.{it}" for it in ("shp", "FGB", "parquet.gz", "xlsx")),
        "locate square.wkt point.csv -o out.tar.gz",
        "count square.wkt missing.csv -o out.svg",
        "draw square.wkt -o out.png",
        "build square.wkt -o out.csv",
    ):
        assert "cannot write ." in shell.run(job, 2)[1]
    assert not list(shell.folder.glob("out*"))
    shell.run("tally square.wkt point.csv -o out.2026")
    assert (shell / "out.2026").read_text() == "item,count\n0,1\n"


def test_an_option_that_cannot_apply_is_an_error(shell):
    shell.write("points.csv", "x,y,a,b\n1,1,20,20\n")
    shell.write("point.json", features([1, 1]))
    shell.run("build points.csv -o points.index")
    for option in "--columns x=a,y=b", "--layer other", "--swap-xy", "--with-z":
        assert "build it again" in shell.error(f"count points.index square.wkt {option}")
    assert "--columns" in shell.error("count point.json square.wkt --columns x=a,y=b")


def box(low, high, clockwise):
    return shapely.box(low, low, high, high, ccw=not clockwise).exterior.coords


def test_the_rings_of_a_shapefile_are_placed_by_what_lies_round_them(shell):
    shell.write("points.csv", "x,y\n1,1\n3,3\n6,6\n")
    shapefile(shell / "turned.shp", [box(0, 12, False), box(2, 10, True)])
    assert shell.rows("tally turned.shp points.csv") == "0,1"
    shell.write("point.csv", "x,y\n5,4\n")
    shapefile(shell / "poking.shp", [box(0, 8, True), [(4, 2), (8.000000001, 4), (4, 6), (4, 2)]])
    assert shell.rows("tally poking.shp point.csv") == "0,0"
    shapefile(shell / "islands.shp", [box(0, 2, False), box(4, 7, False)])
    shell.run("tally islands.shp points.csv -o out.geojson")
    (written,) = geopandas.read_file(shell / "out.geojson").geometry
    assert written.geom_type == "MultiPolygon" and written.is_valid and written.area == 13


def test_dbase_fields_keep_their_widths_and_their_encoding(shell):
    fields = [("note", "C", 300), ("fare", "N", 8)]
    shapefile(shell / "long.shp", [(1, 1), (2, 2)], fields, [[b"a" * 300, b"7"], [b"b", b"5"]])
    assert shell.rows("tally square.wkt long.shp --weight fare") == "0,2,12,6,5,7"
    names = [[it.encode("cp1252")] for it in ("Café", "Cafè")]
    for width in 4, 10:
        shapefile(shell / "cafes.shp", [(1, 1), (2, 2)], [("name", "C", width)], names)
        shell.write("cafes.cpg", "UTF-8")
        assert "--query-encoding" in shell.error("tally square.wkt cafes.shp --by name")
    shapefile(shell / "cafes.shp", [(1, 1)], [("name", "C", 5)], [["Киев".encode()[:5]]])
    assert shell.rows("tally square.wkt cafes.shp --by name") == "0,Ки,1"


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_geopackage_that_changes_is_read_in_one_state(shell, journal):
    rows = 200_000
    frame = geopandas.GeoDataFrame({"state": ["old"] * rows}, geometry=[shapely.Point(1, 1)] * rows)
    gdal(SPATIAL_INDEX="NO", layer="trips")(frame, shell / "trips.gpkg")
    database = sqlite3.connect(shell / "trips.gpkg", timeout=0, isolation_level=None)
    database.execute(f"PRAGMA journal_mode = {journal}")
    database.close()
    words = [scenes.PROGRAM, "locate", "square.wkt", "trips.gpkg", "--query-id", "state"]
    with subprocess.Popen(words, cwd=shell.folder, stdout=subprocess.PIPE) as reading:
        # It cannot go on until its output is taken.
        start = reading.stdout.read(100)
        database = sqlite3.connect(shell / "trips.gpkg", timeout=0, isolation_level=None)
        try:
            database.execute("UPDATE trips SET state = 'new'")
        except sqlite3.OperationalError as error:
            assert journal == "DELETE" and "locked" in str(error)
        database.close()
        assert (start + reading.stdout.read()).count(b"old,0") == rows


def test_any_other_file_that_changes_is_an_error(shell):
    shell.write("trips.csv", "x,y\n" + "1,1\n" * 100_000)
    words = [scenes.PROGRAM, "count", "square.wkt", "trips.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, cwd=shell.folder, **pipes) as reading:
        reading.stdout.read(100)
        with open(shell / "trips.csv", "r+") as file:
            file.write("x,y\n" + "9,9\n" * 100_000)
        assert b"changed while it was read" in reading.communicate()[1]


def test_a_part_is_not_taken_for_the_whole(shell):
    with zipfile.ZipFile(shell / "both.zip", "w") as archive:
        archive.writestr("trips.json", features([1, 1], [2, 2]))
        archive.writestr("depots.csv", POINT)
        archive.writestr("about.json", '{"title": "Trips"}')
    assert "--query-layer" in shell.error("tally square.wkt both.zip")
    assert shell.rows("tally square.wkt both.zip --query-layer trips") == "0,2"

    marks = {"ARROW:extension:name": "geoarrow.wkb", "ARROW:extension:metadata": "{}"}
    fields = [pyarrow.field(it, pyarrow.binary(), metadata=marks) for it in ("pickup", "dropoff")]
    ends = [[shapely.Point(1, 1).wkb], [shapely.Point(9, 9).wkb]]
    pyarrow.parquet.write_table(pyarrow.table(ends, pyarrow.schema(fields)), shell / "two.parquet")
    assert shell.advice("tally square.wkt two.parquet") == "--query-columns wkt=pickup"
    assert shell.rows("tally square.wkt two.parquet --query-columns wkt=dropoff") == "0,0"

    (shell / "stream" / "_spark_metadata").mkdir(parents=True)
    pyarrow.parquet.write_table(pyarrow.table({"x": [1], "y": [1]}), shell / "stream/a.parquet")
    assert "_spark_metadata" in shell.error("tally square.wkt stream")

    cut = {"exceededTransferLimit": True}
    for members in cut, {"properties": cut}, {"numberMatched": 9, "numberReturned": 1}:
        shell.write("page.json", json.dumps({**json.loads(features([1, 1])), **members}))
        assert "only a part" in shell.error("tally square.wkt page.json")


def groups(shell, column):
    """The groups of a tally by a column of pandas, Polars or Arrow, with their counts."""
    ones = {"x": [1] * len(column), "y": [1] * len(column), "group": column}
    if isinstance(column, polars.Series):
        polars.DataFrame(ones).write_parquet(shell / "trips.parquet")
    elif isinstance(column, pyarrow.Array):
        pyarrow.parquet.write_table(pyarrow.table(ones), shell / "trips.parquet")
    else:
        pandas.DataFrame(ones).to_parquet(shell / "trips.parquet")
    return shell.rows("tally square.wkt trips.parquet --by group").replace(" 0,", " ")[2:]


def test_one_value_is_one_group(shell):
    shell.write(
        "trips.json", features(*[[1, 1]] * 4, code=[2, 2.0, 0.5, "HALF"]).replace('"HALF"', "5e-1")
    )
    assert shell.rows("tally square.wkt trips.json --by code") == "0,0.5,2 0,2,2"
    assert groups(shell, [-0.0, 0.0]) == "0,2"
    shell.write("trips.csv", "x,y,code\n1,1,01\n1,1,1\n")
    assert shell.rows("tally square.wkt trips.csv --by code") == "0,01,1 0,1,1"


def test_groups_keep_their_meaning(shell):
    levels, values = ["low", "mid", "high"], ["high", "low", "mid", "low"]
    assert groups(shell, pandas.Categorical(values, levels, True)) == "low,2 mid,1 high,1"
    assert groups(shell, polars.Series(values, dtype=polars.Enum(levels))) == "low,2 mid,1 high,1"
    midnight = datetime.datetime(2024, 2, 29, 15, tzinfo=datetime.UTC)
    in_tokyo = pyarrow.array([midnight], pyarrow.timestamp("s", "Asia/Tokyo"))
    assert groups(shell, in_tokyo) == "2024-03-01T00:00:00+09:00,1"
    for frequency in "M", "Y", "Q", "Q-MAR", "W", "W-WED", "D", "h", "s":
        for time in "2024-03-15 10:20:30", "1950-01-01":
            period = pandas.Period(time, frequency)
            assert groups(shell, pandas.array([period])) == f"{period},1"
    assert groups(shell, pyarrow.array([True, None, False])) == ",1 false,1 true,1"
    assert groups(shell, np.array([0.1], np.float32)) == "0.1,1"
    ids = pyarrow.array([2**60, None, 2**60 + 1]).dictionary_encode()
    assert groups(shell, ids) == f"{2**60},1 {2**60 + 1},1 ,1"
