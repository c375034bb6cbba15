"""A column of large rows, which a table can take and join without copying them."""

import numpy as np

from feature_tracker.core.arrays import Array, Ints
from feature_tracker.core.table import Table


class _Store:
    """Rows that never change once they are written, so any number of columns may point at them."""

    def __init__(self, values: Array, used: int) -> None:
        self.values, self.used = values, used


class SharedRows(Table):
    """Row i is `stored[slots[i]]`. New rows go to the store's end; a full store is left behind."""

    def __init__(self, store: _Store, slots: Ints) -> None:
        self._store, self.slots = store, slots

    @classmethod
    def of(cls, values: Array) -> "SharedRows":
        return cls(_Store(values, len(values)), np.arange(len(values)))

    def __len__(self) -> int:
        return len(self.slots)

    def __getitem__(self, rows: Ints) -> Array:
        return self.stored.take(self.slots[rows], 0)

    def gathered(self) -> Array:
        return self.stored.take(self.slots, 0)

    @property
    def stored(self) -> Array:
        return self._store.values

    def take(self, rows: Ints) -> "SharedRows":
        return SharedRows(self._store, self.slots[rows])

    def joined(self, other: "SharedRows") -> "SharedRows":
        added = self._appended(other)
        return SharedRows(self._store, np.concatenate((self.slots, added)))

    def put(self, rows: Ints, other: "SharedRows") -> None:
        added = self._appended(other)
        self.slots[rows] = added

    def _appended(self, other: "SharedRows") -> Ints:
        """Copy the rows of `other` into the store, and return their slots."""
        if self._store.used + len(other) > len(self.stored):
            room = 2 * (len(self) + len(other))
            values = np.empty((room, *self.stored.shape[1:]), self.stored.dtype)
            values[: len(self)] = self.gathered()
            self._store, self.slots = _Store(values, len(self)), np.arange(len(self))
        first, end = self._store.used, self._store.used + len(other)
        self.stored[first:end], self._store.used = other.gathered(), end
        return np.arange(first, end)
