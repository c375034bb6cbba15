"""The Kalman filter, for states and measurements of any size, batched over leading axes."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters.models import MeasurementModel, MotionModel
from feature_tracker.geometry.covariances import inverse, symmetrised, transposed


def predict(means: Floats, covariances: Floats, motion: MotionModel) -> tuple[Floats, Floats]:
    """The time update: return F x and F P F' + Q."""
    transition, size = motion.transition, means.shape[-1]
    if transition.ndim > 2:
        moved = transition @ covariances @ transposed(transition)
        return (transition @ means[..., None])[..., 0], moved + motion.noise
    # F P F' is linear in P, so the whole batch is one product with the Kronecker square of F.
    square = (transition[:, None, :, None] * transition[None, :, None, :]).reshape(size**2, -1)
    moved = (covariances.reshape(-1, size**2) @ square.T).reshape(covariances.shape)
    return (means.reshape(-1, size) @ transition.T).reshape(means.shape), moved + motion.noise


def innovation(
    means: Floats, covariances: Floats, measurements: Floats, noise: Floats, model: MeasurementModel
) -> tuple[Floats, Floats]:
    """Return the innovation v = z - H x, and its covariance S = H P H' + R."""
    spread = model.of_columns(model.of_states(covariances)) + noise
    return measurements - model.of_states(means), spread


def update(
    means: Floats, covariances: Floats, measurements: Floats, noise: Floats, model: MeasurementModel
) -> tuple[Floats, Floats]:
    """The measurement update: return x + K v and its covariance, with K = P H' inv(S).

    Joseph's form, (I - K H) P (I - K H)' + K R K', stays positive definite when a measurement
    is many orders of magnitude more precise than the prediction.
    """
    offsets, spread = innovation(means, covariances, measurements, noise, model)
    if model.size == 2:  # in closed form, several times quicker than LAPACK's call per track
        gain = model.of_states(covariances) @ inverse(spread)
        shift = gain[..., 0] * offsets[..., :1] + gain[..., 1] * offsets[..., 1:]
    else:
        gain = model.of_states(covariances) @ np.linalg.inv(spread)
        shift = (gain @ offsets[..., None])[..., 0]
    reduced = covariances - gain @ model.of_columns(covariances)
    joseph = reduced + (gain @ noise - model.of_states(reduced)) @ transposed(gain)
    return means + shift, symmetrised(joseph)
