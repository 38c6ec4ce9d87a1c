"""Tests of the command's readers. They are in Python so that GDAL and Arrow write their files."""

import re
import subprocess

import pytest
import scenes

SQUARE = "POLYGON ((0 0, 8 0, 8 8, 0 8, 0 0))\n"


class Shell:
    """Runs the command in a scratch folder, which has `square.wkt`."""

    def __init__(self, folder):
        self.folder = folder
        self.write("square.wkt", SQUARE)

    def __truediv__(self, name):
        return self.folder / name

    def write(self, name, contents):
        (self / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)

    def run(self, arguments, status=0, stdin=None):
        """The rows below the header, with spaces between them, and standard error."""
        words = [scenes.PROGRAM, *arguments.split()]
        piped = (self / stdin).read_bytes() if stdin else b""
        done = subprocess.run(words, cwd=self.folder, input=piped, capture_output=True, timeout=60)
        assert done.returncode == status, (arguments, done.stderr)
        return " ".join(done.stdout.decode().splitlines()[1:]), done.stderr.decode()

    def rows(self, arguments, stdin=None):
        return self.run(arguments, stdin=stdin)[0]

    def error(self, arguments, stdin=None):
        rows, message = self.run(arguments, 1, stdin)
        assert not rows
        return message

    def advice(self, arguments):
        """The first option that the error spells out."""
        return re.search(r"`(--[^`]+)`", self.error(arguments))[1]


@pytest.fixture
def shell(tmp_path):
    return Shell(tmp_path)
