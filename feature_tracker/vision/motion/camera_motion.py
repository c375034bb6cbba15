"""The shift, turn and zoom of the whole picture, from the flow of a sparse grid."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, median, where
from feature_tracker.geometry.boxes import grid_shares
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.motion import flow, tuning

_SHARES = grid_shares(*tuning.CAMERA_GRID, (0.88, 0.88))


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


def camera_motion(before: Pyramid, after: Pyramid, last: Similarity) -> Similarity:
    """Return the motion of most of the picture; none where it has too little texture to tell."""
    level = min(1 + before.octave, len(before) - 1)
    points = _SHARES * before[0].shape[::-1]
    levels = np.full(len(points), level)
    steps, scores = flow.flow(before, after, points, last.steps(points), len(before) - 1, levels)
    good = where(scores > tuning.VOTING_CORRELATION)
    if len(good) < tuning.FEWEST_VOTES:
        return Similarity()
    places, moves = points[good] @ (1, 1j), steps[good] @ (1, 1j)
    change, shift = 0j, complex(median(moves.real), median(moves.imag))
    for _ in range(tuning.CAMERA_ROUNDS):
        misses = np.abs(moves - change * places - shift)
        weights = 1 / (misses**2 + median(misses) ** 2 + 0.01) ** 2
        weights /= weights.sum()
        arms = places - weights @ places
        change = weights @ (arms.conj() * moves) / (weights @ np.abs(arms) ** 2 + 100)
        shift = weights @ (moves - change * places)
    return Similarity(complex(change), complex(shift)) if abs(change) < 0.5 else Similarity()
