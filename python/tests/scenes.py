"""Seeded shapes on a small lattice, so that points lie on borders and lines share vertices."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import shapely

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"
PROGRAM = os.environ.get("SIMPLEX_COMMAND", ROOT / "target" / "debug" / "simplex")
# Spark needs Java, which .ci/run installs. On Windows it needs parts of Hadoop too.
HAS_SPARK = bool(shutil.which("java")) and sys.platform != "win32"
SIDE = 12


def command(*arguments):
    """The output of the `simplex` command."""
    return subprocess.run([PROGRAM, *arguments], check=True, capture_output=True, text=True).stdout


def lattice(rng, *shape):
    return rng.integers(0, SIDE, (*shape, 2)).astype(float)


def with_gaps(rng, geometries, empty):
    geometries = np.array(geometries, object)
    geometries[rng.random(len(geometries)) < 0.05] = None
    geometries[rng.random(len(geometries)) < 0.05] = shapely.from_wkt(f"{empty} EMPTY")
    return geometries


def points(rng, n):
    return with_gaps(rng, shapely.points(lattice(rng, n)), "POINT")


def multipoints(rng, n):
    near = lattice(rng, n, 1) + rng.integers(0, 2, (n, 3, 2))
    mixed = np.where(rng.random(n) < 0.5, shapely.multipoints(near), shapely.points(near[:, 0]))
    return with_gaps(rng, mixed, "MULTIPOINT")


def lines(rng, n):
    def line():
        return shapely.LineString(lattice(rng, 1) + rng.integers(1, 3, (3, 2)).cumsum(0) * [1, -1])

    made = [line() if at % 3 else shapely.MultiLineString([line(), line()]) for at in range(n)]
    return with_gaps(rng, made, "LINESTRING")


def polygons(rng, n):
    """Valid ones: convex, with holes, and of several parts."""
    made = []
    while len(made) < n:
        x, y = lattice(rng)
        frame = shapely.box(x - 3, y - 3, x + 3, y + 3) - shapely.box(x - 1, y - 1, x + 1, y + 2)
        pair = shapely.box(x, y, x + 2, y + 2) | shapely.box(x - 2, y - 3, x, y)
        hull = shapely.MultiPoint(lattice(rng, 4)).convex_hull
        made += [frame, pair, hull] if hull.area else []
    return with_gaps(rng, made[:n], "POLYGON")


def mixture(rng, n):
    """Every kind, and collections of several kinds."""
    kinds = [make(rng, n) for make in (multipoints, lines, polygons)]
    collections = shapely.geometrycollections(np.column_stack(kinds))
    return np.choose(rng.integers(0, 4, n), [*kinds, collections])


def trips(rng, n):
    """Columns with gaps, and with weights whose sum depends on its order if it is rounded."""
    import pandas

    x, y = lattice(rng, n).T
    fare = rng.normal(size=n) * 10.0 ** rng.integers(-20, 20, n)
    x[rng.random(n) < 0.02] = fare[rng.random(n) < 0.05] = np.nan
    riders = pandas.array(rng.integers(2**53, 2**54, n) * rng.choice([-1, 1], n), "Int64")
    riders[:5] = None
    kind = rng.choice(np.array(["cab", "bus", "tram", None]), n)
    kind[: n // 2] = "van"
    return pandas.DataFrame({"lon": x, "lat": y, "fare": fare, "riders": riders, "kind.of`": kind})


def assert_same_bits(found, wanted, figures=("count", "sum", "mean", "min", "max")):
    for figure in figures:
        own, other = getattr(found, figure), getattr(wanted, figure)
        assert (own.dtype, own.shape) == (other.dtype, other.shape), figure
        assert own.tobytes() == other.tobytes(), figure
    assert repr(found.groups) == repr(wanted.groups)
