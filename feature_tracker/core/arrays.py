"""Names for kinds of arrays, and a table with one row per track."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

# The names tell the reader what an array holds. NumPy's and OpenCV's own types lose the element
# type in most operations, and differently in each supported version, so it is not declared.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
Pixels = NDArray[Any]  # uint8

TableT = TypeVar("TableT", bound="Table")


class Table:
    """Base of dataclasses whose fields are arrays with equally many rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self: TableT, rows: Ints) -> TableT:
        """Return a copy with only the numbered rows."""
        return type(self)(*[column.take(rows, 0) for column in vars(self).values()])

    def joined(self: TableT, other: TableT) -> TableT:
        """Return a copy with the rows of `other` appended."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*[np.concatenate(pair) for pair in pairs])

    def put(self: TableT, rows: Ints, other: TableT) -> None:
        """Overwrite the numbered rows with those of `other`."""
        for name, column in vars(self).items():
            column[rows] = vars(other)[name]


def where(flags: Bools) -> Ints:
    """Return the indices of the true flags: a quicker `np.flatnonzero` for vectors."""
    return flags.nonzero()[0]


def count_true(flags: Bools) -> int:
    return int(np.count_nonzero(flags))


def lengths(vectors: Floats) -> Floats:
    """Return the Euclidean length of each 2-vector along the last axis."""
    result: Floats = np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)
    return result


def median(values: Floats) -> float:
    """Return the upper median of a non-empty vector, in a tenth of `np.median`'s time."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
