"""What a detector has said of each track. Only a detector that is running can deny one."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.association import tuning
from feature_tracker.association.class_votes import ClassVotes
from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.table import Table


@dataclass
class DetectorRecords(Table):
    """Each track's detections, and the runs since the last that did not see it."""

    classes: ClassVotes
    scores: Floats
    """Of the latest detection; NaN if there was none."""
    hits: Ints
    missed_runs: Ints
    missed_time: Floats

    @classmethod
    def of_new(cls, found: DetectedBoxes) -> "DetectorRecords":
        count = len(found)
        hits = np.isfinite(found.scores).astype(int)
        classes = ClassVotes.of_new(found.labels)
        return cls(classes, found.scores.copy(), hits, np.zeros(count, int), np.zeros(count))

    def record(self, rows: Ints, matches: DetectedBoxes, interval: float) -> None:
        """Note a run that came `interval` seconds after the last, and saw the tracks in `rows`."""
        if interval <= tuning.LONGEST_DETECTOR_GAP:
            self.missed_runs += interval > 0  # a second detector of the same image is no new run
            self.missed_time += interval
        self.missed_runs[rows] = self.missed_time[rows] = 0
        self.hits[rows] += 1
        self.scores[rows] = matches.scores
        self.classes.count(rows, matches.labels)

    def score(self, row: int) -> float | None:
        return None if np.isnan(self.scores[row]) else float(self.scores[row])

    def denied(self, seconds: float) -> Bools:
        """Return the tracks that have been missed for that long, and more than once."""
        result: Bools = (self.missed_time > seconds) & (self.missed_runs > 1)
        return result
