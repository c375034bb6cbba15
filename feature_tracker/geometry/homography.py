"""Plane-to-plane maps."""

import numpy as np

from feature_tracker.core.arrays import Floats, lengths
from feature_tracker.geometry import tuning


def project(matrix: Floats, points: Floats) -> Floats:
    """Map N x 2 points through one homography, or through a batch of them."""
    mapped = points @ matrix[..., :2].swapaxes(-1, -2) + matrix[..., None, :, 2]
    result: Floats = mapped[..., :2] / mapped[..., 2:]
    return result


def jacobians(matrix: Floats, points: Floats) -> Floats:
    """Return the local affine map (N x 2 x 2) of a homography at each point."""
    depths = points @ matrix[2, :2] + matrix[2, 2]
    moved = project(matrix, points)
    result: Floats = (matrix[:2, :2] - moved[:, :, None] * matrix[2, :2]) / depths[:, None, None]
    return result


def is_convex(corners: Floats) -> bool:
    """Return whether four corners, in either direction, outline a quadrilateral with some body."""
    turns = _turns(corners)
    return bool((turns > tuning.LEAST_TURN).all() or (turns < -tuning.LEAST_TURN).all())


def is_plausible(matrix: Floats, corners: Floats) -> bool:
    """Return whether a camera could see these corners of a plane so: unfolded, from its front."""
    depths = corners @ matrix[2, :2] + matrix[2, 2]
    if not np.isfinite(matrix).all() or not (depths * depths[0] > 0.01 * depths.max() ** 2).all():
        return False
    moved = project(matrix, corners)
    return (
        is_convex(moved)
        and 1 / tuning.MOST_AREA_CHANGE < area(moved) / area(corners) < tuning.MOST_AREA_CHANGE
    )


def area(corners: Floats) -> float:
    """Return a quadrilateral's area, positive if it runs clockwise in the image."""
    (ax, ay), (bx, by) = corners[2] - corners[0], corners[3] - corners[1]
    return float(ax * by - ay * bx) / 2


def _turns(corners: Floats) -> Floats:
    """Return the sine of the angle by which the outline turns at each corner."""
    edges = corners[[1, 2, 3, 0]] - corners
    edges = edges / np.maximum(lengths(edges), 1e-9)[:, None]
    following = edges[[1, 2, 3, 0]]
    result: Floats = edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0]
    return result


class SmallHomography:
    """Homographies near the identity, as linear in eight parameters. The first six are affine.

    Coordinates are scaled to the given points, so that each parameter is a shift in pixels there.
    """

    def __init__(self, points: Floats) -> None:
        self._centre = points.mean(axis=0)
        self._radius = max(float(lengths(points - self._centre).max()), 1.0)

    def basis(self, points: Floats) -> Floats:
        """Return each point's shift per parameter: N x 2 x 8."""
        scaled = (points - self._centre) / self._radius
        basis = np.zeros((len(points), 2, 8))
        basis[:, 0, 0] = basis[:, 1, 1] = 1
        basis[:, 0, 2:4] = basis[:, 1, 4:6] = scaled
        basis[:, :, 6:] = -scaled[:, :, None] * scaled[:, None]
        return basis

    def matrix(self, parameters: Floats) -> Floats:
        x, y, xx, xy, yx, yy, px, py = parameters / self._radius
        (cx, cy), r = self._centre, self._radius
        to_pixels = np.array([[r, 0, cx], [0, r, cy], [0, 0, 1]])
        to_scaled = np.array([[1 / r, 0, -cx / r], [0, 1 / r, -cy / r], [0, 0, 1]])
        result: Floats = (
            to_pixels @ np.array([[1 + xx, xy, x], [yx, 1 + yy, y], [px, py, 1]]) @ to_scaled
        )
        return result
