"""A camera's small motion between two frames, fitted robustly to rays."""

from dataclasses import dataclass

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import tuning

_REWEIGHTING = tuning.MOTION_ROUNDS, tuning.CAUCHY_MEDIANS, tuning.LEAST_MISS


def rotation_matrix(vector: Floats) -> Floats:
    return _native.rotation_matrix(vector)


@dataclass(frozen=True)
class TurnCorrection:
    """What a rotation lacks, for matches to lie on their epipolar lines."""

    vector: Floats
    information: Floats
    """3 x 3, of that vector from the matches alone, with the direction of travel unknown."""
    misses: Floats
    """The signed angle by which each then misses its line."""


def turn_correction(turned: Floats, seen: Floats, prior: Floats) -> TurnCorrection:
    """Solve t . ((a + d x a) x b) = 0 for a small rotation d and the direction of travel t.

    `turned` and `seen` are unit rays a and b, and `prior` is the covariance of d. It decides where
    the matches cannot, as between a pan and a step to the side before a flat wall.
    """
    found = _native.fit_turn(
        turned, seen, prior, *_REWEIGHTING, tuning.EPIPOLE_RADIUS, tuning.TWO_POINT_TRIALS
    )
    return TurnCorrection(found.vector, found.information, found.misses)
