"""The rotations and projections with which two `CameraInfo` messages state a stereo mount."""

from dataclasses import replace

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.intrinsics import Intrinsics


def stated_cameras(calibration: Calibration) -> tuple[Intrinsics, Intrinsics | None]:
    """Return the cameras with an R and a P from which `Calibration.of_cameras` finds their mount.

    After Fusiello, Trucco and Verri, "A compact algorithm for rectification of stereo pairs".
    """
    left, right = calibration.left, calibration.right
    if right is None or Calibration.of_cameras(left, right).translation == calibration.translation:
        return left, right
    rotation = np.reshape(calibration.rotation, (3, 3))
    across = -rotation.T @ calibration.translation / calibration.baseline
    across *= np.copysign(1, across[0])
    down = np.cross(rotation[2] + (0, 0, 1), across)
    down /= np.linalg.norm(down)
    first = np.array([across, down, np.cross(across, down)])
    second, matrix = first @ rotation.T, np.reshape(left.matrix, (3, 3))

    def stated(camera: Intrinsics, turn: Floats, shift: Floats) -> Intrinsics:
        projection = matrix @ np.column_stack([np.eye(3), shift])
        return replace(
            camera,
            rectification=tuple(turn.ravel().tolist()),
            projection=tuple(projection.ravel().tolist()),
        )

    shift = (second @ calibration.translation) * (1, 0, 0)
    return stated(left, first, np.zeros(3)), stated(right, second, shift)
