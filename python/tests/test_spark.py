"""Spark, on executor processes on loopback."""

import datetime

import numpy as np
import pyarrow
import pytest
import scenes

import simplex_index as si
import simplex_index.spark

RNG = np.random.default_rng(1)
ZONES, TRIPS = scenes.polygons(RNG, 40), scenes.trips(RNG, 4000)
XY = {"x": "lon", "y": "lat"}


@pytest.fixture(scope="module")
def frame(spark):
    return spark.createDataFrame(pyarrow.table(TRIPS.assign(row=TRIPS.index)))


@pytest.mark.parametrize(
    ("partitioning", "weights", "by", "interior"),
    [
        ((1,), "fare", "kind.of`", False),
        ((9, "riders"), "riders", "kind.of`", True),
        ((7, "`kind.of```"), "fare", None, False),
    ],
)
def test_any_partitioning_gives_the_same_bits(frame, partitioning, weights, by, interior):
    parts = frame.repartition(*partitioning)
    found = si.spark.tally(ZONES, parts, **XY, weights=weights, by=by, interior=interior)
    points = TRIPS.lon, TRIPS.lat
    wanted = si.tally(ZONES, points, weights=TRIPS[weights], by=TRIPS.get(by), interior=interior)
    scenes.assert_same_bits(found, wanted)


def test_several_weights_and_groups_give_the_same_bits(spark):
    days = np.datetime64("2024-02-20") + np.arange(len(TRIPS)) % 40
    trips = pyarrow.table(TRIPS).append_column("day", pyarrow.array(days))
    asked = {"weights": ["fare", "riders"], "by": {"month": "day:month", "kind": "kind.of`"}}
    found = si.spark.tally(ZONES, spark.createDataFrame(trips).repartition(3), **XY, **asked)
    assert found.to_arrow() == si.tally(ZONES, trips, **asked).to_arrow()


def test_a_frame_without_rows_has_zeros(frame):
    assert si.spark.tally(ZONES, frame.limit(0), **XY, weights="riders").sum.tolist() == [0] * 40


def test_times_are_groups(spark):
    noon = datetime.datetime(2024, 3, 1, 12, tzinfo=datetime.UTC)
    trips = spark.createDataFrame([(1, 1, noon), (2, 2, noon)], ["x", "y", "time"])
    found = si.spark.tally(["POLYGON ((0 0, 9 0, 0 9))"], trips, by="time")
    assert (found.groups.tolist(), found.count.tolist()) == ([noon], [[2]])


def test_locate_adds_a_column(frame):
    found = si.spark.locate(ZONES, frame.repartition(3), **XY).toArrow().sort_by("row")
    assert found.column_names == [*frame.columns, "item"]
    assert (
        found["item"].to_pylist() == si.PolygonIndex(ZONES).locate((TRIPS.lon, TRIPS.lat)).tolist()
    )


def test_a_wrong_frame_is_refused_before_any_work(frame):
    with pytest.raises(ValueError, match="by: the frame needs one column 'hour'"):
        si.spark.tally(ZONES, frame, **XY, by="hour")
    with pytest.raises(TypeError, match="frame: expected a Spark DataFrame"):
        si.spark.locate(ZONES, TRIPS, **XY)
