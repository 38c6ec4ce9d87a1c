"""Files as other programs really write them are read."""

import gzip
import json
import zipfile

import pandas
import pyarrow
import pyarrow.parquet
import pytest
import shapely
from writers import features, shapefile

JAPAN = "POLYGON ((139 35, 140 35, 140 36, 139 36))\n"


def test_uneven_geojson(shell):
    point = {"type": "Point", "coordinates": [1, 1]}
    listed = [
        {"geometry": point, "properties": {"speed": float("inf"), "drop": -float("inf")}},
        {"geometry": point, "properties": {"kind": "bus", "weight": 4}},
        {"geometry": {}, "properties": None},
        {"geometry": {"type": "GeometryCollection", "geometries": None}},
    ]
    shell.write("trips.json", "\n".join(json.dumps({"type": "Feature", **it}) for it in listed))
    assert shell.rows("tally square.wkt trips.json --by kind") == "0,,1 0,bus,1"
    assert shell.rows("locate square.wkt trips.json --query-id kind") == ",0 bus,0 , ,"
    assert "no property `knid`" in shell.error("locate square.wkt trips.json --query-id knid")
    assert "speed" in shell.error("tally square.wkt trips.json --weight speed")
    shell.run("build trips.json -o trips.index")
    assert shell.rows("sum trips.index square.wkt") == "0,4"


@pytest.mark.parametrize(
    "table",
    [
        'name,lat_lon\na,"35.5,139.5"\n',
        'name,LatLng\na,"(35.5, 139.5)"\nb,\n',
        "name;pickup_long_lat\na;[139.5 35.5]\n",
        'name,"Latitude, Longitude"\na,"35.5, 139.5"\n',
    ],
)
def test_both_coordinates_in_a_cell_whose_name_gives_the_order(shell, table):
    shell.write("japan.wkt", JAPAN)
    shell.write("points.csv", table)
    assert shell.rows("tally japan.wkt points.csv") == "0,1"


def test_both_coordinates_in_any_other_cell(shell):
    shell.write("japan.wkt", JAPAN)
    shell.write("points.csv", 'name,location\na,"(35.5, 139.5)"\n')
    option = shell.advice("tally japan.wkt points.csv")
    assert shell.rows(f"tally japan.wkt points.csv {option}") == "0,1"


def test_uneven_parquet(shell):
    (shell / "trips").mkdir()
    shape = [shapely.Point(1, 1).wkb]
    parts = [
        pyarrow.table({"spot": shape, "airport_fee": [0]}).slice(0, 0),
        pyarrow.table({"spot": shape, "airport_fee": [2]}),
        pyarrow.table({"Airport_fee": [3], "Spot": shape}),
        pyarrow.table({"other": [0]}).slice(0, 0),
    ]
    for at, part in enumerate(parts):
        pyarrow.parquet.write_table(part, shell / f"trips/part-{at}.parquet")
    assert shell.rows("tally square.wkt trips --weight airport_fee") == "0,2,5,2.5,2,3"
    index = pandas.RangeIndex(100, 85, -5, name="trip")
    frame = pandas.DataFrame({"x": [1, 9, 2], "y": 1}, index)
    frame.to_parquet(shell / "ranged.parquet", row_group_size=2)
    assert shell.rows("locate square.wkt ranged.parquet --query-id trip") == "100,0 95, 90,0"


def test_a_zip_of_any_one_file(shell):
    line = json.dumps({"type": "Point", "coordinates": [1, 1]})
    for name, contents in ("a.ndjson", line), ("a.csv.gz", gzip.compress(b"x,y\n1,1\n")):
        with zipfile.ZipFile(shell / "points.zip", "w") as archive:
            archive.writestr(name, contents)
            archive.writestr("README.txt", "Points, by x and y")
        assert shell.rows("tally square.wkt points.zip") == "0,1"


def test_a_curve_polygon_without_an_arc(shell):
    shell.write("points.csv", "x,y\n1,1\n3,3\n7,7\n")
    hole = "(2 2, 4 2, 4 4, 2 4, 2 2)"
    shell.write(
        "zone.wkt", f"CURVEPOLYGON (COMPOUNDCURVE ((0 0, 8 0, 8 8), (8 8, 0 8, 0 0)), {hole})"
    )
    assert shell.rows("tally zone.wkt points.csv") == "0,2"
    rings = [shapely.box(0, 0, 8, 8).exterior, shapely.box(2, 2, 4, 4).exterior]
    members = b"".join(shapely.LineString(ring).wkb for ring in rings)
    shell.write("zone.csv", "wkt\n010a00000002000000" + members.hex())
    assert shell.rows("tally zone.csv points.csv") == "0,2"
    shell.write("round.wkt", "CURVEPOLYGON (CIRCULARSTRING (0 0, 4 4, 0 0))")
    assert "curved" in shell.error("tally round.wkt points.csv")


@pytest.mark.parametrize(
    ("number", "name"), [(775, "Šiauliai"), (855, "Београд"), (857, "Eskişehir"), (862, "חיפה")]
)
def test_code_pages_of_dos(shell, number, name):
    shapefile(shell / "towns.shp", [(1, 1)], [("name", "C", 20)], [[name.encode(f"cp{number}")]])
    shell.write("towns.cpg", f"CP{number}")
    assert shell.rows("tally square.wkt towns.shp --by name") == f"0,{name},1"


@pytest.mark.parametrize("letter", ["\uffff", "\ufffd", "\U0010ffff"])
def test_any_letter_in_a_name(shell, letter):
    shell.write("points.csv", f"x,y,name\n1,1,a{letter}\n")
    shell.write("points.json", features([1, 1], name=[f"a{letter}"]))
    for name in "points.csv", "points.json":
        assert shell.rows(f"tally square.wkt {name} --by name") == f"0,a{letter},1"


def test_a_surface_is_not_sent_to_mesh_as_it_is(shell):
    shell.write("part.stl", "solid part\nfacet normal 0 0 1\nendsolid\n")
    assert "use `Surface` of the Python package" in shell.error("count part.stl square.wkt")
