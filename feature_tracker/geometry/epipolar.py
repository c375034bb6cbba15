"""Which matches between two views cannot belong to one rigid scene."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Bools, Floats, lengths, where
from feature_tracker.geometry import tuning
from feature_tracker.geometry.neighbours import close_pairs


def epipolar_outliers(before: Floats, after: Floats, tolerance: float) -> Bools:
    """Return the matches further than `tolerance` from the majority's epipolar geometry.

    A still camera, a pure rotation or a single plane leaves the geometry undetermined, but every
    good match then fits whichever solution is found. Where none is found, nothing is an outlier.
    """
    none = np.zeros(len(before), bool)
    if len(before) < tuning.FEWEST_MATCHES:
        return none
    matrix, _ = cv2.findFundamentalMat(before, after, cv2.FM_RANSAC, tolerance, 0.99, 100)
    if matrix is None or matrix.shape != (3, 3):
        return none
    outliers = _sampson(matrix, before, after) > tolerance
    refined, _ = cv2.findFundamentalMat(before[~outliers], after[~outliers], cv2.FM_8POINT)
    if refined is not None:
        # On a degenerate scene least squares may be the worse of the two.
        others = _sampson(refined, before, after) > tolerance
        outliers = min(others, outliers, key=np.count_nonzero)
    return outliers if outliers.mean() < 0.5 else none


def lone_outliers(before: Floats, after: Floats, tolerance: float) -> Bools:
    """Return the epipolar outliers, apart from groups that move alike: those are objects."""
    outliers = epipolar_outliers(before, after, tolerance)
    rows = where(outliers)
    if len(rows) >= 3:
        places, steps = after[rows], after[rows] - before[rows]
        reach = tuning.COMPANION_REACH * np.sqrt(
            np.ptp(after, axis=0).prod() / len(after)
        )  # three usual spacings
        one, other = close_pairs(places, reach)
        slack = tolerance + tuning.COMPANION_SHEAR * lengths(places[one] - places[other])
        alike = lengths(steps[one] - steps[other]) < slack
        companions = np.bincount(np.concatenate([one[alike], other[alike]]), minlength=len(rows))
        outliers[rows] = companions < 2
    return outliers


def _sampson(matrix: Floats, before: Floats, after: Floats) -> Floats:
    """Return the Sampson distance of each match from the fundamental matrix."""
    forward = before @ matrix[:, :2].T + matrix[:, 2]
    backward = after @ matrix[:2, :2] + matrix[2, :2]
    misfit = forward[:, 0] * after[:, 0] + forward[:, 1] * after[:, 1] + forward[:, 2]
    result: Floats = np.abs(misfit) / (np.hypot(lengths(forward), lengths(backward)) + 1e-300)
    return result
