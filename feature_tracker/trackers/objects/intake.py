"""Where a detector's runs enter a tracker: each is checked, and finds its frame."""

from feature_tracker.association.tuning import LONGEST_DETECTOR_GAP
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.trackers.objects.frame_buffer import FrameBuffer, KeptT


class DetectionIntake:
    """Remembers for a while why boxes were left out, so that a node can say so."""

    def __init__(self) -> None:
        self._fault, self._fault_time, self._time = "", 0.0, 0.0

    @property
    def faults(self) -> dict[str, str]:
        recent = self._time - self._fault_time <= LONGEST_DETECTOR_GAP
        return {"detections": self._fault} if self._fault and recent else {}

    def placed(self, frame: FrameSet, kept: FrameBuffer[KeptT]) -> list[tuple[int, DetectedBoxes]]:
        """Return each run that the latest frame brings: its frame's index, and its sound boxes."""
        self._time, placed = kept[-1].time, []
        for run in frame.detections:
            found, fault = run.found.sound(frame.image.shape)
            try:
                placed.append((kept.index_at(run.age), found))
            except TargetError:
                fault = (
                    f"they are {run.age:.2f} s old, and only {self._time - kept[0].time:.2f} s of "
                    "images are kept (buffer_seconds)"
                )
            if fault:
                self.complain(fault)
        return placed

    def complain(self, reason: str) -> None:
        self._fault, self._fault_time = f"detections are ignored: {reason}", self._time

    def note_full(self, most: int) -> None:
        self.complain(f"there are more than max_objects ({most})")
