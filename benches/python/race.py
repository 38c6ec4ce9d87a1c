"""`cargo xtask bench python`: times the package beside its rivals, and prints a Markdown table."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import chart
import distance as distances
import engineering
import everyday
import geopandas
import numpy as np
import pandas
import pyarrow.csv
import pyarrow.parquet
import relations as relating
import rivals
import shapely
import tables as tagging
import workloads
from numpy.random import Generator
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay, cKDTree

import simplex_index as si

# A job is run until it has had this many turns or seconds.
MOST_RUNS, MOST_SECONDS = 7, 20

# The job, our seconds, the rival and its seconds.
Row = tuple[str, float, str, float]


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    """The answer, and the median time."""
    times: list[float] = []
    while len(times) < MOST_RUNS and sum(times) < MOST_SECONDS:
        answer = None  # Freeing the last one is not timed.
        start = time.perf_counter()
        answer = job()
        times.append(time.perf_counter() - start)
    return answer, statistics.median(times)


def tally(rng: Generator, sets: list[str]) -> Iterator[Row]:
    for name in sets:
        polygons = workloads.zones(rng, name)
        points = workloads.visits(rng, polygons, 10**6 if name == "catchments" else 10**7)
        counts, own = timed(lambda zones=polygons, xy=points: si.tally(zones, xy).count)
        for rival, prepare in (
            ("PyCanopy", rivals.pycanopy_tally),
            ("SedonaDB", rivals.sedonadb_tally),
        ):
            found, seconds = timed(prepare(polygons, points))
            assert_array_equal(found, counts, f"{rival} on {name}")
            yield f"tally, {Path(name).stem}", own, rival, seconds


def join_anew(join: Callable[..., Any], left: Any, right: Any) -> Any:
    """GeoPandas keeps its tree in the right frame, so each run gets a copy of that."""
    return join(left, right.copy())


def race_joins(job: str, left: Any, right: Any) -> Row:
    (ours, own), (theirs, seconds) = (
        timed(partial(join_anew, it.sjoin, left, right)) for it in (si, geopandas)
    )
    theirs = theirs.iloc[np.lexsort([theirs.index_right, theirs.index])]
    pandas.testing.assert_frame_equal(ours, theirs)
    return job, own, "GeoPandas", seconds


def sjoin(rng: Generator, sets: list[str]) -> Iterator[Row]:
    for name in sets:
        if name == "catchments":
            continue  # Its join has fifty million rows.
        polygons = workloads.zones(rng, name)
        points = shapely.points(workloads.visits(rng, polygons, 10**6))
        frames = [
            geopandas.GeoDataFrame({column: rng.random(len(shapes))}, geometry=shapes)
            for column, shapes in (("fare", points), ("rent", polygons))
        ]
        yield race_joins(f"sjoin, {Path(name).stem}", *frames)


def whole(rng: Generator, sets: list[str]) -> Iterator[Row]:
    """Both sides build their index within the time."""
    for name, *sides in everyday.joins(rng, sets):
        yield race_joins(f"sjoin: {name}", *(geopandas.GeoDataFrame(geometry=it) for it in sides))
    for name, stored, asked in everyday.crossings(rng):
        ours, own = timed(lambda s=stored, q=asked: si.SegmentIndex(s).report(q))
        theirs, seconds = timed(lambda s=stored, q=asked: shapely.STRtree(s).query(q, "intersects"))
        assert_array_equal(ours, theirs[:, np.lexsort(theirs[::-1])])
        yield f"report: {name}", own, "STRtree", seconds
    for name, *scene in everyday.neighbourhoods(rng):
        ours, own = timed(partial(count_anew, *scene))
        theirs, seconds = timed(partial(count_anew_with_scipy, *scene))
        assert_array_equal(ours, theirs)
        yield f"count: {name}", own, "cKDTree", seconds


def count_anew(points: Any, centres: Any, radius: float) -> Any:
    return si.PointIndex(points).count(centres, radius=radius)


def count_anew_with_scipy(points: Any, centres: Any, radius: float) -> Any:
    return cKDTree(points).query_ball_point(centres, radius, workers=-1, return_length=True)


def mesh(rng: Generator, _: list[str]) -> Iterator[Row]:
    for dimension, rival, prepare in (
        (2, "numba_celltree", rivals.celltree_locator),
        (3, "VTK", rivals.vtk_locator),
    ):
        vertices, cells = workloads.graded_mesh(rng, dimension)
        points = workloads.central(rng, 10**6, dimension)
        ours, own = timed(partial(si.Mesh(vertices, cells).locate, points))
        locate = prepare(vertices, cells)
        locate(points[:100])  # Numba compiles.
        theirs, seconds = timed(partial(locate, points))
        # The rivals have tolerances. Where they differ, and on a sample, SciPy's walk decides.
        checked = np.union1d(np.flatnonzero(ours != theirs), np.arange(10_000))
        assert_array_equal(Delaunay(vertices).find_simplex(points[checked]), ours[checked])
        agreed = f"{rival}, the same cell for {np.mean(ours == theirs):.1%}"
        yield f"Mesh.locate, {dimension}D", own, agreed, seconds


def discs(rng: Generator, _: list[str]) -> Iterator[Row]:
    points = rng.random((10**6, 2))
    index, tree = si.PointIndex(points), cKDTree(points)
    for radius, count in (0.002, 10**6), (0.2, 10**4):
        centres = rng.random((count, 2))
        ours, own = timed(partial(index.count, centres, radius=radius))
        ask = partial(tree.query_ball_point, centres, radius, workers=-1, return_length=True)
        theirs, seconds = timed(ask)
        assert_array_equal(ours, theirs)
        yield f"count, radius {radius}", own, "cKDTree", seconds


def distance(rng: Generator, sets: list[str]) -> Iterator[Row]:
    return by_sums(distances.races(rng, sets))


def relations(rng: Generator, sets: list[str]) -> Iterator[Row]:
    return by_sums(relating.races(rng, sets))


def by_sums(races: Iterator[distances.Race]) -> Iterator[Row]:
    """The rivals round and give their rows in any order, so sums of answers are compared."""
    for name, job, others, tolerance in races:
        ours, own = timed(job)
        for rival, other in others.items():
            theirs, seconds = timed(other)
            assert_allclose(ours.sum(), theirs.sum(), tolerance, err_msg=f"{rival} on {name}")
            yield name, own, rival, seconds


def run_tally(polygons: str, points: Path) -> tuple[list[int], float]:
    """The counts that the command prints, and the most megabytes that it held."""
    printed, megabytes = tagging.run_command("tally", polygons, points)
    return [int(row.split(b",")[1]) for row in printed.split()[1:]], megabytes


def read_and_tally(polygons: Any, read: Callable[[Path], Any], points: Path) -> si.Tally:
    return si.tally(polygons, read(points))


def files(rng: Generator, sets: list[str]) -> Iterator[Row]:
    """The command on a file of points, against reading it with pyarrow for our own `tally`."""
    for name in (name for name in sets if Path(name).is_file()):
        polygons = workloads.zones(rng, name)
        x, y = workloads.visits(rng, polygons, 10**7).T
        table = pyarrow.table({"x": x, "y": y, "fare": rng.random(len(x))})
        only_xy = pyarrow.csv.ConvertOptions(include_columns=["x", "y"])
        formats = {
            "Parquet": (
                pyarrow.parquet.write_table,
                partial(pyarrow.parquet.read_table, columns=["x", "y"]),
            ),
            "CSV": (pyarrow.csv.write_csv, partial(pyarrow.csv.read_csv, convert_options=only_xy)),
        }
        for kind, (write, read) in formats.items():
            with tempfile.TemporaryDirectory() as folder:
                write(table, path := Path(folder, "points"))
                (counts, megabytes), own = timed(partial(run_tally, name, path))
                found, seconds = timed(partial(read_and_tally, polygons, read, path))
            assert_array_equal(found.count, counts)
            yield (
                f"command, {Path(name).stem}, {kind}, in {megabytes:.0f} MB",
                own,
                "pyarrow",
                seconds,
            )


def tables(rng: Generator, sets: list[str]) -> Iterator[Row]:
    """`simplex join`, and a tally from WKB against our own from coordinates."""
    polygons = workloads.zones(rng, sets[0])
    with tempfile.TemporaryDirectory() as folder:
        zones, trips, ours, theirs = (Path(folder, f"{it}.parquet") for it in range(4))
        tagging.write_zones(polygons, zones)
        tagging.write_trips(rng, polygons, trips)
        _, seconds = timed(tagging.sedonadb_join(zones, trips, theirs))
        join = partial(tagging.run_command, "join", zones, trips, "-o", ours)
        for options in ["--once"], []:
            (_, megabytes), own = timed(partial(join, *options))
            yield f"{' '.join(['join', *options])}, in {megabytes:.0f} MB", own, "SedonaDB", seconds
        assert_array_equal(tagging.tags(ours), tagging.tags(theirs))
        tagging.write_trips(rng, polygons, trips, repeats=10)
        (_, megabytes), longer = timed(join)
        yield f"join of ten times the rows, in {megabytes:.0f} MB", longer, "The same job", own
    x, y = np.ascontiguousarray(workloads.visits(rng, polygons, tagging.ROWS).T)
    wkb = pyarrow.array(shapely.to_wkb(shapely.points(x, y)))
    (found, own), (wanted, seconds) = (
        timed(partial(si.tally, polygons, it)) for it in (wkb, (x, y))
    )
    assert_array_equal(found.count, wanted.count)
    yield "tally from a column of WKB", own, "Ours from coordinates", seconds


def surfaces(rng: Generator, _: list[str]) -> Iterator[Row]:
    return engineering.surfaces(rng, timed)


def hexahedra(rng: Generator, _: list[str]) -> Iterator[Row]:
    return engineering.hexahedra(rng, timed)


def main() -> None:
    usual = tally, sjoin, mesh, discs
    others = files, whole, distance, tables, relations, surfaces, hexahedra
    jobs = {job.__name__: job for job in (*usual, *others)}
    parser = argparse.ArgumentParser("cargo xtask bench python", description=__doc__)
    parser.add_argument(
        "sets",
        nargs="*",
        default=["parcels", "catchments"],
        help="those two, or CSV files with a column `wkt`",
    )
    parser.add_argument("--jobs", nargs="+", choices=jobs, default=list(jobs)[: len(usual)])
    parser.add_argument("--chart", type=Path, help="an SVG file to draw the results in")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Job | Ours, s | Rival | Rival, s | Times faster |\n| --- | ---: | --- | ---: | ---: |")
    rows: list[Row] = []
    for name in arguments.jobs:
        for job, own, rival, other in jobs[name](
            np.random.default_rng(arguments.seed), arguments.sets
        ):
            print(f"| {job} | {own:.3g} | {rival} | {other:.3g} | {other / own:.3g} |", flush=True)
            rows.append((job, own, rival, other))
    if arguments.chart:
        chart.draw(rows, arguments.chart)


if __name__ == "__main__":
    main()
