"""The classes that a detector has given each track. A detector's class may waver."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.association import tuning
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.detections import NO_LABEL
from feature_tracker.core.table import Table

_SLOTS = 4


@dataclass
class ClassVotes(Table):
    """Each track's few most frequent classes, with a count of each that slowly fades."""

    labels: Ints
    votes: Floats

    @classmethod
    def of_new(cls, labels: Ints) -> "ClassVotes":
        shape = len(labels), _SLOTS
        table = cls(np.full(shape, NO_LABEL), np.zeros(shape))
        table.count(np.arange(len(labels)), labels)
        return table

    def count(self, rows: Ints, labels: Ints) -> None:
        """Give each of these tracks one vote. A new class takes the slot of the rarest."""
        rows, labels = rows[labels != NO_LABEL], labels[labels != NO_LABEL]
        if not len(rows):
            return
        same = self.labels[rows] == labels[:, None]
        slots = np.where(same, -1, self.votes[rows]).argmin(axis=1)
        self.votes[rows] *= 1 - 1 / tuning.CLASS_MEMORY
        self.votes[rows, slots] = self.votes[rows, slots] * same.any(axis=1) + 1
        self.labels[rows, slots] = labels

    def favourite(self, row: int) -> int | None:
        label = int(self.labels[row, self.votes[row].argmax()])
        return None if label == NO_LABEL else label

    def shares(self, rows: Ints, labels: Ints) -> Floats:
        """Return each label's votes over those of its track's favourite; 1 if either has none."""
        votes = self.votes[rows]
        own, most = (votes * (self.labels[rows] == labels[:, None])).sum(axis=1), votes.max(axis=1)
        return np.where((labels == NO_LABEL) | (most == 0), 1.0, own / np.maximum(most, 1e-9))
