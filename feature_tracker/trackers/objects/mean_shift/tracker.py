"""One frame of the tracker, step by step."""

import math

import cv2
import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycle
from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import ObjectTrack, Status
from feature_tracker.geometry import boxes
from feature_tracker.trackers.base import TrackerState
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.fused_matcher import FusedMatcher
from feature_tracker.trackers.objects.mean_shift.matcher import (
    BoxMatcher,
    HistogramMatcher,
    Measurement,
    Prediction,
)
from feature_tracker.trackers.objects.mean_shift.motion import CentreFilter
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.trackers.objects.tracker import ObjectTracker
from feature_tracker.vision.motion.camera_shift import CameraShift


class MeanShiftTracker(ObjectTracker[MeanShiftParameters]):
    """Follows one box."""

    def _begin(self, frame: FrameSet, target: object) -> "MeanShiftState":
        box = checked_box(target, frame.image.shape)
        return MeanShiftState(frame.image, box, self._parameters, self._ids)


class MeanShiftState(TrackerState[MeanShiftParameters, ObjectTrack]):
    """A box's appearance, its size, and a Kalman filter on its centre."""

    def __init__(
        self, image: Pixels, box: Floats, parameters: MeanShiftParameters, ids: IdSource
    ) -> None:
        super().__init__(parameters)
        self._shape = image.shape[:2]
        centre, self._size = box[:2] + box[2:] / 2, np.maximum(box[2:], tuning.SMALLEST_PATCH)
        self._reported_share = box[2:] / self._size
        self._is_grey = image.ndim == 2
        kind = FusedMatcher if parameters.template else HistogramMatcher
        self._matcher: BoxMatcher = kind(image, centre, self._size, parameters)
        self._filter = CentreFilter(centre, self._extent(), parameters.motion_noise == "relative")
        self._camera = CameraShift(image) if parameters.camera_motion else None
        self._camera_velocity = np.zeros(2)
        self._largest = np.maximum(self._size, image.shape[1::-1]) * tuning.LARGEST_SIDE
        self._least_inside = tuning.LEAST_INSIDE * boxes.share_inside(
            centre, self._size, image.shape
        )
        self._life, self._centre, self._quality = Lifecycle(ids), centre, 1.0
        self._faint = False

    def update(self, frame: FrameSet, dt: float) -> None:
        image = self._as_at_start(frame.image)
        self._predict(image, dt)
        prediction = Prediction(
            self._filter.centre,
            self._filter.variance,
            self._size,
            self._life.misses,
            self._camera_velocity * dt,
            dt,
        )
        measurement = self._matcher.measure(image, prediction, self._parameters)
        if measurement.trusted and self._is_inside(measurement.cues[0][0]):
            self._correct(measurement)
            measurement.learn(self._centre, self._size)
        else:
            self._coast(measurement, dt)
        self._quality, self._faint = measurement.quality, measurement.faint

    def _predict(self, image: Pixels, dt: float) -> None:
        if self._camera:
            shift = self._camera.measure(image, self._filter.centre, self._size)
            # Where the background says nothing, the camera is taken to slow down.
            self._camera_velocity = (
                tuning.CAMERA_MEMORY * self._camera_velocity if shift is None else shift / dt
            )
        self._filter.predict(dt, self._extent(), self._camera_velocity * dt)

    def _correct(self, measurement: Measurement) -> None:
        information = sum(1 / variance for _, variance in measurement.cues)
        centre = np.add.reduce([c / variance for c, variance in measurement.cues]) / information
        if (
            self._life.status == Status.LOST
            or np.hypot(*(centre - self._filter.centre)) > tuning.LONGEST_JUMP * self._extent()
        ):
            self._filter = CentreFilter(
                centre, self._extent(), self._parameters.motion_noise == "relative"
            )
        else:
            self._filter.update(centre, 1 / information)
        if not self._parameters.kalman:
            self._filter.halt(centre)
        self._centre, self._size = (
            self._filter.centre,
            np.minimum(np.maximum(measurement.size, tuning.SMALLEST_SIDE), self._largest),
        )
        self._life.record_hit()

    def _coast(self, measurement: Measurement, dt: float) -> None:
        if not self._parameters.kalman and not self._parameters.template:
            self._filter.halt(measurement.cues[0][0])  # plain mean shift takes what it finds
        gone = self._life.status == Status.LOST or not self._is_inside(self._filter.centre)
        self._life.record_miss(dt, self._parameters.max_coast, hopeless=gone)
        if self._life.status == Status.LOST:
            self._filter.halt(np.clip(self._filter.centre, 0, self._shape[::-1]))
        else:
            self._centre = self._filter.centre

    def result(self) -> ObjectTrack:
        quality, status = self._quality, self._life.status
        if self._faint and status == Status.TRACKED:
            status = Status.COASTING
        size = self._size * self._reported_share
        box = np.concatenate([self._centre - size / 2, size])
        lost = status == Status.LOST
        return ObjectTrack(
            id=self._life.id,
            box=box,
            center=self._centre,
            velocity=np.zeros(2) if lost else self._filter.velocity + self._camera_velocity,
            covariance=np.diag(self._filter.variance + (tuning.CENTRE_AMBIGUITY * self._size) ** 2),
            corners=boxes.corners_of(box),
            quality=0.0 if lost else quality / 2 if status == Status.COASTING else quality,
            status=status,
            age=self._life.age,
        )

    def _extent(self) -> float:
        return math.sqrt(self._size[0] * self._size[1])

    def _is_inside(self, centre: Floats) -> bool:
        return boxes.share_inside(centre, self._size, self._shape) > self._least_inside

    def _as_at_start(self, image: Pixels) -> Pixels:
        """The models have the channels of the first frame, whatever comes later."""
        if (image.ndim == 2) == self._is_grey:
            return np.ascontiguousarray(image)
        return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY if self._is_grey else cv2.COLOR_GRAY2BGR)
