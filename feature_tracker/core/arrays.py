"""Names for kinds of arrays, and quick forms of a few operations on small ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from feature_tracker import _native

# The names tell the reader what an array holds. NumPy's and OpenCV's own types lose the element
# type in most operations, and differently in each supported version, so it is not declared.
Array = NDArray[Any]  # type: ignore[explicit-any]
Floats = Array
Ints = Array
Bools = Array
Pixels = Array  # uint8


MEDIAN_TO_SIGMA = 1.4826
"""A normal distribution's standard deviation over its median absolute deviation."""
_MANY = 400
"""From this many values on, NumPy's vector code makes up for the cost of calling it."""


def where(flags: Bools) -> Ints:
    """Return the indices of the true flags: a quicker `np.flatnonzero` for vectors."""
    return flags.nonzero()[0]


def count_true(flags: Bools) -> int:
    return int(np.count_nonzero(flags))


def lengths(vectors: Floats) -> Floats:
    """Return the Euclidean length of each 2-vector along the last axis."""
    return _native.lengths(vectors)


def dots(first: Floats, second: Floats) -> Floats:
    """Return the inner products of N pairs of 2-vectors."""
    return _native.dots(first, second)


def median(values: Floats) -> float:
    """Return the upper median of a non-empty vector, far sooner than `np.median`."""
    if len(values) < _MANY:
        return _native.median(values)
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def cheapest_per_key(keys: Ints, costs: Floats) -> Ints:
    """Return the index of the lowest cost for each distinct key, in order of key."""
    return _native.cheapest_per_key(keys, costs)
