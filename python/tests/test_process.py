"""Threads, Ctrl-C, `fork` and imports. Those that could hang run in a process of their own."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scenes
from numpy.testing import assert_array_equal

import simplex_index as si

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and fork")


def run(script, **options):
    arguments = [sys.executable, "-c", script]
    return subprocess.run(
        arguments, timeout=120, check=True, capture_output=True, text=True, **options
    )


# Each would take long. The thread that sends the signal runs only if the GIL is released.
ENDLESS = {
    "many queries": "si.PointIndex(circle).count(np.zeros((3_000_000, 2)), radius=1, threads={})",
    "one query": "si.PolygonIndex(disc, verbs=[]).count(line, threads={})",
    "many groups": "si.tally([disc.envelope] * 200, circle, by=turns, threads={})",
    "a build": "si.StabIndex(rng.random((10**6, 5, 4)), strategy='guaranteed', threads={})",
}


@posix
@pytest.mark.parametrize("threads", [1, None])
@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_a_call_and_later_ones_work(call, threads):
    script = f"""
import numpy as np, os, shapely, signal, threading, simplex_index as si
signal.signal(signal.SIGINT, signal.default_int_handler)
rng, turns = np.random.default_rng(1), np.linspace(0, 6, 200_000)
circle = np.column_stack([np.cos(turns), np.sin(turns)])
disc, line = shapely.Polygon(circle), shapely.LineString(circle * 2)
threading.Timer(1.5, os.kill, [os.getpid(), {signal.SIGINT}]).start()
try:
    {ENDLESS[call].format(threads)}
except KeyboardInterrupt:
    print(si.PointIndex(circle).count([[0, 0]], radius=2, threads={threads}))
"""
    done = run(script)
    assert (done.stdout, done.stderr) == ("[200000]\n", "")


@posix
def test_a_child_of_fork_can_ask_and_build():
    script = """
import multiprocessing, numpy as np, simplex_index as si
points = np.ones((20_000, 2))
index = si.PointIndex(points)
def ask(_):
    return int(index.count(points[:99], radius=1)[0] + si.PointIndex(points).count(points[:1])[0])
ask(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(ask, range(3)), ask(0))
"""
    assert run(script).stdout == "[40000, 40000, 40000] 40000\n"


# Queries beside a line of dashes meet nearly every box, so a few hundred pay for the next stage.
DASHES = """
import numpy as np, os, pickle, signal, threading, time, simplex_index as si
from concurrent.futures import ThreadPoolExecutor
dashes = (np.arange(150_000)[:, None, None] + np.array([[0], [0.75]])) * np.ones(2)
dashes[77] = [[77, 77], [77, 78]]
queries = np.tile([[0, 0.25], [150_000, 150_000.25]], (16, 1, 1))
index = si.SegmentIndex(dashes)
before, saved = index.nbytes, pickle.dumps(index)
def ask(_=None):
    while index.nbytes == before:
        assert index.report(queries)[1].tolist() == [77] * 16
    return index.count(queries).tolist() == [1] * 16 and pickle.dumps(index) == saved
def ask_and_note():
    global started
    while index.nbytes == before:
        started = time.perf_counter()
        index.count(queries[:1])
def wait_for_the_build():
    "A call of one query is that slow only if it is building."
    while time.perf_counter() < started + 0.1 and index.nbytes == before:
        time.sleep(0.002)
started = float("inf")
"""


def test_threads_get_the_same_answers_while_a_stage_is_built():
    script = "print(list(ThreadPoolExecutor(4).map(ask, range(4))))"
    assert run(DASHES + script).stdout == "[True, True, True, True]\n"


@posix
def test_ctrl_c_stops_the_build_of_a_stage_and_a_later_call_finishes_it():
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=lambda: (wait_for_the_build(), os.kill(os.getpid(), signal.SIGINT))).start()
try:
    ask_and_note()
except KeyboardInterrupt:
    print(index.nbytes == before, ask())
"""
    assert run(DASHES + script).stdout == "True True\n"


@posix
def test_a_child_builds_the_stage_that_its_parent_was_building():
    script = """
threading.Thread(target=ask_and_note).start()
wait_for_the_build()
if os.fork() == 0:
    print(index.nbytes == before, ask(), flush=True)
    os._exit(0)
os.wait()
print(ask())
"""
    assert run(DASHES + script).stdout == "True True\nTrue\n"


def test_an_eager_index_has_every_stage_from_the_start():
    script = """
ask()
eager = si.SegmentIndex(dashes, eager=True)
size = eager.nbytes
print(size >= index.nbytes, eager.count(np.tile(queries, (99, 1, 1))).sum(), eager.nbytes == size)
"""
    assert run(DASHES + script).stdout == "True 1584 True\n"


def test_threads_share_an_index():
    rng = np.random.default_rng(1)
    lines, zones = scenes.lines(rng, 300), scenes.polygons(rng, 100)
    wanted, index = si.SegmentIndex(lines).report(zones), si.SegmentIndex(lines)
    with ThreadPoolExecutor(6) as pool:
        for found in pool.map(
            lambda threads: index.report(zones, threads=threads), [1, 3, None] * 4
        ):
            assert_array_equal(found, wanted)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_call_takes_the_threads_that_it_is_given():
    script = """
import os, simplex_index as si
before = len(os.listdir("/proc/self/task"))
si.PointIndex([[1, 1]], threads=5).count([[1, 1]], threads=5)
print(len(os.listdir("/proc/self/task")) - before)
"""
    assert run(script).stdout == "5\n"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set as Linux has it")
def test_an_answer_that_does_not_fit_is_a_memory_error():
    script = """
import geopandas, numpy as np, resource, shapely, simplex_index as si
points, boxes = np.zeros((30_000, 2)), [shapely.box(-1, -1, 1, 1)] * 30_000
frames = [geopandas.GeoDataFrame(geometry=it) for it in (shapely.points(points), boxes)]
index = si.PointIndex(points, threads=2)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 29),) * 2)
for call in lambda: index.report(boxes, threads=2), lambda: si.sjoin(*frames, threads=2):
    try:
        call()
    except MemoryError:
        print(index.count(boxes[:1], threads=2))
"""
    assert run(script).stdout == "[30000]\n" * 2


def test_numpy_is_the_only_import():
    script = """
import sys, simplex_index as si
si.tally(["POLYGON ((0 0, 4 0, 0 4))"], ([1], [1]), weights=[2], by=["a"]).mean
print({"dask", "geopandas", "pandas", "polars", "pyarrow", "pyspark", "shapely"} & set(sys.modules))
"""
    assert run(script).stdout == "set()\n"
