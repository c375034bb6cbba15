"""Keeps the last good view, and seeks its landmarks after a time in which nothing was measured."""

import math

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters.resection import Correspondences
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.poses import UncertainPose, adjoint, rigid
from feature_tracker.trackers.odometry import tuning
from feature_tracker.trackers.odometry.path import Drift
from feature_tracker.trackers.odometry.reference_view import ReferenceView
from feature_tracker.vision.image.pyramid import Pyramid


class Relocaliser:
    """Keeps a well tracked view, and finds the pose in it again after a time without one.

    For each frame, call `note_step`, and then `seek` if it `is_seeking`, or else `remember`.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._view: ReferenceView | None = None
        self._peak_inliers = 0.0
        self._seconds_left = 0.0
        self._drift = Drift()
        """The covariance that the pose has gathered since it was last measured."""
        self.blind_time = 0.0
        """The seconds without a measured pose that the next success will make up for."""

    @property
    def is_seeking(self) -> bool:
        return self._seconds_left > 0

    def note_step(
        self, before: Floats, after: Floats, covariance: Floats, dt: float, measured: bool
    ) -> None:
        self._peak_inliers *= math.exp(-dt / tuning.REFERENCE_MEMORY)
        if not measured and not self.is_seeking:
            self._drift, self.blind_time = Drift(), 0.0
        self._seconds_left = self._seconds_left - dt if measured else tuning.RELOCALISING_TIME
        if self.is_seeking:
            self._drift.add(before, after, covariance, measured)
            self.blind_time += 0 if measured else dt

    def remember(
        self, image: Pyramid, camera: Camera, pose: Floats, inliers: Correspondences
    ) -> None:
        """Make a frame the reference view, unless it has clearly fewer inliers than recent ones."""
        if len(inliers.seen) >= tuning.REFERENCE_SHARE * self._peak_inliers:
            self._view = ReferenceView(image[0].copy(), camera, pose, inliers)
        self._peak_inliers = max(self._peak_inliers, len(inliers.seen))

    def seek(self, image: Pyramid, estimate: Floats, twist: Floats) -> Floats | None:
        """Return a better pose than the estimate, if the image shows the old landmarks."""
        if self._view is None:
            return None
        axes = adjoint(rigid(estimate[:3, :3].T))
        prior = UncertainPose(estimate, axes @ self._drift.covariance @ axes.T)
        pose = self._view.locate(image, prior, twist, self._rng)
        if pose is not None:
            self._seconds_left = 0.0
        return pose
