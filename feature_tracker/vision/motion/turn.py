"""How a known rotation of the camera moves the image, through the lens."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import Camera, transfer
from feature_tracker.geometry.covariances import general_inverse, identities
from feature_tracker.vision.motion import tuning


@dataclass
class TurnSteps(Table):
    """What the rotation alone does at each point."""

    steps: Floats
    changes: Floats
    """By how much that step differs from the one that the turn before would make now."""
    warps: Floats

    @classmethod
    def none(cls, count: int) -> "TurnSteps":
        return cls(np.zeros((count, 2)), np.zeros((count, 2)), identities(count))

    @property
    def backs(self) -> Floats | None:
        """The inverse warps, if they are far enough from none for optical flow to need them."""
        bends = np.abs(self.warps - np.eye(2))
        return general_inverse(self.warps) if bends.max(initial=0) > tuning.HARMLESS_WARP else None


@dataclass(frozen=True)
class Turn:
    """Both rotations take a ray of one frame to the next."""

    camera: Camera
    rotation: Floats
    earlier: Floats
    """That into the frame before, which the tracks' velocities already hold."""
    time_ratio: float
    """Of this step to that one."""

    def at(self, positions: Floats) -> TurnSteps:
        """A point beyond the lens model is left where it is."""
        directions = self.camera.directions(positions)
        places, warps = transfer(self.camera, self.camera, self.rotation, directions)
        steps = places - positions
        changes = steps - self.time_ratio * (
            positions - self.camera.pixels(directions @ self.earlier)
        )
        turned = TurnSteps(steps, changes, warps)
        if len(beyond := where(np.isnan(changes[:, 0] + warps[:, 0, 0]))):
            turned.put(beyond, TurnSteps.none(len(beyond)))
        return turned
