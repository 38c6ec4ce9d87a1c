"""The weights and the groups of a tally: one or several, given as data or by name."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple


class Name(NamedTuple):
    """A column of the table of points."""

    name: Any


class Chosen(NamedTuple):
    """Some columns, each with the span of the calendar that its times go by, if any."""

    columns: list[Any]
    spans: list[str | None]
    # What the result calls them, or None for one that was given alone.
    titles: tuple[str, ...] | None = None

    @property
    def names(self) -> list[Any]:
        """Of those that are given by name."""
        return [it.name for it in self.columns if isinstance(it, Name)]

    def taken_from(self, column_of: Callable[[Any], Any]) -> "Chosen":
        """The same, with data in place of names."""
        columns = [column_of(it.name) if isinstance(it, Name) else it for it in self.columns]
        return self._replace(columns=columns)


def choose(given: Any, argument: str, present: Collection[Any], only_names: bool = False) -> Chosen:
    """Reads ``weights`` or ``by``. ``present`` has the names of the columns of the points."""

    def split(text: str) -> tuple[str, str | None]:
        name, _, span = text.rpartition(":")
        return (name, span) if argument == "by" and text not in present and name else (text, None)

    def one(value: Any) -> tuple[Any, str | None]:
        span = None
        is_pair = isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], str)
        if (
            argument == "by"
            and is_pair
            and hasattr(value[0], "__len__") != isinstance(value[0], str)
        ):
            value, span = value
        if isinstance(value, str):
            value, span = split(value)
        elif not only_names:
            return value, span
        elif not isinstance(value, int):
            raise TypeError(f"{argument}: expected a column's name, not {type(value).__name__}")
        if list(present).count(value) != 1:
            found = f"has {list(present)}" if present else "the points are no table"
            raise ValueError(f"{argument}: the frame needs one column {value!r}, and {found}")
        return Name(value), span

    if given is None or isinstance(given, Chosen):
        return given or Chosen([], [])
    # A list of text is labels, unless each names another column.
    is_short = isinstance(given, list) and 0 < len(given) <= 6 * len(present)
    if is_short and all(isinstance(it, str) for it in given) and len(set(given)) == len(given):
        names = [split(it) for it in given]
        if only_names or argument != "by" or all(name in present for name, _ in names):
            titles = (f"{name}_{span.replace('-', '_')}" if span else name for name, span in names)
            given = dict(zip(titles, given, strict=True))
    if not isinstance(given, Mapping):
        column, span = one(given)
        return Chosen([column], [span])
    pairs = [one(it) for it in given.values()]
    return Chosen([it[0] for it in pairs], [it[1] for it in pairs], tuple(given) or None)
