"""Numbering the groups of a tally, in an order that does not depend on the points'."""

import datetime
import zoneinfo
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrow import in_memory, is_arrow, whole
from ._numbers import contiguous, is_missing, to_column, unwrap_arrow

Numbers = NDArray[np.uint32]

# Integers that span less than this are numbered without a sort.
NARROW_RANGE = 1 << 20


class Labels(NamedTuple):
    """The distinct labels of one column in order, with a missing one last."""

    values: NDArray[Any]
    # Categories that have an order of their own.
    order: tuple[Any, ...] = ()
    # The time zone of times that are kept in UTC.
    zone: str | None = None


class Groups(NamedTuple):
    """The labels of each column, and for each group the position of its label there."""

    columns: list[Labels]
    places: list[Numbers]

    @property
    def size(self) -> int:
        """The number of groups."""
        return len(self.places[0])


def group(columns: Sequence[tuple[Labels, Numbers]]) -> tuple[Groups, Numbers]:
    """The combinations of labels that some rows have, in order, and the position of each row's."""
    (first, numbers), *others = columns
    places = [np.arange(len(first.values), dtype=np.uint32)]
    for labels, own in others:
        size = max(len(labels.values), 1)
        pairs, numbers = number_groups(numbers.astype(np.int64) * size + own)
        places = [*(it[pairs // size] for it in places), (pairs % size).astype(np.uint32)]
    return Groups([it for it, _ in columns], places), numbers


def unite(first: Groups, second: Groups) -> tuple[Groups, list[list[int]]]:
    """The groups of two tallies together, and the new position of each of theirs."""
    columns = []
    for own, theirs, own_places, their_places in zip(
        first.columns, second.columns, first.places, second.places, strict=True
    ):
        if len(own.values) and len(theirs.values) and (own.zone is None) != (theirs.zone is None):
            raise TypeError("other: only one of the tallies is by times that have a zone")
        values, moved = _unite_values(own.values, theirs.values)
        kept = own if len(own.values) else theirs
        order = tuple(dict.fromkeys(kept.order + theirs.order)) if kept.order else ()
        numbers = np.concatenate([moved[own_places], moved[len(own.values) :][their_places]])
        columns.append(_in_order(Labels(values, order, kept.zone), numbers))
    groups, numbers = group(columns)
    return groups, [numbers[: first.size].tolist(), numbers[first.size :].tolist()]


def label(by: Any, span: str | None, threads: int | None) -> tuple[Labels, Numbers]:
    """The labels of a column, or of its times by a span, and the position of each row's."""
    dtype, by = getattr(by, "dtype", None), in_memory(unwrap_arrow(by))
    column = whole(by) if is_arrow(by) else None
    zone = None if column is None else column.zone
    if span is not None:
        return _by_span(by if column is None else column, zone, span, threads)
    order: Any = []
    if column is not None and column.is_text:
        texts, places = column.texts()
        order = [it for it in texts if it is not None] if column.is_ordered else []
        used, places = number_groups(places)
        values, moved = _number_objects([texts[at] for at in used])
        numbers = moved[places]
    else:
        values, numbers = number_groups(by)
    if getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum":
        order = np.asarray(getattr(dtype, "categories"))  # noqa: B009
    elif column is not None and column.is_ordered and not column.is_text:
        chunks = getattr(by, "chunks", [by] if hasattr(by, "dictionary") else [])
        order = dict.fromkeys(it for chunk in chunks for it in chunk.dictionary.to_pylist())
    return _in_order(Labels(values, tuple(order), zone), numbers)


def _by_span(by: Any, zone: str | None, span: str, threads: int | None) -> tuple[Labels, Numbers]:
    if (own := getattr(getattr(by, "dtype", None), "tz", None)) is not None:
        by, zone = by.to_numpy(f"M8[{by.dtype.unit}]"), str(own).removeprefix("UTC") or "UTC"
    times, missing = to_column(by, "by")
    if times.dtype == object and all(
        is_missing(it) or (isinstance(it, datetime.date) and not getattr(it, "tzinfo", None))
        for it in times
    ):
        times = np.array([None if is_missing(it) else it for it in times], "M8[us]")
    if times.dtype.kind != "M":
        raise TypeError(f"by: expected a column of times for `{span}`, not {times.dtype}")
    if missing is not None:
        times = np.where(missing, np.array(None, times.dtype), times)
    seconds = contiguous(times.astype("M8[s]").view(np.int64))
    found = _native.spans(seconds, zone, span, threads)
    is_known = found != np.iinfo(np.int64).min
    values, numbers = number_groups(np.ma.array(found, mask=~is_known))
    if (unit := {"month": "M", "day": "D", "hour": "s"}.get(span.lower())) is not None:
        values = values.astype("M8[s]").astype(f"M8[{unit}]")
    return Labels(values, zone=zone if unit == "s" else None), numbers


def _in_order(labels: Labels, numbers: Numbers) -> tuple[Labels, Numbers]:
    """The same, with the labels in the order of their categories if they have one."""
    if not labels.order:
        return labels, numbers
    ranks = {label: rank for rank, label in enumerate(labels.order)}
    places = np.argsort([ranks.get(it, len(ranks)) for it in labels.values], kind="stable")
    return labels._replace(values=labels.values[places]), np.argsort(places).astype(np.uint32)[
        numbers
    ]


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


def _unite_values(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], Numbers]:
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
        return number_groups(np.concatenate(parts))
    except TypeError:
        kinds = f"{first.dtype} and {second.dtype}"
        raise TypeError(f"other: groups of {kinds} cannot be put in one order") from None
