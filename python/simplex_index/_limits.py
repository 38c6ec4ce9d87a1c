"""Which hits of a ray count, and which item a query passes over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._numbers import (
    Floats,
    Integers,
    check_aligned,
    check_column,
    contiguous,
    pandas_index,
    to_array,
    to_floats,
)
from ._options import distance
from ._shapes import Shapes


class Limits(NamedTuple):
    """Each has one value for all rays, or one for each."""

    min_t: Floats
    max_t: Floats
    skip: Integers


def to_skips(skip: ArrayLike | None, items: int) -> Integers:
    """Ids among so many items, with -1 for none."""
    ids, missing = to_array(-1 if skip is None else skip, "skip")
    if ids.size and (ids.dtype.kind not in "iu" or (missing is not None and missing.any())):
        raise TypeError(f"skip: expected integers, with -1 for none, not {ids.dtype}")
    check_column(ids := np.atleast_1d(ids), "skip")
    for row in np.flatnonzero((ids < -1) | (ids >= items))[:1]:
        raise ValueError(f"skip[{row}]: there is no item {ids[row]}; pass -1 for none")
    return contiguous(ids.astype(np.int64))


def to_limits(
    rays: Shapes, min_t: ArrayLike | None, max_t: ArrayLike, skip: ArrayLike | None, items: int
) -> Limits:
    """Those of some rays among so many items."""
    given = {"min_t": min_t, "max_t": max_t, "skip": skip}
    check_aligned(origins=rays.labels, **{name: pandas_index(it) for name, it in given.items()})
    limits = Limits(
        _times(-np.inf if min_t is None else min_t, "min_t", -np.inf),
        _times(max_t if hasattr(max_t, "__len__") else distance(max_t, "max_t"), "max_t", 0),
        to_skips(skip, items),
    )
    for name, values in zip(limits._fields, limits, strict=True):
        if len(values) not in (1, len(rays)):
            raise ValueError(f"{name} has {len(values)} rows, and there are {len(rays)} rays")
    return limits


def _times(value: ArrayLike, name: str, least: float) -> Floats:
    check_column(times := np.atleast_1d(to_floats(value, name)), name)
    for row in np.flatnonzero(~(times >= least))[:1]:
        wanted = "a number" if least else "a number of 0 or more"
        raise ValueError(f"{name}[{row}]: expected {wanted}, not {times[row]}")
    return contiguous(times)
