"""``python -m simplex_index`` is the ``simplex`` command."""

from ._native import command

if __name__ == "__main__":
    raise SystemExit(command())
