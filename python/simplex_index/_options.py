"""Checks of the arguments that are single values."""

import numbers
import sys
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

Predicate = Literal[
    "intersects",
    "within",
    "contains",
    "contains_properly",
    "covers",
    "covered_by",
    "touches",
    "crosses",
    "overlaps",
]
PREDICATES = get_args(Predicate)
Strategy: TypeAlias = Literal["auto", "guaranteed"]
Space: TypeAlias = Literal["linear", "full"] | int

MOST_THREADS = 4096


class Options(NamedTuple):
    """How to build an index."""

    is_guaranteed: bool
    eager: bool
    is_full: bool
    budget: int | None
    max_memory: int | None
    seed: int
    leaf_size: int | None
    vectorized: bool
    geodesic: bool | None


def choice(value: object, name: str, choices: tuple[str, ...]) -> str:
    """One of some words."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name}: expected one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def whole(value: object, name: str, least: int = 0, most: int = 2**64 - 1) -> int:
    """An integer in a range."""
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        raise TypeError(f"{name}: expected an integer, not {type(value).__name__}")
    if not least <= int(value) <= most:
        raise ValueError(f"{name}: expected an integer from {least} to {most}, not {value}")
    return int(value)


def distance(value: object, name: str) -> float:
    """A number of 0 or more."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name}: expected a number, not {type(value).__name__}")
    if isinstance(value, int) and value > sys.float_info.max:
        raise ValueError(f"{name}: it is too large for a float")
    if value < 0 or value != value:
        raise ValueError(f"{name}: expected a number of 0 or more, not {value}")
    return float(value)


def flag(value: object, name: str) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}: expected True or False, not {type(value).__name__}")
    return bool(value)


def thread_count(threads: object) -> int | None:
    """The number of threads, or None for all cores."""
    return None if threads is None else whole(threads, "threads", 1, MOST_THREADS)


def verb_names(verbs: Any) -> list[str] | None:
    """The verbs to build for, or None for all."""
    if verbs is None:
        return None
    if isinstance(verbs, str) or not isinstance(verbs, Iterable):
        raise TypeError(f"verbs: expected a list of names, not {type(verbs).__name__}")
    known = ("count", "sum", "min", "max", "report", "shoot", "nearest")
    names = [choice(verb, f"verbs[{at}]", known) for at, verb in enumerate(verbs)]
    return [name for name in names if name != "nearest"]


def build_options(
    strategy: Strategy,
    eager: bool,
    seed: int,
    vectorized: bool,
    space: Space = "linear",
    max_memory: int | None = None,
    leaf_size: int | None = None,
    geodesic: bool | None = None,
) -> Options:
    """The options of a constructor."""
    is_named = isinstance(space, str)
    return Options(
        is_guaranteed=choice(strategy, "strategy", ("auto", "guaranteed")) == "guaranteed",
        eager=flag(eager, "eager"),
        is_full=is_named and choice(space, "space", ("linear", "full")) == "full",
        budget=None if is_named else whole(space, "space"),
        max_memory=None if max_memory is None else whole(max_memory, "max_memory"),
        seed=whole(seed, "seed"),
        leaf_size=None if leaf_size is None else whole(leaf_size, "leaf_size", 1, 2**32 - 1),
        vectorized=flag(vectorized, "vectorized"),
        geodesic=None if geodesic is None else flag(geodesic, "geodesic"),
    )
