"""Two cameras on one mount. A point is a unit direction of the first, and an inverse range."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.camera import Camera

_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class StereoPair:
    """`rotation` and `translation` take a point from the frame of `first` to that of `second`."""

    first: Camera
    second: Camera
    rotation: Floats
    translation: Floats

    @cached_property
    def baseline(self) -> float:
        return float(np.linalg.norm(self.translation))

    def reversed(self) -> "StereoPair":
        back = self.rotation.T
        return StereoPair(self.second, self.first, back, -back @ self.translation)

    def curves(self, directions: Floats, nearness: Floats) -> Floats:
        """Return N x K places in the second image, at K or N x K inverse ranges."""
        far = (directions @ self.rotation.T)[:, None]
        return self.second.pixels(far + nearness[..., None] * self.translation)

    def tangents(self, directions: Floats, nearness: Floats) -> tuple[Floats, Floats]:
        """Return a place on each epipolar curve, and its derivative by the inverse range."""
        places = self.curves(directions, nearness[:, None] + (0, _NUDGE))
        return places[:, 0], (places[:, 1] - places[:, 0]) / _NUDGE


def held_to_lines(
    positions: Floats, covariances: Floats, starts: Floats, tangents: Floats, variance: float
) -> "_native.HeldPositions":
    """Update free matches by the knowledge that each lies on its epipolar line, to this variance.

    A line passes through its start along its tangent. In the result, `distances` are those of the
    free matches from the lines, and `steps` are those of the updated ones along the lines.
    """
    return _native.hold_to_lines(positions, covariances, starts, tangents, variance)
