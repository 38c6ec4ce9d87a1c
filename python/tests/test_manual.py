"""The README and the manual: their examples run as written, and their links lead somewhere.

The Rust examples are doctests of `simplex-index`.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import pandas
import pytest
import scenes

PAGES = [scenes.ROOT / "README.md", *sorted((scenes.ROOT / "docs").glob("*.md"))]
RECIPES = scenes.ROOT / "docs/recipes.md"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def demo(tmp_path, page):
    name = "recipes" if page == RECIPES else "demo"
    return shutil.copytree(scenes.ROOT / "fixtures" / name, tmp_path / name)


@pages_with("python")
def test_the_python_examples_run(page, demo):
    script = "\n".join(blocks(page, "python"))
    assert "assert" in script
    subprocess.run([sys.executable, "-c", script], cwd=demo, timeout=300, check=True)


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@pages_with("console")
def test_the_commands_print_and_draw_what_is_shown(page, demo):
    path = f"{Path(scenes.PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
    examples = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M)
    assert examples
    for command, shown in examples:
        done = subprocess.run(
            ["sh", "-c", f"exec 2>&1; {command}"],
            cwd=demo,
            env={**os.environ, "PATH": path},
            capture_output=True,
            text=True,
            timeout=60,
        )
        # Three dots stand for a figure that may change.
        assert re.fullmatch(re.escape(shown).replace(r"\.\.\.", ".+"), done.stdout), command
        assert (done.returncode != 0) == shown.startswith("error:"), command
    for picture in demo.glob("*.svg"):
        assert picture.read_text() == (scenes.ROOT / "docs/images" / picture.name).read_text()


@pytest.mark.parametrize("page", [RECIPES], ids=["recipes"])
def test_the_recipes_agree_with_geopandas_on_binary_files_in_the_packages_command(page, demo):
    def read(name):
        return geopandas.read_file(demo / name).to_crs(2263)

    districts, tracts, roads = (read(f"{it}.geojson") for it in ("districts", "tracts", "roads"))
    trips = pandas.read_csv(demo / "trips.csv", parse_dates=["time"])
    districts.to_file(demo / "districts.shp")
    tracts.to_crs(4326).to_file(demo / "tracts.gpkg")
    trips.to_parquet(demo / "trips.parquet")
    binary = {"districts.geojson": "shp", "tracts.geojson": "gpkg", "trips.csv": "parquet"}
    for line in re.findall(r"^\$ simplex (.*)", "".join(blocks(page, "console")), re.M):
        words = [f"{Path(it).stem}.{binary[it]}" if it in binary else it for it in line.split()]
        subprocess.run([sys.executable, "-m", "simplex_index", *words], cwd=demo, check=True)

    for end in "from", "to":
        points = geopandas.points_from_xy(trips[f"{end}_lon"], trips[f"{end}_lat"], crs=4326)
        ends = geopandas.GeoDataFrame(geometry=points.to_crs(2263))
        trips[end] = geopandas.sjoin(ends, districts)["name"]
    fares = trips.dropna(subset="to").fillna("").groupby(["to", "from", trips.time.dt.hour]).fare
    flows = pandas.read_csv(demo / "flows.csv").fillna("")
    assert {tuple(it[:3]): it[4] for it in flows.to_numpy()} == fares.sum().to_dict()
    found = read("people-and-roads.gpkg")
    for at, district in enumerate(districts.geometry):
        people = (tracts.intersection(district).area / tracts.area * tracts.population).sum()
        expected = people, roads.intersection(district).length.sum()
        assert (found["sum"][at], found["size"][at]) == pytest.approx(expected, rel=1e-6)


def test_the_recipe_in_rust_is_the_example_that_is_tested():
    example = scenes.ROOT / "crates/simplex-index/examples/service.rs"
    assert blocks(RECIPES, "rust") == [example.read_text("utf-8").replace("pub(crate) ", "")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


OTHERS = [scenes.ROOT / it for it in ("CHANGELOG.md", "benches/README.md", "xtask/README.md")]


@pytest.mark.parametrize("page", PAGES + OTHERS, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"(?:\]\(|src=\")([^)#\"]*)#?([^)\"]*)", prose):
        if name.startswith("https://"):
            continue
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
