"""Array types, and the few operations on ragged arrays that every part needs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
Arrays = dict[str, NDArray[Any]]


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """Return a read-only contiguous view, so that kernels always see one array type."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


def starts(lengths: ArrayLike) -> Ints:
    """Return where each row of a ragged array starts, and then where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]).astype(np.int64)


def rows_of(start: Ints) -> Ints:
    """Return the row of each element of a ragged array."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def ranges(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Return (i, value) for every value in first[i]..end[i] - 1."""
    start = starts(np.maximum(end - first, 0))
    row = rows_of(start)
    return row, first[row] + np.arange(start[-1]) - start[row]
