"""Finding an unseen target again, without taking a look-alike for it."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, lengths
from feature_tracker.trackers.objects.mean_shift.detector import Detector, Look
from feature_tracker.trackers.objects.mean_shift.locator import Expectation

SNAPSHOT_EXTENT = 32
"""The target's size in the snapshot, in pixels: about what the detector samples."""
CLEARLY_BETTER = 1.3
"""A candidate that scores this many times a look-alike's score is not that look-alike."""
MOST_RIVALS = 16
SPREAD = 0.25
"""Box sizes a frame by which the search widens, beyond what the prediction's variance asks."""
SCALES = (1.0, 1.3, 1.0, 1 / 1.3)
"""One after the other for each round of tiles: the target may have come nearer meanwhile."""


@dataclass
class _Rival:
    centre: Floats
    score: float


class Search:
    """Whatever stood elsewhere while the target was still in sight cannot be the target."""

    def __init__(self, detector: Detector) -> None:
        self._detector = detector
        self._turn = 0
        self._rivals: list[_Rival] = []

    def remember(self, image: Pixels, centre: Floats, size: Floats) -> None:
        """Keep a small copy of a frame in which the target was seen."""
        self._scale = max(
            min(SNAPSHOT_EXTENT / float(np.sqrt(size.prod())), 1.0), 8 / min(image.shape[:2])
        )
        self._snapshot = cv2.resize(image, None, fx=self._scale, fy=self._scale)
        self._centre, self._size, self._shift = centre, size, np.zeros(2)
        self._turn, self._rivals = 0, []

    def follow_camera(self, shift: Floats) -> None:
        self._shift = self._shift + shift
        for rival in self._rivals:
            rival.centre = rival.centre + shift

    def next_look(self, image: Pixels, expected: Expectation) -> Look:
        """Look at the next of the tiles that the target may have reached, nearest first."""
        stride, limits = 0.8 * self._detector.field * expected.size, np.array(image.shape[1::-1])
        reach = (
            stride.max()
            + 4 * np.sqrt(expected.variance)
            + SPREAD * expected.unseen_frames * expected.size
        )
        low, high = (
            np.maximum(expected.centre - reach, 0),
            np.minimum(expected.centre + reach, limits),
        )
        counts = np.clip(np.ceil((high - low) / stride), 1, 64)
        xs, ys = (
            a + (np.arange(n) + 0.5) * (b - a) / n
            for a, b, n in zip(low, high, counts, strict=True)
        )
        tiles = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        tile = tiles[np.argsort(lengths(tiles - expected.centre))[self._turn % len(tiles)]]
        scale = SCALES[self._turn // len(tiles) % len(SCALES)]
        self._turn += 1
        return self._detector.look(image, tile, scale * expected.size, reach=np.inf)

    def is_look_alike(self, candidate: Look) -> bool:
        near = [
            r
            for r in self._rivals
            if (np.abs(r.centre - candidate.centre) < 0.7 * self._size).all()
        ]
        rival = near[0] if near else self._rival_in_snapshot(candidate)
        if candidate.shape_score > CLEARLY_BETTER * rival.score:
            return False
        rival.centre = candidate.centre  # follows a look-alike that moves
        if not near:
            self._rivals = [*self._rivals[1 - MOST_RIVALS :], rival]
        return True

    def _rival_in_snapshot(self, candidate: Look) -> _Rival:
        then = candidate.centre - self._shift
        if (np.abs(then - self._centre) < 0.5 * self._size).all():
            return _Rival(candidate.centre, 0.0)
        place, size, target = (value * self._scale for value in (then, self._size, self._centre))
        look = self._detector.look(self._snapshot, place, size, reach=1.0, avoid=target)
        return _Rival(candidate.centre, look.shape_score)
