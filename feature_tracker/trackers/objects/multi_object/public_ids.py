"""Ids for tracks that may be made more than once, when their frames are gone through again."""

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Ints


class PublicIds:
    """A track's key gets an id when it is first reported, and keeps it when it is redone."""

    def __init__(self, source: IdSource) -> None:
        self._source = source
        self._ids: dict[int, int] = {}
        self._last_reported: dict[int, float] = {}
        self._new: set[int] = set()

    def id_of(self, key: int) -> int:
        return self._ids[key]

    def is_new(self, key: int) -> bool:
        return key in self._new

    def known(self, keys: Ints) -> Bools:
        return np.array([key in self._ids for key in keys.tolist()], bool)

    def name(self, keys: Ints, time: float) -> None:
        """Note that these are reported at `time`."""
        new = keys[~self.known(keys)].tolist()
        self._ids |= dict(zip(new, self._source.take(len(new)).tolist(), strict=True))
        self._last_reported |= dict.fromkeys(keys.tolist(), time)
        self._new = set(new)

    def forget_before(self, time: float) -> None:
        for key in [key for key, last in self._last_reported.items() if last < time]:
            del self._ids[key], self._last_reported[key]
