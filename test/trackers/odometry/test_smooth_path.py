"""Corrections of the estimate reach the pose without a jump."""

import numpy as np

from feature_tracker.geometry.poses import pose_of
from feature_tracker.trackers.odometry.path import SmoothPath


def test_a_brief_second_correction_does_not_hurry_the_first():
    path, better, places = SmoothPath(), pose_of(np.array([1.0, 0, 0, 0, 0, 0])), [0.0]
    path.correct(better, 1.0)
    for count in range(20):
        if count == 5:
            path.correct(better, 0.025)
        path.advance(better, 0.05)
        places.append(path.pose[0, 3])
    np.testing.assert_allclose(np.diff(places), 0.05)
