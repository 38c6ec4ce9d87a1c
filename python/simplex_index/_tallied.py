"""The result of a tally."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._groups import Groups, Labels, in_zone, unite
from ._numbers import Floats, Integers, exact_array, is_missing

if TYPE_CHECKING:
    import pandas
    import pyarrow

FIGURES = ("sum", "mean", "min", "max")


@dataclass(frozen=True)
class Parts:
    """What a `Tally` is made of. Titles are None for a column that was given alone."""

    # One for each column of weights, and then any of sizes. There is always one.
    natives: list[_native.Tally]
    # For each column of weights, whether they are integers.
    are_whole: list[bool]
    weight_titles: tuple[str, ...] | None
    groups: Groups | None
    group_titles: tuple[str, ...] | None
    spans: list[str | None]
    # The pandas index of the polygons.
    labels: Any
    # What is measured, such as "geodesic area", unless the shapes are points.
    size: str | None = None


class Tally:
    """What `tally` found.

    Each figure is an array with an entry for each polygon. With ``by`` it has a row for each
    polygon and a column for each of the `groups`. If the weights were a dict or a list of names,
    each figure but the count is a dict of such arrays. A tally pickles, with its sums unrounded.
    """

    def __init__(self, parts: Parts) -> None:
        """Tallies are made by `tally`."""
        self._parts = parts

    @cached_property
    def groups(self) -> Any:
        """The distinct values of ``by`` in order, with a missing one last.

        For a dict or a list of names, the groups are the combinations that occur, and this is a
        dict that gives each column's label of each.
        """
        groups, titles = self._parts.groups, self._parts.group_titles
        if groups is None:
            return None
        columns = [
            (it.values if it.zone is None else in_zone(it.values, it.zone))[places]
            for it, places in zip(groups.columns, groups.places, strict=True)
        ]
        return columns[0] if titles is None else dict(zip(titles, columns, strict=True))

    @cached_property
    def count(self) -> Integers:
        """The number of points, or of shapes that have a size there, with a weight or without."""
        return self._table("count", 0, 0)

    @cached_property
    def size(self) -> Floats:
        """The length of the lines in each polygon, or the area of the polygons."""
        if self._parts.size is None and self.count.any():
            raise ValueError("size: the tally is of points, which have none")
        return self._table("size", -1, 0)

    @cached_property
    def sum(self) -> Any:
        """The exact sum of the weights, rounded once.

        Integers give ``int64``, or Python's integers if a sum is too large for that. Of a line
        or a polygon, the weight times its share is added.
        """
        return self._tables("sum", 0)

    @cached_property
    def mean(self) -> Any:
        """The exact sum over the number of weights, rounded once, or NaN for none."""
        return self._tables("mean", np.nan)

    @cached_property
    def min(self) -> Any:
        """The least weight as ``float64``, or NaN for none."""
        return self._tables("min", np.nan)

    @cached_property
    def max(self) -> Any:
        """The greatest weight as ``float64``, or NaN for none."""
        return self._tables("max", np.nan)

    def to_pandas(self) -> "pandas.DataFrame":
        """The figures as columns, with the index of the polygons if they had one.

        With ``by`` there is a row for each polygon and group that have points, so this also
        serves where there are too many groups for an array. With several weights the columns are
        named as in ``fare_sum``.

        >>> import simplex_index as si
        >>> park = ["POLYGON ((0 0, 9 0, 0 9))"]
        >>> si.tally(park, [[1, 1], [2, 2], [3, 3]], by=["oak", "elm", "oak"]).to_pandas()
                    count
        item group
        0    elm        1
             oak        2
        """
        import pandas

        labels = self._parts.labels
        index = pandas.RangeIndex(len(self), name="item") if labels is None else labels
        if self._parts.groups is not None:
            polygons, columns = self._rows()
            levels = [index.get_level_values(level)[polygons] for level in range(index.nlevels)]
            levels += [_in_pandas(*it) for it in columns.values()]
            index = pandas.MultiIndex.from_arrays(levels, names=[*index.names, *columns])
        return pandas.DataFrame(self._figures(), index=index)

    def to_arrow(self) -> "pyarrow.Table":
        """The rows of `to_pandas` as a table of pyarrow, whose column ``item`` is the position of
        the polygon. What is missing is null.

        >>> import simplex_index as si
        >>> si.tally(["POLYGON ((0 0, 9 0, 0 9))"], [[1, 1]], by=["oak"]).to_arrow().to_pylist()
        [{'item': 0, 'group': 'oak', 'count': 1}]
        """
        import pyarrow

        polygons, columns = self._rows()
        arrays = [("item", pyarrow.array(polygons))]
        arrays += [(name, _in_arrow(labels).take(rows)) for name, (labels, rows) in columns.items()]
        for name, figures in self._figures().items():
            wide = pyarrow.decimal128(38, 0) if figures.dtype == object else None
            arrays.append((name, pyarrow.array(figures, wide, from_pandas=True)))
        return pyarrow.table([it for _, it in arrays], names=[str(it) for it, _ in arrays])

    def merge(self, other: "Tally") -> "Tally":
        """The tally of the points of both, which must be of the same polygons and options.

        The result has the very bits of one tally of all the points.

        >>> import simplex_index as si
        >>> park = si.PolygonIndex(["POLYGON ((0 0, 9 0, 0 9))"])
        >>> monday = si.tally(park, [[1, 1], [2, 2]], weights=[1e100, 0.5])
        >>> monday.merge(si.tally(park, [[3, 3]], weights=[-1e100])).sum
        array([0.5])
        """
        if not isinstance(other, Tally):
            raise TypeError(f"other: expected a Tally, not {type(other).__name__}")
        own, theirs = self._parts, other._parts
        if (bool(own.are_whole), own.groups is None) != (
            bool(theirs.are_whole),
            theirs.groups is None,
        ):
            raise ValueError("other: only one of the tallies has weights, or groups")
        if (own.weight_titles, own.group_titles) != (theirs.weight_titles, theirs.group_titles):
            raise ValueError("other: the tallies differ in the names of their weights or groups")
        if own.spans != theirs.spans:
            raise ValueError(f"other: its times go by {theirs.spans}, and not by {own.spans}")
        groups: Groups | None = None
        numbers: list[list[int]] = [[], []]
        if own.groups is not None and theirs.groups is not None:
            groups, numbers = unite(own.groups, theirs.groups)
        size = own.size or theirs.size
        first, second = (it._natives_for(size) for it in (self, other))
        natives = [a.merged(b, numbers) for a, b in zip(first, second, strict=True)]
        are_whole = [a and b for a, b in zip(own.are_whole, theirs.are_whole, strict=True)]
        return Tally(replace(own, natives=natives, are_whole=are_whole, groups=groups, size=size))

    def __len__(self) -> int:
        return len(self._parts.natives[0])

    def __repr__(self) -> str:
        groups = "" if self._parts.groups is None else f" by {self._parts.groups.size} groups"
        return f"<Tally of {len(self)} polygons{groups}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Tally, (self._parts,)

    def _natives_for(self, size: str | None) -> list[_native.Tally]:
        """A tally of nothing passes for one of any size, as a batch of missing shapes needs."""
        parts = self._parts
        if parts.size == size:
            return parts.natives
        if parts.size is None and not np.any(parts.natives[0].figure("count", False)):
            return parts.natives[:1] * (len(parts.are_whole) + 1)
        raise ValueError(f"other: a tally of {size}s cannot take in {parts.size or 'point'}s")

    def _rows(self) -> tuple[Integers, dict[str, tuple[Labels, NDArray[Any]]]]:
        """The polygon of each row of a table, and by column the labels and the row's among them."""
        groups, titles = self._parts.groups, self._parts.group_titles or ("group",)
        if groups is None:
            return np.arange(len(self)), {}
        polygons, numbers = self._parts.natives[0].pairs().reshape(2, -1)
        taken = "item", "count", *FIGURES, *(["size"] if self._parts.size else [])
        titles = tuple(f"{it}_group" if it in taken else it for it in titles)
        columns = zip(titles, groups.columns, groups.places, strict=True)
        return polygons, {title: (labels, places[numbers]) for title, labels, places in columns}

    def _figures(self) -> dict[str, NDArray[Any]]:
        """The other columns of such a table."""
        figures, titles = {"count": self._figure("count", 0)}, self._parts.weight_titles or ()
        names = FIGURES[:1] if self._parts.size else FIGURES
        if self._parts.size:
            figures["size"] = self._figure("size", -1)
        for at in range(len(self._parts.are_whole)):
            prefix = f"{titles[at]}_" if len(titles) > 1 else ""
            figures |= {prefix + name: self._figure(name, at) for name in names}
        return figures

    def _figure(self, name: str, at: int) -> NDArray[Any]:
        name = "integer sum" if name == "sum" and self._parts.are_whole[at] else name
        name = "sum" if name == "size" else name
        return exact_array(self._parts.natives[at].figure(name, self._parts.groups is not None))

    def _table(self, name: str, at: int, empty: float) -> NDArray[Any]:
        figures, groups = self._figure(name, at), self._parts.groups
        if groups is None:
            return figures
        table = np.full((len(self), groups.size), empty, figures.dtype)
        table[tuple(self._parts.natives[0].pairs().reshape(2, -1))] = figures
        return table

    def _tables(self, name: str, empty: float) -> Any:
        if not self._parts.are_whole:
            raise ValueError(f"weights: `{name}` needs them, and the tally had none")
        if self._parts.size and name != "sum":
            raise ValueError(
                f"{name}: weights that are shared out by {self._parts.size} have only a sum"
            )
        if (titles := self._parts.weight_titles) is None:
            return self._table(name, 0, empty)
        return {title: self._table(name, at, empty) for at, title in enumerate(titles)}


def _in_pandas(labels: Labels, rows: NDArray[Any]) -> Any:
    import pandas

    if labels.zone is not None:
        return pandas.DatetimeIndex(labels.values[rows], tz="UTC").tz_convert(labels.zone)
    if not labels.order:
        return labels.values[rows]
    categories = [it for it in dict.fromkeys([*labels.order, *labels.values]) if not is_missing(it)]
    return pandas.Categorical(labels.values[rows], categories, ordered=True)


def _in_arrow(labels: Labels) -> Any:
    import pyarrow

    values = labels.values
    if values.dtype == object and any(type(it) is int and it >= 2**63 for it in values):
        return pyarrow.array(values, pyarrow.uint64())
    array = pyarrow.array(
        values.astype("M8[D]") if values.dtype == "M8[M]" else values, from_pandas=True
    )
    return (
        array
        if labels.zone is None
        else array.cast(pyarrow.timestamp(array.type.unit, labels.zone))
    )
