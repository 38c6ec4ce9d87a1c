"""Pickles, and the files of the command and of earlier releases."""

import io
import pickle

import geopandas
import numpy as np
import pandas
import pytest
import scenes
from numpy.testing import assert_array_equal

import simplex_index as si

FROZEN = scenes.FIXTURES / "saved" / "format-1"
DEMO = scenes.FIXTURES / "demo"


def copies(index, folder):
    index.save(folder / "saved.idx")
    return pickle.loads(pickle.dumps(index)), si.load(folder / "saved.idx")


@pytest.mark.parametrize(
    ("kind", "make"),
    [
        (si.PointIndex, scenes.multipoints),
        (si.SegmentIndex, scenes.lines),
        (si.SegmentIndex, scenes.polygons),
        (si.PolygonIndex, scenes.polygons),
        (si.StabIndex, lambda rng, n: scenes.lattice(rng, n, 3)),
    ],
)
def test_a_copy_answers_alike(kind, make, tmp_path):
    rng = np.random.default_rng(1)
    index = kind(make(rng, 60), np.where(rng.random(60) < 0.5, np.nan, 1 + rng.random(60)))
    queries = (scenes.points if kind is si.StabIndex else scenes.mixture)(rng, 100)
    for copy in copies(index, tmp_path):
        assert type(copy) is kind
        for verb in "report", "sum", "min":
            assert_array_equal(getattr(copy, verb)(queries), getattr(index, verb)(queries))


def test_a_mesh_is_copied(tmp_path):
    for copy in copies(si.Mesh(np.eye(4, 3), [[0, 1, 2, 3]]), tmp_path):
        assert copy.interpolate([4, 8, 0, 0], [[0.25, 0.5, 0]]).tolist() == [5]
    with pytest.raises(ValueError, match="it holds no PointIndex"):
        si.PointIndex.load(tmp_path / "saved.idx")


def test_a_pickle_keeps_the_crs():
    zones = geopandas.GeoSeries.from_wkt(["POLYGON ((0 0, 1 0, 0 1, 0 0))"], crs=4326)
    with pytest.raises(ValueError, match="CRS"):
        pickle.loads(pickle.dumps(si.PolygonIndex(zones))).count(zones.to_crs(3857))


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.index")), ids=lambda path: path.stem)
def test_frozen_files_answer_as_the_command_does(path, tmp_path):
    index = si.load(path)
    if isinstance(index, si.StabIndex):
        file = FROZEN / ("sites.csv" if index.dimension == 2 else "sites-3d.csv")
        queries = pandas.read_csv(file)
    elif index.dimension == 3:
        table = pandas.read_csv(file := FROZEN / "halfspaces.csv")
        queries = si.Halfspaces(table[["nx", "ny", "nz"]], table.offset)
    else:
        queries = (file := FROZEN / "regions.wkt").read_text().splitlines()
    options = ["--outlines"] if path.stem.endswith("outlines") else []
    wanted = pandas.read_csv(io.StringIO(scenes.command("count", path, file, *options)))["count"]
    assert wanted.any()
    for opened in index, *copies(index, tmp_path):
        assert_array_equal(opened.count(queries), wanted)


def test_the_frozen_mesh_opens():
    assert si.load(FROZEN / "square.mesh").interpolate([0, 4, 8, 4], [[1, 3]]).tolist() == [4]


def test_the_commands_polygons_open_as_either_index():
    yards = si.load(FROZEN / "yards.index")
    assert yards.names == ["court", "bow", "none", "pair"]
    assert si.tally(yards, [[10, 10], [6, 6]]).count.tolist() == [1, 1, 0, 1]
    walls = pickle.loads(pickle.dumps(si.SegmentIndex.load(FROZEN / "yards.index")))
    assert walls.shoot([30, 3], [-1, 0]).item.tolist() == [3]
    with pytest.raises(ValueError, match="the index holds segments"):
        si.PointIndex.load(FROZEN / "yards.index")


def test_the_command_opens_what_python_saves(tmp_path):
    towns = pandas.read_csv(DEMO / "towns.csv")
    si.PointIndex((towns.x, towns.y), towns.weight).save(tmp_path / "towns.idx")
    found = scenes.command("sum", tmp_path / "towns.idx", DEMO / "districts.csv")
    assert found == (DEMO / "expected" / "districts.sum.csv").read_text()


def test_bad_files_are_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        si.load(tmp_path / "absent")
    with pytest.raises(FileNotFoundError, match="absent"):
        si.PointIndex([]).save(tmp_path / "absent" / "file")
    (tmp_path / "cut").write_bytes((FROZEN / "yards.index").read_bytes()[:-9])
    with pytest.raises(ValueError, match="cut: the saved index is cut short"):
        si.load(tmp_path / "cut")
