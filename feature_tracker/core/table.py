"""Arrays that have equally many rows, and are taken and joined together."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from feature_tracker.core.arrays import Floats, Ints

TableT = TypeVar("TableT", bound="Table")


class Table:
    """Base of dataclasses whose fields are arrays, or other tables, with equally many rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self: TableT, rows: Ints) -> TableT:
        """Return a copy with only the numbered rows."""
        return type(self)(
            *[
                column.take(rows) if isinstance(column, Table) else column.take(rows, 0)
                for column in vars(self).values()
            ]
        )

    def joined(self: TableT, other: TableT) -> TableT:
        """Return a copy with the rows of `other` appended."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(
            *[a.joined(b) if isinstance(a, Table) else np.concatenate((a, b)) for a, b in pairs]
        )

    def put(self: TableT, rows: Ints, other: TableT) -> None:
        """Overwrite the numbered rows with those of `other`."""
        for column, values in zip(vars(self).values(), vars(other).values(), strict=True):
            if isinstance(column, Table):
                column.put(rows, values)
            else:
                column[rows] = values

    def assign(self: TableT, other: TableT) -> None:
        """Take over the columns of `other`, for everyone who holds this table."""
        vars(self).update(vars(other))


@dataclass
class Column(Table):
    """A table of one array."""

    values: Floats
