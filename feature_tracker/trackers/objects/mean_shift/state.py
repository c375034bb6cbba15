"""What the default and the paper's tracker have in common."""

import cv2
import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import ObjectTrack
from feature_tracker.trackers.base import TrackerState
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.tracks import TargetTracks


class BoxState(TrackerState[MeanShiftParameters, ObjectTrack]):
    """The track table of one target, and how well the latest frame showed the target."""

    def __init__(
        self, frame: FrameSet, box: Floats, parameters: MeanShiftParameters, ids: IdSource
    ) -> None:
        super().__init__(parameters)
        self._tracks = TargetTracks(box, frame.image.shape, parameters, ids)
        self._quality, self._is_visible = 1.0, True
        self._is_grey = frame.image.ndim == 2

    def result(self) -> ObjectTrack:
        return self._tracks.result(min(max(self._quality, 0.0), 1.0), self._is_visible)

    def _image_of(self, frame: FrameSet) -> Pixels:
        """Return the image with the channels of the first frame, which the models have."""
        if (frame.image.ndim == 2) == self._is_grey:
            return np.ascontiguousarray(frame.image)
        conversion = cv2.COLOR_BGR2GRAY if self._is_grey else cv2.COLOR_GRAY2BGR
        return cv2.cvtColor(frame.image, conversion)
