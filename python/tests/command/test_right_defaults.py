"""Under default options the command gives the right answer, or an error that names the way on."""

import json
from decimal import Decimal
from fractions import Fraction

import geopandas
import pyarrow
import pyarrow.parquet
import pytest
import shapely
from writers import features

PATHS = "LINESTRING (2 2, 3 5)\nLINESTRING (-1 4, 9 4)\n"
PACIFIC = "POLYGON ((176 -20, -177 -20, -177 -15, 176 -15, 176 -20))\n"


def test_a_row_is_one_item(shell):
    shell.write("paths.wkt", PATHS)
    assert shell.run("count square.wkt paths.wkt") == ("0,1 1,1", "")
    assert shell.run("count square.wkt paths.wkt --each-edge") == ("0,0 1,2", "")
    assert shell.rows("count square.wkt paths.wkt --outlines") == "0,0 1,1"
    shell.write("river.wkt", "LINESTRING (0 0, 1 9, 2 0, 3 9)\n")
    shell.write("mixed.wkt", f"POINT (1 9)\n{PATHS}POLYGON ((-1 -1, 9 -1, 9 10, -1 10))\n")
    assert shell.rows("report river.wkt mixed.wkt") == "0,0 1,0 2,0 3,0"
    assert shell.rows("count square.wkt mixed.wkt") == "0,0 1,1 2,1 3,1"


def test_a_saved_index_counts_as_it_was_built(shell):
    shell.write("paths.wkt", PATHS)
    shell.write("ray.csv", "x,y,dx,dy\n4,4,1,0\n")
    shell.run("build square.wkt -o rows.index")
    assert shell.rows("count rows.index paths.wkt") == "0,1 1,1"
    assert shell.rows("count rows.index paths.wkt --each-edge") == "0,0 1,2"
    assert shell.rows("shoot rows.index ray.csv") == "0,0,4,8,4,1"
    shell.run("build square.wkt -o edges.index --each-edge")
    assert shell.rows("count edges.index paths.wkt") == "0,0 1,2"
    shell.run("build square.wkt -o whole.index --whole")
    assert "--each-edge" in shell.error("count whole.index paths.wkt --each-edge")


def test_a_radius_in_degrees_needs_its_unit(shell):
    shell.write("towns.csv", "lon,lat,reach\n10,50,0.1\n10.05,50,0\n100,0,1\n")
    shell.run("build towns.csv -o towns.index")
    shell.write("spot.csv", "x,y\n10,50\n")
    for files in "towns.csv spot.csv", "spot.csv towns.csv", "towns.index spot.csv":
        assert "needs a unit" in shell.error(f"count {files} --radius 500")
    assert shell.rows("count towns.csv spot.csv --radius 0.1deg") == "0,2"
    assert shell.rows("count towns.csv spot.csv --radius 500 --ignore-crs") == "0,3"
    assert "reach:UNIT" in shell.error("count towns.csv towns.csv --radius reach")
    assert shell.rows("count towns.csv towns.csv --radius reach:deg") == "0,2 1,1 2,1"
    assert shell.rows("count towns.csv spot.csv --radius 500m") == "0,1"
    assert "unit" in shell.error("count spot.csv spot.csv --radius 500m")
    assert "m, km, mi, ft or deg" in shell.error("count spot.csv spot.csv --radius 500yd")


def test_a_radius_is_converted_for_a_projection(shell):
    shell.write("feet.wkt", "SRID=2263;POINT (1000000 200000)\nSRID=2263;POINT (1001000 200000)\n")
    for radius, count in ("304m", 1), ("305m", 2), ("0.4km", 2), ("999", 1), ("1000", 2):
        assert shell.rows(f"count feet.wkt feet.wkt --radius {radius}") == f"0,{count} 1,{count}"
    assert "projected" in shell.error("count feet.wkt feet.wkt --radius 1deg")


def test_z_is_a_height_unless_the_other_file_has_three_columns(shell):
    shell.write("masts.json", features([10.01, 50, 120], [10, 50.02, 95]))
    shell.write("spot.json", features([10, 50, 100]))
    assert shell.rows("count masts.json spot.json --radius 0.1deg") == "0,2"
    assert shell.rows("count masts.json spot.json --radius 0.1deg --with-z") == "0,0"
    shell.write("uneven.csv", "wkt\nPOINT Z (1 2 150)\nPOINT (3 3)\n")
    shell.write("roof.wkt", "POLYGON Z ((0 0 1, 8 0 2, 8 8 3, 0 8 4, 0 0 1))\n")
    assert shell.rows("tally roof.wkt uneven.csv") == "0,2"
    shell.write("space.csv", "x,y,z\n1,2,150\n1,2,0\n")
    shell.write("raised.wkt", "POINT Z (1 2 150)\n")
    assert shell.rows("count space.csv raised.wkt") == "0,1"
    assert shell.rows("count raised.wkt space.csv") == "0,1 1,0"
    shell.write("heights.csv", "lon,lat,z\n10,50,120\n")
    assert "--planar" in shell.error("count heights.csv heights.csv --radius 1deg")


@pytest.mark.parametrize(
    "queries", ["x,y,Radius\n1,1,5\n", features([1, 1], [500, 500], radius=[5, 5])]
)
def test_a_radius_that_is_not_used_is_an_error(shell, queries):
    shell.write("points.csv", "x,y\n2,2\n")
    shell.write("queries", queries)
    assert "--radius radius" in shell.error("count points.csv queries")
    assert shell.rows("count points.csv queries --radius 0").startswith("0,0")
    assert shell.rows("count points.csv queries --radius radius").startswith("0,1")
    assert shell.rows("count square.wkt queries").startswith("0,1")


@pytest.mark.parametrize(
    "points",
    [
        "lon,lat\n35.5,139.5\n",
        "wkt\nSRID=4326;POINT (35.5 139.5)\n",
        'lat_lon\n"139.5,35.5"\n',
        "stopLng,stopLat\n35.5,139.5\n",
    ],
)
def test_swapped_degrees_are_an_error_with_the_option_that_swaps_them(shell, points):
    shell.write("japan.wkt", "POLYGON ((139 35, 140 35, 140 36, 139 36))\n")
    shell.write("points.csv", points)
    option = shell.advice("tally japan.wkt points.csv")
    assert shell.rows(f"tally japan.wkt points.csv {option}") == "0,1"
    assert shell.rows("tally japan.wkt points.csv --ignore-crs") == "0,0"


def test_a_few_impossible_rows_meet_nothing(shell):
    shell.write("points.csv", "lon,lat\n35.5,139.5\n1,1\n2,2\n999,999\n3,3\n")
    rows, note = shell.run("tally square.wkt points.csv")
    assert rows == "0,3" and "cannot be: 2" in note


def test_degrees_do_not_go_with_numbers_that_cannot_be(shell):
    shell.write("metres.wkt", "POLYGON ((-9000 -9000, 9000 -9000, 9000 9000, -9000 9000))\n")
    shell.run("build metres.wkt -o metres.index")
    shell.write("trips.csv", "lon,lat\n-74,40.7\n")
    shell.write("trips.json", features([-74, 40.7]))
    shell.run("build trips.csv -o trips.index")
    for job in (
        "tally metres.wkt trips.csv",
        "tally metres.index trips.csv",
        "locate metres.index trips.json",
        "count trips.index metres.wkt",
    ):
        assert "which degrees cannot" in shell.error(job)
        assert shell.rows(f"{job} --ignore-crs") in ("0,1", "0,0")
    shell.write("feet.wkt", "SRID=2263;POLYGON ((9e5 1e5, 1e6 1e5, 1e6 3e5))\n")
    shell.write("unnamed.csv", "x,y\n-74,40.7\n")
    assert "as degrees would" in shell.error("tally feet.wkt unnamed.csv")
    shell.write("west.wkt", "POLYGON ((-80 30, -70 30, -70 50, -80 50))\n")
    shell.write("round.csv", "lon,lat\n" + "10,50\n" * 20 + "286,40.7\n")
    shell.write("west.json", features(shapely.box(-80, 30, -70, 50).__geo_interface__))
    for zones in "west.wkt", "west.json":
        assert "0 to 360" in shell.error(f"tally {zones} round.csv")


def test_an_edge_that_may_cross_the_antimeridian_is_an_error(shell):
    shell.write("zones.wkt", f"POLYGON ((-180 -90, 180 -90, 180 -80, -180 -80))\n{PACIFIC}")
    shell.write("points.csv", "lon,lat\n178,-17\n30,-17\n")
    shell.run("build zones.wkt -o zones.index")
    for job in "tally zones.wkt points.csv", "locate zones.index points.csv":
        assert "row 1: an edge spans more than 180°" in shell.error(job)
    assert "zones.wkt: row 1" in shell.error("count points.csv zones.wkt")
    assert shell.rows("locate zones.wkt points.csv --ignore-crs") == "0, 1,1"
    shell.write("late.wkt", "POINT (0 0)\n" * 3000 + PACIFIC)
    assert "row 3000" in shell.error("count points.csv late.wkt")


def test_spherical_edges_are_great_circles(shell):
    shell.write("point.csv", "x,y\n4,8.01\n")
    for name, shape in ("zone", shapely.box(0, 0, 8, 8)), ("spot", shapely.Point(1, 1)):
        column = {"encoding": "WKB", "geometry_types": [], "edges": "spherical"}
        geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
        table = pyarrow.table({"geometry": [shape.wkb]}, metadata={"geo": json.dumps(geo)})
        pyarrow.parquet.write_table(table, shell / f"{name}.parquet")
    assert shell.rows("tally zone.parquet point.csv") == "0,1"
    assert shell.rows("tally zone.parquet point.csv --ignore-crs") == "0,0"
    assert shell.rows("tally square.wkt spot.parquet") == "0,1"


@pytest.mark.parametrize("kind", ["csv", "geojson"])
def test_a_code_page_is_never_guessed(shell, kind):
    table = "x,y,name,code\n1,1,Москва,a\n"
    json_text = features([1, 1], name=["NAME"], code=["a"]).replace("NAME", "Москва")
    json_text = json_text.replace('"code"', '"город": 1, "code"')
    shell.write("towns", (table if kind == "csv" else json_text).encode("cp1251"))
    assert "--query-encoding, such as windows-1252" in shell.error(
        "tally square.wkt towns --by name"
    )
    assert shell.run("tally square.wkt towns --by code") == ("0,a,1", "")
    assert shell.rows("tally square.wkt towns --by name --query-encoding cp1251") == "0,Москва,1"


def test_bytes_that_do_not_decode_are_named_wherever_they_matter(shell):
    shell.write("header.csv", "x,y,Straße\n1,1,a\n".encode("cp1252"))
    shell.write("number.csv", "x;y\n1\xa0200;1\n".encode("cp1252"))
    shell.write("wide.csv", "x,y\n1,1\n".encode("utf-16le"))
    for job in "header.csv --by Straße", "number.csv", "wide.csv":
        assert "--query-encoding" in shell.error(f"tally square.wkt {job}")
    assert shell.rows("tally square.wkt wide.csv --query-encoding utf-16le") == "0,1"
    shell.write("dos.csv", "x,y,name\n1,1,Köln\n".encode("cp850"))
    assert shell.rows("tally square.wkt dos.csv --by name --query-encoding cp850") == "0,Köln,1"


@pytest.mark.parametrize("kind", [pyarrow.decimal128(12, 2), pyarrow.decimal128(38, 18)])
def test_decimals_are_summed_exactly(shell, kind):
    fares = [Decimal("0.10"), Decimal("0.20"), None, Decimal("1200")]
    table = pyarrow.table(
        {"x": [1, 2, 3, 9], "y": [1, 2, 3, 9], "fare": pyarrow.array(fares, kind)}
    )
    pyarrow.parquet.write_table(table, shell / "trips.parquet")
    assert shell.rows("tally square.wkt trips.parquet --weight fare") == "0,3,0.3,0.15,0.1,0.2"
    shell.run("build trips.parquet --weight fare -o trips.index")
    for data in "trips.parquet", "trips.index":
        found = [
            shell.rows(f"{it} {data} square.wkt --weight fare") for it in ("sum", "min", "max")
        ]
        assert found == ["0,0.3", "0,0.1", "0,0.2"]


def test_a_mean_is_rounded_once(shell):
    for weights in [0.1] * 3, [1e308] * 2, [0.1, 0.7, 1e-20, 3.3]:
        shell.write("trips.csv", "x,y,fare\n" + "".join(f"1,1,{it}\n" for it in weights))
        mean = shell.rows("tally square.wkt trips.csv --weight fare").split(",")[3]
        assert float(mean) == float(sum(map(Fraction, weights)) / len(weights))


def test_heights_in_gis_files_are_ignored(shell):
    frame = geopandas.GeoDataFrame(
        geometry=[shapely.force_3d(shapely.box(0, 0, 8, 8), 5)], crs=3857
    )
    shell.write("point.wkt", "POINT Z (1 1 70)\n")
    for name in "zone.shp", "zone.gpkg", "zone.fgb":
        frame.to_file(shell / name)
        assert shell.rows(f"tally {name} point.wkt") == "0,1"
