"""One frame of the tracker, step by step."""

import math
from typing import Any

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.core.results import ObjectTrack, Status
from feature_tracker.geometry import boxes
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.objects.mean_shift.fused_locator import FusedLocator
from feature_tracker.trackers.objects.mean_shift.locator import (
    Expectation,
    HistogramLocator,
    Locator,
    Sighting,
)
from feature_tracker.trackers.objects.mean_shift.motion import CentreFilter
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.targets import checked_box
from feature_tracker.vision.motion.camera_shift import CameraShift

SMALLEST_SIDE = 6.0
"""Pixels below which a box does not shrink."""
SMALLEST_PATCH = 12.0
"""A smaller box has too few pixels to know it by, and is followed together with its surround."""
LEAST_INSIDE = 0.5
"""With less than this share of its first part in the image, the target has left."""
CENTRE_AMBIGUITY = 0.06
"""Share of its size by which the centre of a box that fits well may still be off the object's."""


class MeanShiftTracker(Tracker[MeanShiftParameters, ObjectTrack]):
    def _start(self, image: Pixels, target: Any) -> ObjectTrack:
        box, parameters = checked_box(target, image.shape), self._parameters
        centre, self._size = box[:2] + box[2:] / 2, np.maximum(box[2:], SMALLEST_PATCH)
        self._reported_share = box[2:] / self._size
        self._is_grey = image.ndim == 2
        kind = FusedLocator if parameters.template else HistogramLocator
        self._locator: Locator = kind(image, centre, self._size, parameters)
        self._filter = CentreFilter(centre, self._extent(), parameters.motion_noise == "relative")
        self._camera = CameraShift(image) if parameters.camera_motion else None
        self._camera_velocity = np.zeros(2)
        self._largest = np.maximum(self._size, image.shape[1::-1]) * 1.5
        self._least_inside = LEAST_INSIDE * boxes.share_inside(centre, self._size, image.shape)
        self._id, self._age = int(self._ids.take(1)[0]), 0
        self._unseen_frames, self._unseen_time = 0, 0.0
        self._centre, self._status = centre, Status.NEW
        return self._result(1.0)

    def _update(self, image: Pixels, dt: float) -> ObjectTrack:
        image = self._as_at_start(image)
        self._predict(image, dt)
        expected = Expectation(
            self._filter.centre,
            self._filter.variance,
            self._size,
            self._unseen_frames,
            self._camera_velocity * dt,
        )
        sighting = self._locator.locate(image, expected, self._parameters)
        if sighting.trusted and self._is_inside(sighting.measurements[0][0]):
            self._correct(sighting)
            self._locator.learn(image, self._centre, self._size, self._parameters)
        else:
            self._coast(sighting, dt)
        self._age += 1
        return self._result(sighting.quality)

    def _predict(self, image: Pixels, dt: float) -> None:
        if self._camera:
            shift = self._camera.measure(image, self._filter.centre, self._size)
            # Where the background says nothing, the camera is taken to slow down.
            self._camera_velocity = 0.5 * self._camera_velocity if shift is None else shift / dt
        self._filter.predict(dt, self._extent(), self._camera_velocity * dt)

    def _correct(self, sighting: Sighting) -> None:
        information = sum(1 / variance for _, variance in sighting.measurements)
        centre = (
            np.add.reduce([c / variance for c, variance in sighting.measurements]) / information
        )
        if (
            self._status == Status.LOST
            or np.hypot(*(centre - self._filter.centre)) > 2 * self._extent()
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
            np.minimum(np.maximum(sighting.size, SMALLEST_SIDE), self._largest),
        )
        self._unseen_frames, self._unseen_time, self._status = 0, 0.0, Status.TRACKED

    def _coast(self, sighting: Sighting, dt: float) -> None:
        self._unseen_frames += 1
        self._unseen_time += dt
        if not self._parameters.kalman and not self._parameters.template:
            self._filter.halt(sighting.measurements[0][0])  # plain mean shift takes what it finds
        overdue = self._unseen_time > self._parameters.max_coast
        if self._status == Status.LOST or overdue or not self._is_inside(self._filter.centre):
            self._status = Status.LOST
            self._filter.halt(np.clip(self._filter.centre, 0, self._shape[::-1]))
        else:
            self._centre, self._status = self._filter.centre, Status.COASTING

    def _result(self, quality: float) -> ObjectTrack:
        size = self._size * self._reported_share
        box = np.concatenate([self._centre - size / 2, size])
        lost = self._status == Status.LOST
        return ObjectTrack(
            id=self._id,
            box=box,
            center=self._centre,
            velocity=np.zeros(2) if lost else self._filter.velocity + self._camera_velocity,
            covariance=np.diag(self._filter.variance + (CENTRE_AMBIGUITY * self._size) ** 2),
            corners=boxes.corners_of(box),
            quality=0.0 if lost else quality / 2 if self._status == Status.COASTING else quality,
            status=self._status,
            age=self._age,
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
