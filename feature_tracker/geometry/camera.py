"""Between pixels and undistorted normalised coordinates: x / z and y / z in the optical frame."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, lengths
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.table import Table
from feature_tracker.geometry import tuning
from feature_tracker.geometry.covariances import applied, carried, general_inverse, products

_MODELS = {
    "plumb_bob": 1,
    "rational_polynomial": 1,
    "equidistant": 2,
    "double_sphere": 3,
    "eucm": 4,
}
"""Their numbers in native/lens.hpp."""


@dataclass
class Normalized(Table):
    """N points in normalised coordinates. Rows that are not valid are zero."""

    positions: Floats
    velocities: Floats
    covariances: Floats
    valid: Bools

    @classmethod
    def invalid(cls, count: int) -> "Normalized":
        pairs = np.zeros((count, 2))
        return cls(pairs, pairs, np.zeros((count, 2, 2)), np.zeros(count, bool))


class Camera:
    """A calibration, made ready to project and undistort points."""

    def __init__(self, intrinsics: Intrinsics) -> None:
        self.intrinsics = intrinsics
        matrix = np.reshape(intrinsics.matrix, (3, 3)).astype(float)
        # ROS scales the principal point by the binning, without a half-pixel shift.
        matrix[:2, 2] -= intrinsics.roi[:2]
        matrix[:2] /= np.array(intrinsics.binning)[:, None]
        self.matrix: Floats = matrix
        self._inverse = np.linalg.inv(matrix[:2, :2])
        mirror, coefficients = intrinsics.mirror, [*intrinsics.distortion, *[0.0] * 8][:8]
        distorts = intrinsics.model == "equidistant" or any(coefficients)
        self._is_pinhole = not distorts and not mirror
        model = _MODELS[intrinsics.model] if distorts else 0
        self._lens = np.array([model, *coefficients, mirror, *matrix[0], *matrix[1, 1:]])

        # The lens is only invertible out to where its radial curve turns back.
        angles = np.linspace(0, tuning.WIDEST_ANGLE, 2048)
        radii = np.sin(angles) / (np.cos(angles) + mirror)
        factors = _native.radial_factors(self._lens, radii**2)
        with np.errstate(all="ignore"):
            rising = np.r_[True, np.logical_and.accumulate(np.diff(radii * factors) > 0)]
        self._radii = np.array([radii[rising], radii[rising] * factors[rising]])
        self._least_cosine = float(np.cos(angles[rising][-1]))
        self.focal_length = float(matrix[0, 0] * factors[0] / (1 + mirror))
        """Pixels per normalised unit in the middle of the image."""

    def rays(self, positions: Floats) -> Floats:
        """Undistort N pixel positions; NaN where the lens cannot be inverted."""
        if not self._is_pinhole:
            return _native.undistort(self._lens, self._radii, positions).positions
        result: Floats = (positions - self.matrix[:2, 2]) @ self._inverse.T
        return result

    def directions(self, positions: Floats) -> Floats:
        """Return those rays as N x 3 unit vectors."""
        return unit_rays(self.rays(positions))

    def pixels(self, points: Floats) -> Floats:
        """Project points of the optical frame, ... x 3; NaN where the lens model does not reach."""
        return _native.project(self._lens, points, self._least_cosine)

    def transfer(self, target: "Camera", rotation: Floats, positions: Floats) -> "_native.Transfer":
        """Return where a turned camera sees the far points at N pixels; NaN beyond a lens model.

        The result also has the pixels' unit rays, and the affine map of offsets around each pixel.
        """
        return _native.transfer(self.turned_to(target, rotation), positions)

    def turned_to(self, target: "Camera", rotation: Floats) -> "_native._TurnedCameras":
        """Return this camera, another, and the rotation to that one, as the kernels take them."""
        return self._lens, self._radii, target._lens, target._least_cosine, rotation

    def normalize(self, positions: Floats, velocities: Floats, covariances: Floats) -> Normalized:
        """Undistort N pixel positions, carrying velocity and covariance through the Jacobian.

        Velocity is never a difference of positions, so a new calibration causes no spike.
        """
        rays = _native.undistort(self._lens, self._radii, positions)
        points, jacobians = rays.positions, rays.jacobians
        valid = np.isfinite(points[:, 0])
        points[~valid] = 0
        moved = applied(jacobians, velocities)
        spread = carried(covariances, jacobians)
        return Normalized(points, moved, spread, valid)


@lru_cache(maxsize=8)
def camera_of(intrinsics: Intrinsics) -> Camera:
    """Return a calibration's camera, without tabulating its lens again for every frame."""
    return Camera(intrinsics)


@lru_cache(maxsize=8)
def resized_camera(intrinsics: Intrinsics, scale_x: float, scale_y: float) -> Camera:
    """Return the camera of these images after they have been resized."""
    scaling = [[scale_x, 0, (scale_x - 1) / 2], [0, scale_y, (scale_y - 1) / 2], [0, 0, 1]]
    matrix = tuple((scaling @ camera_of(intrinsics).matrix).ravel().tolist())
    width, height = intrinsics.image_size
    size = round(width * scale_x), round(height * scale_y)
    return Camera(replace(intrinsics, size=size, matrix=matrix, binning=(1, 1), roi=(0, 0, 0, 0)))


def unit_rays(normalized: Floats) -> Floats:
    """Return N x 2 normalised coordinates as N x 3 vectors of unit length."""
    rays = np.empty((len(normalized), 3))
    rays[:, 2] = 1 / np.sqrt(1 + lengths(normalized) ** 2)
    np.multiply(normalized, rays[:, 2:], out=rays[:, :2])
    return rays


_NUDGES = np.array([[[0, 0, 0, 0]], [[1e-5, 0, 0, 0]], [[0, 1e-5, 0, 0]]])


def transfer_points(camera: Camera, view: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return where a moved camera sees N points, and the affine map of offsets around each.

    `points` are rows of x / z, y / z, 1 and 1 / z before the move, on surfaces that face the
    camera. The 4 x 4 `view` maps them into the camera's frame after the move.
    """
    nudged = points + _NUDGES
    before, after = camera.pixels(nudged[..., :3]), camera.pixels(nudged @ view[:3].T)
    first, second = ((seen[1:] - seen[0]).transpose(1, 2, 0) for seen in (before, after))
    return after[0], products(second, general_inverse(first))


def lifted(seen: Normalized, depths: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Return the points z (x, y, 1) with their covariances, to first order in x, y and z."""
    rays = np.concatenate([seen.positions, np.ones((len(depths), 1))], axis=1)
    depths = np.where(seen.valid, depths, np.nan)
    covariances = (variances + 0 * depths)[:, None, None] * rays[:, :, None] * rays[:, None]
    covariances[:, :2, :2] += depths[:, None, None] ** 2 * seen.covariances
    return rays * depths[:, None], covariances
