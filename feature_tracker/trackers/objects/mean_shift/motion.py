"""The constant-velocity Kalman filter on the box's centre (12, 13)."""

import numpy as np

from feature_tracker.core.arrays import Floats

# The paper counts two units of time a frame, and gives Q = 0.1^2 on the velocities and R = 1.
PAPER_FPS, PAPER_UNITS_PER_FRAME = 30.0, 2.0
PAPER_VELOCITY_VARIANCE, PAPER_MEASUREMENT_VARIANCE = 0.1**2, 1.0

WOBBLE, ACCELERATION = 0.4, 2.0
"""Random walks of position and of velocity, in box sizes and box sizes a second per root second.

The first lets the box follow a jerk at once, while the velocity, which carries it through an
occlusion, stays smooth.
"""
INITIAL_SIGMA, INITIAL_SPEED = 0.02, 3.0


class CentreFilter:
    """All noises are round, so x and y share one 2 x 2 covariance of position and velocity.

    For a single target, its three numbers are far cheaper than the batched filter's arrays.
    `extent` is the geometric mean of the box's sides.
    """

    def __init__(self, centre: Floats, extent: float, relative: bool) -> None:
        self._relative = relative
        self.centre, self.velocity = centre, np.zeros(2)
        self.variance = (INITIAL_SIGMA * extent) ** 2 if relative else PAPER_MEASUREMENT_VARIANCE
        self._shared, self._velocity_variance = 0.0, (INITIAL_SPEED * extent) ** 2

    def predict(self, dt: float, extent: float, shift: Floats) -> None:
        """Move on by `dt`, and by the camera's `shift`."""
        self.centre = self.centre + dt * self.velocity + shift
        self.variance += dt * (2 * self._shared + dt * self._velocity_variance)
        self._shared += dt * self._velocity_variance
        if self._relative:
            density = (ACCELERATION * extent) ** 2
            self.variance += density * dt**3 / 3 + (WOBBLE * extent) ** 2 * dt
            self._shared += density * dt**2 / 2
            self._velocity_variance += density * dt
        else:
            per_frame = PAPER_VELOCITY_VARIANCE * (PAPER_UNITS_PER_FRAME * PAPER_FPS) ** 2
            self._velocity_variance += per_frame * dt * PAPER_FPS

    def update(self, centre: Floats, variance: float) -> None:
        noise = variance if self._relative else PAPER_MEASUREMENT_VARIANCE
        spread, innovation = self.variance + noise, centre - self.centre
        self.centre = self.centre + self.variance / spread * innovation
        self.velocity = self.velocity + self._shared / spread * innovation
        self._velocity_variance -= self._shared**2 / spread
        self.variance, self._shared = self.variance * noise / spread, self._shared * noise / spread

    def halt(self, centre: Floats) -> None:
        """Stand still at `centre`, as uncertain as before."""
        self.centre, self.velocity = centre, np.zeros(2)
