"""Whatever stood elsewhere while the target was still in sight cannot be the target."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.limits import SHORTEST_SIDE
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.detector import Detector
from feature_tracker.trackers.objects.mean_shift.scan import Response
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.views import View


@dataclass
class _Distractor:
    """Something that resembles the target, and is known not to be it."""

    centre: Floats
    score: float


@dataclass
class Snapshot:
    """A small copy of a frame in which the target was seen, and the camera's shift since."""

    image: Pixels
    scale: float
    centre: Floats
    size: Floats
    shift: Floats

    @classmethod
    def of(cls, image: Pixels, centre: Floats, size: Floats) -> "Snapshot":
        scale = min(tuning.SNAPSHOT_EXTENT / float(np.sqrt(size.prod())), 1.0)
        scale = max(scale, SHORTEST_SIDE / min(image.shape[:2]))
        return cls(cv2.resize(image, None, fx=scale, fy=scale), scale, centre, size, np.zeros(2))

    def similar_places(self, count: int) -> Floats:
        """Return the places of the frame, around the target, that correlate with it."""
        step = self.scale * math.sqrt(self.size.prod()) / tuning.SWEEP_EXTENT
        radii = np.ceil(self.size * self.scale / step / 2).clip(1, 2 * tuning.SWEEP_EXTENT)
        patch, margin = 2 * radii.astype(int) + 1, tuning.SWEEP_EXTENT * tuning.SWEEP_SIDE
        around, own = (
            View.of(self.image, self.centre * self.scale, np.full(2, step), (width, height)).grey
            for width, height in ((patch + margin).tolist(), patch.tolist())
        )
        surface = cv2.matchTemplate(around, own, cv2.TM_CCOEFF_NORMED)
        offsets, heights = correlation.strongest_peaks(surface[None], count + 1)
        places = offsets[0, heights[0] > tuning.TWIN_CORRELATION] * step / self.scale
        result: Floats = self.centre + places[(np.abs(places) > self.size / 2).any(axis=1)]
        return result


class Distractors:
    """Those that one snapshot shows. They are only sought once the target is missing."""

    def __init__(self, detector: Detector, snapshot: Snapshot) -> None:
        self._detector, self.snapshot = detector, snapshot
        self._known: list[_Distractor] = []
        self._twins: list[_Distractor] | None = None

    def follow_camera(self, shift: Floats) -> None:
        self.snapshot.shift = self.snapshot.shift + shift
        for distractor in [*self._known, *(self._twins or [])]:
            distractor.centre = distractor.centre + shift

    def follow_twins(self, image: Pixels) -> None:
        """Keep up with those that could pass for the target, since they may move as it does."""
        if self._twins is None:
            places = self.snapshot.similar_places(tuning.MOST_TWINS) + self.snapshot.shift
            found = map(self._in_snapshot, places[: tuning.MOST_TWINS])
            self._twins = [other for other in found if other.score > tuning.TWIN_SCORE]
        for twin in self._twins:
            scan = self._detector.scan(image, twin.centre, self.snapshot.size)
            response = self._detector.best(scan, scan.nearness(twin.centre, tuning.LOOK_ALIKE_GATE))
            if response.shape_score > tuning.LOOK_ALIKE_SCORE:
                twin.centre = response.centre

    def include(self, candidate: Response) -> bool:
        reach = tuning.SAME_DISTRACTOR * self.snapshot.size
        near = [
            other
            for other in [*(self._twins or []), *self._known]
            if (np.abs(other.centre - candidate.centre) < reach).all()
        ]
        distractor = near[0] if near else self._in_snapshot(candidate.centre)
        if candidate.shape_score > tuning.CLEARLY_BETTER * distractor.score:
            return False
        distractor.centre = candidate.centre  # follows a distractor that moves
        if not near:
            self._known = [*self._known[1 - tuning.MOST_DISTRACTORS :], distractor]
        return True

    def _in_snapshot(self, centre: Floats) -> _Distractor:
        then = centre - self.snapshot.shift
        if (np.abs(then - self.snapshot.centre) < 0.5 * self.snapshot.size).all():
            return _Distractor(centre, 0.0)
        place, size, target = (
            value * self.snapshot.scale
            for value in (then, self.snapshot.size, self.snapshot.centre)
        )
        scan = self._detector.scan(self.snapshot.image, place, size)
        beside = scan.distances2(target) > tuning.SAME_DISTRACTOR**2
        response = self._detector.best(scan, scan.nearness(place, 1.0) * beside)
        return _Distractor(centre, response.shape_score)
