"""Plane-to-plane maps."""

from feature_tracker.arrays import Floats


def project(matrix: Floats, points: Floats) -> Floats:
    """Map N x 2 points through one homography, or through a batch of them."""
    mapped = points @ matrix[..., :2].swapaxes(-1, -2) + matrix[..., None, :, 2]
    result: Floats = mapped[..., :2] / mapped[..., 2:]
    return result
