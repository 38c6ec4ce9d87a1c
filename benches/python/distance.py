"""Jobs of distance, from arrays to the answer with the build included, each beside its rivals."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import everyday
import numpy as np
import pandas
import polars
import pyarrow.parquet
import pycanopy
import rivals
import shapely
import workloads
from numpy.random import Generator
from pykdtree.kdtree import KDTree
from scipy.spatial import cKDTree
from workloads import Array

import simplex_index as si

Job = Callable[[], Array]
# The name, our job, each rival's, and by what share of their sum the answers may differ.
Race = tuple[str, Job, dict[str, Job], float]

MEAN_RADIUS = 6_371_008.8
# SpatialBench takes this many degrees for 500 m.
NEARBY = 0.0045
# The taxi zones, among the sets of polygons, and the cities, which have no column `wkt`.
ZONES, CITIES = "taxi_zones", "cities"


def spatialbench() -> tuple[Array, Array]:
    """The buildings, and where the trips start."""
    with tempfile.TemporaryDirectory() as folder:
        columns = []
        for table, scale, column in ("building", 1, "b_boundary"), ("trip", 0.2, "t_pickuploc"):
            words = ["-s", str(scale), "-T", table, "-f", "parquet", "-o", folder]
            subprocess.run([Path(sys.executable).with_name("spatialbench-cli"), *words], check=True)
            read = pyarrow.parquet.read_table(Path(folder, f"{table}.parquet"), columns=[column])
            columns.append(shapely.from_wkb(read[column].to_numpy()))
    return columns[0], shapely.get_coordinates(columns[1])


def canopy_frames(polygons: Array, points: Array) -> tuple[Callable[[], Any], Any]:
    """What builds PyCanopy's frame of the polygons, and the points."""
    zones = polars.DataFrame(
        {"zone": np.arange(len(polygons)), "geometry": list(shapely.to_wkb(polygons))}
    )
    trips = polars.DataFrame(
        {"trip": np.arange(len(points)), "px": points[:, 0], "py": points[:, 1]}
    )
    return lambda: pycanopy.SpatialFrame.from_wkb_polygons(zones, "geometry").lazy(), trips


def canopy_nearest(polygons: Array, points: Array, k: int) -> Job:
    zones, trips = canopy_frames(polygons, points)
    return lambda: (
        zones().polygon_knn_join(trips, "px", "py", k=k).collect()["distance_to_polygon"].to_numpy()
    )


def canopy_within(polygons: Array, points: Array, radius: float) -> Job:
    zones, trips = canopy_frames(polygons, points)

    def job() -> Array:
        joined = zones().polygon_within_distance_join(trips, "px", "py", distance=radius)
        counts: Array = joined.group_by(["zone"]).agg(n=pycanopy.agg.count())["n"].to_numpy()
        return counts

    return job


def sedona(shapes: Array, points: Array, column: str, condition: str) -> Job:
    ask = rivals.sedonadb_session(shapes, points)
    query = f"SELECT {column} AS value FROM {rivals.TRIPS} JOIN {rivals.ZONES} ON {condition}"
    return lambda: ask(query)["value"].to_numpy()


def sedona_nearest(shapes: Array, points: Array, k: int) -> Job:
    return sedona(
        shapes, points, "ST_Distance(t.place, z.shape)", f"ST_KNN(t.place, z.shape, {k}, false)"
    )


def shapely_nearest(shapes: Array, points: Array) -> Job:
    places = shapely.points(points)
    return lambda: shapely.STRtree(shapes).query_nearest(
        places, return_distance=True, all_matches=False
    )[1]


def nearest_zone(rng: Generator, path: str) -> Race:
    zones = workloads.zones(rng, path)
    visits = workloads.visits(rng, zones, 10**6)
    points = visits[si.PolygonIndex(zones).locate(visits) < 0][:100_000]
    others = {
        "PyCanopy": canopy_nearest(zones, points, 1),
        "STRtree": shapely_nearest(zones, points),
    }
    return (
        "nearest zone",
        lambda: si.PolygonIndex(zones, verbs=["nearest"]).nearest(points).distance,
        others,
        1e-6,
    )


def nearest_street(rng: Generator) -> Race:
    junctions = 100 * everyday.lattice(500)
    streets = np.concatenate([everyday.segments(junctions, junctions + way) for way in (100, 100j)])
    ends = shapely.get_coordinates(streets).reshape(-1, 2, 2)
    homes = everyday.placed(50_000 * rng.random((500_000, 2)) @ np.array([1, 1j]))
    others = {
        "SedonaDB": sedona_nearest(streets, homes, 1),
        "STRtree": shapely_nearest(streets, homes),
    }
    return "nearest street", lambda: si.SegmentIndex(ends).nearest(homes).distance, others, 1e-6


def near_buildings() -> Iterator[Race]:
    buildings, trips = spatialbench()
    others = {
        "PyCanopy": canopy_within(buildings, trips, NEARBY),
        "SedonaDB": sedona(
            buildings, trips, "count(*)", f"ST_DWithin(t.place, z.shape, {NEARBY}) GROUP BY zone"
        ),
    }
    yield "SpatialBench 8", lambda: si.tally(buildings, trips, radius=NEARBY).count, others, 0
    others = {
        "PyCanopy": canopy_nearest(buildings, trips, 5),
        "SedonaDB": sedona_nearest(buildings, trips, 5),
    }
    yield (
        "SpatialBench 12",
        lambda: si.PolygonIndex(buildings, verbs=["nearest"]).nearest(trips, 5).distance,
        others,
        1e-6,
    )


def nearest_points(points: Array, queries: Array, k: int) -> Race:
    others = {
        "pykdtree": lambda: KDTree(points).query(queries, k)[0],
        "cKDTree": lambda: cKDTree(points).query(queries, k, workers=-1)[0],
    }
    return (
        f"{k} nearest of a million points",
        lambda: si.PointIndex(points).nearest(queries, k).distance,
        others,
        1e-9,
    )


def cities_in_reach(path: str) -> Race:
    """The sphere is only close to the ellipsoid, and so are the counts."""
    cities = np.ascontiguousarray(pandas.read_csv(path).to_numpy(float)[:, :2])

    def on_a_sphere() -> Array:
        east, north = np.radians(cities).T
        places = np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        chord = 2 * np.sin(50_000 / MEAN_RADIUS / 2)
        counts: Array = cKDTree(places).query_ball_point(
            places, chord, workers=-1, return_length=True
        )
        return counts

    return (
        "cities within 50 km",
        lambda: si.PointIndex(cities, geodesic=True).count(cities, radius="50km"),
        {"cKDTree, on a sphere": on_a_sphere},
        0.01,
    )


def races(rng: Generator, sets: list[str]) -> Iterator[Race]:
    """The jobs on real data run if their files are among the sets."""
    files = {Path(name).stem: name for name in sets}
    if ZONES in files:
        yield nearest_zone(rng, files[ZONES])
    yield nearest_street(rng)
    yield from near_buildings()
    visits = workloads.visits(rng, workloads.zones(rng, files.get(ZONES, "parcels")), 2 * 10**6)
    for k in 1, 10:
        yield nearest_points(visits[: 10**6], visits[10**6 :], k)
    if CITIES in files:
        yield cities_in_reach(files[CITIES])
