"""How points moved from one frame to the next, unaffected by changes of exposure."""

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, count_true, lengths, median, where
from feature_tracker.geometry.neighbours import nearest
from feature_tracker.vision.image import correlation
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
    """Refine guessed steps from level `top` down to each point's own bottom level.

    Returns the steps and the correlation of each patch at its destination. `backs` take
    offsets around each destination to offsets around its origin, where the patches are not alike.
    """
    found = _native.flow(
        before, after, origins, origins + guesses, min(top, len(before) - 1), bottoms, backs
    )
    return found.positions - origins, found.scores


def persistent_flow(
    frames: PyramidPair,
    origins: Floats,
    expected: Floats,
    bottoms: Ints,
    backs: Floats | None = None,
    calm_misfit: float | None = None,
) -> tuple[Floats, Floats]:
    """Return steps into the current frame and their correlations, zero where all tries failed.

    If the camera has been calm, a jolt is only sought once the flow has failed without one, or
    fits worse than the `calm_misfit` of the frame before, as it does on the next brick of a wall.
    """
    before, after = frames.previous, frames.current
    top, jolted = 2 + before.octave, expected
    if calm_misfit is None:
        jolted = expected + common_jolt(before, after, origins, expected)
    steps, scores = flow(before, after, origins, jolted, top, bottoms, backs)
    poor = where(scores < tuning.GOOD_CORRELATION)
    if calm_misfit is not None and (
        len(poor) > tuning.CALM_FAILURES * len(origins)
        or misfit(scores) > tuning.CALM_WORSENING * calm_misfit
    ):
        jolt = common_jolt(before, after, origins, expected)
        jolted = expected + jolt
        if np.abs(jolt).max() > tuning.FLOW_REACH * 2**before.octave:
            steps, scores = flow(before, after, origins, jolted, top, bottoms, backs)
            poor = where(scores < tuning.GOOD_CORRELATION)

    def try_again(guesses: Floats, top: int) -> Ints:
        bent = None if backs is None else backs[poor]
        new_steps, new_scores = flow(
            before, after, origins.take(poor, 0), guesses, top, bottoms[poor], bent
        )
        better = new_scores > scores[poor] + tuning.RETRY_MARGIN
        if count_true(better):
            steps[poor[better]], scores[poor[better]] = new_steps[better], new_scores[better]
        return poor[scores[poor] < tuning.GOOD_CORRELATION]

    if len(poor):  # coarse levels mislead beside an occluder
        poor = try_again(jolted[poor], 0)
    if len(poor):  # the point may not have shared the jolt, or be far away
        poor = try_again(expected[poor], 4 + before.octave)
    if 0 < len(poor) < len(origins):
        good = where(scores >= tuning.GOOD_CORRELATION)
        try_again(steps.take(good[nearest(origins.take(poor, 0), origins.take(good, 0))], 0), top)
    return steps, scores * (
        (scores > tuning.USABLE_CORRELATION) & inside(origins + steps, after[0])
    )


def misfit(scores: Floats) -> float:
    """Return what the flow leaves unexplained of a typical point."""
    return 1 - median(scores) if len(scores) else 0.0


def common_jolt(before: Pyramid, after: Pyramid, origins: Floats, expected: Floats) -> Floats:
    """Return the shift, beyond their expected steps, that all points share: a jerk of the camera.

    Correlation surfaces of several coarse patches are added, so look-alikes cancel out and a
    jolt is found far beyond the reach of gradient descent.
    """
    level = min(tuning.JOLT_LEVEL + before.octave, len(before) - 1)
    usable = where(inside(origins + expected, after[0]))
    probes = usable[:: len(usable) // tuning.JOLT_PROBES + 1]
    if not len(probes):
        return np.zeros(2)
    origins, expected = origins.take(probes, 0), expected.take(probes, 0)
    patches = correlation.sample(before, level, origins, tuning.JOLT_PATCH)
    centres = origins + expected
    windows = correlation.sample(after, level, centres, tuning.JOLT_PATCH + 2 * tuning.JOLT_REACH)
    agreement = (np.maximum(correlation.correlate(windows, patches), 0) ** 2).sum(0) / len(probes)
    offsets, scores = correlation.strongest_peaks(agreement[None], 4)
    # Among peaks that are about as good, as on a regular pattern, the smallest jolt is likeliest.
    best = (scores[0] - tuning.JOLT_PRICE * lengths(offsets[0])).argmax()
    if scores[0, best] <= tuning.JOLT_AGREEMENT:
        return np.zeros(2)
    jolt: Floats = offsets[0, best] * 2**level
    if np.abs(jolt).max() > 2**level:
        # The coarse level aliases a fine pattern, and may favour a whole period. The flow decides.
        both = np.concatenate([expected, expected + jolt])
        finest = np.zeros(len(both), int)
        steps, fits = flow(before, after, np.concatenate([origins, origins]), both, 1, finest)
        calm, jolted = map(median, 1 - fits.reshape(2, -1))
        if calm < min(tuning.JOLT_EVIDENCE * jolted, 1 - tuning.GOOD_CORRELATION):
            jolt = np.array([*map(median, (steps[: len(probes)] - expected).T)])
    return jolt
