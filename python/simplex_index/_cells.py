"""From the forms that cells come in to VTK's: a number for each kind, and all vertices in turn."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._numbers import Marks, contiguous, place, to_array


class Kind(NamedTuple):
    """A kind of cell."""

    vtk_type: int
    corners: int
    dimension: int


# By meshio's names.
KINDS = {
    "vertex": Kind(1, 1, 0),
    "line": Kind(3, 2, 1),
    "triangle": Kind(5, 3, 2),
    "quad": Kind(9, 4, 2),
    "tetra": Kind(10, 4, 3),
    "pyramid": Kind(14, 5, 3),
    "wedge": Kind(13, 6, 3),
    "hexahedron": Kind(12, 8, 3),
}


class Cells(NamedTuple):
    """Cells of any kinds."""

    vtk_types: NDArray[np.uint8]
    corners: NDArray[np.uint32]
    # That of the highest kind.
    dimension: int


def to_cells(cells: ArrayLike | Mapping[str, ArrayLike], vertices: int, is_planar: bool) -> Cells:
    """Those of an array, or of an array for each kind."""
    if not isinstance(cells, Mapping):
        return _of_array(cells, vertices, is_planar)
    blocks = []
    for name, rows in cells.items():
        kind, called = _kind_named(name), f"cells[{name!r}]"
        corners = to_corners(rows, called, kind.corners, vertices)
        types = np.full(len(corners), kind.vtk_type, np.uint8)
        blocks.append(Cells(types, corners.ravel(), kind.dimension if len(corners) else 0))
    return Cells(
        np.concatenate([np.zeros(0, np.uint8), *(it.vtk_types for it in blocks)]),
        np.concatenate([np.zeros(0, np.uint32), *(it.corners for it in blocks)]),
        max((it.dimension for it in blocks), default=0),
    )


def to_corners(value: ArrayLike, name: str, width: int, vertices: int) -> NDArray[np.uint32]:
    """So many vertices in each row."""
    corners, missing = to_array(value, name)
    if corners.shape != (0,) and corners.shape[1:] != (width,):
        advice = "; split other faces, as trimesh does" if name == "faces" else ""
        raise ValueError(f"{name}: expected the shape (m, {width}), not {corners.shape}{advice}")
    return _checked(corners, missing, name, vertices).reshape(-1, width)


def _kind_named(name: Any) -> Kind:
    if name in KINDS:
        return KINDS[name]
    first_order = re.sub(r"\d+$", "", str(name))
    if first_order in KINDS:
        raise ValueError(
            f"cells: {name!r} is of a higher order. To interpolate between its corners alone, "
            f"pass {{{first_order!r}: cells[{name!r}][:, :{KINDS[first_order].corners}]}}"
        )
    raise ValueError(f"cells: the kind {name!r} is none of {', '.join(map(repr, KINDS))}")


def _of_array(cells: ArrayLike, vertices: int, is_planar: bool) -> Cells:
    corners, missing = to_array(cells, "cells")
    if corners.shape == (0,):
        return to_cells({}, vertices, is_planar)
    names = ["triangle", "quad"] if is_planar else ["triangle", *list(KINDS)[4:]]
    kind = next((KINDS[it] for it in names if corners.shape[1:] == (KINDS[it].corners,)), None)
    if kind is None:
        suited = ", ".join(f"{KINDS[it].corners} for {it}" for it in names[not is_planar :])
        raise ValueError(
            f"cells: expected the shape (m, k), where k is {suited}, not {corners.shape}. For "
            "cells of a higher order, pass the first columns, which are their corners. From "
            "meshio, pass cells_dict"
        )
    types = np.full(len(corners), kind.vtk_type, np.uint8)
    if kind != KINDS["quad"] or corners.dtype.kind not in "iuf":
        return Cells(types, _checked(corners, missing, "cells", vertices).ravel(), kind.dimension)
    is_padding = np.zeros(corners.shape, bool)
    is_padding[:, 3] = (corners[:, 3] == -1) | np.isnan(corners[:, 3])
    if missing is not None:
        is_padding[:, 3] |= missing[:, 3]
        missing = missing & ~is_padding
    types[is_padding[:, 3]] = KINDS["triangle"].vtk_type
    checked = _checked(np.where(is_padding, 0, corners), missing, "cells", vertices)
    return Cells(types, checked[~is_padding], 2)


def _checked(
    corners: NDArray[Any], missing: Marks | None, name: str, vertices: int
) -> NDArray[np.uint32]:
    # meshio gives floats for some files.
    if corners.dtype.kind not in "iu" and not (
        corners.dtype.kind == "f" and not (corners > np.floor(corners)).any()
    ):
        raise TypeError(f"{name}: expected integers, not an array of {corners.dtype}")
    is_bad = ~((corners >= 0) & (corners < min(vertices, 2**32)))
    if missing is not None:
        is_bad |= missing
    if is_bad.any():
        at = int(np.argmax(is_bad))
        raise ValueError(
            f"{place(name, at, corners.shape)}: there is no vertex {corners.flat[at]}; "
            f"there are {vertices}, numbered from 0"
        )
    return contiguous(corners.astype(np.uint32, copy=False))
