"""Which matches between two views cannot belong to one rigid scene."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, median
from feature_tracker.geometry.camera import unit_rays
from feature_tracker.vision.motion import tuning


def epipolar_distances(
    earlier: Floats,
    latest: Floats,
    voters: Bools,
    tolerance: float,
    fewest: int = tuning.FEWEST_MATCHES,
) -> Floats:
    """Return each match's signed Sampson distance from the epipolar geometry of most voters.

    `earlier` is views x N x 2, with NaN where a point was not seen; the result is views x N, with
    NaN for those and for views that share too few voters. A still camera, a pure rotation or a
    single plane leaves the geometry undetermined, but good matches then fit any solution.
    """
    return _native.epipolar_distances(earlier, latest, voters, tolerance, fewest)


def parallax(before: Floats, after: Floats) -> Floats:
    """Return the angle by which each ray misses the rotation that fits most of them."""
    first, second = unit_rays(before), unit_rays(after)
    weights = np.ones(len(first))
    for _ in range(tuning.ROTATION_ROUNDS):
        u, _, vt = np.linalg.svd((first.T * weights) @ second)
        misses: Floats = np.linalg.norm(first @ u @ vt - second, axis=1)
        weights = 1 / (misses**2 + median(misses) ** 2 + 1e-12)
    return misses
