"""What the Dask and Spark modules share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ._columns import Chosen, choose
from ._indexes import PolygonIndex
from ._lengths import Length
from ._numbers import Integers
from ._options import flag
from ._shapes import Shapes, of_named_columns, to_shapes
from ._tallied import Tally
from ._tally import tally, to_index
from ._verbs import Index

# The engine runs a task on each core.
THREADS = 1

# The name of a column, a list of names, or a dict from what the result calls them to their names.
Names = str | list[str] | Mapping[str, str] | None


def check_columns(present: Sequence[Any], added: Any = None, **wanted: Any) -> list[Any]:
    """The distinct columns that some arguments name. Raises unless the frame has each once."""
    for argument, column in wanted.items():
        if not isinstance(column, str | int):
            raise TypeError(f"{argument}: expected a column's name, not {type(column).__name__}")
        if list(present).count(column) != 1:
            raise ValueError(
                f"{argument}: the frame needs one column {column!r}, and has {list(present)}"
            )
    if not isinstance(added, str | None):
        raise TypeError(f"column: expected a name, not {type(added).__name__}")
    if added is not None and added in present:
        raise ValueError(f"column: the frame has {added!r} already")
    return list(dict.fromkeys(wanted.values()))


@dataclass(frozen=True)
class Job:
    """A tally's columns and options. A batch is any table that gives a column for its name."""

    x: str
    y: str
    weights: Chosen | None = None
    by: Chosen | None = None
    once: bool = False
    interior: bool = False
    radius: Length | None = None
    geodesic: bool | None = None

    def choosing(
        self, weights: Names, by: Names, present: Sequence[Any]
    ) -> tuple["Job", list[Any]]:
        """The job with these weights and groups, and the columns to read. Raises on a fault."""
        flag(self.once, "once")
        flag(self.interior, "interior")
        axes = check_columns(present, x=self.x, y=self.y)
        amounts, labels = choose(weights, "weights", present, True), choose(by, "by", present, True)
        used = list(dict.fromkeys([*axes, *amounts.names, *labels.names]))
        return replace(self, weights=amounts, by=labels), used

    def zones(self, polygons: Any) -> Index | Shapes:
        """What a tally sends to the workers. With a radius the shapes may be of any kind."""
        if self.radius is None:
            return to_index(polygons)
        if isinstance(polygons, Index):
            return polygons
        shapes = to_shapes(polygons, "polygons")
        return shapes if shapes.arrow is None else shapes.as_wkb()

    def points(self, batch: Any) -> Shapes:
        """The points of one batch. Their names may say that they are in degrees."""
        named = [(self.x, batch[self.x]), (self.y, batch[self.y])]
        return of_named_columns(named, "points", is_table=False)

    def tally(self, index: Index | Shapes, batch: Any) -> Tally:
        """The tally of one batch."""
        return tally(
            index,
            self.points(batch),
            weights=self.weights and self.weights.taken_from(batch.__getitem__),
            by=self.by and self.by.taken_from(batch.__getitem__),
            once=self.once,
            interior=self.interior,
            radius=self.radius,
            geodesic=self.geodesic,
            threads=THREADS,
        )

    def locate(self, index: PolygonIndex, batch: Any) -> Integers:
        """The polygon of each point of one batch."""
        return index.locate(self.points(batch), threads=THREADS)
