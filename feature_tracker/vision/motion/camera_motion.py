"""The shift, turn and zoom of the whole picture, from the flow of a sparse grid."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, lengths, where
from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.vision.image.pyramid import Pyramid, pyramid_of
from feature_tracker.vision.motion import flow, tuning
from feature_tracker.vision.motion.layers import fit_layers

_SHARES = grid_shares(*tuning.PROBE_GRID)


@dataclass(frozen=True)
class Similarity:
    """A point z, as a complex number, moves by `change` z + `shift`."""

    change: complex = 0j
    shift: complex = 0j

    @property
    def growth(self) -> float:
        return math.log(abs(1 + self.change))

    def steps(self, points: Floats) -> Floats:
        places = np.ascontiguousarray(points, float).view(complex)
        result: Floats = (self.change * places + self.shift).view(float)
        return result

    def origin_of(self, point: Floats) -> Floats:
        """Return the point that moves to this one."""
        origin = (complex(point[0], point[1]) - self.shift) / (1 + self.change)
        return np.array([origin.real, origin.imag])

    def then(self, later: "Similarity") -> "Similarity":
        """Return this motion followed by a later one."""
        factor = 1 + later.change
        return Similarity((1 + self.change) * factor - 1, self.shift * factor + later.shift)


@dataclass(frozen=True)
class MovingFrame:
    """A frame's grey pyramid, and how the picture has moved since the frame before."""

    pyramid: Pyramid
    camera: Similarity

    @classmethod
    def of(cls, image: Pixels, before: "MovingFrame | None") -> "MovingFrame":
        """Without a frame `before`, the camera is taken to be at rest."""
        pyramid = pyramid_of(image)
        if before is None:
            return cls(pyramid, Similarity())
        return cls(pyramid, camera_motion(before.pyramid, pyramid, before.camera))


def camera_motion(before: Pyramid, after: Pyramid, last: Similarity) -> Similarity:
    """Return the motion of most of the picture; none where it has too little texture to tell."""
    level = min(1 + before.octave, len(before) - 1)
    points = _SHARES * before[0].shape[::-1]
    levels = np.full(len(points), level)
    steps, scores = flow.flow(before, after, points, last.steps(points), len(before) - 1, levels)
    return _dominant_similarity(points, steps, scores, before[0].shape) or Similarity()


def _dominant_similarity(
    points: Floats, steps: Floats, correlations: Floats, shape: tuple[int, ...]
) -> Similarity | None:
    """Return the similarity that fits the largest motion layer, or None if there is no layer."""
    correlations = correlations * (correlations > tuning.VOTING_CORRELATION)
    # If all points were at rest, all layers fit their past, and each point takes the largest.
    at_rest, known = np.zeros_like(steps), np.ones(len(steps), bool)
    layers = fit_layers(points, steps, correlations, at_rest, known, shape)
    rows = where(
        layers.inliers
        & (correlations > 0)
        & (lengths(layers.steps - steps) < tuning.LAYER_TOLERANCE)
    )
    if len(rows) < tuning.MIN_LAYER_POINTS:
        return None
    places, moves = points[rows] @ (1, 1j), steps[rows] @ (1, 1j)
    arms = places - places.mean()
    change = arms.conj() @ moves / (arms.conj() @ arms + 100)
    return (
        Similarity(complex(change), complex((moves - change * places).mean()))
        if abs(change) < 0.5
        else None
    )
