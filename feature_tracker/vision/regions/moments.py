"""Mean shift and CamShift on an image of weights, under a rectangular window."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats


def mean_shifts(
    weights: Floats, starts: Floats, radii: Floats, iterations: int, window_sigmas: float = 0.0
) -> "_native.Modes":
    """Move each window to the mean of its weights, and return the moments of the last window.

    With `window_sigmas`, each step also sets the radii to so many standard deviations of the
    weights in the window. That is CamShift.
    """
    return _native.mean_shifts(weights, starts, radii, iterations, window_sigmas)


def masses(weights: Floats, centre: Floats, radii: Floats) -> Floats:
    """Return the sums of the weights in windows of several `radii` around one centre."""
    return _native.mean_shifts(weights, np.repeat(centre[None], len(radii), 0), radii, 0, 0).masses
