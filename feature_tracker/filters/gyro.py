"""A gyro's samples, the rotation between two moments, and a Kalman filter on its bias."""

import numpy as np

from feature_tracker.core.arrays import Floats, count_true
from feature_tracker.filters import tuning
from feature_tracker.geometry.covariances import symmetrised


class GyroSamples:
    """The latest rows of time and rate, in order, however they arrived."""

    def __init__(self) -> None:
        self._rows = np.zeros((0, 4))

    def add(self, rows: Floats, since: float, now: float) -> None:
        """Take in rows, and forget those that a rotation from `since` will not need."""
        rows = np.concatenate([self._rows, rows])
        times = rows[:, 0]
        useful = (times > since - tuning.GYRO_GAP) & (times < now + tuning.GYRO_LEAD)
        rows = rows[useful & (np.abs(rows[:, 1:]).max(axis=1) < tuning.FASTEST_TURN)]
        if count_true(rows[1:, 0] <= rows[:-1, 0]):  # of repeated stamps, the newest row is kept
            rows = rows[::-1][np.unique(rows[::-1, 0], return_index=True)[1]]
        self._rows = rows

    def rates(self, start: float, end: float) -> tuple[Floats, Floats] | None:
        """Return times from `start` to `end` and the rates at them; None where there is a gap."""
        stamps = self._rows[:, 0]
        if not len(stamps) or max(stamps[0] - start, end - stamps[-1]) > tuning.GYRO_GAP / 2:
            return None
        if (np.diff(stamps.clip(start, end)) > tuning.GYRO_GAP).any():
            return None
        times = np.concatenate([[start], stamps[(stamps > start) & (stamps < end)], [end]])
        rates = [np.interp(times, stamps, self._rows[:, axis]) for axis in (1, 2, 3)]
        return times, np.stack(rates, axis=1)


def integrate(times: Floats, rates: Floats) -> Floats:
    """Return the rotation vector, by Bortz's equation to second order: with its coning term."""
    angles = (rates[1:] + rates[:-1]) * (np.diff(times) / 2)[:, None]
    products = angles.cumsum(axis=0).T @ angles
    result: Floats = angles.sum(axis=0) + (products - products.T)[(1, 2, 0), (2, 0, 1)] / 2
    return result


def is_pinned(rates: Floats) -> bool:
    """Whether the highest rate repeats exactly on one axis, which noise would not let it do."""
    highest = np.abs(rates).max()
    repeats = (np.abs(rates) == highest).sum(axis=0).max()
    return bool(highest > tuning.LEAST_RANGE and repeats >= tuning.PINNED_SAMPLES)


class BiasFilter:
    """The bias is a random walk, and each frame's error of rotation is the bias times its step."""

    def __init__(self) -> None:
        self.bias: Floats = np.zeros(3)
        self.covariance: Floats = tuning.FIRST_BIAS**2 * np.eye(3)

    def predict(self, dt: float) -> None:
        self.covariance = self.covariance + tuning.BIAS_WALK**2 * dt * np.eye(3)

    def update(self, error: Floats, prior: Floats, information: Floats, dt: float) -> None:
        """Take in the rotation's error, as estimated from its `prior` and that `information`."""
        restraint = np.linalg.inv(prior)
        gain = self.covariance @ restraint * dt
        self.bias = self.bias + gain @ error
        learnt = prior - np.linalg.inv(restraint + information)
        self.covariance = symmetrised(self.covariance - gain @ learnt @ gain.T)
