"""The life of a track of any kind: birth, confirmation, coasting and death."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.association import tuning
from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.results import Status
from feature_tracker.core.table import Table

_HIT = np.ones(1, bool)
# Plain numbers: to look up an enum's value takes longer than to compare it with every track.
_NEW, _TRACKED, _COASTING, _LOST = map(
    int, (Status.NEW, Status.TRACKED, Status.COASTING, Status.LOST)
)


@dataclass
class Lifecycles(Table):
    """Each track's identity and history. Rows are in order of id, so older tracks come first."""

    ids: Ints
    given: Bools
    status: Ints
    age: Ints
    hits: Ints
    misses: Ints  # frames since the last measurement
    unseen_time: Floats

    @classmethod
    def of_new(cls, ids: Ints, given: bool) -> "Lifecycles":
        count = len(ids)
        return cls(
            ids=ids,
            given=np.full(count, given),
            status=np.full(count, _NEW),
            age=np.zeros(count, int),
            hits=np.zeros(count, int),
            misses=np.zeros(count, int),
            unseen_time=np.zeros(count),
        )

    @property
    def visible(self) -> Bools:
        result: Bools = self.status <= _TRACKED
        return result

    @property
    def alive(self) -> Bools:
        result: Bools = self.status != _LOST
        return result

    @property
    def confirmed(self) -> Bools:
        """Whether a track is worth seeking when it goes missing. A given one always is."""
        result: Bools = self.given | (self.hits >= tuning.CONFIRMING_HITS)
        return result

    def record(self, measured: Bools, dt: float) -> None:
        """Note the outcome of one frame."""
        self.age += 1
        self.hits += measured
        self.misses += 1
        self.unseen_time += dt
        self.status[:] = _COASTING
        self.misses[measured] = self.unseen_time[measured] = 0
        self.status[measured] = _TRACKED

    def record_sighting(self, rows: Ints) -> None:
        """Note that tracks were measured after all, by a second source."""
        self.status[rows] = np.where(self.age[rows] > 0, _TRACKED, _NEW)
        self.misses[rows] = self.unseen_time[rows] = 0

    def overdue(
        self, max_coast: float, max_coast_given: float, excused: Bools | bool = False
    ) -> Bools:
        """Return which tracks have been unseen for longer than they deserve.

        `excused` tracks may coast although they are not confirmed.
        """
        limits = np.where(self.given, max_coast_given, max_coast * (self.confirmed | excused))
        result: Bools = self.unseen_time > limits
        return result

    def end(self, rows: Ints | Bools) -> None:
        self.status[rows] = _LOST

    def reported(self, most: int) -> Ints:
        """Return the rows for a result: all given and visible tracks, then others while room."""
        if len(self.ids) <= most:
            return np.arange(len(self.ids))
        certain = self.given | self.visible
        room = most - np.count_nonzero(certain)
        return where(certain | (np.cumsum(~certain) <= room))


class Lifecycle:
    """The life of a single given track, for a method that follows one object or figure."""

    def __init__(self, ids: IdSource) -> None:
        self._row = Lifecycles.of_new(ids.take(1), given=True)

    @property
    def id(self) -> int:
        return int(self._row.ids[0])

    @property
    def status(self) -> Status:
        return Status(int(self._row.status[0]))

    @property
    def age(self) -> int:
        return int(self._row.age[0])

    @property
    def misses(self) -> int:
        return int(self._row.misses[0])

    @property
    def unseen_time(self) -> float:
        return float(self._row.unseen_time[0])

    def record_hit(self) -> None:
        self._row.record(_HIT, 0.0)

    def record_miss(self, dt: float, max_coast: float, hopeless: bool = False) -> None:
        """Coast, or be lost once that has gone on for `max_coast` seconds."""
        self._row.record(~_HIT, dt)
        self._row.end(self._row.overdue(max_coast, max_coast) | hopeless)

    def record_rest(self) -> None:
        """Note a frame in which the track was not sought."""
        self._row.age += 1
