"""`sjoin` gives the frame that GeoPandas gives."""

import itertools

import geopandas
import numpy as np
import pandas
import pytest
import scenes
import shapely
from geopandas.testing import assert_geodataframe_equal

import simplex_index as si

HOWS = ["inner", "left", "right"]
KINDS = [scenes.points, scenes.multipoints, scenes.lines, scenes.polygons, scenes.mixture]
JOINS = [
    *((left, right, "intersects") for left, right in itertools.product(KINDS, KINDS)),
    *((points, scenes.polygons, "within") for points in KINDS[:2]),
    *((scenes.polygons, points, "contains") for points in KINDS[:2]),
]


def frame(geometries, side):
    rows = np.arange(len(geometries))
    columns = {
        f"{side}_row": rows,
        "name": [f"{side} {row}" for row in rows],
        "geometry": geometries,
        f"{side}_flag": rows % 2 == 0,
        "kind": pandas.Categorical(rows % 3),
        f"{side}_seen": pandas.to_datetime(rows, unit="D", utc=True),
        f"{side}_size": pandas.array(rows, "Int16"),
    }
    return geopandas.GeoDataFrame(columns, crs=3857)


def check(left, right, how="inner", **options):
    """GeoPandas leaves the order of one row's matches open, so they are sorted."""
    wanted = geopandas.sjoin(left, right, how, **options)
    keys = [wanted.r_row, wanted.l_row]
    wanted = wanted.iloc[np.lexsort(keys[::-1] if how == "right" else keys)]
    found = si.sjoin(left, right, how, **options)
    assert (type(found), found.crs) == (type(wanted), wanted.crs)
    assert found.geometry.name == wanted.geometry.name
    pandas.testing.assert_frame_equal(found, wanted, check_index_type="equiv", check_exact=True)
    return found


@pytest.mark.parametrize(("left", "right", "predicate"), JOINS)
def test_every_pair_of_kinds(left, right, predicate):
    rng = np.random.default_rng(1)
    for how, sizes in zip(HOWS, [(150, 40), (25, 150), (60, 8)], strict=True):
        frames = frame(left(rng, sizes[0]), "l"), frame(right(rng, sizes[1]), "r")
        assert len(check(*frames, how, predicate=predicate))


DRESSES = {
    "plain": lambda it: it,
    "named index": lambda it: it.set_index("name"),
    "repeated labels": lambda it: it.set_axis(np.arange(len(it))[::-1] // 2),
    "levels": lambda it: it.set_index(["name", "kind"]),
    "unnamed levels": lambda it: it.set_index(["name", "kind"]).rename_axis([None, "kind"]),
    "other geometry": lambda it: it.rename_geometry("shape").assign(geometry=1),
    "two geometries": lambda it: it.assign(hull=it.envelope),
    "odd labels": lambda it: it.rename(columns={"name": 0, "kind": "index"}),
    "named columns": lambda it: it.rename_axis(columns="field"),
    "no rows": lambda it: it[:0],
    "no shapes": lambda it: it.set_geometry([None] * len(it), crs=it.crs),
}


@pytest.mark.parametrize("how", HOWS)
@pytest.mark.parametrize("dress", DRESSES)
def test_indexes_columns_and_types(dress, how):
    rng = np.random.default_rng(2)
    left, right = frame(scenes.points(rng, 30), "l"), frame(scenes.polygons(rng, 6), "r")
    before = left.copy()
    check(DRESSES[dress](left), right, how)
    check(left, DRESSES[dress](right), how, lsuffix="a", rsuffix="b")
    check(DRESSES[dress](left), DRESSES[dress](right), how, lsuffix=None)
    assert_geodataframe_equal(left, before)


def test_points_among_slivers_that_crowd_the_cells():
    rng = np.random.default_rng(3)
    tips = rng.integers(1, 1000, (1500, 2, 2)) * [[1, 1], [1, -1]]
    fan = shapely.polygons(np.concatenate([np.zeros((1500, 1, 2)), tips], axis=1))
    points = shapely.points(rng.integers(-1, 2, (700, 2)) * 2.0 ** rng.integers(-40, 10, (700, 1)))
    for predicate in "intersects", "within":
        check(
            frame(points, "l")[["l_row", "geometry"]],
            frame(fan, "r")[["r_row", "geometry"]],
            predicate=predicate,
        )


@pytest.mark.parametrize("kind", [shapely.linestrings, shapely.polygons])
def test_long_slanted_shapes_whose_boxes_all_overlap(kind):
    """Each pair of boxes meets and few shapes do, so the join leaves boxes for an index."""
    rng = np.random.default_rng(4)
    sliver = np.array([[0, 0], [10**5, 10**5], [10**5, 10**5 + 1]])
    left, right = (kind(sliver + rng.integers(0, 5000, (900, 1, 1)) * [0, 1]) for _ in "lr")
    assert len(check(frame(left, "l"), frame(right, "r")))


def test_shapes_of_many_edges_that_touch_nest_or_lie_in_holes():
    rng = np.random.default_rng(5)

    def rings(n):
        (x, y), size = rng.integers(0, 40, (2, n)), rng.integers(2, 16, n)
        outer, hole = (shapely.box(x - it, y - it, x + it, y + it) for it in (size, size - 1))
        return shapely.segmentize(np.where(size % 2, outer, outer - hole), 1)

    polygons = rings(120)
    for others in rings(90), shapely.boundary(rings(90)):
        check(frame(polygons, "l"), frame(others, "r"))
        check(frame(others, "l"), frame(polygons, "r"))


@pytest.mark.parametrize("how", HOWS)
def test_many_shapes_and_a_few_small_ones(how):
    rng = np.random.default_rng(6)
    x, y = rng.integers(0, 60, (2, 2000))
    many = scenes.with_gaps(rng, shapely.box(x, y, x + 2, y + 1), "POLYGON")
    few = [shapely.Point(30, 30), None, shapely.LineString([(50, 3), (55, 8)])]
    assert len(check(frame(many, "l"), frame(few, "r"), how))
    assert len(check(frame(few, "l"), frame(many, "r"), how))


def test_a_bad_shape_among_many_is_named_by_its_own_row():
    x = np.arange(2000.0)
    many = shapely.box(x, 0, x + 1, 1)
    many[1500] = shapely.LineString([(1500, 0), (np.inf, 1)])
    with pytest.raises(ValueError, match=r"left_df\[1500\]"):
        si.sjoin(frame(many, "l"), frame([shapely.box(1499, 0, 1502, 1)], "r"))


def test_all_else_is_refused():
    dots, zones = frame(shapely.points([[1, 1]]), "l"), frame([None, shapely.box(0, 0, 2, 2)], "r")
    for message, left, right, options in [
        ("predicate: expected one of", dots, zones, {"predicate": "near"}),
        ("distance: pass one with", dots, zones, {"distance": 1}),
        ("on_attribute: left_df has no 'age'", dots, zones, {"on_attribute": "age"}),
        ("how: expected one of", dots, zones, {"how": "outer"}),
        ("left_df is in EPSG:4326", dots.to_crs(4326), zones, {}),
        ("'index_right' would name an index", dots.assign(index_right=1), zones, {}),
        ("both frames have", dots, zones, {"lsuffix": None, "rsuffix": None}),
    ]:
        with pytest.raises(ValueError, match=message):
            si.sjoin(left, right, **options)
    with pytest.raises(TypeError, match="right_df: expected a GeoDataFrame, not GeoSeries"):
        si.sjoin(dots, zones.geometry)
