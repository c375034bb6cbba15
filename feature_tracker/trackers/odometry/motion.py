"""The camera's velocity as a random walk, which predicts each step."""

import math
from typing import NamedTuple

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.poses import UncertainPose, rigid, step_at, velocity_of
from feature_tracker.trackers.odometry import tuning
from feature_tracker.trackers.odometry.parameters import OdometryParameters

_MIN_STEP_COVARIANCE = 1e-10 * np.eye(6)
"""Keeps the prior on a step invertible, however short the step is."""


class GyroRotation(NamedTuple):
    """The camera's orientation after a step, in its axes before it, with the 3 x 3 covariance."""

    rotation: Floats
    covariance: Floats


class MotionModel:
    """Constant velocity in the camera's axes, with a gyro's rotation where there is one."""

    def __init__(self) -> None:
        self.velocity: Floats = np.zeros(6)
        self._widest = np.repeat(tuning.FIRST_SIGMAS, 3)
        self.covariance: Floats = np.diag(self._widest**2)

    def predict(
        self, dt: float, unseen: float, gyro: GyroRotation | None, parameters: OdometryParameters
    ) -> UncertainPose:
        """Return the step of the next `dt` seconds, after `unseen` seconds of no measurement."""
        lost = min(dt, max(unseen + dt - parameters.lost_after, 0))
        velocity = self.velocity * math.exp(-lost / tuning.VELOCITY_FADE)
        noise = np.repeat([parameters.linear_noise, parameters.angular_noise], 3)
        # The camera may well be going on, so what fades from the velocity joins its variance.
        covariance = self.covariance + np.diag(noise**2 * dt + self.velocity**2 - velocity**2)
        bounds = np.minimum(self._widest / np.sqrt(covariance.diagonal()), 1)
        covariance *= np.outer(bounds, bounds)
        if gyro:
            velocity[3:] = velocity_of(rigid(gyro.rotation), dt)[3:]
            covariance[3:] = covariance[:, 3:] = 0
            covariance[3:, 3:] = gyro.covariance / dt**2
        return UncertainPose(step_at(velocity, dt), covariance * dt**2 + _MIN_STEP_COVARIANCE)

    def update(self, step: UncertainPose, dt: float) -> None:
        """Take a measured step, or else the predicted one, as the camera's velocity."""
        self.velocity, self.covariance = velocity_of(step.pose, dt), step.covariance / dt**2
