"""Past a limit, out of memory or interrupted, the command ends cleanly and says why."""

import contextlib
import signal
import subprocess
import sys
import time

import pytest
import scenes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is set as Linux has it")

CAP = 3 << 30
FEATURE = '{"type":"Feature","properties":{},"geometry":{"type":"LineString","coordinates":['


def capped(shell, arguments, start, repeated, cap=CAP):
    """The status and the message for input that never ends."""
    words = ["prlimit", f"--as={cap}", scenes.PROGRAM, *arguments.split(), "--threads", "2"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(words, cwd=shell.folder, **pipes) as running:
        with contextlib.suppress(BrokenPipeError):
            running.stdin.write(start.encode())
            block = repeated.encode() * ((1 << 20) // len(repeated) + 1)
            for _ in range(4096):
                running.stdin.write(block)
        message = running.communicate()[1].decode()
    return running.returncode, message


@pytest.mark.parametrize(
    ("start", "repeated", "limit"),
    [
        ("x,y\n", "1", "256 MiB"),
        ('x,y,name\n1,1,"', "a\n" + "b" * 1000, "256 MiB"),
        (FEATURE, "[1.0000000000001,1.0000000000001],", "256 MiB"),
        ("x,y," + "name," * 70_000 + "\n", "1,1\n", "65536 columns"),
        ("x,y," + "n" * (17 << 20) + "\n", "1,1,1\n", "16 MiB"),
        ("", '{"a":', "64 deep"),
        ("GEOMETRYCOLLECTION(" * 100 + "\n", "POINT (1 1)\n", "64 deep"),
        (FEATURE + "[0,0]," * (1 << 23) + "[0,0]]}}", "\n", "8388608 vertices"),
        ("LINESTRING(" + "0 0," * (1 << 23) + "0 0)", "\n", "8388608 vertices"),
    ],
    ids=range(9),
)
def test_input_past_a_limit_is_refused_by_name(shell, start, repeated, limit):
    status, message = capped(shell, "count - square.wkt", start, repeated)
    assert status == 1 and limit in message


def test_running_out_of_memory_is_an_error(shell):
    status, message = capped(shell, "build - -o out.index", "x,y\n", "1,1\n", cap=400 << 20)
    assert (status, message) == (1, "error: there is not enough memory for this job\n")
    assert [it.name for it in shell.folder.iterdir()] == ["square.wkt"]


def has_begun(folder):
    """An empty file may be a mere trial of the folder, and be gone again at once."""
    with contextlib.suppress(FileNotFoundError):
        return any(it.stat().st_size for it in folder.glob(".simplex-*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_file_behind(shell, number):
    words = [scenes.PROGRAM, "locate", "square.wkt", "-", "-o", "out.csv"]
    with subprocess.Popen(words, cwd=shell.folder, stdin=subprocess.PIPE, bufsize=0) as running:
        running.stdin.write(b"x,y\n" + b"1,1\n" * 100)
        while not has_begun(shell.folder):
            assert running.poll() is None
            time.sleep(0.01)
        running.send_signal(number)
        assert running.wait() == -number
    assert [it.name for it in shell.folder.iterdir()] == ["square.wkt"]
