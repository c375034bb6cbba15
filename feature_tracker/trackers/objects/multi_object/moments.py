"""A frame as the tracker keeps it, so that late detections can be taken in where they belong."""

import math
from dataclasses import dataclass

import cv2

from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.table import Table
from feature_tracker.vision.motion.camera_motion import MovingFrame
from feature_tracker.vision.regions.signatures import signatures


@dataclass(frozen=True)
class BoxBirths:
    """Boxes at which tracks begin."""

    found: DetectedBoxes
    keys: Ints
    """The same whenever this box starts a track, also when its frame is gone through again."""
    signatures: Floats
    given: bool

    def __len__(self) -> int:
        return len(self.keys)


@dataclass(frozen=True)
class Event:
    """Boxes that belong to a frame: one run of a detector, or a user's targets."""

    found: DetectedBoxes
    first_key: int
    given: bool


class Moment:
    """One frame's pixels, its events, and the tracks as they were before those."""

    def __init__(
        self, image: Pixels, time: float, before: "Moment | None", with_camera: bool
    ) -> None:
        self.time = time
        self.frame: MovingFrame = MovingFrame.of(
            image, before.frame if before and with_camera else None
        )
        half = self.frame.pyramid[min(1, len(self.frame.pyramid) - 1)]
        self._colours = half if image.ndim == 2 else cv2.resize(image, half.shape[::-1])
        self.events: list[Event] = []
        self.tracks: list[Table] = []
        self.earlier_runs = -math.inf, -math.inf
        """The times of the detector's last two runs before this frame."""

    @property
    def runs(self) -> tuple[float, float]:
        """The same, with this frame."""
        ran = any(not event.given for event in self.events)
        return (self.earlier_runs[1], self.time) if ran else self.earlier_runs

    @property
    def shape(self) -> tuple[int, ...]:
        return self.frame.pyramid[0].shape

    @property
    def nbytes(self) -> int:
        return self._colours.nbytes + sum(level.nbytes for level in self.frame.pyramid)

    def signatures(self, boxes: Floats) -> Floats:
        return signatures(self._colours, boxes, self._colours.shape[1] / self.shape[1])
