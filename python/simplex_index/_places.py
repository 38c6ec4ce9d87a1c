"""Whether two sets of shapes are in one coordinate system. The command decides by the same code."""

import sys
from typing import Protocol

from . import _native

# The declaration of columns that are named for longitude and latitude.
DEGREES = "longitude and latitude"


class Placed(Protocol):
    """Shapes, or an index of them."""

    @property
    def dimension(self) -> int:
        """The number of coordinates in a point."""

    @property
    def _declaration(self) -> str | None: ...

    def _survey(self, crs: str | None, with_edges: bool, threads: int | None) -> _native.Survey: ...


def compare(
    data: Placed,
    queries: Placed,
    threads: int | None,
    *,
    edges: bool = True,
) -> tuple[_native.Survey, _native.Survey] | None:
    """Raises unless the two belong together. Gives what was found, if there was reason to look.

    With ``edges``, one that may cross the antimeridian is an error too.
    """
    own, theirs = data._declaration, queries._declaration
    if own is None and theirs is None:
        return None
    if own != theirs and _equal_in_pyproj(own, theirs):
        theirs = own
    edges = edges and any(it is not None and _native.is_in_degrees(it) for it in (own, theirs))
    surveys = data._survey(own, edges, threads), queries._survey(theirs, edges, threads)
    surveys[0].check(surveys[1])
    return surveys


def _equal_in_pyproj(first: str | None, second: str | None) -> bool:
    """pyproj knows more projections, and is there whenever GeoPandas has a CRS."""
    pyproj = sys.modules.get("pyproj")
    if pyproj is None or {first, second} & {None, DEGREES}:
        return False
    try:
        return bool(pyproj.CRS(first).equals(second, ignore_axis_order=True))
    except pyproj.exceptions.CRSError:
        return False
