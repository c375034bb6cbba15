"""Pyramidal KLT flow of points from one frame to the next, unaffected by changes of exposure."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, median
from feature_tracker.vision.image.pyramid import Pyramid, PyramidPair, inside
from feature_tracker.vision.motion import tuning


def flow(
    before: Pyramid,
    after: Pyramid,
    origins: Floats,
    guesses: Floats,
    top: int,
    bottoms: Ints,
    backs: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Refine guessed steps from pyramid level `top` down to each point's own bottom level.

    Returns the steps, and the correlation of each patch at its destination. If the patches are
    deformed, `backs` map offsets around each destination to offsets around its origin.
    """
    found = _native.flow(before, after, origins, guesses, min(top, len(before) - 1), bottoms, backs)
    return found.steps, found.correlations


def track(
    frames: PyramidPair,
    origins: Floats,
    expected: Floats,
    bottoms: Ints,
    backs: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Return each point's step into the current frame, and its correlation; 0 if it failed.

    KLT starts from the `expected` steps plus the global image shift. A point that finds no good
    match there starts again from the step of the nearest point that has one.
    """
    before, after = frames.previous, frames.current
    top = min(tuning.FLOW_TOP_LEVEL + before.octave, len(before) - 1)
    guesses = expected + global_shift(before, after, origins, expected)
    steps, correlations = flow(before, after, origins, guesses, top, bottoms, backs)
    near, good = max(top - 1, 0), tuning.GOOD_CORRELATION
    found = _native.propagate_flow(
        before, after, origins, steps, correlations, near, bottoms, backs, good
    )
    usable = (found.correlations > tuning.USABLE_CORRELATION) & inside(
        origins + found.steps, after[0]
    )
    return found.steps, found.correlations * usable


def global_shift(before: Pyramid, after: Pyramid, origins: Floats, expected: Floats) -> Floats:
    """Return the shift that all points make beyond their expected steps, as when the camera jerks.

    The correlation surfaces of several coarse patches are added. Distractors then cancel out, and
    a shift is found far beyond the reach of gradient descent.
    """
    level = min(tuning.SHIFT_LEVEL + before.octave, len(before) - 1)
    sizes = tuning.SHIFT_PROBES, tuning.SHIFT_PATCH, tuning.SHIFT_REACH
    found = _native.vote_on_shift(
        before, after, origins, expected, level, *sizes, tuning.SHIFT_COST
    )
    if found.agreement <= tuning.MIN_SHIFT_AGREEMENT:
        return np.zeros(2)
    if max(map(abs, found.shift.tolist())) <= 2**level:
        return found.shift
    # The coarse level aliases a fine pattern, and may favour a whole period. Fine flow decides.
    probes, expected = np.tile(origins[found.probes], (2, 1)), expected[found.probes]
    guesses, finest = np.concatenate([expected, expected + found.shift]), np.zeros(len(probes), int)
    steps, correlations = flow(before, after, probes, guesses, 1, finest)
    without, with_shift = map(median, 1 - correlations.reshape(2, -1))
    if without < min(tuning.SHIFT_EVIDENCE * with_shift, 1 - tuning.GOOD_CORRELATION):
        return np.array([*map(median, (steps[: len(expected)] - expected).T)])
    return found.shift
