"""The Kalman filter for states that begin with a measured (x, y), batched over leading axes.

The constant-velocity state is (x, y, vx, vy).
"""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.covariances import inverse, symmetrised, transposed


def _per_axis(pp: float, pv: float, vp: float, vv: float) -> Floats:
    return np.array([[pp, 0, pv, 0], [0, pp, 0, pv], [vp, 0, vv, 0], [0, vp, 0, vv]], float)


def constant_velocity(dt: float) -> Floats:
    """Return the transition matrix F."""
    return _per_axis(1, dt, 0, 1)


def white_acceleration(dt: float) -> Floats:
    """Return Q for continuous white-noise acceleration with a density of 1 px^2/s^3."""
    return _per_axis(dt**3 / 3, dt**2 / 2, dt**2 / 2, dt)


def predict(
    means: Floats, covariances: Floats, transition: Floats, noise: Floats
) -> tuple[Floats, Floats]:
    """Return F x and F P F' + Q."""
    # F P F' is linear in P, so the whole batch is one product with the Kronecker square of F.
    size = len(transition)
    square = (transition[:, None, :, None] * transition[None, :, None, :]).reshape(size**2, -1)
    moved = (covariances.reshape(-1, size**2) @ square.T).reshape(covariances.shape)
    return (means.reshape(-1, size) @ transition.T).reshape(means.shape), moved + noise


def update(
    means: Floats, covariances: Floats, measurements: Floats, noise: Floats
) -> tuple[Floats, Floats]:
    """Return x + K (z - H x) and its covariance, with K = P H' inv(H P H' + R).

    Joseph's form, (I - K H) P (I - K H)' + K R K', stays positive definite when a measurement
    is many orders of magnitude more precise than the prediction.
    """
    gain = covariances[..., :2] @ inverse(covariances[..., :2, :2] + noise)
    innovation = measurements - means[..., :2]
    shift = gain[..., 0] * innovation[..., :1] + gain[..., 1] * innovation[..., 1:]
    reduced = covariances - gain @ covariances[..., :2, :]
    joseph = reduced + (gain @ noise - reduced[..., :2]) @ transposed(gain)
    return means + shift, symmetrised(joseph)


def steer(
    means: Floats, covariances: Floats, memory: Floats, control: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """Apply a control input to the velocity: v becomes memory * v + control + noise."""
    scales = np.ones_like(means)
    scales[..., 2:] = memory[..., None]
    means = means * scales
    means[..., 2:] += control
    covariances = covariances * (scales[..., :, None] * scales[..., None, :])
    covariances[..., 2, 2] += variance
    covariances[..., 3, 3] += variance
    return means, covariances
