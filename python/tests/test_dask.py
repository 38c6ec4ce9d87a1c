"""Dask, on worker processes on loopback."""

import os
import signal
from pathlib import Path

import dask.dataframe
import distributed
import numpy as np
import pandas
import pytest
import scenes

import simplex_index as si
import simplex_index.dask

RNG = np.random.default_rng(1)
ZONES, TRIPS = scenes.polygons(RNG, 40), scenes.trips(RNG, 4000)
XY = {"x": "lon", "y": "lat"}


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


def alone(weights, by, **rule):
    return si.tally(ZONES, (TRIPS.lon, TRIPS.lat), weights=TRIPS[weights], by=TRIPS.get(by), **rule)


@pytest.mark.parametrize("partitions", [1, 7, 70])
@pytest.mark.parametrize(
    ("weights", "by", "once"), [("fare", "kind.of`", False), ("riders", None, True)]
)
def test_any_partitioning_gives_the_same_bits(client, partitions, weights, by, once):
    trips = pandas.concat([TRIPS.sample(frac=1, random_state=partitions), TRIPS.assign(lat=-99.0)])
    frame = dask.dataframe.from_pandas(trips.reset_index(drop=True), partitions)
    # The filter leaves half of the partitions empty.
    found = si.dask.tally(ZONES, frame[frame.lat > -99], **XY, weights=weights, by=by, once=once)
    scenes.assert_same_bits(found, alone(weights, by, once=once))


def test_several_weights_and_groups_give_the_same_bits(client):
    trips = TRIPS.assign(time=pandas.date_range("2024-10-26", periods=4000, freq="min", tz="CET"))
    asked = {"weights": ["fare", "riders"], "by": ["time:hour", "kind.of`"]}
    found = si.dask.tally(ZONES, dask.dataframe.from_pandas(trips, 7), **XY, **asked)
    assert found.to_arrow() == si.tally(ZONES, trips, **asked).to_arrow()


def test_a_radius_around_lines_gives_the_same_bits(client):
    roads, options = scenes.lines(np.random.default_rng(2), 9), {"radius": "150km"}
    found = si.dask.tally(
        roads, dask.dataframe.from_pandas(TRIPS, 3), **XY, weights="fare", **options
    )
    scenes.assert_same_bits(
        found, si.tally(roads, (TRIPS.lon, TRIPS.lat), weights=TRIPS.fare, **options)
    )


def test_locate_adds_a_column(client):
    frame = dask.dataframe.from_pandas(TRIPS, 5)
    found = si.dask.locate(ZONES, frame, **XY, column="zone").compute()
    wanted = frame.compute().assign(zone=si.PolygonIndex(ZONES).locate((TRIPS.lon, TRIPS.lat)))
    pandas.testing.assert_frame_equal(found, wanted)


def test_a_worker_receives_the_index_once(client, tmp_path):
    class Logged(si.PolygonIndex):
        def __setstate__(self, state):
            with open(tmp_path / str(os.getpid()), "a") as log:
                log.write("*")
            si.PolygonIndex.__setstate__(self, state)

    si.dask.tally(Logged(ZONES), dask.dataframe.from_pandas(TRIPS, 40), **XY)
    logs = [tmp_path / str(pid) for pid in client.run(os.getpid).values()]
    assert {log.read_text() for log in logs if log.exists()} == {"*"}


def test_a_killed_worker_changes_nothing(client, tmp_path):
    def read(part):
        """The worker that reads the twentieth part kills itself, with tallies in its memory."""
        (tmp_path / f"read {part}").touch()
        if len(list(tmp_path.glob("read *"))) >= 20:
            try:
                os.close(os.open(tmp_path / "killed", os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                pass
            else:
                Path(tmp_path / "killed").write_text(str(os.getpid()))
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return trips[part::40]

    trips, workers = TRIPS, set(client.run(os.getpid).values())
    frame = dask.dataframe.from_map(read, range(40), meta=trips[:0])
    found = si.dask.tally(ZONES, frame, **XY, weights="fare", by="kind.of`")
    assert int((tmp_path / "killed").read_text()) in workers
    scenes.assert_same_bits(found, alone("fare", "kind.of`"))


def test_a_wrong_frame_is_refused_before_any_work():
    frame = dask.dataframe.from_pandas(TRIPS, 2)
    with pytest.raises(ValueError, match="x: the frame needs one column 'x'"):
        si.dask.tally(ZONES, frame)
    with pytest.raises(ValueError, match="column: the frame has 'fare' already"):
        si.dask.locate(ZONES, frame, **XY, column="fare")
    with pytest.raises(TypeError, match="frame: expected a Dask DataFrame"):
        si.dask.tally(ZONES, TRIPS, **XY)
