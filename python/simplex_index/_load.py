"""Opening a saved index of any kind."""

from . import _native
from ._indexes import PointIndex, PolygonIndex, SegmentIndex, StabIndex
from ._mesh import Mesh
from ._options import thread_count
from ._saved import Path, file_name
from ._surface import Surface


def load(
    path: Path, *, threads: int | None = None
) -> PointIndex | SegmentIndex | StabIndex | PolygonIndex | Mesh | Surface:
    """Opens a file that ``save``, the ``simplex`` command or the Rust library wrote.

    The command's index of polygons opens as a `PolygonIndex`. If it also has their outlines,
    ``SegmentIndex.load`` opens those.

    >>> import tempfile, simplex_index as si
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     si.PointIndex([[1, 1], [2, 2]]).save(f"{folder}/towns.idx")
    ...     si.load(f"{folder}/towns.idx")
    <PointIndex of 2 in 2D>
    """
    native = _native.load(file_name(path), b"", None, thread_count(threads))
    if isinstance(native, _native.Mesh):
        return Mesh._around(native)
    if isinstance(native, _native.Surface):
        return Surface._around(native)
    kinds = (PointIndex, SegmentIndex, StabIndex, PolygonIndex)
    return next(kind._around(native) for kind in kinds if kind._family == native.family)
