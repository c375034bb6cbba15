"""A detector's runs on their way to the frame that hands them to the tracker."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from feature_tracker.core.detections import (
    NO_LABEL,
    DetectedBoxes,
    Detections,
    DetectorRun,
    plain_class,
)
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.limits import MOST_DETECTIONS
from feature_tracker.core.results import StreamResult

MOST_WAITING = 200
LONGEST_LEAD = 10.0
"""Seconds by which a run may overtake its image. One that is further ahead has another clock."""
MOST_CLASSES = 2**16


class DetectionQueue:
    """A run goes with the first frame that is not older than its own. Trackers number classes."""

    def __init__(self, warn: Callable[[str, str], None]) -> None:
        self.runs = 0
        """How many have arrived."""
        self._warn = warn
        self._waiting: deque[tuple[int | None, Detections]] = deque(maxlen=MOST_WAITING)
        self._numbers: dict[str, int] = {"": NO_LABEL}
        self._names: list[str] = []

    def add(
        self, run: DetectorRun, of_next_frame: bool = False, in_image_pixels: bool = False
    ) -> None:
        self.runs += 1
        if len(run.boxes) > MOST_DETECTIONS:
            self._ignore(f"{len(run.boxes)} at once are over the limit of {MOST_DETECTIONS}")
            return
        if len(self._waiting) == MOST_WAITING:
            self._ignore(f"{MOST_WAITING} runs are waiting for their images")
        labels = np.array([self._number(plain_class(name)) for name in run.classes], int)
        found = Detections(DetectedBoxes(run.boxes, run.scores, labels), 0.0, in_image_pixels)
        self._waiting.append((None if of_next_frame else run.stamp_ns, found))

    def due(self, stamp_ns: int) -> tuple[Detections, ...]:
        """Return the runs up to a frame's stamp, the oldest first."""
        runs = []
        for _ in range(len(self._waiting)):
            stamp, found = waiting = self._waiting.popleft()
            age = 0.0 if stamp is None else (stamp_ns - stamp) / NANOSECONDS
            if age >= 0:
                runs.append(replace(found, age=age))
            elif age > -LONGEST_LEAD:
                self._waiting.append(waiting)
            else:
                self._ignore(f"their stamp is {-age:.0f} s ahead; it must be that of their image")
        return tuple(sorted(runs, key=lambda run: -run.age))

    def clear(self) -> None:
        self._waiting.clear()

    def named(self, result: StreamResult) -> StreamResult:
        """Return a result with the detector's own names for the classes."""
        if not (self._names and isinstance(result, tuple)):
            return result
        return tuple(
            replace(track, label=self._names[track.label])
            if isinstance(track.label, int)
            else track
            for track in result
        )

    def _number(self, name: str) -> int:
        if name not in self._numbers and len(self._names) < MOST_CLASSES:
            self._numbers[name] = len(self._names)
            self._names.append(name)
        return self._numbers.get(name, NO_LABEL)

    def _ignore(self, reason: str) -> None:
        self._warn("detections", f"detections are ignored: {reason}")
