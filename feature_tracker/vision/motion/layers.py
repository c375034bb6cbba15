"""Motion layers: groups of points that move together, such as the background and an occluder.

A layer is a quadratic field of steps, which matches a homography closely over one frame. Layers
are fitted by sequential RANSAC, the largest first.
"""

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.vision.motion import tuning


def fit_layers(
    points: Floats,
    steps: Floats,
    correlations: Floats,
    expected: Floats,
    has_past: Bools,
    shape: tuple[int, ...],
) -> "_native.LayerSteps":
    """Fit layers to measured steps, and return the step that they predict for every point.

    A point without a measured step has a correlation of 0. `expected` are the steps at the points'
    last velocities, and `has_past` says which of those velocities are known.

    A point takes the layer whose last step was most like its own, so a hidden point is moved by its
    visible companions and not by the occluder. If no layer moved like the point, it is an outlier:
    it keeps its expected step, plus the most similar layer's change of step.
    """
    # A match's variance grows with the share of the patch that it leaves unexplained.
    weights = (correlations > 0) * 0.02 / (1.01 - correlations)
    tolerances = tuning.LAYER_TOLERANCE, tuning.JOINING_TOLERANCE
    limits = tuning.MIN_LAYER_POINTS, tuning.MAX_LAYERS
    return _native.fit_layers(
        points,
        steps,
        expected,
        has_past,
        weights,
        shape[1],
        shape[0],
        tuning.FIELD_RIDGE,
        *tolerances,
        *limits,
    )
