"""Things near the target that resemble it, and which peak is whose."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, lengths
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.matcher import Prediction
from feature_tracker.trackers.objects.mean_shift.scan import Scan


@dataclass
class _LookAlike:
    """An alpha-beta filter on one peak of the detector."""

    centre: Floats
    velocity: Floats
    hits: int = 1
    unseen_time: float = 0.0

    @property
    def confirmed(self) -> bool:
        return self.hits >= tuning.LOOK_ALIKE_HITS

    def lasts(self, dt: float) -> bool:
        return self.unseen_time <= dt or (
            self.confirmed and self.unseen_time < tuning.LOOK_ALIKE_COAST
        )

    def correct(self, centre: Floats) -> None:
        gain = max(1 / self.hits, tuning.LOOK_ALIKE_GAIN)
        self.velocity = self.velocity + gain * (centre - self.centre) / self.unseen_time
        self.centre, self.hits, self.unseen_time = centre, self.hits + 1, 0.0


class LookAlikes:
    """Follows them, so that motion can tell them from the target where appearance cannot."""

    def __init__(self) -> None:
        self._all: list[_LookAlike] = []
        self._extent = 1.0

    def predict(self, prediction: Prediction) -> None:
        self._extent = math.sqrt(prediction.size.prod())
        for other in self._all:
            other.centre = other.centre + other.velocity * prediction.dt + prediction.camera_shift
            other.unseen_time += prediction.dt
        self._all = [other for other in self._all if other.lasts(prediction.dt)]

    def own(self, peak: Floats, expected: Floats) -> bool:
        """Whether one of them is predicted at a peak, and nearer to it than the target is."""
        limit = min(tuning.LOOK_ALIKE_GATE * self._extent, math.dist(peak, expected))
        return self._nearest(peak) < limit

    def touch(self, centre: Floats) -> bool:
        return self._nearest(centre) < tuning.TOUCHING * self._extent

    def correct(self, scan: Scan, target: Floats, seen: bool) -> None:
        """Take in the scan's peaks, apart from the one at the `target` if that was `seen`."""
        centres, scores = scan.peaks(tuning.MOST_PEAKS)
        apart = lengths(centres - target) / self._extent
        others = (scores > tuning.LOOK_ALIKE_SCORE) & (apart > seen * tuning.PEAK_RADIUS)
        for centre, distance in zip(centres[others], apart[others].tolist(), strict=True):
            waiting = [other for other in self._all if other.unseen_time]
            misses = [math.dist(other.centre, centre) / self._extent for other in waiting]
            if misses and min(misses) < min(tuning.LOOK_ALIKE_GATE, distance):
                waiting[misses.index(min(misses))].correct(centre)
            # Only beside a target that is seen is a new peak known to be something else.
            elif seen and distance > tuning.TOUCHING and len(self._all) < tuning.MOST_DISTRACTORS:
                self._all.append(_LookAlike(centre, np.zeros(2)))

    def _nearest(self, place: Floats) -> float:
        known = (other for other in self._all if other.confirmed)
        return min((math.dist(other.centre, place) for other in known), default=math.inf)
