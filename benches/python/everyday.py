"""Seeded scenes for whole jobs, in which an index is built, asked once and dropped.

They are in metres, off the axes and far from the origin, as on a projected map.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
import workloads
from numpy.random import Generator
from workloads import Array

# What a raster or a logger writes where it has no value.
NO_DATA = float(np.finfo(np.float32).min)


def placed(spots: Array) -> Array:
    """The coordinates on the map of spots that are given as complex numbers."""
    moved = spots * np.exp(0.5j) + complex(583_000, 4_507_000)
    return np.stack([moved.real, moved.imag], axis=-1)


def scatter(rng: Generator, *shape: int) -> Array:
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def lattice(side: int) -> Array:
    steps = np.arange(side)
    return np.add.outer(steps, 1j * steps).ravel()


def rectangles(corners: Array, width: Array | float, height: Array | float) -> Array:
    ring = [corners, corners + width, corners + width + 1j * height, corners + 1j * height]
    return shapely.polygons(placed(np.column_stack(ring)))


def segments(starts: Array, ends: Array) -> Array:
    return shapely.linestrings(placed(np.column_stack([starts.ravel(), ends.ravel()])))


def maps(rng: Generator, sets: list[str]) -> Iterator[tuple[str, Array]]:
    """The valid polygons of each set that is a file."""
    for path in (Path(name) for name in sets if Path(name).is_file()):
        polygons = workloads.zones(rng, str(path))
        yield path.stem, polygons[shapely.is_valid(polygons)]


def joins(rng: Generator, sets: list[str]) -> Iterator[tuple[str, Array, Array]]:
    """The two sides of joins by `intersects`."""
    for name, zones in maps(rng, sets):
        ends = workloads.visits(rng, zones, 40_000).reshape(-1, 2, 2)
        yield f"visits, {name}", shapely.points(workloads.visits(rng, zones, 500_000)), zones
        yield f"trips as lines, {name}", shapely.linestrings(ends), zones
        yield f"neighbours, {name}", zones, zones

    corners, sizes = 20 * lattice(500), rng.uniform(8, 18, (2, 500**2))
    houses, doors = rectangles(corners, *sizes), shapely.points(placed(corners + 4 + 4j))
    yield "two surveys of houses", houses, rectangles(corners + 7 + 7j, *sizes)
    yield "houses, one flood zone", houses, shapely.buffer(rng.choice(doors, 1), 300)
    yield "a few addresses, houses", rng.choice(doors, 100), houses
    plots = rectangles(20.0 * np.arange(100_000), 20, 50)
    yield "plots along a road", plots, plots
    junctions = 100 * lattice(300)
    streets = np.concatenate([segments(junctions, junctions + way) for way in (100, 100j)])
    yield "streets that meet", streets, streets
    calls = rng.choice(rng.choice(doors, 20_000), 100_000)
    yield "repeated positions", calls, calls


def crossings(rng: Generator) -> Iterator[tuple[str, Array, Array]]:
    """The segments of some paths, and short segments near them."""
    along = 10.0 * np.arange(300_000)
    bearings = 0.015 * rng.standard_normal((20, 25_000)).cumsum(axis=1) + 7 * rng.random((20, 1))
    rivers = 20_000 * scatter(rng, 20, 1) + 10 * np.exp(1j * bearings).cumsum(axis=1)
    for name, paths, reach in (
        ("one long road", (along + 200j * np.sin(along / 3000))[None], 30),
        ("recordings of a road", along[:100_000] + 3 * scatter(rng, 10, 100_000), 5),
        ("rivers", rivers, 30),
    ):
        count = paths.size // 10
        middles = rng.choice(paths.ravel(), count) + reach / 4 * scatter(rng, count)
        arms = reach * scatter(rng, count)
        yield name, segments(paths[:, :-1], paths[:, 1:]), segments(middles - arms, middles + arms)


def neighbourhoods(rng: Generator) -> Iterator[tuple[str, Array, Array, float]]:
    """A million points, centres among them, and a radius."""
    town = placed(5000 * workloads.central(rng, 10**6, 2) @ np.array([1, 1j]))
    yield "a town", town, town[:20_000], 100
    yield "a town, one point without data", np.vstack([town, [NO_DATA] * 2]), town[:20_000], 100
    fixes = placed(10**6 * rng.random(10**6))
    yield "fixes snapped to a road", fixes, fixes[:300_000], 5
