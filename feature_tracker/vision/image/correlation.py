"""Square windows cut from an image, and the correlation of patches with them."""

from collections.abc import Sequence

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, Pixels


def sample(
    pyramid: Sequence[Pixels],
    levels: Ints | int,
    centres: Floats,
    size: int,
    warps: Floats | None = None,
) -> Floats:
    """Return N windows of `size` x `size` pixels of their level, around level-0 `centres`.

    A warp maps offsets in the window to offsets in the image.
    """
    level_array = np.full(len(centres), levels) if isinstance(levels, int) else levels
    return _native.sample(pyramid, level_array, centres, warps, size)


def correlate(windows: Floats, patches: Floats) -> Floats:
    """Return the zero-mean normalised correlation of each patch at every place in its window."""
    return _native.correlate(windows, patches)


def strongest_peaks(surfaces: Floats, count: int) -> tuple[Floats, Floats]:
    """Return sub-pixel offsets from the centre (N x count x 2) and scores, best first.

    Where a surface has fewer peaks, the scores left over are minus infinity.
    """
    peaks = _native.strongest_peaks(surfaces, count)
    return peaks.positions, peaks.scores
