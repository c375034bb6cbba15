"""Track ids."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Ints


@dataclass
class _Counter:
    """The next id, which several sources may share."""

    value: int = 0


class IdSource:
    """Hands out ids, each only once."""

    def __init__(self) -> None:
        self._next = _Counter()

    def take(self, count: int) -> Ints:
        self._next.value += count
        return np.arange(self._next.value - count, self._next.value)

    def join(self, other: "IdSource") -> None:
        """From now on, count together with `other`."""
        self._next = other._next
