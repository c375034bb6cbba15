"""The pose of a rectangle of known size, from its four corners."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import tuning
from feature_tracker.geometry.camera import Camera


@dataclass(frozen=True)
class PlanePose:
    """Of the rectangle's middle in the optical frame: x right, y up, z out of its front."""

    position: Floats
    rotation: Rotation
    covariance: Floats
    """6 x 6: x, y, z in metres, then rotations about the camera's x, y, z in radians."""


class PoseEstimator:
    """A distant plane fits two poses almost equally; the one that continues the last is kept."""

    def __init__(self, width: float, height: float) -> None:
        self._model = (
            np.array([[-1, 1, 0], [1, 1, 0], [1, -1, 0], [-1, -1, 0]]) * (width, height, 0) / 2
        )
        self._last: Rotation | None = None

    def estimate(self, camera: Camera, corners: Floats, covariance: Floats) -> PlanePose | None:
        """Take corners clockwise from the top left, in pixels, and their 8 x 8 covariance."""
        # Unit velocities come out as the columns of each corner's Jacobian.
        rays = [
            camera.normalize(corners, np.tile(axis, (4, 1)), np.zeros((4, 2, 2)))
            for axis in np.eye(2)
        ]
        if not rays[0].valid.all():
            return None
        jacobian = np.zeros((4, 2, 4, 2))
        jacobian[range(4), :, range(4)] = np.stack([ray.velocities for ray in rays], axis=2)
        undo = jacobian.reshape(8, 8)
        information, seen = np.linalg.inv(undo @ covariance @ undo.T), rays[0].positions
        _, turns, shifts, _ = cv2.solvePnPGeneric(
            self._model, seen[:, None], np.eye(3), np.zeros(4), flags=cv2.SOLVEPNP_IPPE
        )
        fits = [
            self._refined(Rotation.from_rotvec(turn.ravel()), shift.ravel(), seen, information)
            for turn, shift in zip(turns, shifts, strict=True)
            if np.isfinite(turn).all() and shift[2, 0] > 0
        ]
        fits = [
            (misfit, pose) for misfit, pose in fits if np.isfinite(misfit) and pose.position[2] > 0
        ]
        if not fits:
            return None
        least, pose = min(fits, key=lambda fit: fit[0])
        if (last := self._last) is not None:
            # Both misfits grow together where the size or the calibration is a little off.
            close = [pose for misfit, pose in fits if misfit < 1.5 * least + tuning.DECISIVE_MISFIT]
            pose = min(close, key=lambda pose: float((pose.rotation * last.inv()).magnitude()))
        self._last = pose.rotation
        return pose

    def _refined(
        self, rotation: Rotation, position: Floats, seen: Floats, information: Floats
    ) -> tuple[float, PlanePose]:
        """Minimise the corners' Mahalanobis distance by Gauss-Newton."""
        for _ in range(3):
            arms = rotation.apply(self._model)
            points = arms + position
            projected = points[:, :2] / points[:, 2:]
            by_shift = np.concatenate(
                [np.tile(np.eye(2), (4, 1, 1)), -projected[..., None]], axis=2
            )
            by_shift /= points[:, 2, None, None]
            jacobian = np.concatenate(
                [by_shift, np.cross(arms[:, None], by_shift)], axis=2
            ).reshape(8, 6)
            residual = (seen - projected).ravel()
            covariance = np.linalg.pinv(jacobian.T @ information @ jacobian, hermitian=True)
            step = covariance @ jacobian.T @ information @ residual
            rotation, position = Rotation.from_rotvec(step[3:]) * rotation, position + step[:3]
        misfit = float(residual @ information @ residual)
        # Eight coordinates fix six unknowns, so a misfit above 2 means that the noise was larger.
        return misfit, PlanePose(position, rotation, covariance * max(misfit / 2, 1))
