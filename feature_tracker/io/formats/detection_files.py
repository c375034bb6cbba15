"""A detector's boxes from a file."""

from bisect import bisect
from pathlib import Path

import numpy as np

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import InputError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.io.formats.mot import read_box_rows
from feature_tracker.io.formats.track_files import group_rows


class DetectionFile:
    """The runs by frame number.

    A file has no rows for a run that found nothing. So the detector is taken to keep its usual
    pace, and a gap of two or more of its steps is filled with empty runs.
    """

    def __init__(self, path: Path) -> None:
        rows = read_box_rows(path)
        table, self._boxes = rows.table, rows.boxes
        self._has_box = ~np.isnan(self._boxes[:, 0])
        self._scores, self._classes = np.ones(len(self._boxes)), [""] * len(self._boxes)
        if "score" in table.header:
            self._scores = table.numbers("score", allow_missing=True)[:, 0]
            if (lacking := np.isnan(self._scores) & self._has_box).any():
                raise InputError(
                    f"{path}, line {table.lines[lacking.argmax()]}: the score is missing"
                )
        # In MOTChallenge's own files that column is a place in the world, or -1.
        if "class" in table.header and not rows.is_mot:
            self._classes = table.texts("class")
        self._rows = group_rows(rows.frames)
        self._frames = list(self._rows)
        steps = np.sort(np.diff(self._frames))
        self._step = int(steps[(len(steps) - 1) // 2]) if len(steps) else 0

    @property
    def last_frame(self) -> int:
        return self._frames[-1]

    def run_of(self, frame: FrameSet) -> DetectorRun | None:
        """Return None for a frame on which the detector did not run."""
        if frame.index not in self._rows and not self._found_nothing(frame.index):
            return None
        rows = self._rows.get(frame.index, np.zeros(0, int))
        rows = rows[self._has_box[rows]]
        classes = [self._classes[row] for row in rows.tolist()]
        return DetectorRun(frame.stamp_ns, self._boxes[rows], self._scores[rows], classes)

    def _found_nothing(self, index: int) -> bool:
        place = bisect(self._frames, index)
        if not (self._step and place) or (index - self._frames[place - 1]) % self._step:
            return False
        return place == len(self._frames) or self._frames[place] - index >= self._step
