"""Under default arguments a call gives the right answer, or an error that names the way on."""

import datetime
import pickle
from decimal import Decimal

import geopandas
import numpy as np
import pandas
import polars
import pyarrow
import pytest
import shapely

import simplex_index as si

SQUARE = ["POLYGON ((0 0, 8 0, 8 8, 0 8))"]
PACIFIC = shapely.Polygon([(176, -20), (-177, -20), (-177, -15), (176, -15)])


def degrees(*shapes):
    return geopandas.GeoSeries(
        [shapely.Point(it) if type(it) is tuple else it for it in shapes], crs=4326
    )


def by(column):
    return si.tally(SQUARE, np.ones((len(column), 2)), by=column)


def test_a_radius_in_degrees_needs_its_unit():
    towns = degrees((10, 50), (10.05, 50), (100, 0))
    for index, queries in (
        (si.PointIndex(towns), [[10, 50]]),
        (si.PointIndex(towns.get_coordinates()), towns[:1]),
    ):
        with pytest.raises(ValueError, match="needs a unit"):
            index.count(queries, radius=500)
        assert [index.count(queries, radius=it)[0] for it in ("3584m", "3585m")] == [1, 2]
        assert (
            index.count(queries, radius="0.1deg")
            == index.count(queries, radius=([0.1], "deg"))
            == [2]
        )
    feet = si.PointIndex(geopandas.GeoSeries.from_xy([1e6, 1001000], [2e5, 2e5], crs=2263))
    assert [feet.count([[1e6, 2e5]], radius=it)[0] for it in ("304m", "305 m", 999)] == [1, 2, 1]
    with pytest.raises(ValueError, match="m, km, mi, ft or deg"):
        feet.count([[1e6, 2e5]], radius="5yd")


@pytest.mark.parametrize(
    "table",
    [
        pandas.DataFrame,
        polars.DataFrame,
        pyarrow.table,
        lambda it: polars.DataFrame(it).to_struct(),
        lambda it: pyarrow.table(it).to_struct_array(),
    ],
)
@pytest.mark.parametrize(
    "names", [("lat", "lon"), ("y", "x"), ("stop_lat", "stop_lon"), ("Latitude (N)", "xlong")]
)
def test_the_axes_of_a_table_go_by_their_names(table, names):
    zone = ["POLYGON ((139 35, 140 35, 140 36, 139 36))"]
    assert si.tally(zone, table(dict(zip(names, [[35.5], [139.5]], strict=True)))).count == [1]


def test_degrees_that_cannot_be_meant_are_an_error(tmp_path):
    frame = pandas.DataFrame({"lon": [-74.0], "lat": [40.7]})
    metres = [shapely.box(-9000, -9000, 9000, 9000)]
    si.PolygonIndex(metres).save(tmp_path / "metres.index")
    for zones in metres, si.load(tmp_path / "metres.index"):
        for points in frame, (frame.lon, frame.lat), degrees((-74, 40.7)):
            with pytest.raises(ValueError, match="which degrees cannot"):
                si.tally(zones, points)
        assert si.tally(zones, frame.to_numpy()).count == [1]
    with pytest.raises(ValueError, match="swapped"):
        si.tally(SQUARE, degrees((35.5, 139.5)))
    with pytest.raises(ValueError, match="longitude comes first"):
        si.tally(SQUARE, (frame.lat, frame.lon))
    with pytest.raises(ValueError, match="longitude and latitude"):
        si.tally(geopandas.GeoSeries(metres, crs=5070), frame)


def test_an_edge_that_may_cross_the_antimeridian_is_an_error_but_in_sjoin():
    zones, points = degrees(shapely.box(0, 0, 1, 1), PACIFIC), degrees((178, -17), (30, -17))
    for call in (
        lambda: si.tally(zones, points),
        lambda: si.PolygonIndex(zones).locate([[0, 0]]),
        lambda: si.PointIndex(points).count(list(zones)),
    ):
        with pytest.raises(ValueError, match="row 1: an edge spans more than 180°"):
            call()
    frames = points.to_frame("geometry"), zones.to_frame("geometry")
    pandas.testing.assert_frame_equal(si.sjoin(*frames), geopandas.sjoin(*frames))


def test_pandas_indexes_that_differ_are_an_error():
    trips = geopandas.GeoDataFrame({"fare": [9, 7]}, geometry=shapely.points([[1, 1], [20, 20]]))
    moved = trips.sort_values("fare").geometry
    for call in (
        lambda: si.tally(SQUARE, moved, weights=trips.fare),
        lambda: si.tally(SQUARE, moved, by=trips.fare),
        lambda: si.tally(SQUARE, si.PointIndex(moved), weights=trips.fare),
        lambda: si.tally(SQUARE, (moved.x, trips.geometry.y)),
        lambda: si.PointIndex(moved, trips.fare),
        lambda: si.PointIndex(trips).count(moved, radius=trips.fare),
    ):
        with pytest.raises(ValueError, match="to_numpy"):
            call()
    assert si.tally(SQUARE, moved, weights=trips.fare.to_numpy()).sum == [7]


def test_tallies_of_other_polygons_do_not_merge():
    a, b = "POLYGON ((0 0, 4 0, 0 4))", "POLYGON ((4 4, 4 0, 0 4))"
    first = pickle.loads(pickle.dumps(si.tally([a, b], [[1, 1]])))
    assert first.merge(si.tally(si.PolygonIndex([a, b]), [[1, 1]])).count.tolist() == [2, 0]
    for points in [[1, 1]], si.PointIndex([[1, 1]]):
        with pytest.raises(ValueError, match="another order"):
            first.merge(si.tally([b, a], points))


def test_decimals_and_means_are_rounded_once():
    cents = [Decimal("0.10"), None, Decimal("0.20")]
    for column in cents, pyarrow.array(cents, pyarrow.decimal128(38, 18)), polars.Series(cents):
        found = si.tally(SQUARE, np.ones((3, 2)), weights=column)
        assert [found.sum, found.mean, found.min, found.max] == [0.3, 0.15, 0.1, 0.2]
        assert si.PointIndex(np.ones((3, 2)), column).sum(SQUARE) == [0.3]
    whole = si.tally(SQUARE, [[1, 1]], weights=[Decimal(-1)])
    assert pickle.loads(pickle.dumps(found)).merge(whole).sum == [-0.7]
    large = pyarrow.array([2**53, 1], pyarrow.decimal128(38, 0))
    assert si.tally(SQUARE, np.ones((2, 2)), weights=large).sum.tolist() == [2**53 + 1]
    assert si.tally(SQUARE, np.ones((3, 2)), weights=[0.1] * 3).mean == [0.1]


def test_ordered_categories_keep_their_order():
    levels, values = ["low", "mid", "high"], ["high", "low", None, "mid", "low"]
    ordered = pandas.Series(pandas.Categorical(values, levels, ordered=True))
    for column in ordered, pyarrow.array(ordered), polars.Series(values, dtype=polars.Enum(levels)):
        for found in by(column), by(column[:1]).merge(by(column[1:])):
            assert found.groups.tolist() == [*levels, None]
            assert found.count.tolist() == [[2, 1, 1, 1]]
            assert found.to_pandas().sort_index()["count"].tolist() == [2, 1, 1, 1]


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "+09:00"])
def test_times_keep_their_zone(zone):
    midnight = datetime.datetime(2024, 2, 29, 15, tzinfo=datetime.UTC)
    column = pyarrow.array([midnight, None], pyarrow.timestamp("us", zone))
    for each in (
        column,
        polars.Series(column),
        pandas.Series(column, dtype=pandas.ArrowDtype(column.type)),
    ):
        found = by(each).merge(by(each))
        assert (
            found.groups[0].isoformat() == "2024-03-01T00:00:00+09:00" and found.groups[1] is None
        )
        assert found.to_pandas().index[0][1].day == 1


def test_labels_with_gaps_keep_their_types():
    flags = pyarrow.array([True, None, False])
    for column in (
        flags,
        [True, None, False],
        polars.Series(flags),
        flags.to_pandas(types_mapper=pandas.ArrowDtype),
    ):
        assert list(map(repr, by(column).groups)) == ["False", "True", "None"]
    ids = pyarrow.array([2**60, None, 2**60 + 1])
    for column in (
        ids.dictionary_encode(),
        ids.dictionary_encode(null_encoding="encode"),
        pyarrow.chunked_array([ids[:1].dictionary_encode(), ids[1:].dictionary_encode()]),
        ids.dictionary_encode().to_pandas(types_mapper=pandas.ArrowDtype),
    ):
        assert by(column).groups.tolist() == [2**60, 2**60 + 1, None]
    views = pyarrow.DictionaryArray.from_arrays(
        [1, None, 0], pyarrow.array(["a", "b"], "string_view")
    )
    assert by(views).groups.tolist() == ["a", "b", None]
    for column in pyarrow.array([0.1, None], "float32"), pandas.array([0.1, None], "Float32"):
        assert str(by(column).groups[0]) == "0.1"


def test_a_mesh_takes_complex_values():
    mesh = si.Mesh([[0, 0], [4, 0], [0, 4]], [[0, 1, 2]])
    found = mesh.interpolate([0, 4 + 4j, 8j], [[1, 1], [9, 9]])
    assert found[0] == 1 + 3j and np.isnan(found[1])


def test_errors_name_their_cause():
    square = [[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0]]
    mesh, grid = si.Mesh(square, [[0, 1, 2]]), np.zeros((2, 3, 2))
    for call, cause in (
        (lambda: si.Mesh([[x, y, x] for x, y, _ in square], [[0, 1, 2, 3]]), "quads"),
        (lambda: si.Mesh([*square[:3], [0, 4, 1]], [[0, 1, 3]]), "use Surface"),
        (lambda: mesh.locate(grid), r"\(2, 3, 2\)"),
        (lambda: si.tally(SQUARE, grid), r"\(2, 3, 2\)"),
        (lambda: si.PolygonIndex(SQUARE).locate(grid), r"\(2, 3, 2\)"),
        (lambda: si.SegmentIndex(np.zeros((5, 2, 3))), "segments are planar"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()
