"""What a bundle adjustment learns about its camera while it runs."""

import numpy as np

from feature_tracker.core.arrays import Floats, median
from feature_tracker.filters import tuning

_CHI2_MEDIANS = 1.386, 0.455
"""The median squared residual of a ray, which has two degrees of freedom, and of a depth."""
_MIN_RESIDUALS = 10


class SensorErrors:
    """The rolling shutter's readout time, the disparity offset, and the observations' noise."""

    def __init__(self) -> None:
        self.values: Floats = np.zeros(2)
        """The readout time in seconds, and the disparity offset in pixels."""
        self.information: Floats = np.diag(np.power(tuning.SENSOR_SIGMAS, -2))
        """The prior on `values`: what is known from keyframes that have left the window."""
        self.noise: Floats = np.ones(2)
        """The factors on the standard deviations that the tracks state, for rays and for depths."""
        self._first_information = self.information
        self._weighted_mean: Floats = np.zeros(2)

    @property
    def information_vector(self) -> Floats:
        """The prior's information matrix times the difference of its mean from `values`."""
        result: Floats = self._weighted_mean - self.information @ self.values
        return result

    def absorb(self, covariance: Floats) -> None:
        """Add one keyframe's share of the window's evidence to the prior, as that keyframe leaves.

        `covariance` is that of `values` in the window. Old evidence fades, since a calibration
        changes with heat and with knocks.
        """
        posterior, kept = np.linalg.inv(covariance), 1 - 1 / tuning.SENSOR_MEMORY
        gained = (posterior - self.information) / tuning.KEYFRAMES
        shown = (posterior @ self.values - self._weighted_mean) / tuning.KEYFRAMES
        self.information = kept * self.information + (1 - kept) * self._first_information + gained
        self._weighted_mean = kept * self._weighted_mean + shown

    def learn_noise(self, misfits: Floats) -> None:
        """Take in N x 2 squared whitened residuals of rays and depths; 0 and NaN mean none."""
        for kind, column in enumerate(misfits.T):
            if len(squares := column[column > 0]) >= _MIN_RESIDUALS:
                shown = tuning.NOISE_MARGIN * np.sqrt(median(squares) / _CHI2_MEDIANS[kind])
                self.noise[kind] *= shown**tuning.NOISE_RATE
        self.noise = self.noise.clip(*tuning.NOISE_LIMITS)
