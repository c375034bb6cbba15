"""Arrays that have equally many rows, and are taken and joined together."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Array, Floats, Ints

TableT = TypeVar("TableT", bound="Table")


class Table:
    """Base of dataclasses whose fields are arrays, or other tables, with equally many rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self: TableT, rows: Ints) -> TableT:
        """Return a copy with only the numbered rows."""
        return type(self)(*_native.take_rows(vars(self), rows, _taken))

    def joined(self: TableT, other: TableT) -> TableT:
        """Return a copy with the rows of `other` appended."""
        return type(self)(*_native.join_rows(vars(self), vars(other), _joined))

    def put(self: TableT, rows: Ints, other: TableT) -> None:
        """Overwrite the numbered rows with those of `other`."""
        _native.put_rows(vars(self), rows, vars(other), _put)

    def assign(self: TableT, other: TableT) -> None:
        """Take over the columns of `other`, for everyone who holds this table."""
        vars(self).update(vars(other))


def keep_rows(tables: Iterable[Table], rows: Ints) -> None:
    """Reduce several tables to the numbered rows, in place."""
    _native.keep_rows([*map(vars, tables)], rows, _taken)


def append_rows(tables: Iterable[Table], additions: Iterable[Table]) -> None:
    """Append to each of several tables the rows of its addition, in place."""
    _native.append_rows([*map(vars, tables)], [*map(vars, additions)], _joined)


def _taken(column: Table | Array, rows: Ints) -> Table | Array:
    return column.take(rows) if isinstance(column, Table) else column.take(rows, 0)


def _put(column: Table | Array, rows: Ints, values: Table | Array) -> None:
    if isinstance(column, Table):
        column.put(rows, cast(Table, values))
    else:
        column[rows] = values


def _joined(first: Table | Array, second: Table | Array) -> Table | Array:
    if isinstance(first, Table) or isinstance(second, Table):
        return cast(Table, first).joined(cast(Table, second))
    return np.concatenate((first, second))


@dataclass
class Column(Table):
    """A table of one array."""

    values: Floats

    @classmethod
    def zeros(cls, count: int) -> "Column":
        return cls(np.zeros(count))
