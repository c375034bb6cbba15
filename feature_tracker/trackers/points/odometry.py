"""The points that a visual-inertial estimator should get: static, and in unbroken runs."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, where
from feature_tracker.core.results import PointTracks, Status
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Camera, Normalized
from feature_tracker.geometry.homography import project
from feature_tracker.trackers.points import tuning

ID_LIMIT = 2**24
"""The estimators carry ids as float32."""


@dataclass
class Features(Table):
    """One cloud for an estimator."""

    ids: Ints
    rays: Floats
    pixels: Floats
    velocities: Floats
    """In normalised units a second."""


@dataclass
class _Known(Table):
    """The points that were visible at the time of the last cloud."""

    track_ids: Ints
    rays: Floats
    sent_ids: Ints  # -1 if it was not in the last cloud
    penalties: Ints


def _nobody() -> _Known:
    none = np.zeros(0, int)
    return _Known(none, np.zeros((0, 2)), none, none)


class OdometrySelector:
    """Turns point tracks into clouds, at a rate and with ids of its own."""

    def __init__(self) -> None:
        self._next_id = 0
        self._known, self._due = _nobody(), -np.inf
        self._camera: Camera | None = None

    def restart(self) -> None:
        self._known, self._due = _nobody(), -np.inf

    def select(
        self, tracks: PointTracks, normalized: Normalized, camera: Camera, time: float, rate: float
    ) -> Features | None:
        """Return the next cloud, or None if none is due. A `rate` of 0 means every frame."""
        period = 1 / rate if rate else 0.0
        if time < self._due - 0.1 * period:
            return None
        self._due = (
            max(self._due, time - period / 2) + period if np.isfinite(self._due) else time + period
        )
        if self._camera and self._camera.calibration != camera.calibration:
            self._known = _nobody()  # the old rays would look like motion
        self._camera = camera

        rows, before = where(tracks.visible & normalized.valid), self._known
        ids, rays = tracks.ids[rows], normalized.positions[rows]
        _, now, then = np.intersect1d(
            ids, before.track_ids, assume_unique=True, return_indices=True
        )
        known = _Known(ids, rays, np.full(len(rows), -1), np.zeros(len(rows), int))
        moving = _off_the_scene(
            before.rays[then], rays[now], tuning.RIGID_TOLERANCE / camera.matrix[0, 0]
        )
        known.penalties[now] = np.where(
            moving, tuning.FORGIVING_CLOUDS, np.maximum(before.penalties[then] - 1, 0)
        )
        # Only a point that has been put to the test is sent, so it has also been seen twice.
        passed = (known.penalties[now] == 0) & (tracks.status[rows[now]] == Status.TRACKED)
        sent, sent_ids = now[passed], before.sent_ids[then[passed]]
        fresh = count_true(sent_ids < 0)
        sent_ids[sent_ids < 0] = (self._next_id + np.arange(fresh)) % ID_LIMIT
        self._next_id = (self._next_id + fresh) % ID_LIMIT
        known.sent_ids[sent], self._known = sent_ids, known
        if not len(sent):
            return None  # VINS-Mono cannot take an empty cloud
        return Features(
            sent_ids, rays[sent], tracks.positions[rows[sent]], normalized.velocities[rows[sent]]
        )


def _off_the_scene(before: Floats, after: Floats, tolerance: float) -> Bools:
    """Return the matches that the majority's rigid motion does not explain."""
    none = np.zeros(len(before), bool)
    if len(before) < tuning.FEWEST_FOR_A_TEST:
        return none
    # Plain RANSAC only counts inliers, and so prefers a loose fit that also takes in the object.
    method = cv2.USAC_DEFAULT
    _, marks = cv2.findEssentialMat(before, after, np.eye(3), method, 0.999, tolerance / 2)
    rigid = none if marks is None else marks.ravel() > 0
    # Without parallax the direction of travel is free, and will bend to fit any moving object.
    plane = cv2.findHomography(before, after, cv2.RANSAC, tolerance, maxIters=100)[0]
    if plane is not None:
        flat = lengths(project(plane, before) - after) < tolerance
        if count_true(flat) >= tuning.FLAT_SHARE * count_true(rigid):
            rigid = flat
    return ~rigid if rigid.any() else none
