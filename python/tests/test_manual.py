"""The README and the manual: their examples run as written, and their links lead somewhere.

The Rust examples are doctests of `simplex-index`.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import scenes

PAGES = [scenes.ROOT / "README.md", *sorted((scenes.ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def demo(tmp_path):
    return shutil.copytree(scenes.ROOT / "fixtures/demo", tmp_path / "demo")


@pages_with("python")
def test_the_python_examples_run(page, demo):
    script = "\n".join(blocks(page, "python"))
    assert "assert" in script
    # Spark's workers would take the first Python on the path, which is not that of the tests.
    env = {**os.environ, "PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    subprocess.run([sys.executable, "-c", script], cwd=demo, env=env, timeout=300, check=True)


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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"(?:\]\(|src=\")([^)#\"]*)#?([^)\"]*)", prose):
        if name.startswith("https://"):
            continue
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
