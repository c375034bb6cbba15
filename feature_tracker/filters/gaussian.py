"""Gaussian densities of any dimension, batched over leading axes; in two, in closed form."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.covariances import determinant, mahalanobis2

_LOG_TWO_PI = float(np.log(2 * np.pi))


def squared_distances(offsets: Floats, covariances: Floats) -> Floats:
    """Return the squared Mahalanobis distance v' inv(S) v."""
    if offsets.shape[-1] == 2:
        return mahalanobis2(offsets, covariances)
    result: Floats = (offsets * (np.linalg.inv(covariances) @ offsets[..., None])[..., 0]).sum(-1)
    return result


def log_density(distances2: Floats, covariances: Floats) -> Floats:
    """Return log N(v; 0, S), given v' inv(S) v."""
    size = covariances.shape[-1]
    volumes = np.log(determinant(covariances)) if size == 2 else np.linalg.slogdet(covariances)[1]
    result: Floats = -0.5 * (distances2 + volumes) - size / 2 * _LOG_TWO_PI
    return result


def log_sum(log_values: Floats) -> Floats:
    """Return log(sum(exp(x))) over the last axis, without underflow."""
    return _native.log_sums(log_values.reshape(-1, log_values.shape[-1])).reshape(
        log_values.shape[:-1]
    )
