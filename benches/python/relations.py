"""Predicates and sizes by zone, from frames to the answer, each beside Shapely and SedonaDB."""

from collections.abc import Iterator
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pyarrow
import sedonadb
import shapely
import workloads
from distance import Job, Race
from numpy.random import Generator
from workloads import Array

import simplex_index as si

PARCELS = 100_000


def sedona(zones: Array, shapes: Array, value: str, predicate: str = "Intersects") -> Job:
    """Its tables are loaded beforehand, in enough batches for every core."""
    session = sedonadb.connect()
    for name, column in ("zones", zones), ("shapes", shapes):
        table = pyarrow.table({"wkb": shapely.to_wkb(column)})
        batches = pyarrow.Table.from_batches(table.to_batches(len(column) // 16))
        session.create_data_frame(batches).to_memtable().to_view(name)
    query = f"""
        SELECT {value} AS value FROM (SELECT ST_GeomFromWKB(wkb) AS g FROM zones) z
        JOIN (SELECT ST_GeomFromWKB(wkb) AS g FROM shapes) s ON ST_{predicate}(z.g, s.g)
    """
    return lambda: session.sql(query).to_arrow_table()["value"].to_numpy()


def touching(counties: Array) -> Race:
    frame = geopandas.GeoDataFrame(geometry=counties)
    rivals = {
        "Shapely": lambda: np.ones(shapely.STRtree(counties).query(counties, "touches").shape[1]),
        "SedonaDB": sedona(counties, counties, "1", "Touches"),
    }
    return (
        "counties that touch",
        lambda: np.ones(len(si.sjoin(frame, frame, predicate="touches"))),
        rivals,
        1e-3,  # SedonaDB finds 16 fewer pairs than Shapely and we do.
    )


def sizes(name: str, zones: Array, shapes: Array, measure: str) -> Race:
    def by_shapely() -> Array:
        zone, item = shapely.STRtree(shapes).query(zones, "intersects")
        found: Array = getattr(shapely, measure)(shapely.intersection(zones[zone], shapes[item]))
        return found

    rivals = {
        "Shapely": by_shapely,
        "SedonaDB": sedona(zones, shapes, f"ST_{measure}(ST_Intersection(z.g, s.g))"),
    }
    frames = geopandas.GeoSeries(zones), geopandas.GeoSeries(shapes)
    return name, lambda: si.shares(*frames).size, rivals, 1e-9


def valid(polygons: Array) -> Array:
    """The rivals fail on the others."""
    kept: Array = np.asarray(polygons[shapely.is_valid(polygons)])
    return kept


def races(rng: Generator, sets: list[str]) -> Iterator[Race]:
    """The sets must be the files of the counties, the routes and the taxi zones."""
    files = {Path(name).stem: name for name in sets}
    counties, zones = (valid(workloads.zones(rng, files[it])) for it in ("counties", "taxi_zones"))
    routes = shapely.linestrings(pandas.read_csv(files["routes"]).to_numpy().reshape(-1, 2, 2))
    low, high = shapely.total_bounds(zones).reshape(2, 2)
    parcels = shapely.transform(
        workloads.parcels(rng, PARCELS), lambda xy: low + (xy + 5) / 10 * (high - low)
    )
    yield touching(counties)
    yield sizes("length of the routes in each county", counties, routes, "length")
    yield sizes("area of parcels in each taxi zone", zones, valid(parcels), "area")
    yield sizes("area of the counties in each county", counties, counties, "area")
    for edges in 10**5, 10**6:
        yield two_cogs(edges)


def two_cogs(edges: int) -> Race:
    """Two wheels with fine teeth, so turned that each edge of one crosses an edge of the other."""
    turns, depth = np.arange(edges) * 2 * np.pi / edges, 0.01 * (np.arange(edges) % 2)
    first, second = (
        shapely.Polygon(np.column_stack([np.cos(turns), np.sin(turns)]) * radii[:, None])
        for radii in (1 + depth / 100, 1.0001 - depth / 100)
    )
    rivals = {"Shapely": lambda: np.array(shapely.intersection(first, second).area)}
    return (
        f"area that two cogs of {edges:,} edges share",
        lambda: si.shares([first], [second]).size,
        rivals,
        1e-9,
    )
