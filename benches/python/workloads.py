"""Seeded inputs that resemble real jobs."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import Delaunay

Array = NDArray[Any]


def central(rng: Generator, count: int, dimension: int) -> Array:
    """Normal points, each drawn in towards the origin by a random factor."""
    return rng.standard_normal((count, dimension)) * rng.random(count)[:, None]


def parcels(rng: Generator, count: int) -> Array:
    """The Voronoi cells of central points, within a square."""
    cells = shapely.voronoi_polygons(shapely.MultiPoint(central(rng, count, 2)))
    return shapely.get_parts(cells) & shapely.box(-5, -5, 5, 5)


def catchments(rng: Generator, count: int) -> Array:
    """Ragged stars of seven arms and 200 corners, about fifty deep over the unit square."""
    turns = np.arange(200) / 200 * 2 * np.pi
    arms = np.sin(7 * turns + 7 * rng.random((count, 1)))
    reach = 4 / np.sqrt(count) * (1 + arms / 2 + rng.random((count, 200)) / 10)
    x, y = rng.random((2, count, 1))
    return shapely.polygons(np.dstack([x + reach * np.cos(turns), y + reach * np.sin(turns)]))


def zones(rng: Generator, name: str) -> Array:
    """A made-up set, or the column `wkt` of a CSV file."""
    if Path(name).suffix == ".csv":
        return shapely.from_wkt(pandas.read_csv(name).wkt)
    return {"parcels": parcels, "catchments": catchments}[name](
        rng, 200_000 if name == "parcels" else 2000
    )


def visits(rng: Generator, polygons: Array, count: int) -> Array:
    """Points in no order round the parts of the polygons, some of which draw far more."""
    parts = shapely.get_parts(polygons)
    sizes = shapely.area(parts) ** 0.5
    parts, sizes = parts[sizes > 0], sizes[sizes > 0]
    appeal = sizes**0.5 / (rng.permutation(len(parts)) + 10)
    chosen = rng.choice(len(parts), count, p=appeal / appeal.sum())
    offsets = 0.6 * sizes[chosen, None] * rng.standard_normal((count, 2))
    return shapely.get_coordinates(shapely.centroid(parts))[chosen] + offsets


def graded_mesh(rng: Generator, dimension: int) -> tuple[Array, Array]:
    """The vertices and about half a million Delaunay cells of central points."""
    vertices = central(rng, 250_000 if dimension == 2 else 75_000, dimension)
    return vertices, Delaunay(vertices).simplices
