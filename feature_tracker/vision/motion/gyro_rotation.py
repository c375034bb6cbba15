"""How a rotation of the camera that a gyro has measured moves the image, through the lens."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.geometry.camera import Camera
from feature_tracker.geometry.covariances import general_inverse
from feature_tracker.vision.motion import tuning


@dataclass(frozen=True)
class RotationSteps:
    """What the rotation alone does at each point."""

    steps: Floats
    changes: Floats
    """By how much that step differs from the one that the previous rotation would make now."""
    warps: Floats

    def inverse_warps(self, rows: Ints) -> Floats | None:
        """Return the inverse warps of these points, if any is large enough for flow to need it."""
        warps = self.warps.take(rows, 0)
        largest = np.abs(warps - ((1, 0), (0, 1))).max(initial=0)
        return general_inverse(warps) if largest > tuning.HARMLESS_WARP else None


@dataclass(frozen=True)
class ImageRotation:
    """The rotations of a camera's rays into the current frame, and into the frame before."""

    camera: Camera
    rotation: Floats
    earlier: Floats
    """The rotation into the frame before, which the tracks' velocities already hold."""
    time_ratio: float
    """The duration of `rotation` over that of `earlier`."""

    def at(self, positions: Floats) -> RotationSteps:
        """Return the rotation's effect at N pixels. A point beyond the lens model is not moved."""
        turned = self.camera.transfer(self.camera, self.rotation, positions)
        earlier_steps = positions - self.camera.pixels(turned.directions @ self.earlier)
        steps, warps = turned.positions - positions, turned.warps
        changes = steps - self.time_ratio * earlier_steps
        if len(beyond := where(np.isnan(changes[:, 0] + warps[:, 0, 0] + warps[:, 1, 1]))):
            steps[beyond], changes[beyond], warps[beyond] = 0, 0, np.eye(2)
        return RotationSteps(steps, changes, warps)
