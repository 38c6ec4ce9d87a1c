"""What the Dask and Spark modules share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from ._indexes import PolygonIndex
from ._lengths import Length
from ._numbers import Integers
from ._options import flag
from ._shapes import Shapes, of_named_columns, to_shapes
from ._tally import Tally, tally
from ._verbs import Index

# The engine runs a task on each core.
THREADS = 1


def to_index(polygons: Any) -> PolygonIndex:
    """The index that is sent to the workers."""
    try:
        return polygons if isinstance(polygons, PolygonIndex) else PolygonIndex(polygons, verbs=[])
    except (TypeError, ValueError) as error:
        raise type(error)(str(error).replace("items", "polygons", 1)) from None


def check_columns(present: Sequence[Any], added: Any = None, **wanted: Any) -> list[Any]:
    """The distinct columns that some arguments name. Raises unless the frame has each once."""
    columns = {
        argument: column
        for argument, column in wanted.items()
        if column is not None or argument in ("x", "y")
    }
    for argument, column in columns.items():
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
    return list(dict.fromkeys(columns.values()))


@dataclass(frozen=True)
class Job:
    """A tally's columns and options. A batch is any table that gives a column for its name."""

    x: str
    y: str
    weights: str | None = None
    by: str | None = None
    once: bool = False
    interior: bool = False
    radius: Length | None = None
    geodesic: bool | None = None

    def columns(self, present: Sequence[Any]) -> list[Any]:
        """The columns to read. Raises if the job cannot run."""
        flag(self.once, "once")
        flag(self.interior, "interior")
        return check_columns(present, x=self.x, y=self.y, weights=self.weights, by=self.by)

    def zones(self, polygons: Any) -> Index | Shapes:
        """What a tally sends to the workers. With a radius the shapes may be of any kind."""
        if self.radius is None:
            return to_index(polygons)
        return polygons if isinstance(polygons, Index) else to_shapes(polygons, "polygons")

    def points(self, batch: Any) -> Shapes:
        """The points of one batch. Their names may say that they are in degrees."""
        named = [(self.x, batch[self.x]), (self.y, batch[self.y])]
        return of_named_columns(named, "points", is_table=False)

    def tally(self, index: Index | Shapes, batch: Any) -> Tally:
        """The tally of one batch."""
        return tally(
            index,
            self.points(batch),
            weights=None if self.weights is None else batch[self.weights],
            by=None if self.by is None else batch[self.by],
            once=self.once,
            interior=self.interior,
            radius=self.radius,
            geodesic=self.geodesic,
            threads=THREADS,
        )

    def locate(self, index: PolygonIndex, batch: Any) -> Integers:
        """The polygon of each point of one batch."""
        return index.locate(self.points(batch), threads=THREADS)


def merge_all(tallies: Iterable[Tally]) -> Tally:
    """One or more tallies as one."""
    return reduce(Tally.merge, tallies)
