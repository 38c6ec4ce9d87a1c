"""From a radius or a greatest distance, and its unit, to the way that distances are measured."""

import string
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._numbers import (
    Floats,
    check_aligned,
    check_column,
    contiguous,
    pandas_index,
    to_floats,
)
from ._options import flag, whole
from ._places import Placed, compare

# A number, one for each query, text such as "500m", or numbers and their unit.
Length: TypeAlias = ArrayLike | str | tuple[ArrayLike, str]


class Lengths(NamedTuple):
    """One for all queries or one for each, in metres or else in the units of the coordinates."""

    values: Floats
    is_geodesic: bool


class Neighbours(NamedTuple):
    """How many to find, and within which distances."""

    k: int
    limits: Floats
    is_geodesic: bool


def split_unit(length: Length, name: str) -> tuple[Any, str | None]:
    """The numbers, and the unit if there is one."""
    if isinstance(length, tuple) and len(length) == 2 and isinstance(length[1], str):
        return length
    if not isinstance(length, str):
        return length, None
    number = length.strip().rstrip(string.ascii_letters + "°")
    try:
        return float(number), length.strip().removeprefix(number) or None
    except ValueError:
        raise ValueError(f"{name}: expected a number and its unit, not {length!r}") from None


def measure(
    sides: tuple[Placed, Placed],
    length: Length | None,
    name: str,
    *,
    labels: Any,
    geodesic: bool | None,
    threads: int | None,
    edges: bool = True,
) -> Lengths:
    """Checks the data and the queries against each other, and converts an argument.

    ``labels`` is the pandas index of the rows that the lengths go with.
    """
    values, unit = np.array([np.inf]), None
    if length is not None:
        given, unit = split_unit(length, name)
        check_aligned(**{"queries": labels, name: pandas_index(given)})
        values = to_floats(given, name)
        # Among radii, NaN is one that is missing.
        is_bad = values < 0 if values.ndim and name != "max_distance" else ~(values >= 0)
        if is_bad.any():
            at = int(np.argmax(is_bad))
            where = f"{name}[{at}]" if values.ndim else name
            raise ValueError(f"{where}: expected a number of 0 or more, not {values.flat[at]:g}")
        check_column(values := np.atleast_1d(values), name)
    surveys = compare(*sides, threads, edges=edges)
    # Nothing and everything are the same in every unit.
    has_size = unit is not None or values[values < np.inf].any()
    if name != "max_distance" and not has_size and not geodesic:
        return Lengths(contiguous(values), False)
    is_geodesic, scale = _native.ruler(surveys, (name, unit) if has_size else None, geodesic)
    if unit == "deg" and sides[0].dimension > 2:
        raise ValueError(f"{name}: the third coordinate is not in degrees; leave it out")
    return Lengths(contiguous(values * scale), is_geodesic)


def is_on_the_globe(
    sides: tuple[Placed, Placed], geodesic: bool | None, threads: int | None
) -> bool:
    """Checks two sides against each other, and says whether their sizes are in metres."""
    geodesic = None if geodesic is None else flag(geodesic, "geodesic")
    return _native.ruler(compare(*sides, threads), None, geodesic)[0]


def to_neighbours(k: int, limits: Lengths) -> Neighbours:
    """Checks the number of neighbours."""
    return Neighbours(whole(k, "k", 1, 2**63 - 1), *limits)
