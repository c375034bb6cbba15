"""Finding an unseen target again, without taking a distractor for it."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, lengths
from feature_tracker.core.limits import SHORTEST_SIDE
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.detector import Detector, Response
from feature_tracker.trackers.objects.mean_shift.matcher import Prediction


@dataclass
class _Distractor:
    """Something that resembles the target, and is known not to be it."""

    centre: Floats
    score: float


@dataclass
class _Snapshot:
    """A small copy of a frame in which the target was seen, and the camera's shift since."""

    image: Pixels
    scale: float
    centre: Floats
    size: Floats
    shift: Floats

    @classmethod
    def of(cls, image: Pixels, centre: Floats, size: Floats) -> "_Snapshot":
        scale = min(tuning.SNAPSHOT_EXTENT / float(np.sqrt(size.prod())), 1.0)
        scale = max(scale, SHORTEST_SIDE / min(image.shape[:2]))
        return cls(cv2.resize(image, None, fx=scale, fy=scale), scale, centre, size, np.zeros(2))


class Search:
    """Whatever stood elsewhere while the target was still in sight cannot be the target."""

    def __init__(self, detector: Detector, image: Pixels, centre: Floats, size: Floats) -> None:
        self._detector = detector
        self._snapshot = _Snapshot.of(image, centre, size)
        self._turn = 0
        self._distractors: list[_Distractor] = []

    def remember(self, image: Pixels, centre: Floats, size: Floats) -> None:
        """Note a frame in which the target was seen."""
        self._snapshot, self._turn, self._distractors = _Snapshot.of(image, centre, size), 0, []

    def follow_camera(self, shift: Floats) -> None:
        self._snapshot.shift = self._snapshot.shift + shift
        for distractor in self._distractors:
            distractor.centre = distractor.centre + shift

    def next_response(self, image: Pixels, prediction: Prediction) -> Response:
        """Try the next of the tiles that the target may have reached, nearest first."""
        stride, limits = (
            tuning.TILE_STRIDE * self._detector.field * prediction.size,
            np.array(image.shape[1::-1]),
        )
        reach = (
            stride.max()
            + 4 * np.sqrt(prediction.variance)
            + tuning.SEARCH_SPREAD * prediction.misses * prediction.size
        )
        low, high = (
            np.maximum(prediction.centre - reach, 0),
            np.minimum(prediction.centre + reach, limits),
        )
        counts = np.clip(np.ceil((high - low) / stride), 1, 64)
        xs, ys = (
            a + (np.arange(n) + 0.5) * (b - a) / n
            for a, b, n in zip(low, high, counts, strict=True)
        )
        tiles = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        tile = tiles[np.argsort(lengths(tiles - prediction.centre))[self._turn % len(tiles)]]
        scale = tuning.SEARCH_SCALES[self._turn // len(tiles) % len(tuning.SEARCH_SCALES)]
        self._turn += 1
        return self._detector.respond(image, tile, scale * prediction.size, reach=np.inf)

    def is_distractor(self, candidate: Response) -> bool:
        near = [
            r
            for r in self._distractors
            if (
                np.abs(r.centre - candidate.centre) < tuning.SAME_DISTRACTOR * self._snapshot.size
            ).all()
        ]
        distractor = near[0] if near else self._distractor_in_snapshot(candidate)
        if candidate.shape_score > tuning.CLEARLY_BETTER * distractor.score:
            return False
        distractor.centre = candidate.centre  # follows a distractor that moves
        if not near:
            self._distractors = [*self._distractors[1 - tuning.MOST_DISTRACTORS :], distractor]
        return True

    def _distractor_in_snapshot(self, candidate: Response) -> _Distractor:
        then = candidate.centre - self._snapshot.shift
        if (np.abs(then - self._snapshot.centre) < 0.5 * self._snapshot.size).all():
            return _Distractor(candidate.centre, 0.0)
        place, size, target = (
            value * self._snapshot.scale
            for value in (then, self._snapshot.size, self._snapshot.centre)
        )
        response = self._detector.respond(
            self._snapshot.image, place, size, reach=1.0, avoid=target
        )
        return _Distractor(candidate.centre, response.shape_score)
