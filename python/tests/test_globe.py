"""Metres on WGS 84 and great circles, against pyproj."""

import pickle

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

import simplex_index as si

GLOBE = pyproj.Geod(ellps="WGS84")


def places(rng, n):
    """Half of them crowd round a pole and the antimeridian."""
    everywhere = rng.uniform([-180, -90], [180, 90], (n, 2))
    everywhere[::4, 1] = 90 - rng.random(len(everywhere[::4]))
    everywhere[1::4] = everywhere[1::4] / 100 - np.sign(everywhere[1::4]) * [180, 0]
    return everywhere


def metres(queries, items):
    a, b = np.broadcast_arrays(queries[:, None], items[None])
    return GLOBE.inv(a[..., 0], a[..., 1], b[..., 0], b[..., 1])[2]


def in_degrees(xy):
    return geopandas.GeoDataFrame(geometry=shapely.points(xy), crs=4326)


def test_neighbours_radii_tallies_and_joins_equal_pyproj():
    rng = np.random.default_rng(1)
    items, queries = places(rng, 800), places(rng, 60)
    table, told = metres(queries, items), si.PointIndex(items, geodesic=True)
    for index in si.PointIndex(in_degrees(items)), told, pickle.loads(pickle.dumps(told)):
        found = index.nearest(queries, k=5)
        assert_array_equal(found.item, table.argsort(1)[:, :5])
        assert_allclose(found.distance, np.sort(table)[:, :5], rtol=0, atol=1e-7)
        for km in 30, 9000:
            assert_array_equal(index.count(queries, radius=f"{km}km"), (table <= km * 1000).sum(1))
    near, frames = table <= 50_000, (in_degrees(queries), in_degrees(items))
    assert_array_equal(told.count(queries, radius=50_000), near.sum(1))
    assert_array_equal(si.tally(*frames, radius="50km").count, near.sum(1))
    assert_array_equal(
        si.tally(
            queries, items % [360, 999] - [0, 999] * (items < 0), radius=5e4, geodesic=True
        ).count,
        near.sum(1),
    )
    joined = si.sjoin(*frames, predicate="dwithin", distance="50km")
    assert_array_equal([joined.index, joined.index_right], np.nonzero(near))
    assert_allclose(si.sjoin_nearest(*frames, distance_col="m", geodesic=True).m, table.min(1))


def test_degrees_stay_flat_where_that_is_asked_for():
    towns, spot = in_degrees([[1, 0], [0, 1.003]]), in_degrees([[0, 0]])
    flat = pickle.loads(pickle.dumps(si.PointIndex(towns, geodesic=False)))
    assert si.PointIndex(towns).nearest(spot).item.tolist() == [1]
    assert flat.nearest(spot).item == si.PointIndex(towns).nearest(spot, 1, "2deg").item == [0]
    assert flat.count(spot, radius=1) == [1]
    assert si.sjoin_nearest(spot, towns).index_right.tolist() == [0]
    assert len(si.sjoin(spot, towns, predicate="dwithin", distance=1)) == 1


def test_what_is_not_degrees_is_refused():
    told, feet = si.PointIndex([[0, 0]], geodesic=True), in_degrees([[-74, 41]]).to_crs(2263)
    grads, mars = (
        feet.to_crs(4326).set_crs(it, allow_override=True) for it in (4807, "ESRI:104905")
    )
    for cause, ask in {
        r"items\[1\]: \(35, 139\) is not": lambda: si.PointIndex(
            [[0, 0], [35, 139]], geodesic=True
        ),
        r"queries\[0\]: \(0, 91\) is not": lambda: told.nearest([[0, 91]]),
        "not 3D points": lambda: si.PointIndex([[0, 0, 0]], geodesic=True),
        "not in deg": lambda: told.count([[0, 0]], radius="1deg"),
        "is projected": lambda: si.sjoin_nearest(feet, feet, geodesic=True),
        r"items\[0\]: an edge spans": lambda: si.SegmentIndex(
            [[[170, 0], [-170, 0]]], geodesic=True
        ),
        "not known to be degrees": lambda: si.PointIndex(grads).nearest(grads),
        "degrees on the Earth": lambda: si.tally(mars, mars, radius="1km"),
        "convert with to_crs": lambda: si.great_circles(feet),
        r"shapes\[0\]: a ring goes round a pole": lambda: si.great_circles(
            ["POLYGON ((0 80, 120 80, -120 80))"]
        ),
    }.items():
        with pytest.raises(ValueError, match=cause):
            ask()


def test_great_circles_stay_within_ten_metres():
    rng = np.random.default_rng(2)
    odd = [[[0, 80], [180, 80]], [[-40, -30], [40, 30]], [[180, 5], [-180, 9]], [[7, 90], [50, 0]]]
    routes = np.vstack([places(rng, 40).reshape(-1, 2, 2), odd])
    for (start, end), bent in zip(routes, si.great_circles(routes), strict=True):
        along = np.array(GLOBE.npts(*start, *end, 150))
        assert si.SegmentIndex([bent], geodesic=True).nearest(along).distance.max() <= 10
        # Also in the plane, so on both sides of the antimeridian.
        low = along[np.abs(along[:, 1]) < 80]
        assert (shapely.distance(shapely.from_wkb(bent), shapely.points(low)) < 1e-3).all()


def test_a_polygon_across_the_antimeridian_is_kept_twice():
    hole = [(-179, -11), (-179, -9), (179, -9), (179, -11)]
    fiji = shapely.Polygon([(170, -20), (-170, -20), (-170, 0), (170, 0)], [hole])
    zones = geopandas.GeoSeries([fiji, None], index=["fiji", "none"], crs=4326)
    with pytest.raises(ValueError, match="great_circles"):
        si.tally(zones, [[0, 0]])
    bent = si.great_circles(zones)
    assert (bent.index.tolist(), bent.crs, bent.iloc[1]) == (["fiji", "none"], zones.crs, None)
    spots = [
        [175, -5],
        [-175, -5],
        [180, -5],
        [-180, -5],
        [175, -20.1],
        [0, -5],
        [179.5, -10],
        [-179.5, -10],
    ]
    assert si.PolygonIndex(bent).locate(spots).tolist() == [0] * 5 + [-1] * 3
    assert si.great_circles(np.asarray(zones))[0] == bent.iloc[0]


@pytest.mark.parametrize(
    ("zone", "inside", "outside"),
    [
        (shapely.box(180, 60, 210, 90), [-170, 80], [170, 80]),
        (shapely.Polygon([(170, 60), (-170, 60), (-170, 90), (170, 90)]), [-175, 80], [0, 80]),
        (shapely.Polygon([(170, 60), (-170, 60), (0, 90)]), [175, 89.9], [0, 89.9]),
        (
            shapely.Polygon([(-180, -90), *((x, -70) for x in range(-180, 181, 10)), (180, -90)]),
            [5, -80],
            [5, -60],
        ),
        (shapely.box(0, 60, 360, 90), [-10, 70], [10, 50]),
        (shapely.box(-180, -90, 180, -60), [10, -70], [10, -50]),
        (shapely.box(-180, -60, 180, 60), [10, 0], [10, 70]),
    ],
)
def test_sectors_caps_and_bands_keep_their_insides(zone, inside, outside):
    assert si.PolygonIndex(si.great_circles([zone])).locate([inside, outside]).tolist() == [0, -1]


def test_great_circles_keep_the_system_and_limits_of_no_size_need_no_unit():
    index = si.SegmentIndex(si.great_circles(["SRID=4326;LINESTRING (0 0, 1 0)"]))
    for limit in None, np.inf:
        assert index.nearest([[2, 0]], 1, limit).distance.round().tolist() == [111_319]
    spots = in_degrees([[0, 0], [9, 9]])
    assert len(si.sjoin(spots, spots, predicate="dwithin", distance=np.inf)) == 4
