"""Numbering the groups of a tally, in an order that does not depend on the points'."""

import datetime
import zoneinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._numbers import comes_from, is_missing, to_column, unwrap_arrow

Numbers = NDArray[np.uint32]

# Integers that span less than this are numbered without a sort.
NARROW_RANGE = 1 << 20


class Meaning(NamedTuple):
    """What the type of a column says of its labels, beyond what NumPy keeps."""

    # Categories that have an order of their own.
    order: tuple[Any, ...] = ()
    # The time zone of times that are kept in UTC.
    zone: str | None = None


def meaning_of(by: Any) -> Meaning:
    """For a column of pandas, Polars or Arrow."""
    dtype, by = getattr(by, "dtype", None), unwrap_arrow(by)
    if comes_from(by, "pyarrow") and hasattr(by, "type"):
        chunks = getattr(by, "chunks", [by]) if getattr(by.type, "ordered", False) else []
        order = dict.fromkeys(it for chunk in chunks for it in chunk.dictionary.to_pylist())
        return Meaning(tuple(order), getattr(getattr(by.type, "value_type", by.type), "tz", None))
    is_ordered = getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum"
    categories: Any = np.asarray(dtype.categories) if dtype is not None and is_ordered else []
    return Meaning(tuple(categories), getattr(dtype, "time_zone", None))


def in_order(groups: NDArray[Any], order: tuple[Any, ...]) -> tuple[NDArray[Any], Numbers]:
    """The groups in the order of some categories, and the new position of each."""
    ranks = {label: rank for rank, label in enumerate(order)}
    places = np.argsort([ranks.get(it, len(ranks)) for it in groups], kind="stable")
    return groups[places], np.argsort(places).astype(np.uint32)


def in_zone(times: NDArray[Any], zone: str) -> NDArray[Any]:
    """Times in UTC as Python's own, in a zone such as "Asia/Tokyo" or "+09:00"."""
    is_offset = zone.startswith(("+", "-"))
    local = (
        datetime.time.fromisoformat(f"00:00{zone}").tzinfo if is_offset else zoneinfo.ZoneInfo(zone)
    )
    plain = times.astype("datetime64[us]").tolist()
    return np.array(
        [it and it.replace(tzinfo=datetime.UTC).astimezone(local) for it in plain], object
    )


def number_groups(by: Any) -> tuple[NDArray[Any], Numbers]:
    """The distinct labels in order, with a missing one last, and the position of each row's."""
    labels, missing = to_column(by, "by")
    if missing is not None and missing.any():
        if labels.dtype.kind in "fmM":
            return number_groups(np.where(missing, np.array(None, labels.dtype), labels))
        if labels.dtype.kind in "OUST":
            return _number_objects(np.where(missing, np.array(None), labels).tolist())
        groups, present = number_groups(labels[~missing])
        numbers = np.full(len(labels), len(groups), np.uint32)
        numbers[~missing] = present
        return np.array([*groups.tolist(), None], object), numbers
    if labels.dtype.kind in "OUST":
        return _number_objects(labels.tolist())
    if labels.dtype.kind in "iu" and len(labels):
        least = labels.min()
        if int(labels.max()) - int(least) < NARROW_RANGE:
            offsets = np.subtract(labels, least, dtype=np.int64, casting="unsafe")
            is_used = np.bincount(offsets) > 0
            groups = np.flatnonzero(is_used).astype(labels.dtype) + least
            return groups, (np.cumsum(is_used) - 1).astype(np.uint32)[offsets]
    # Adding zero makes the two zeros one.
    groups, inverse = np.unique(
        labels + 0 if labels.dtype.kind == "f" else labels, return_inverse=True
    )
    return groups, inverse.astype(np.uint32)


def _number_objects(labels: list[Any]) -> tuple[NDArray[Any], Numbers]:
    try:
        numbers = dict.fromkeys(labels, -1)
        groups = sorted(label for label in numbers if not is_missing(label))
    except TypeError as error:
        raise TypeError(f"by: the labels cannot be put in order ({error})") from None
    numbers = dict.fromkeys(numbers, len(groups)) | {it: at for at, it in enumerate(groups)}
    groups += [None] * (len(numbers) > len(groups))
    positions = np.fromiter(map(numbers.__getitem__, labels), np.uint32, len(labels))
    return np.fromiter(groups, object, len(groups)), positions


def unite_groups(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], list[list[int]]]:
    """The labels of two tallies together, and the new position of each of theirs."""
    # An empty batch may have had any type.
    parts = [part for part in (first, second) if len(part)] or [first]
    if parts[0].dtype.kind != parts[-1].dtype.kind:
        # A common type could round integers, or make integers of dates.
        parts = [
            np.fromiter(it if it.dtype.kind in "mM" else it.tolist(), object, len(it))
            for it in parts
        ]
    try:
        groups, numbers = number_groups(np.concatenate(parts))
    except TypeError:
        kinds = f"{first.dtype} and {second.dtype}"
        raise TypeError(f"other: groups of {kinds} cannot be put in one order") from None
    return groups, [numbers[: len(first)].tolist(), numbers[len(first) :].tolist()]
