"""Corner detectors, and the choice of well-spread corners. Corners come strongest first."""

from collections.abc import Sequence

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image.pyramid import Pyramid, PyramidPair


def shi_tomasi(pyramid: Pyramid, relative_strength: float) -> Floats:
    """Find corners in the halved image, where they are cheap and stand clear of the noise.

    `refine` moves the chosen ones to their exact pixel.
    """
    found = _local_maxima(pyramid, tuning.WEAKEST_GRADIENT)
    strong = found.scores >= relative_strength * found.scores.max(initial=0)
    result: Floats = found.positions[strong][np.argsort(-found.scores[strong])]
    return result


class CornerDetector:
    """Finds the Shi-Tomasi corners of each frame once, including very faint ones."""

    def __init__(self, frames: PyramidPair) -> None:
        self._frames = frames
        self._pyramid: Pyramid | None = None
        self._positions, self._responses = np.zeros((0, 2)), np.zeros(0)

    def positions(self) -> Floats:
        """Return the current frame's corners in order of y, to within two pixels."""
        if (pyramid := self._frames.current) is not self._pyramid:
            found = _local_maxima(pyramid, tuning.FAINTEST_GRADIENT)
            self._positions, self._responses = found.positions, found.scores
            self._pyramid = pyramid
        return self._positions

    def ranked(
        self, relative_strength: float, taken: Floats, distance: float
    ) -> tuple[Floats, Floats]:
        """Return the corners further than `distance` from all `taken` points, and their scores.

        Scores are from 0 to 1, and the best corner is first. A score weighs the weakest direction
        of a whole patch against its strongest. What a real surface leaves unexplained grows with
        its contrast, so a faint round spot is placed better than a kink in a strong edge.
        """
        pyramid, positions = self._frames.current, self.positions()
        level = _detection_level(pyramid)
        corners = pyramid[level], 2**level, positions, self._responses, relative_strength
        found = _native.rank_corners(*corners, taken, distance, tuning.SCORE_GRADIENT**2)
        return found.positions, found.scores


def isotropy(image: Pixels, points: Floats) -> Floats:
    """Return the structure tensor's smaller eigenvalue over its larger one at each point.

    It is near 0 on a straight edge, and where the image is so flat that only noise gives it shape.
    """
    structure = _native.corner_structure(image, points)
    result: Floats = structure.weak / (structure.strong + tuning.FLAT_GRADIENT**2)
    return result


def _detection_level(pyramid: Pyramid) -> int:
    return min(1, len(pyramid) - 1)


def _local_maxima(pyramid: Pyramid, min_gradient: float) -> "_native.Peaks":
    level = _detection_level(pyramid)
    margin = tuning.NOISE_MARGIN if level else 3 * tuning.NOISE_MARGIN
    threshold = max(min_gradient, margin * pyramid.noise) ** 2
    return _native.find_corners(pyramid[level], 2**level, threshold)


def refine(image: Pixels, corners: Floats) -> Floats:
    return _native.refine_corners(image, corners)


def harris(image: Pixels, relative_strength: float, mask: Pixels | None = None) -> Floats:
    """Find the local maxima of Harris and Stephens' corner response, at whole pixels."""
    found = cv2.goodFeaturesToTrack(
        image, 0, relative_strength, 0, mask=mask, useHarrisDetector=True
    )
    return np.zeros((0, 2)) if found is None else found.reshape(-1, 2).astype(float)


def select_spaced(candidates: Floats, taken: Floats, distance: float, most: int) -> Ints:
    """Go through the candidates in order, choosing those `distance` from all taken and chosen."""
    return _native.select_spaced(candidates, taken, distance, max(most, 0))


def select_spread(
    candidates: Floats, taken: Floats, distances: Sequence[float], most: int
) -> Floats:
    """Choose at each of the falling `distances` in turn, so that empty regions are served first."""
    chosen = np.zeros((0, 2))
    for distance in distances:
        if len(chosen) < most:
            occupied = np.concatenate([taken, chosen])
            more = select_spaced(candidates, occupied, distance, most - len(chosen))
            chosen = np.concatenate([chosen, candidates[more]])
    return chosen
