"""What indexes, meshes and surfaces have in common: they are saved, loaded and pickled."""

import os
from typing import Any, ClassVar, Generic, Self, TypeAlias, TypeVar

from . import _native
from ._options import thread_count

Path: TypeAlias = str | os.PathLike[str]
Native = TypeVar("Native", _native.Index, _native.Mesh, _native.Surface)


def file_name(path: Path) -> str:
    """A path as the compiled code takes it."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path: expected a path, not {type(path).__name__}")
    return os.fsdecode(path)


class Saved(Generic[Native]):
    """An immutable index, which any number of threads may ask at once."""

    _family: ClassVar[str]
    _native: Native

    @classmethod
    def load(cls, path: Path, *, threads: int | None = None) -> Self:
        """Opens a file that `save`, the ``simplex`` command or the Rust library wrote.

        Raises ValueError if it is damaged, or holds another kind of index.
        """
        name = file_name(path)
        native = _native.load(name, b"", cls._family, thread_count(threads))
        wanted = {"mesh": _native.Mesh, "surface": _native.Surface}.get(cls._family, _native.Index)
        if not isinstance(native, wanted):
            raise ValueError(f"{name}: it holds no {cls.__name__}; use simplex_index.load")
        return cls._around(native)

    @classmethod
    def _around(cls, native: Any) -> Self:
        saved = object.__new__(cls)
        saved._native = native
        return saved

    def save(self, path: Path) -> None:
        """Writes a file, whole or not at all. Every later release opens it."""
        self._native.save(file_name(path))

    @property
    def dimension(self) -> int:
        """The number of coordinates in a point."""
        return self._native.dimension

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self._native.nbytes

    def __len__(self) -> int:
        return len(self._native)

    def __sizeof__(self) -> int:
        return self.nbytes

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} in {self.dimension}D>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_surveyed": None, "_native": self._native.save(None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.load(None, state["_native"], self._family, None))
