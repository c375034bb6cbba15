"""Two-dimensional Gaussians in closed form, batched over any leading axes."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.covariances import determinant

_LOG_TWO_PI = float(np.log(2 * np.pi))


def log_density(distances2: Floats, covariances: Floats) -> Floats:
    """Return log N(v; 0, S), given v' inv(S) v."""
    result: Floats = -0.5 * (distances2 + np.log(determinant(covariances))) - _LOG_TWO_PI
    return result


def log_sum(log_values: Floats) -> Floats:
    """Return log(sum(exp(x))) over the last axis, without underflow."""
    result: Floats = np.logaddexp.reduce(log_values, axis=-1)
    return result
