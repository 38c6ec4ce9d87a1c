"""Each form of input means the same, and bad input is named."""

import re
import tracemalloc
from decimal import Decimal

import geopandas
import numpy as np
import pandas
import polars
import pyarrow
import pytest
import shapely

import simplex_index as si

ZONES = np.array([shapely.box(0, 0, 4, 4), None, shapely.box(4, 0, 8, 4)])
XY = np.array([[1, 1], [np.nan, np.nan], [4, 2], [6, 0], [9, 9]])
X, Y = XY.T
GAPPED = [1, None, 4, 6, 9], [1, None, 2, 0, 9]
POINTS = np.where(np.isnan(X), None, shapely.points(XY))
INDEX = si.PolygonIndex(ZONES)
MESH = si.Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]])


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


def spellings(geometries):
    return [
        geometries,
        list(geometries),
        tuple(geometries),
        geopandas.GeoSeries(geometries),
        geopandas.GeoSeries(geometries).array,
        geopandas.GeoDataFrame(geometry=geometries),
        shapely.force_3d(geometries, 7),
        shapely.to_wkb(geometries),
        list(shapely.to_wkb(geometries, byte_order=0)),
        shapely.to_wkb(shapely.force_3d(geometries), flavor="iso"),
        shapely.to_wkb(geometries, hex=True),
        pandas.Series(shapely.to_wkt(geometries)),
        pyarrow.array(shapely.to_wkb(geometries)),
        polars.Series(list(shapely.to_wkb(geometries))),
        polars.Series(list(shapely.to_wkt(geometries))),
    ]


@pytest.mark.parametrize(
    "points",
    [
        XY,
        XY.tolist(),
        list(XY),
        tuple(map(tuple, XY)),
        XY.astype(np.float32),
        XY.astype(np.longdouble),
        XY.astype(">f8"),
        np.asfortranarray(XY),
        np.repeat(XY, 2, axis=1)[:, ::2],
        XY[::-1].copy()[::-1],
        unaligned(XY),
        np.ma.masked_equal(np.nan_to_num(XY, nan=3).astype(np.uint8), 3),
        (X, Y),
        GAPPED,
        tuple([it and Decimal(it) for it in column] for column in GAPPED),
        tuple(pandas.Series(it, dtype="Int32") for it in GAPPED),
        tuple(pandas.Series(it, dtype="Float64") for it in GAPPED),
        tuple(zip(*XY, strict=True)),
        [row for _, row in pandas.DataFrame(XY).iterrows()],
        [[1, 1], None, [4, 2], [6, 0], [9, 9]],
        np.ma.array(shapely.points(np.nan_to_num(XY)), mask=np.isnan(X)),
        tuple(pandas.Series(it, dtype="double[pyarrow]") for it in GAPPED),
        tuple(map(polars.Series, GAPPED)),
        tuple(pyarrow.chunked_array([it[:2], it[2:]]) for it in GAPPED),
        pandas.DataFrame(XY),
        polars.DataFrame(XY),
        pyarrow.table(list(GAPPED), names=["a", "b"]),
        shapely.points(XY),
        np.where(np.isnan(X), shapely.Point(), POINTS),
        *spellings(POINTS),
    ],
)
def test_points_in_any_form(points):
    assert INDEX.locate(points).tolist() == [0, -1, 0, 2, -1]
    assert si.tally(ZONES, points).count.tolist() == [2, 0, 2]
    assert si.PointIndex(points).report(ZONES).tolist() == [[0, 0, 2, 2], [0, 2, 2, 3]]


@pytest.mark.parametrize("zones", spellings(ZONES))
def test_polygons_in_any_form(zones):
    assert si.tally(zones, XY).count.tolist() == [2, 0, 2]


@pytest.mark.parametrize(
    "arrange", [lambda xy: xy, np.asfortranarray, lambda xy: tuple(xy.T.copy())]
)
def test_contiguous_floats_are_not_copied(arrange):
    points, weights = arrange(np.ones((200_000, 2))), np.ones(200_000)
    tracemalloc.start()
    assert si.tally(INDEX, points, weights=weights).sum[0] == 200_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < weights.nbytes / 10


def in_crs(geometries, crs):
    return geopandas.GeoSeries(geometries, crs=crs)


def test_one_system_may_be_spelled_in_two_ways():
    for points in in_crs(POINTS, "OGC:CRS84"), in_crs(POINTS, None), ["SRID=4326;POINT(1 1)"]:
        assert si.tally(in_crs(ZONES, 4326), points).count[0] > 0


INF = [[0, 0], [1, np.inf]]
WRONG_VALUES = {
    "points: these tuples could be rows or columns": lambda: INDEX.locate(((1, 6), (1, 1))),
    "points[1]: its SRID is 4": lambda: INDEX.locate(shapely.set_srid(POINTS[[0, 2]], [3, 4])),
    "points is in EPSG:3": lambda: si.tally(
        in_crs(ZONES, 4326), ["POINT EMPTY", "SRID=3857;POINT (1 1)"]
    ),
    "points is in EPSG:38": lambda: si.tally(
        in_crs(ZONES, 4326), pandas.Series(in_crs(POINTS, 3857))
    ),
    "weights[0]: 9223372036854775809 does not fit": lambda: si.PointIndex(
        [[0], [0]], [2**63 + 1, 1]
    ),
    "points[1]: the coordinate inf is not finite": lambda: si.tally(ZONES, INF),
    "points[70000]: the coordinate -inf": lambda: INDEX.locate(
        [[0, 0]] * 70000 + [[np.nan, -np.inf]]
    ),
    "items[1]: the coordinate inf": lambda: si.PointIndex(shapely.points(INF)),
    "queries[0]: the coordinate NaN": lambda: INDEX.count(["LINESTRING (0 0, NaN 1)"]),
    "points[1]: the coordinate inf": lambda: MESH.locate(INF),
    "points: expected the shape (n, d)": lambda: INDEX.locate([1.0, 2.0]),
    "points: expected 1 to 4 coordinates in a row, not 5": lambda: INDEX.locate([X, Y]),
    "points: its columns have 5 and 4 rows": lambda: INDEX.locate((X, Y[1:])),
    "points[1]: its rows differ in length": lambda: INDEX.locate([[1, 2], [3]]),
    "points[0]: expected 2D points, not 3D points": lambda: INDEX.locate([[1, 2, 3]]),
    "queries[0]: the dimensions differ": lambda: INDEX.count([[1, 2, 3]]),
    "queries[0]: triangles cannot be searched": lambda: si.StabIndex(np.ones((1, 3, 2))).any(ZONES),
    "polygons[0]: expected polygons, not 2D points": lambda: si.tally(XY, ZONES),
    "items[0]: expected segments, not 2D points": lambda: si.SegmentIndex(XY),
    "items[0]: expected triangles, not polygons": lambda: si.StabIndex(ZONES),
    "items[1]: the WKB is cut short": lambda: si.PolygonIndex([None, ZONES[0].wkb[:-1]]),
    "items[0]: `nonsense` is not a point": lambda: si.PolygonIndex(["nonsense"]),
    "weights has 2 rows, and points has 5": lambda: si.tally(ZONES, XY, weights=[1, 2]),
    "weights[1]: inf is not finite": lambda: si.PointIndex([[0], [1]], [1, np.inf]),
    "weights[0]: 9223372036854775808 does not fit": lambda: si.PointIndex([[0]], [2**63]),
    "weights: expected one value for each row": lambda: si.tally(ZONES, XY, weights=XY),
    "weights: `mean` needs them": lambda: si.tally(ZONES, XY).mean,
    "built without weights": lambda: INDEX.sum(XY),
    "by has 1 rows, and points has 5": lambda: si.tally(ZONES, XY, by=[1]),
    "radius[1]: expected a number of 0 or more": lambda: si.PointIndex(XY).count(
        [[0, 0], [0, 0]], radius=[1, -1]
    ),
    "radius has 2 rows, and queries has 5": lambda: si.PointIndex(XY).count(XY, radius=[1, 1]),
    "origins and directions[1]:": lambda: si.SegmentIndex(ZONES).shoot([0, 0], [[1, 0], [0, 0]]),
    "do not go together": lambda: si.SegmentIndex(ZONES).shoot(XY, XY[:2]),
    "max_t: expected a number of 0": lambda: si.SegmentIndex(ZONES).shoot(XY, XY, max_t=-1),
    "strategy: expected one of": lambda: si.PointIndex(XY, strategy="best"),
    "verbs[0]: expected one of": lambda: si.PointIndex(XY, verbs=["farthest"]),
    "verbs: `sum` needs weights": lambda: si.PointIndex(XY, verbs=["sum"]),
    "items: a budget of 1 bytes": lambda: si.PointIndex(XY, space=1),
    "threads: expected an integer from 1": lambda: INDEX.locate(XY, threads=0),
    "cells[0, 2]: there is no vertex -1": lambda: si.Mesh(XY, [[0, 1, -1]]),
    "cells: expected the shape (m, k)": lambda: si.Mesh(XY, [[0, 1, 2, 3, 0]]),
    "vertices: coordinate 0 of vertex 1 is NaN": lambda: si.Mesh(XY, [[0, 1, 2]]),
    "vertices: the cells form a surface": lambda: si.Mesh(np.eye(3), [[0, 1, 2]]),
    "values: expected one for each of 3": lambda: MESH.interpolate([1, 2], XY),
    "points[0]: expected one point": lambda: MESH.locate(["MULTIPOINT (0 0, 1 1)"]),
    "is in EPSG:4326 (WGS 84), and points is in EPSG:3857": lambda: si.tally(
        si.PolygonIndex(in_crs(ZONES, 4326)), in_crs(POINTS, 3857)
    ),
    "the index is in EPSG:4326": lambda: si.PolygonIndex(in_crs(ZONES, 4326)).locate(
        shapely.set_srid(POINTS, 3857)
    ),
    "points[1]: its SRID is 2": lambda: INDEX.locate(["SRID=1;POINT(0 0)", "SRID=2;POINT(0 0)"]),
}
WRONG_TYPES = {
    "points: expected an array or geometries, not dict": lambda: INDEX.locate({}),
    "points: expected an array or geometries, not NoneType": lambda: INDEX.locate(None),
    "points: expected real numbers, not an array of complex128": lambda: INDEX.locate(XY * 1j),
    "points[1][0]: expected a real number, not str": lambda: INDEX.locate(
        ([1], pandas.Series(["1"]))
    ),
    "polygons[1]: expected a geometry, not int": lambda: si.tally([ZONES[0], 5], XY),
    "polygons: expected shapes or a PolygonIndex": lambda: si.tally(si.PointIndex(XY), XY),
    "weights[0]: expected a real number, not str": lambda: si.tally(ZONES, [[1, 1]], weights=["1"]),
    "by: the labels cannot be put in order": lambda: si.tally(ZONES, XY[:2], by=["a", 1]),
    "once: expected True or False": lambda: si.tally(ZONES, XY, once="no"),
    "seed: expected an integer": lambda: si.PointIndex(XY, seed=0.5),
    "cells: expected integers": lambda: si.Mesh(XY, [[0.0, 1.5, 2.0]]),
    "path: expected a path": lambda: si.load(3),
}


@pytest.mark.parametrize("message", [*WRONG_VALUES, *WRONG_TYPES])
def test_bad_input_is_named(message):
    with pytest.raises(
        TypeError if message in WRONG_TYPES else ValueError, match=re.escape(message)
    ) as error:
        (WRONG_VALUES | WRONG_TYPES)[message]()
    assert "--" not in str(error.value)
