"""The constant-velocity Kalman filter on the box's centre (12, 13)."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift import tuning


class CentreFilter:
    """All noises are round, so x and y share one 2 x 2 covariance of position and velocity.

    For a single target, its three numbers are far cheaper than the batched filter's arrays.
    `extent` is the geometric mean of the box's sides.
    """

    def __init__(self, centre: Floats, extent: float, relative: bool) -> None:
        self._relative = relative
        self.centre, self.velocity = centre, np.zeros(2)
        self.variance = (
            (tuning.INITIAL_SIGMA * extent) ** 2 if relative else tuning.PAPER_MEASUREMENT_VARIANCE
        )
        self._shared, self._velocity_variance = 0.0, (tuning.INITIAL_SPEED * extent) ** 2

    def predict(self, dt: float, extent: float, shift: Floats) -> None:
        """The Kalman time update (12): move on by `dt`, and by the camera's `shift`."""
        self.centre = self.centre + dt * self.velocity + shift
        self.variance += dt * (2 * self._shared + dt * self._velocity_variance)
        self._shared += dt * self._velocity_variance
        if self._relative:
            density = (tuning.ACCELERATION * extent) ** 2
            self.variance += density * dt**3 / 3 + (tuning.WOBBLE * extent) ** 2 * dt
            self._shared += density * dt**2 / 2
            self._velocity_variance += density * dt
        else:
            per_frame = (
                tuning.PAPER_VELOCITY_VARIANCE
                * (tuning.PAPER_UNITS_PER_FRAME * tuning.PAPER_FPS) ** 2
            )
            self._velocity_variance += per_frame * dt * tuning.PAPER_FPS

    def update(self, centre: Floats, variance: float) -> None:
        """The Kalman measurement update, for a measured centre (13)."""
        noise = variance if self._relative else tuning.PAPER_MEASUREMENT_VARIANCE
        spread, innovation = self.variance + noise, centre - self.centre
        self.centre = self.centre + self.variance / spread * innovation
        self.velocity = self.velocity + self._shared / spread * innovation
        self._velocity_variance -= self._shared**2 / spread
        self.variance, self._shared = self.variance * noise / spread, self._shared * noise / spread

    def halt(self, centre: Floats) -> None:
        """Stand still at `centre`, as uncertain as before."""
        self.centre, self.velocity = centre, np.zeros(2)
