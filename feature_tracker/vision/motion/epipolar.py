"""Which points cannot belong to one rigid scene, over short and long baselines.

A corner where two depths cross, a highlight, or a patch that slides along an edge matches well in
every frame, and is wrong by too little in any one step to be noticed. Against a frame of a second
ago, it has left its epipolar line.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, median
from feature_tracker.core.table import Table
from feature_tracker.geometry.camera import unit_rays
from feature_tracker.vision.motion import tuning


@dataclass
class EpipolarHistory(Table):
    """Each point's undistorted pixels in a few keyframes, and its record in the tests."""

    places: Floats
    """N x keyframes x 2; NaN where the point was not seen."""
    bans: Ints
    """The tests that a point must still pass before it counts as static again."""

    @classmethod
    def empty(cls, count: int, keyframes: int = tuning.KEYFRAMES) -> "EpipolarHistory":
        return cls(np.full((count, keyframes, 2), np.nan), np.zeros(count, int))

    def remember(self, places: Floats, frame_number: int) -> None:
        """Make a frame a keyframe. Each slot is renewed half as often as the one before it.

        This is the Tower of Hanoi rotation, which keeps ages in a roughly geometric series.
        """
        slot = (frame_number & -frame_number).bit_length() - 1
        self.places[:, slot if 0 <= slot < self.places.shape[1] else -1] = places

    def test(
        self,
        places: Floats,
        min_matches: int,
        fit_scale: float = tuning.EPIPOLAR_TOLERANCE,
        tolerance: float = tuning.EPIPOLAR_TOLERANCE,
    ) -> "_native.EpipolarTest":
        """Test the latest places, NaN for unseen points, against every keyframe.

        Each keyframe that shares `min_matches` static points gets a fundamental matrix, by RANSAC
        with the inlier scale `fit_scale`. A Sampson distance under `tolerance` always passes.

        The result has each point's largest distance, NaN if it could not be tested, and the largest
        of the keyframes' median distances. A still camera, a pure rotation or a single plane leaves
        the geometry undetermined, but good matches then fit any solution.
        """
        # Points that have moved are left out of the fit, or their object would bend the geometry.
        voters, seen = self.bans == 0, np.isfinite(places[:, 0])
        if 3 * count_true(voters & seen) < count_true(seen):
            voters = seen
        limits = fit_scale, tolerance, tuning.EPIPOLAR_MEDIANS, min_matches
        found = _native.test_epipolar(self.places, places, voters, *limits)
        self.bans -= (self.bans > 0) & np.isfinite(found.distances)
        self.ban(found.outliers)
        return found

    def ban(self, outliers: Bools) -> None:
        """Count these points as moving, until they have passed a few tests."""
        self.bans[outliers] = tuning.BANNED_TESTS


def parallax(before: Floats, after: Floats) -> Floats:
    """Return the angle by which each ray misses the rotation that fits most of them."""
    first, second = unit_rays(before), unit_rays(after)
    weights = np.ones(len(first))
    for _ in range(tuning.ROTATION_ROUNDS):
        u, _, vt = np.linalg.svd((first.T * weights) @ second)
        misses: Floats = np.linalg.norm(first @ u @ vt - second, axis=1)
        weights = 1 / (misses**2 + median(misses) ** 2 + 1e-12)
    return misses
