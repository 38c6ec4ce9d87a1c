"""Coordinate systems are seen wherever they are declared, and queries are carried between them."""

import json
import random
import sqlite3

import epsg_survey
import geopandas
import numpy as np
import pyarrow
import pyarrow.parquet
import pyproj
import pytest
import shapely
from writers import features, gdal

import simplex_index as si

ALBERS = "+proj=aea +lat_0={} +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +x_0=1000 +datum=WGS84"
SINUSOIDAL = "+proj=sinu {}"
ROTATED = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10 +datum=WGS84"
NEW_YORK = (-74, 40.7)


def save(shell, name, shapes, crs, **columns):
    frame = geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs)
    frame.to_parquet(shell / name) if name.endswith("parquet") else gdal()(frame, shell / name)
    return frame


def states(crs):
    boxes = [shapely.box(-102, 37, -94.6, 40), shapely.box(-79.8, 40.5, -71.9, 45)]
    return geopandas.GeoSeries(boxes, crs=4326).to_crs(crs)


@pytest.mark.parametrize("name", ["states.shp", "states.gpkg", "states.parquet", "states.geojson"])
def test_degrees_are_carried_into_a_projection(shell, name):
    save(shell, name, states("ESRI:102003"), "ESRI:102003")
    shell.write("trips.csv", "lon,lat\n-74,40.7\n999,0\n-74,40.8\n")
    shell.write("trips.json", features(NEW_YORK))
    rows, note = shell.run(f"tally {name} trips.csv")
    assert rows == "0,0 1,2" and "ESRI:102003" in note and "projected the second" in note
    assert shell.rows(f"locate {name} trips.json") == "0,1"
    assert shell.rows(f"locate {name} trips.json --ignore-crs") == "0,0"
    shell.run(f"build {name} -o states.index")
    assert shell.rows("count states.index -", stdin="trips.csv") == "0,1 1,0 2,1"
    assert shell.rows(f"count trips.csv {name}") == "0,0 1,2"


def test_an_option_declares_the_system_of_a_file_that_has_none(shell):
    zones = states(5070)
    shell.write("plain.wkt", "\n".join(zones.to_wkt()))
    shell.write("trips.csv", "lon,lat\n-74,40.7\n")
    assert shell.advice("tally plain.wkt trips.csv") == "--crs EPSG:CODE"
    assert shell.rows("tally plain.wkt trips.csv --crs epsg:5070") == "0,0 1,1"
    assert shell.rows("count trips.csv plain.wkt --query-crs 5070") == "0,0 1,1"
    geopandas.GeoDataFrame(geometry=list(zones)).to_parquet(shell / "plain.parquet")
    shell.run("join trips.csv plain.parquet --query-crs 5070 -o joined.parquet")
    assert geopandas.read_parquet(shell / "joined.parquet").crs == zones.crs
    shell.run("tally plain.wkt trips.csv --crs 5070 -o tally.gpkg")
    assert geopandas.read_file(shell / "tally.gpkg").crs == zones.crs

    shell.write("own.wkt", "\n".join(f"SRID=5070;{it.wkt}" for it in zones))
    for name in "own.shp", "own.geojson":
        save(shell, name, zones, 5070)
    for name in "own.wkt", "own.shp", "own.geojson":
        assert shell.rows(f"tally {name} trips.csv --crs 5070") == "0,0 1,1"
        assert "--crs gives EPSG:2263" in shell.error(f"tally {name} trips.csv --crs 2263")


def test_zones_in_feet_and_trips_in_degrees_give_the_counts_of_geopandas(shell):
    rng = np.random.default_rng(27)
    seeds = shapely.multipoints(rng.uniform([9.3e5, 1.4e5], [1.06e6, 2.7e5], (40, 2)))
    zones = save(shell, "zones.shp", shapely.voronoi_polygons(seeds).geoms, 2263)
    lon, lat = rng.uniform([-74.3, 40.5], [-73.7, 40.9], (40_000, 2)).T
    trips = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(lon, lat), crs=4326)
    found = geopandas.sjoin(trips.to_crs(2263), zones).index_right
    expected = " ".join(f"{at},{it}" for at, it in enumerate(np.bincount(found, minlength=40)))
    pyarrow.parquet.write_table(pyarrow.table({"lon": lon, "lat": lat}), shell / "trips.parquet")
    np.savetxt(shell / "trips.csv", np.c_[lat, lon], "%.17g", ",", header="lat,lon", comments="")
    for name in "trips.parquet", "trips.csv":
        assert shell.rows(f"tally zones.shp {name}") == expected


def test_a_sample_of_epsg_is_carried_or_refused_and_joins_across_formats(tmp_path):
    codes = random.Random(27).sample(epsg_survey.all_codes(), 60)
    codes += ["ESRI:102582", "ESRI:103322"]  # Cones with one parallel.
    codes += ["EPSG:3329", "EPSG:5337", "EPSG:21896", "EPSG:23030"]  # Operations by region.
    verdicts = {code: epsg_survey.judge(code, tmp_path) for code in codes}
    assert not {code: it for code, it in verdicts.items() if "wrong" in it.values()}
    assert sum(it["zones.shp"] == "carried" for it in verdicts.values()) > 30


@pytest.mark.parametrize(
    "member",
    [
        {"type": "EPSG", "properties": {"code": "25833"}},
        {"type": "name", "properties": {"name": "http://www.opengis.net/gml/srs/epsg.xml#25833"}},
        {"type": "OGC", "properties": {"urn": "urn:ogc:def:crs:EPSG:6.9:25833"}},
    ],
)
def test_a_crs_member_is_seen_before_or_after_the_features(shell, member):
    shell.write("zone.wkt", "SRID=4326;POLYGON ((14 52, 16 52, 16 53, 14 53))\n")
    collection = json.loads(features(*[[500000, 5800000]] * 2000))
    for members in {"crs": member, **collection}, {**collection, "crs": member}:
        shell.write("points.json", json.dumps(members))
        assert shell.rows("tally zone.wkt points.json") == "0,2000"
    assert "--ignore-crs" in shell.error("tally zone.wkt -", stdin="points.json")


def test_declarations_in_odd_places_are_seen(shell):
    shell.write("zone.wkt", "SRID=4326;POLYGON ((14 52, 16 52, 16 53, 14 53))\n")
    point, crs = shapely.Point(500000, 5800000), pyproj.CRS(25833)
    save(shell, "sites.shp", [point], crs)
    (shell / "sites.prj").rename(shell / "SITES.PRJ")
    save(shell, "sites.gpkg", [point], crs)
    with sqlite3.connect(shell / "sites.gpkg") as database:
        database.execute("ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT")
        database.execute(
            "UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = 'undefined', "
            "definition_12_063 = ? WHERE srs_id = 25833",
            [crs.to_wkt()],
        )
    database.close()
    marks = {"ARROW:extension:name": "geoarrow.wkb"}
    marks["ARROW:extension:metadata"] = json.dumps({"crs": crs.to_json_dict()})
    schema = pyarrow.schema([pyarrow.field("place", pyarrow.binary(), metadata=marks)])
    table = pyarrow.table([[point.wkb]], schema=schema)
    pyarrow.parquet.write_table(table, shell / "sites.parquet")
    for name in "sites.shp", "sites.gpkg", "sites.parquet":
        assert shell.rows(f"tally zone.wkt {name}") == "0,1"
    with pytest.raises(ValueError, match="25833"):
        si.tally([(shell / "zone.wkt").read_text()], table)


def test_a_declaration_that_is_not_understood_goes_only_with_itself(shell):
    def declaring(name, geometry):
        member = {"type": "name", "properties": {"name": name}}
        return json.dumps({"crs": member, **json.loads(features(geometry))})

    shell.write("zone.json", declaring("Site grid", shapely.box(0, 0, 8, 8).__geo_interface__))
    shell.write("same.json", declaring("Site grid", [1, 1]))
    shell.write("other.json", declaring("EPSG:3857", [1, 1]))
    assert shell.rows("tally zone.json same.json") == "0,1"
    assert "`Site grid` is not understood" in shell.error("tally zone.json other.json")


@pytest.mark.parametrize(
    ("first", "second", "is_carried"),
    [
        ("EPSG:26910+5703", "EPSG:26911+5703", True),
        (ALBERS.format(0), ALBERS.format(20), True),
        (SINUSOIDAL.format("+R=6371007.181"), SINUSOIDAL.format("+datum=WGS84"), False),
        (ROTATED, "EPSG:4326", False),
        ("EPSG:4807", "EPSG:4326", False),
        ("EPSG:4267", "EPSG:4326", False),
    ],
)
def test_systems_that_differ_are_projected_or_refused(shell, first, second, is_carried):
    point = geopandas.GeoSeries([shapely.Point(-120, 38)], crs=4326)
    spot = point.to_crs(first)[0]
    zones = save(shell, "zone.parquet", [spot.buffer(1e-6 * max(abs(spot.x), 1))], first)
    points = save(shell, "point.parquet", point.to_crs(second), second)
    if is_carried:
        assert shell.rows("tally zone.parquet point.parquet") == "0,1"
    else:
        message = shell.error("tally zone.parquet point.parquet")
        assert "--ignore-crs" in message and "{" not in message
    with pytest.raises(ValueError, match="to_crs") as raised:
        si.tally(zones, points)
    assert "{" not in str(raised.value) and "[" not in str(raised.value)


def test_two_datums_in_prj_files_differ(shell):
    text = 'GEOGCS["Local",DATUM["{}",SPHEROID["S",6378388.0,297.0]],PRIMEM["Greenwich",0.0],'
    text += 'UNIT["Degree",0.0174532925199433]]'
    save(shell, "zone.shp", [shapely.box(0, 0, 8, 8)], 4326)
    save(shell, "point.shp", [shapely.Point(1, 1)], 4326)
    shell.write("zone.prj", text.format("D_North_Cape"))
    shell.write("point.prj", text.format("D_South_Cape"))
    assert "good to 5 m" in shell.error("tally zone.shp point.shp")
    shell.write("point.prj", text.format("North Cape"))
    assert shell.run("tally zone.shp point.shp") == ("0,1", "")


def test_a_parameter_that_the_library_passes_over_is_not_trusted(shell):
    save(shell, "states.shp", states(ALBERS.format(20)), ALBERS.format(20))
    shell.write("trip.json", features(NEW_YORK))
    assert shell.rows("locate states.shp trip.json") == "0,1"
    shell.write("states.prj", (shell / "states.prj").read_text().replace("False_Easting", "Shift"))
    assert "not understood" in shell.error("locate states.shp trip.json")


@pytest.mark.parametrize(
    ("first", "second"),
    [(7415, 28992), (4979, 4326), (6319, 6318), (25832, 3044), (6247, 6247), (3001, 3001)],
)
def test_one_system_under_two_names_is_one(shell, first, second):
    zones = save(shell, "zone.shp", [shapely.box(0, 0, 8, 8)], first)
    save(shell, "zone.parquet", [shapely.box(0, 0, 8, 8)], first)
    points = save(shell, "point.parquet", [shapely.Point(8, 8)], second)
    for name in "zone.shp", "zone.parquet":
        assert shell.run(f"tally {name} point.parquet") == ("0,1", "")
    for each in zones, geopandas.read_file(shell / "zone.shp"):
        assert si.tally(each, points).count == [1]


def test_an_index_keeps_its_system_between_python_and_the_command(shell):
    si.PolygonIndex(states(5070)).save(shell / "python.index")
    save(shell, "states.gpkg", states(5070), 5070)
    shell.run("build states.gpkg -o command.index")
    shell.write("trip.json", features(NEW_YORK))
    trip = geopandas.GeoSeries([shapely.Point(NEW_YORK)], crs=4326)
    for name in "python.index", "command.index":
        assert shell.rows(f"locate {name} trip.json") == "0,1"
        assert si.load(shell / name).locate(trip.to_crs(5070)) == [1]
        with pytest.raises(ValueError, match="EPSG:5070"):
            si.load(shell / name).locate(trip)


def test_all_files_of_a_folder_are_in_one_system(shell):
    (shell / "parts").mkdir()
    for at, crs in enumerate([None, 32632, 32633]):
        save(shell, f"parts/{at}.parquet", [shapely.Point(1, 1)], crs)
    assert "2.parquet: it is in EPSG:32633" in shell.error("tally square.wkt parts")


@pytest.mark.parametrize("name", ["states.shp", "states.parquet", "states.gpkg", "states.fgb"])
def test_gdal_reads_a_custom_system_back_from_geojson(shell, name):
    frame = save(shell, name, states(ALBERS.format(20)), ALBERS.format(20))
    shell.write("trip.json", features(NEW_YORK))
    shell.run(f"tally {name} trip.json -o out.geojson")
    written = geopandas.read_file(shell / "out.geojson")
    assert written.crs.equals(frame.crs) and sorted(written["count"]) == [0, 1]


def test_rays_are_not_projected(shell):
    shell.write("wall.wkt", "SRID=3857;LINESTRING (0 0, 9000 9000)\n")
    shell.write("ray.csv", "lon,lat,dx,dy\n1,1,1,0\n")
    assert "rays cannot be projected" in shell.error("shoot wall.wkt ray.csv")


def test_a_shape_that_projecting_would_falsify_is_refused_unless_it_is_far_away(shell):
    save(
        shell, "city.gpkg", geopandas.GeoSeries.from_xy([-74], [40.7], crs=4326).to_crs(2263), 2263
    )
    south = shapely.segmentize(shapely.box(-180, -90, 180, -70), 5)
    save(
        shell,
        "lands.gpkg",
        [south, shapely.box(-80, 38, -70, 45), shapely.box(90, 0, 120, 50)],
        4326,
    )
    assert shell.rows("count city.gpkg lands.gpkg") == "0,0 1,1 2,0"
    shell.write("places.csv", "lon,lat\n178,-17\n30,-17\n10,88\n")
    fiji = geopandas.GeoSeries([shapely.box(176, -20, 183, -15)], crs=4326).to_crs(3832)
    for shape, crs in (fiji[0], 3832), (shapely.Point(0, 0).buffer(1e6), 3413):
        save(shell, "zone.parquet", [shape], crs)
        assert "torn" in shell.error("count places.csv zone.parquet")
        assert shell.rows("tally zone.parquet places.csv") == "0,1"


def test_a_point_beyond_the_area_of_a_datum_matters_only_if_data_lies_there(shell):
    def in_albers(*boxes):
        shapes = geopandas.GeoSeries([shapely.box(*it) for it in boxes], crs=4269).to_crs(5070)
        save(shell, "zones.parquet", shapes, 5070)

    shell.write("places.csv", "lon,lat\n-74,40.7\n-74.84,23.65\n")
    in_albers((-75, 40, -70, 45), (-82, 25, -80, 26))
    assert shell.rows("tally zones.parquet places.csv") == "0,1 1,0"
    in_albers((-75, 40, -70, 45), (-76, 20, -74, 24))
    assert "row 1 (line 3): no operation" in shell.error("tally zones.parquet places.csv")


def test_marks_for_no_place_do_not_decide_what_a_file_is_in(shell):
    save(shell, "zone.gpkg", [shapely.box(9e5, 1e5, 11e5, 3e5)], 2263)
    shell.write("degrees.csv", "lon,lat\n" + "-999,-999\n" * 3000 + "-74,40.7\n" * 2)
    shell.write("feet.csv", "x,y\n" + "0,0\n" * 3000 + "1e6,2e5\n" * 2)
    shell.write("misnamed.csv", "lon,lat\n" + "1e6,2e5\n" * 2)
    for name in "degrees.csv", "feet.csv", "misnamed.csv":
        assert shell.rows(f"tally zone.gpkg {name}") == "0,2"


def test_a_geopackage_may_declare_no_system(shell):
    save(shell, "zone.gpkg", [shapely.box(0, 0, 8, 8)], None)
    shell.write("point.csv", "lon,lat\n1,1\n")
    assert shell.run("tally zone.gpkg point.csv") == ("0,1", "")
