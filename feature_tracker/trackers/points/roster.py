"""Who is being tracked: identity and life history, apart from any filter."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, Table, where
from feature_tracker.core.results import Status

CONFIRMING_HITS = 2
"""A found point must be measured this often before it is worth seeking when it goes missing."""


@dataclass
class Roster(Table):
    """Rows are in order of id, so older tracks come first."""

    ids: Ints
    given: Bools
    status: Ints
    age: Ints
    hits: Ints
    misses: Ints  # frames since the last measurement
    unseen_time: Floats

    @classmethod
    def of_new(cls, ids: Ints, given: bool) -> "Roster":
        count = len(ids)
        return cls(
            ids=ids,
            given=np.full(count, given),
            status=np.full(count, Status.NEW.value),
            age=np.zeros(count, int),
            hits=np.zeros(count, int),
            misses=np.zeros(count, int),
            unseen_time=np.zeros(count),
        )

    @property
    def visible(self) -> Bools:
        result: Bools = self.status <= Status.TRACKED.value
        return result

    @property
    def alive(self) -> Bools:
        result: Bools = self.status != Status.LOST.value
        return result

    def record(self, measured: Bools, dt: float) -> None:
        """Note the outcome of one frame."""
        self.age += 1
        self.hits += measured
        self.misses = np.where(measured, 0, self.misses + 1)
        self.unseen_time = np.where(measured, 0.0, self.unseen_time + dt)
        self.status = np.where(measured, Status.TRACKED.value, Status.COASTING.value)

    def overdue(self, max_coast: float, max_coast_given: float) -> Bools:
        """Return which tracks have been unseen for longer than they deserve."""
        confirmed = np.where(self.hits >= CONFIRMING_HITS, max_coast, 0.0)
        result: Bools = self.unseen_time > np.where(self.given, max_coast_given, confirmed)
        return result

    def end(self, rows: Ints | Bools) -> None:
        self.status[rows] = Status.LOST.value

    def reported(self, most: int) -> Ints:
        """Return the rows for a result: all given and visible tracks, then others while room."""
        certain = self.given | self.visible
        room = most - np.count_nonzero(certain)
        return where(certain | (np.cumsum(~certain) <= room))
