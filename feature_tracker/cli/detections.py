"""What `--detections` names: a file, or a topic of the bag."""

from collections import deque
from collections.abc import Iterator

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import InputError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.io.formats.detection_files import DetectionFile
from feature_tracker.io.formats.paths import expanded_path
from feature_tracker.io.sources.recording import Recording


class RecordedDetector:
    """Gives each frame its runs, as if the detector had taken no time."""

    def __init__(self, name: str, recording: Recording) -> None:
        self.path = expanded_path(name)
        self._file: DetectionFile | None = None
        self._runs: deque[DetectorRun] = deque()
        self._latest_index = 0
        if recording.topics and not self.path.is_file():
            self._runs.extend(sorted(recording.detector_runs(name), key=lambda run: run.stamp_ns))
            if self._runs and not self._runs[-1].stamp_ns:
                raise InputError(f"the messages on {name} have no stamps, and so no images")
        elif not self.path.exists():
            raise InputError(f"{name} is no file, and the input has no topic of detections")
        else:
            self._file = DetectionFile(self.path)

    def runs_up_to(self, frame: FrameSet) -> Iterator[DetectorRun]:
        self._latest_index = frame.index
        if self._file and (run := self._file.run_of(frame)):
            yield run
        while self._runs and self._runs[0].stamp_ns <= frame.stamp_ns:
            yield self._runs.popleft()

    def leftovers(self) -> str:
        """Say what came after the last image, which suggests a file of another recording."""
        if self._file and self._file.last_frame > self._latest_index:
            return (
                f"{self.path} goes on for {self._file.last_frame - self._latest_index} more frames"
            )
        return f"{len(self._runs)} runs are stamped after the last image" if self._runs else ""
