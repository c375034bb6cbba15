"""2 x 2 covariances and their ellipses in closed form, batched over any leading axes."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats

CHI2_95 = 5.991
"""The squared Mahalanobis distance that holds 95% of a 2D Gaussian."""


_ADJUGATE_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


_IDENTITY = np.eye(2)


def isotropic(variances: Floats) -> Floats:
    result: Floats = variances[..., None, None] * _IDENTITY
    return result


def determinant(matrices: Floats) -> Floats:
    result: Floats = (
        matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]
    )
    return result


def inverse(covariances: Floats) -> Floats:
    """Invert symmetric 2 x 2 matrices."""
    adjugate = covariances[..., ::-1, ::-1] * _ADJUGATE_SIGNS
    result: Floats = adjugate / determinant(covariances)[..., None, None]
    return result


def general_inverse(matrices: Floats) -> Floats:
    """Invert any 2 x 2 matrices. Unlike LAPACK's, a row of NaN is no error."""
    return _native.inverses(matrices.reshape(-1, 2, 2)).reshape(matrices.shape)


def products(first: Floats, second: Floats) -> Floats:
    """Return `first @ second` for N pairs, in a tenth of the time."""
    return _native.products(first, second)


def applied(maps: Floats, vectors: Floats) -> Floats:
    """Return A v for N maps and 2-vectors."""
    return _native.applied(maps, vectors)


def carried(covariances: Floats, maps: Floats) -> Floats:
    """Return A P A' for N covariances P and linear maps A."""
    return _native.carried(covariances, maps)


def widened(covariances: Floats, variances: Floats) -> Floats:
    """Return N covariances, made symmetric, with a variance added in every direction."""
    return _native.widened(covariances, variances)


def largest_variance(covariances: Floats) -> Floats:
    """Return the variance along each ellipse's long axis."""
    return _native.largest_variances(covariances)


def mahalanobis2(offsets: Floats, covariances: Floats) -> Floats:
    """Return v' inv(S) v."""
    x, y = offsets[..., 0], offsets[..., 1]
    xx, xy, yy = covariances[..., 0, 0], covariances[..., 0, 1], covariances[..., 1, 1]
    result: Floats = (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)
    return result


def transposed(matrices: Floats) -> Floats:
    """Swap the last two axes. The copy lets matrix products take NumPy's fast path."""
    return np.ascontiguousarray(matrices.swapaxes(-1, -2))


def symmetrised(matrices: Floats) -> Floats:
    result: Floats = (matrices + matrices.swapaxes(-1, -2)) / 2
    return result


def identities(count: int) -> Floats:
    return _IDENTITY[None].repeat(count, 0)
