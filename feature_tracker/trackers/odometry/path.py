"""The poses that are given out: each once, and without a jump."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.egomotion import rotation_matrix
from feature_tracker.geometry.poses import adjoint, inverted, rigid, vector_of, velocity_of
from feature_tracker.trackers.odometry import tuning


class Drift:
    """The covariance that a pose gathers step by step, in the world's axes."""

    def __init__(self) -> None:
        self.covariance: Floats = np.zeros((6, 6))
        self._predicted: Floats = np.zeros((6, 6))
        """The sum of the covariances of the steps since the last measured one."""
        self._travelled: Floats = np.zeros(6)
        """The distance so far and the angle so far, three times each."""

    def add(self, before: Floats, after: Floats, covariance: Floats, measured: bool) -> None:
        """Add the step between two poses, whose `covariance` is in the camera's axes."""
        lever = adjoint(rigid(np.eye(3), before[:3, 3] - after[:3, 3]))
        axes = adjoint(rigid(after[:3, :3]))
        step = axes @ covariance @ axes.T
        # Predicted steps share the error of the velocity, so each is correlated with those before.
        shared = 0 if measured else 2 * self._predicted
        self._predicted = np.zeros((6, 6)) if measured else self._predicted + step
        # All steps share the error of the calibration, which therefore grows with the distance.
        sizes = np.linalg.norm(vector_of(inverted(before) @ after).reshape(2, 3), axis=1).repeat(3)
        shared = shared + np.diag(2 * tuning.SCALE_ERROR**2 * self._travelled * sizes)
        self._travelled += sizes
        self.covariance = symmetrised(lever @ self.covariance @ lever.T + step + shared)


class SmoothPath:
    """Follows the estimated pose, and spreads each correction of it over time."""

    def __init__(self) -> None:
        self.pose: Floats = np.eye(4)
        self.velocity: Floats = np.zeros(6)
        """The velocity of the estimate, without its corrections, which are no motion."""
        self.estimate: Floats = np.eye(4)
        self._lag: Floats = np.zeros(6)
        """The shift and the turn, in the world's axes, that lead from the estimate to `pose`."""
        self._seconds_left = 0.0

    def advance(self, estimate: Floats, dt: float) -> None:
        self.velocity = velocity_of(inverted(self.estimate) @ estimate, dt)
        left = max(self._seconds_left - dt, 0)
        self._lag = self._lag * (left / self._seconds_left if left else 0)
        self.estimate, self._seconds_left = estimate, left
        turn = rotation_matrix(self._lag[3:])
        self.pose = rigid(turn @ estimate[:3, :3], estimate[:3, 3] + self._lag[:3])

    def correct(self, estimate: Floats, seconds: float) -> None:
        """Replace the latest estimate by a better one, which `pose` reaches in so many seconds."""
        turn = self.pose[:3, :3] @ estimate[:3, :3].T
        self._lag = vector_of(rigid(turn, self.pose[:3, 3] - estimate[:3, 3]))
        # What is left of an earlier correction is now part of this one, and must not be hurried.
        self.estimate, self._seconds_left = estimate, max(seconds, self._seconds_left)
