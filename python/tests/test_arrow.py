"""Arrow's columns, tables and streams, and tallies by several weights and groups."""

import pickle
import tracemalloc
import weakref
from decimal import Decimal

import duckdb
import geopandas
import numpy as np
import pandas
import polars
import pyarrow as pa
import pytest
import shapely
from numpy.testing import assert_array_equal

import simplex_index as si
import simplex_index._arrow

RNG = np.random.default_rng(4)
ZONES = shapely.box([0, 4], 0, [4, 8], 8)
TIMES = pandas.to_datetime(1729983600 + RNG.integers(-(10**7), 10**7, 600), unit="s", utc=True)
TRIPS = pandas.DataFrame(
    {
        "fare": RNG.integers(0, 99, 600) / 4,
        "y": RNG.random(600) * 9,
        "x": RNG.random(600) * 9,
        "riders": RNG.integers(1, 5, 600),
        "paid": RNG.choice(["card", "cash", None], 600),
        "time": TIMES.tz_convert("Asia/Kolkata").where(RNG.random(600) > 0.1),
    }
)
ITEMS = np.where((TRIPS.x > 8) | (TRIPS.y > 8), -1, TRIPS.x // 4).astype(int)

TABLES = {
    "pandas": lambda: TRIPS,
    "pyarrow": lambda: pa.table(TRIPS),
    "polars": lambda: polars.from_arrow(pa.table(TRIPS)).with_columns(note=None),
    "stream": lambda: pa.table(TRIPS).to_reader(70),
    "duckdb": lambda: duckdb.connect(config={"threads": 1}).from_arrow(pa.table(TRIPS)),
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(simplex_index._arrow, "ROWS_AT_ONCE", 100)


@pytest.mark.parametrize("kind", TABLES)
def test_several_weights_and_groups_equal_pandas(kind):
    found = si.tally(ZONES, TABLES[kind](), weights=["fare", "riders"], by=["paid", "riders"])
    groups = TRIPS.assign(item=ITEMS)[ITEMS >= 0].groupby(["item", "paid", "riders"], dropna=False)
    wanted = groups.agg(a=("x", "size"), b=("fare", "sum"), c=("riders", "sum"), d=("fare", "max"))
    frame = pickle.loads(pickle.dumps(found)).to_pandas()
    assert list(map(str, frame.index)) == list(map(str, wanted.index))
    assert frame.riders_sum.dtype == np.int64
    assert_array_equal(frame[["count", "fare_sum", "riders_sum", "fare_max"]], wanted)
    assert found.to_arrow().to_pandas().set_index(frame.index.names).equals(frame)
    assert (
        found.sum["fare"].shape == (2, 12) and found.groups["riders"].tolist() == [1, 2, 3, 4] * 3
    )


@pytest.mark.parametrize("kind", ["pandas", "polars", "stream"])
@pytest.mark.parametrize("span", ["year", "month", "day", "hour", "weekday", "hour-of-day"])
def test_times_are_grouped_in_their_own_zone(kind, span):
    local = TRIPS.time.dt.tz_localize(None).dt
    wanted = {
        "year": local.year,
        "month": local.to_period("M").dt.start_time.dt.date,
        "day": local.date,
        "hour": local.floor("h").dt.tz_localize("Asia/Kolkata"),
        "weekday": local.dayofweek + 1,
        "hour-of-day": local.hour,
    }[span]
    counts = wanted[ITEMS == 1].value_counts().sort_index()
    found = si.tally(ZONES[1:], TABLES[kind](), by=f"time:{span}").to_arrow()
    assert found["group"].to_pylist() == [*counts.index, None]
    assert found["count"].to_pylist() == [*counts, wanted[ITEMS == 1].isna().sum()]


def test_data_may_stand_in_place_of_names():
    weights, by = {"f": TRIPS.fare}, {"hour": (TRIPS.time, "hour"), "p": TRIPS.paid}
    found = si.tally(ZONES, (TRIPS.x, TRIPS.y), weights=weights, by=by).to_arrow()
    named = si.tally(ZONES, TRIPS, weights="fare", by={"hour": "time:hour", "p": "paid"})
    assert found == named.to_arrow()
    assert found.column_names == ["item", "hour", "p", "count", "sum", "mean", "min", "max"]


@pytest.mark.parametrize("encoding", ["WKB", "interleaved", "separate"])
@pytest.mark.parametrize(
    "texts",
    [
        ["POINT (1 1)", "POINT (5 1)"],
        ["MULTIPOINT (1 1, 5 1)", "MULTIPOINT (9 9)"],
        ["LINESTRING (1 1, 5 1)", "LINESTRING (5 9, 5 2)"],
        ["MULTILINESTRING ((1 9, 1 7), (5 9, 9 9))", "MULTILINESTRING ((9 1, 5 1))"],
        ["POLYGON ((-2 -2, 20 -2, -2 20, -2 -2), (-1 -1, 4.5 -1, 4.5 9, -1 9, -1 -1))"],
        ["MULTIPOLYGON (((-9 -9, 40 -9, -9 40, -9 -9)), ((-8 -8, 39 -8, -8 39, -8 -8)))"],
    ],
)
def test_geoarrow_is_read_in_every_encoding(texts, encoding):
    empty = texts[0].split()[0] + " EMPTY"
    frame = geopandas.GeoDataFrame(geometry=shapely.from_wkt([*texts, None, empty] * 2), crs=2263)
    options = {"geometry_encoding": "WKB" if encoding == "WKB" else "geoarrow"}
    table = pa.table(frame.to_arrow(**options, interleaved=encoding == "interleaved"))[1:]
    index = si.PolygonIndex(geopandas.GeoSeries(ZONES, crs=2263))
    wanted = index.report(frame[1:])
    assert wanted.size
    for form in table, table.to_reader(2), polars.from_arrow(table):
        assert_array_equal(index.report(form), wanted)
    with pytest.raises(ValueError, match="2263"):
        si.PolygonIndex(geopandas.GeoSeries(ZONES, crs=27700)).count(table)


def test_a_plain_column_of_wkb_makes_no_objects():
    xy = RNG.random((50_000, 2)) * 9
    wkb = pa.array(shapely.to_wkb(shapely.points(xy)))
    cents = pa.array([Decimal("0.10")] * len(xy))
    table = pa.table({"shape": wkb, "cents": cents, "kind": ["north", "south"] * 25_000})
    for form in table, polars.from_arrow(table):
        tracemalloc.start()
        found = si.tally(ZONES, form, weights="cents", by="kind")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 40 * len(xy)
        assert_array_equal(found.sum, si.tally(ZONES, xy, by=table["kind"]).count / 10)
    assert_array_equal(si.PolygonIndex(ZONES).locate(wkb), si.PolygonIndex(ZONES).locate(xy))


@pytest.mark.parametrize(
    "ask", [lambda it: si.tally(ZONES, it).count, si.PolygonIndex(ZONES).count]
)
def test_a_stream_is_not_gathered(ask):
    columns = []

    def batches():
        for _ in range(30):
            assert sum(it() is not None for it in columns) <= 2
            columns.append(weakref.ref(x := np.ones(100)))
            yield pa.record_batch({"x": x, "y": x})

    schema = pa.schema({"x": pa.float64(), "y": pa.float64()})
    assert ask(pa.RecordBatchReader.from_batches(schema, batches())).sum() == 3000
    assert ask(pa.RecordBatchReader.from_batches(schema, [])).sum() == 0


def test_faults_name_their_cause():
    late = pa.table({"wkt": ["POINT (1 1)"] * 150 + ["POINT (1"]}).to_reader(100)
    wkb = pa.array([shapely.Point(1, 1).wkb])
    for cause, ask in {
        r"points\[100:\]\[50\]": lambda: si.tally(ZONES, late),
        "several geometries": lambda: si.tally(ZONES, pa.table({"a": wkb, "b": wkb})),
        "needs one column 'tip'": lambda: si.tally(ZONES, TRIPS, weights=["fare", "tip"]),
        "are no table": lambda: si.tally(ZONES, [[1, 1]], by="paid"),
        "hour-of-day, not `week`": lambda: si.tally(ZONES, TRIPS, by="time:week"),
        "column of times": lambda: si.tally(ZONES, TRIPS, by="fare:hour"),
        "its times go by": lambda: si.tally(ZONES, TRIPS, by="time:year").merge(
            si.tally(ZONES, TRIPS, by="time:weekday")
        ),
        "differ in the names": lambda: si.tally(ZONES, TRIPS, weights=["fare"]).merge(
            si.tally(ZONES, TRIPS, weights=["riders"])
        ),
    }.items():
        with pytest.raises((ValueError, TypeError), match=cause):
            ask()
