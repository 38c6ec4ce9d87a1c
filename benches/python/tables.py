"""Tagging a table of trips with their zones, from Parquet to Parquet."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import geopandas
import numpy as np
import pyarrow
import pyarrow.parquet
import workloads
from numpy.random import Generator
from workloads import Array

ROWS = 4 * 10**6
# The system of the taxi zones.
FEET = 2263


def write_zones(polygons: Array, path: Path) -> None:
    numbers = np.arange(len(polygons))
    columns = {"zone": numbers, "name": [f"Zone number {it}" for it in numbers]}
    geopandas.GeoDataFrame(columns, geometry=polygons, crs=FEET).to_parquet(path)


def write_trips(rng: Generator, polygons: Array, path: Path, repeats: int = 1) -> None:
    """Seven columns, as pyarrow writes them by default."""
    x, y = workloads.visits(rng, polygons, ROWS).T
    table = pyarrow.table(
        {
            "trip": np.arange(ROWS),
            "time": np.datetime64("2024-01-01", "s") + rng.integers(0, 366 * 86_400, ROWS),
            "x": x,
            "y": y,
            "fare": rng.integers(300, 9000, ROWS) / 100,
            "riders": rng.integers(1, 7, ROWS, np.int32),
            "paid": pyarrow.array(["card", "cash", "voucher"]).take(rng.integers(0, 3, ROWS)),
        }
    )
    with pyarrow.parquet.ParquetWriter(path, table.schema) as writer:
        for _ in range(repeats):
            writer.write_table(table)


def run_command(*words: str | Path) -> tuple[bytes, float]:
    """What the command prints, and the most megabytes that it held."""
    command = ["/usr/bin/time", "-f", "%M", os.environ["SIMPLEX_COMMAND"], *words]
    done = subprocess.run(command, check=True, capture_output=True)
    return done.stdout, int(done.stderr.split()[-1]) / 1000


def sedonadb_join(zones: Path, trips: Path, output: Path) -> Callable[[], None]:
    import sedonadb

    def job() -> None:
        session = sedonadb.connect()
        session.read_parquet(zones).to_view("zones")
        session.read_parquet(trips).to_view("trips")
        query = f"""
            SELECT t.*, z.zone, z.name FROM trips t
            LEFT JOIN zones z ON ST_Intersects(z.geometry, ST_SetSRID(ST_Point(t.x, t.y), {FEET}))
        """
        session.sql(query).to_parquet(output)

    return job


def tags(path: Path) -> Array:
    """Each trip and its zone or -1, in order."""
    table = pyarrow.parquet.read_table(path, columns=["trip", "zone"])
    table = table.sort_by([("trip", "ascending"), ("zone", "ascending")])
    return np.array([it.fill_null(-1) for it in table])
