"""Between pixels and undistorted normalised coordinates: x / z and y / z in the optical frame."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, lengths
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.table import Table
from feature_tracker.geometry import tuning
from feature_tracker.geometry.covariances import general_inverse, isotropic, transposed
from feature_tracker.geometry.lenses import RADIAL_MODELS, TANGENTIAL_MODELS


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
        self._radial = RADIAL_MODELS[intrinsics.model]
        self._mirror = intrinsics.mirror
        self._coefficients = list(intrinsics.distortion[:8]) + [0.0] * 8
        self._tangential = (
            self._coefficients[2:4] if intrinsics.model in TANGENTIAL_MODELS else [0.0, 0.0]
        )
        self._distorts = intrinsics.model == "equidistant" or any(intrinsics.distortion)
        on_axis = self._radial(np.zeros(1), self._coefficients)[0][0] / (1 + self._mirror)
        self.focal_length = float(matrix[0, 0] * on_axis)
        """Pixels per normalised unit in the middle of the image."""

        # The lens is only invertible out to where its radial curve turns back.
        angles = np.linspace(0, tuning.WIDEST_ANGLE, 2048)
        radii = np.sin(angles) / (np.cos(angles) + self._mirror)
        with np.errstate(all="ignore"):
            distorted = radii * self._radial(radii**2, self._coefficients)[0]
            rising = np.r_[True, np.logical_and.accumulate(np.diff(distorted) > 0)]
        self._radii, self._distorted_radii = radii[rising], distorted[rising]
        self._least_cosine = float(np.cos(angles[rising][-1]))

    def rays(self, positions: Floats) -> Floats:
        """Undistort N pixel positions; NaN where the lens cannot be inverted."""
        distorted: Floats = (positions - self.matrix[:2, 2]) @ self._inverse.T
        if not self._distorts and not self._mirror:
            return distorted
        points, valid, _ = self._undistort(distorted)
        points[~valid] = np.nan
        return points * self._unmirroring(points)[0][:, None] if self._mirror else points

    def directions(self, positions: Floats) -> Floats:
        """Return those rays as N x 3 unit vectors."""
        return unit_rays(self.rays(positions))

    def pixels(self, points: Floats) -> Floats:
        """Project points of the optical frame, ... x 3; NaN where the lens model does not reach."""
        x, y, z = points[..., 0], points[..., 1], points[..., 2]
        ranges = np.sqrt(x * x + y * y + z * z)
        below = np.where(z > self._least_cosine * ranges, z + self._mirror * ranges, np.nan)
        x, y = x / below, y / below
        if self._distorts:
            xx, xy, yy, (p1, p2) = x * x, x * y, y * y, self._tangential
            factor = self._radial(xx + yy, self._coefficients)[0]
            x, y = (
                x * factor + 2 * p1 * xy + p2 * (3 * xx + yy),
                y * factor + 2 * p2 * xy + p1 * (xx + 3 * yy),
            )
        (fx, skew, cx), (_, fy, cy) = self.matrix[:2].tolist()
        return np.stack([fx * x + skew * y + cx, fy * y + cy], axis=-1)

    def normalize(self, positions: Floats, velocities: Floats, covariances: Floats) -> Normalized:
        """Undistort N pixel positions, carrying velocity and covariance through the Jacobian.

        Velocity is never a difference of positions, so a new calibration causes no spike.
        """
        points, valid, (uu, uv, vv) = self._undistort(
            (positions - self.matrix[:2, 2]) @ self._inverse.T
        )
        with np.errstate(all="ignore"):
            undo = np.stack([vv, -uv, -uv, uu], axis=1) / (uu * vv - uv * uv)[:, None]
        points[~valid], undo[~valid] = 0, 0
        jacobians = (undo.reshape(-1, 2) @ self._inverse).reshape(-1, 2, 2)
        if self._mirror:
            factors, slopes = self._unmirroring(points)
            outer = points[:, :, None] * points[:, None]
            jacobians = (isotropic(factors) + 2 * slopes[:, None, None] * outer) @ jacobians
            points = points * factors[:, None]
        moved = jacobians[..., 0] * velocities[:, :1] + jacobians[..., 1] * velocities[:, 1:]
        spread = jacobians @ covariances @ transposed(jacobians)
        return Normalized(points, moved, spread, valid)

    def _undistort(self, distorted: Floats) -> tuple[Floats, Bools, tuple[Floats, ...]]:
        """Return the points before distortion, which are valid, and its Jacobian's entries."""
        radii = np.maximum(lengths(distorted), 1e-12)
        scales = np.interp(radii, self._distorted_radii, self._radii) / radii
        x, y = distorted[:, 0] * scales, distorted[:, 1] * scales
        with np.errstate(all="ignore"):
            for _ in range(8):  # Newton's method, for the tangential terms
                u, v, uu, uv, vv = self._distort(x, y)
                du, dv, det = distorted[:, 0] - u, distorted[:, 1] - v, uu * vv - uv * uv
                x, y = x + (vv * du - uv * dv) / det, y + (uu * dv - uv * du) / det
                settled = du * du + dv * dv < 1e-9
                if settled.all():
                    break
            valid = settled & (det > 0) & (x * x + y * y <= self._radii[-1] ** 2)
        return np.stack([x, y], axis=1), valid, (uu, uv, vv)

    def _unmirroring(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the factor from Mei's plane to x / z, and its derivative by the squared radius.

        That is the lifting to the sphere of Mei and Rives, "Single View Point Omnidirectional
        Camera Intrinsics from Planar Grids".
        """
        xi, squares = self._mirror, points[:, 0] ** 2 + points[:, 1] ** 2
        root = np.sqrt(np.maximum(1 + (1 - xi**2) * squares, 1e-12))
        above, below = xi + root, root - xi * squares
        rise = (1 - xi**2) / (2 * root)
        return above / below, (rise * below - above * (rise - xi)) / below**2

    def _distort(self, x: Floats, y: Floats) -> tuple[Floats, ...]:
        """Return the distorted point, then the three entries of its symmetric Jacobian."""
        xx, xy, yy = x * x, x * y, y * y
        factor, slope = self._radial(xx + yy, self._coefficients)
        p1, p2 = self._tangential
        slope = 2 * slope
        return (
            x * factor + 2 * p1 * xy + p2 * (3 * xx + yy),
            y * factor + 2 * p2 * xy + p1 * (xx + 3 * yy),
            factor + slope * xx + 2 * p1 * y + 6 * p2 * x,
            slope * xy + 2 * p1 * x + 2 * p2 * y,
            factor + slope * yy + 2 * p2 * x + 6 * p1 * y,
        )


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
    rays = np.concatenate([normalized, np.ones((len(normalized), 1))], axis=1)
    result: Floats = rays / np.sqrt((rays * rays).sum(axis=1))[:, None]
    return result


_NUDGES = np.array([[[0, 0, 0]], [[1e-5, 0, 0]], [[0, 1e-5, 0]]])


def transfer(
    source: Camera, target: Camera, rotation: Floats, directions: Floats
) -> tuple[Floats, Floats]:
    """Return where a turned camera sees N far points, and the affine map of offsets around each."""
    nudged = directions + _NUDGES
    before, after = source.pixels(nudged), target.pixels(nudged @ rotation.T)
    first, second = ((seen[1:] - seen[0]).transpose(1, 2, 0) for seen in (before, after))
    return after[0], second @ general_inverse(first)


def lifted(seen: Normalized, depths: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Return the points z (x, y, 1) with their covariances, to first order in x, y and z."""
    rays = np.concatenate([seen.positions, np.ones((len(depths), 1))], axis=1)
    depths = np.where(seen.valid, depths, np.nan)
    covariances = (variances + 0 * depths)[:, None, None] * rays[:, :, None] * rays[:, None]
    covariances[:, :2, :2] += depths[:, None, None] ** 2 * seen.covariances
    return rays * depths[:, None], covariances
