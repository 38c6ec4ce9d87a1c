"""Columns of NumPy, pandas, Polars and Arrow as NumPy arrays, and as numbers."""

import itertools
import math
import numbers
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrow import in_memory, is_arrow, whole

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Marks: TypeAlias = NDArray[np.bool_]

# The most digits after the point of a decimal that is summed exactly.
MOST_DECIMALS = 76


class Weights(NamedTuple):
    """Floats with NaN for the missing ones, or integers with marks, of which there may be none."""

    values: Floats | Integers
    missing: Marks
    # The integers are the digits of decimals, of which so many follow the point.
    scale: int = 0


def comes_from(value: object, package: str) -> bool:
    """Whether the type of a value, or a base of it, is from a package that need not be imported."""
    return any(base.__module__.partition(".")[0] == package for base in type(value).__mro__)


def is_missing(value: object) -> bool:
    """Whether an object is None, NaN, or one of pandas' marks."""
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    if isinstance(value, Decimal):
        return value.is_nan()
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def unwrap_arrow(value: Any) -> Any:
    """The Arrow column behind one of pandas, or else the value itself."""
    if type(getattr(value, "dtype", None)).__name__ == "ArrowDtype":
        return getattr(value, "array", value).__arrow_array__()
    return value


def to_array(value: Any, name: str) -> tuple[NDArray[Any], Marks | None]:
    """An array, without a copy where NumPy allows it.

    Integers with gaps would turn into rounded floats, so their gaps are marked instead.
    """
    if isinstance(value, np.ma.MaskedArray):
        return value.data, np.ma.getmaskarray(value)
    value = unwrap_arrow(value)
    if comes_from(value, "pyarrow") and hasattr(value, "null_count"):
        import pyarrow

        if pyarrow.types.is_dictionary(value.type):
            return _of_arrow(whole(value), name)
        if pyarrow.types.is_integer(value.type) and value.null_count:
            return np.asarray(value.fill_null(0)), np.asarray(value.is_null())
        if pyarrow.types.is_boolean(value.type) and value.null_count:
            return np.asarray(value.fill_null(False)), np.asarray(value.is_null())
    elif comes_from(value, "polars") and hasattr(value, "dtype"):
        if str(value.dtype).endswith("Int128"):
            return np.array(value.to_list(), object), None
        if value.dtype.is_integer() and value.has_nulls():
            return np.asarray(value.fill_null(0)), np.asarray(value.is_null())
    elif is_arrow(value):
        return _of_arrow(whole(value), name)
    elif comes_from(value, "pandas") and hasattr(value, "dtype"):
        plain = getattr(value.dtype, "numpy_dtype", None)
        if plain is not None and plain.kind in "biu":
            return value.to_numpy(dtype=plain, na_value=0), np.asarray(value.isna())
        if len(getattr(value.dtype, "categories", ())):
            codes = getattr(value, "array", value).codes
            return np.asarray(value.dtype.categories)[codes], codes < 0
    try:
        return np.asarray(value), None
    except ValueError:
        return np.asarray(_even_rows(list(value), name)), None


def _of_arrow(column: _native.Column, name: str) -> tuple[NDArray[Any], Marks | None]:
    """`to_array` for a column that NumPy cannot take from its package."""
    if column.is_text:
        texts, places = column.texts()
        return np.array(texts, object)[places], None
    stored, dtype, missing = column.numbers(name)
    if column.scale is None:
        return stored.view(dtype), missing
    units = (int.from_bytes(it, "little", signed=True) for it in stored.reshape(-1, 16))
    return np.array([Decimal(f"{it}e-{column.scale}") for it in units], object), missing


def _even_rows(rows: list[Any], name: str) -> list[Any]:
    """Rows of one shape, with NaN for those that are missing."""

    def shape(row: Any) -> tuple[int, ...] | None:
        try:
            return tuple(np.shape(row))
        except ValueError:
            return None

    first = next(shape(row) for row in rows if not is_missing(row))
    for at, row in enumerate(rows):
        if first is None or not (is_missing(row) or shape(row) == first):
            raise ValueError(f"{name}[{at}]: its rows differ in length")
    return [np.full(first or (), np.nan) if is_missing(row) else row for row in rows]


def to_column(value: Any, name: str) -> tuple[NDArray[Any], Marks | None]:
    """`to_array` for one value a row. Python's integers stay integers, as far as NumPy has any."""
    array, missing = to_array(value, name)
    check_column(array, name)
    is_listed = isinstance(value, list | tuple)
    if missing is not None or not (
        array.dtype == object or (is_listed and array.dtype.kind in "fSU")
    ):
        return array, missing
    items = value if is_listed else array
    if all(isinstance(it, int | np.integer | np.bool_) or is_missing(it) for it in items):
        missing = np.array([is_missing(it) for it in items], bool)
        if not missing.all() and all(
            isinstance(it, bool | np.bool_) or is_missing(it) for it in items
        ):
            return np.array([not is_missing(it) and it for it in items], bool), missing
        integers = np.array([0 if is_missing(it) else int(it) for it in items], object)
        for kind in np.int64, np.uint64:
            if all(
                np.iinfo(kind).min <= it <= np.iinfo(kind).max
                for it in (integers.min(initial=0), integers.max(initial=0))
            ):
                return integers.astype(kind), missing
        return integers, missing
    # Among text, NumPy would spell the numbers, NaN too.
    return (array if array.dtype.kind == "f" else np.fromiter(items, object, len(items))), None


def place(name: str, position: int, shape: tuple[int, ...]) -> str:
    """An argument and the index of one of its elements, as in ``cells[4, 1]``."""
    index = ", ".join(map(str, np.unravel_index(position, shape)))
    return f"{name}[{index}]" if shape else name


def to_floats(value: Any, name: str) -> Floats:
    """Real numbers with NaN for the missing ones. An array of ``float64`` is not copied."""
    return as_floats(*to_array(value, name), name)


def as_floats(array: NDArray[Any], missing: Marks | None, name: str) -> Floats:
    """`to_floats` for what `to_array` gave."""
    if array.dtype.kind in "biuf" or array.size == 0:
        floats = array.astype(np.float64, copy=False)
    elif array.dtype == object:
        floats = np.empty(array.shape)
        for position, value in enumerate(array.flat):
            if not (is_missing(value) or isinstance(value, numbers.Real | Decimal | np.bool_)):
                where, found = place(name, position, array.shape), type(value).__name__
                raise TypeError(f"{where}: expected a real number, not {found}")
            try:
                floats.flat[position] = np.nan if is_missing(value) else float(value)
            except (OverflowError, ValueError) as error:
                raise ValueError(f"{place(name, position, array.shape)}: {error}") from None
    else:
        raise TypeError(f"{name}: expected real numbers, not an array of {array.dtype}")
    return floats if missing is None or not missing.any() else np.where(missing, np.nan, floats)


def contiguous(array: NDArray[Any]) -> NDArray[Any]:
    """The array, or a copy of it if the compiled code could not read it in place."""
    return np.require(array, requirements=["C", "A"])


def check_column(array: NDArray[Any], name: str) -> None:
    """Raises unless an array has one axis."""
    if array.ndim != 1:
        raise ValueError(f"{name}: expected one value for each row, not the shape {array.shape}")


def to_weights(value: Any) -> Weights | None:
    """Weights, which stay integers if they are of an integer type."""
    if value is None:
        return None
    value = in_memory(unwrap_arrow(value))
    if is_arrow(value) and (column := whole(value)).scale is not None:
        stored, _, missing = column.numbers("weights")
        low, high = stored.view(np.int64).reshape(-1, 2).T
        if (high == low >> 63).all():
            return Weights(
                contiguous(low), np.zeros(0, bool) if missing is None else missing, column.scale
            )
    array, missing = to_column(value, "weights")
    if array.dtype == object and (decimals := _of_decimals(array, missing)) is not None:
        return decimals
    if array.dtype.kind not in "biu":
        return Weights(contiguous(as_floats(array, missing, "weights")), np.zeros(0, bool))
    integers = array.astype(np.int64, copy=False)
    marks = np.zeros(0, bool) if missing is None else missing
    if array.dtype.kind == "u":
        is_huge = (integers < 0) & (True if missing is None else ~missing)
        if is_huge.any():
            row = int(np.argmax(is_huge))
            raise ValueError(f"weights[{row}]: {array[row]} does not fit int64; pass floats")
    return Weights(contiguous(integers), contiguous(marks))


def _of_decimals(array: NDArray[Any], missing: Marks | None) -> Weights | None:
    """Decimals as integers of their finest unit, if 64 bits hold them all."""
    marks = np.array([is_missing(it) for it in array], bool) | (
        False if missing is None else missing
    )
    present = array[~marks].tolist()
    if not all(
        isinstance(it, int) or (isinstance(it, Decimal) and it.is_finite()) for it in present
    ):
        return None
    if any(abs(Decimal(it).adjusted()) > MOST_DECIMALS for it in present):
        return None
    ratios = [it.as_integer_ratio() for it in present]
    common = math.lcm(*{denominator for _, denominator in ratios})
    scale = next((it for it in range(MOST_DECIMALS + 1) if 10**it % common == 0), None)
    if scale is None:
        return None
    units = np.zeros(len(array), np.int64)
    try:
        units[~marks] = [
            numerator * (10**scale // denominator) for numerator, denominator in ratios
        ]
    except OverflowError:
        return None
    return Weights(units, marks, scale)


def pandas_index(value: Any) -> Any:
    """The index of a GeoSeries or of any other pandas object."""
    return value.index if hasattr(value, "iloc") else None


def check_aligned(**indexes: Any) -> None:
    """Raises if two pandas indexes differ, since their rows would be matched by position."""
    present = [(name, index) for name, index in indexes.items() if index is not None]
    for (first, own), (second, theirs) in itertools.pairwise(present):
        if len(own) == len(theirs) and not own.equals(theirs):
            raise ValueError(
                f"{second}: its pandas index differs from that of {first}; align them, or to match "
                "rows by position, pass one as an array with .to_numpy()"
            )


def exact_array(values: NDArray[Any] | list[int]) -> NDArray[Any]:
    """A result of the compiled code, which gives a list for integers too large for an array."""
    return np.array(values, dtype=object) if isinstance(values, list) else values
