"""Seeded damage to a file of each format gives an answer or an error, in bounded time and memory.

`SIMPLEX_SEED` and `SIMPLEX_EFFORT` try other and more cases.
"""

import gzip
import os
import random
import subprocess
import sys

import pytest
import scenes
from test_formats import sample
from writers import WRITERS, zstd

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")

SEED, EFFORT = (int(os.environ.get(f"SIMPLEX_{name}", 1)) for name in ("SEED", "EFFORT"))
CAPS = 'ulimit -v 1000000; ulimit -t 20; exec "$@"'
NUMBERS = [
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\x7f\xff\xff\xff",
    b"\0\0\0\0",
    b"\xfe\xff\xff\xff\x07",
]


def capped(shell, *arguments):
    words = ["sh", "-c", CAPS, "sh", scenes.PROGRAM, *arguments, "--threads", "2"]
    return subprocess.run(words, cwd=shell.folder, capture_output=True, timeout=120)


def mutated(rng, contents):
    contents = bytearray(contents)
    # Most of a database is zeros. Headers and footers say where the rest is.
    busy = [at for at, byte in enumerate(contents) if byte]
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.choice(rng.choice([busy, busy, busy[:200], busy[-600:]])) + rng.choice([0, 0, 1])
        new = rng.choice([rng.randbytes(1), rng.randbytes(1), rng.choice(NUMBERS)])
        contents[at : at + rng.choice([len(new)] * 5 + [0, 1, 9])] = new
    return contents


@pytest.mark.parametrize("file", [it for it in WRITERS if it != "folder"])
def test_no_crash_hang_or_runaway_memory(shell, file):
    rng = random.Random(f"{SEED} {file}")
    for make in scenes.points, scenes.polygons:
        WRITERS[file](sample(make), shell / file)
        parts = sorted(shell.folder.glob("map.*")) if file == "map.shp" else [shell / file]
        for case in range(10 * EFFORT):
            part = rng.choice(parts)
            whole, is_cut = part.read_bytes(), case % 10 == 0
            part.write_bytes(
                whole[: rng.randrange(8, max(len(whole) - 1, 9))] if is_cut else mutated(rng, whole)
            )
            done = capped(shell, "sum", file, "square.wkt", "--id", "name", "--weight", "mass")
            assert done.returncode in (0, 1), (case, part, done.stderr)
            assert b"panicked" not in done.stderr
            if done.returncode:
                assert (
                    done.stderr.splitlines()[-1].startswith(f"error: {file}".encode())
                    or b"cannot read" in done.stderr
                    or b"square.wkt" in done.stderr
                )
            # Nothing shows that a table was cut between its rows.
            elif is_cut and part.suffix not in (".csv", ".prj", ".cpg", ".dbf"):
                pytest.fail(f"{part} was cut, and read")
            part.write_bytes(whole)


@pytest.mark.parametrize("pack", [gzip.compress, zstd])
def test_the_limit_on_a_row_holds_after_unpacking(shell, pack):
    shell.write("bomb", pack(b"x,y\n") + pack(b"1" * (1 << 22)) * 1000)
    assert (
        b"the row is longer than the limit of 256 MiB"
        in capped(shell, "count", "bomb", "square.wkt").stderr
    )
