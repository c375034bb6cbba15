"""Stored patches around points, and their sub-pixel alignment to later frames.

Aligning to the first patch, rather than to the previous frame, is what keeps a track from drifting.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints, Pixels
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import largest_variance, transposed
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid

_NEIGHBOUR_SHARE = float(1 / (2 + np.exp(0.5 / tuning.SAMPLING_BLUR**2)))
_ERROR_MODEL = np.array(
    [
        tuning.WHITE_REDUNDANCY,
        tuning.MAX_SMOOTHNESS,
        tuning.INTERPOLATION_VARIANCE,
        tuning.BLUR_VARIANCE,
    ]
)


@dataclass
class Patches(Table):
    """One stored patch per row."""

    pixels: Pixels
    levels: Ints
    """The pyramid level of each patch."""
    offsets: Floats
    """Each point's offset from the centre of its patch, which lies on the pixel grid."""

    @classmethod
    def capture(cls, pyramid: Pyramid, points: Floats, levels: Ints) -> "Patches":
        stored = _native.store_patches(pyramid, levels, points, _NEIGHBOUR_SHARE)
        return cls(stored.pixels, levels, stored.offsets)

    def align(
        self,
        pyramid: Pyramid,
        rows: Ints,
        starts: Floats,
        warps: Floats,
        warp_sigmas: Floats,
        fit_blur: bool = True,
    ) -> "_native.Alignments":
        """Refine positions that are right to about two pixels, under a prior on each affine warp.

        This is inverse compositional Lucas-Kanade with gain and bias. A warp maps offsets in the
        patch to offsets in the image. In the result, `residuals` are root mean squares in grey
        levels, `contrasts` are the image's standard deviations under the patches, and `gains` are
        those over the patches' own.
        """
        stored = pyramid, self.pixels, self.levels, self.offsets, rows
        return _native.align(*stored, starts, warps, warp_sigmas, fit_blur, _ERROR_MODEL)

    def match_corners(
        self,
        pyramid: Pyramid,
        rows: Ints,
        warps: Floats,
        centres: Floats,
        radii: Floats,
        corners: Floats,
    ) -> "_native.CornerMatches":
        """Return pairs of a patch's row and a corner within its circle that looks like it.

        The corners must be in order of y.
        """
        stored = pyramid, self.pixels, self.levels, self.offsets, rows
        limits = tuning.MIN_CORNER_CORRELATION, tuning.MAX_CORNERS_PER_PATCH
        return _native.match_corners(*stored, warps, centres, radii, corners, *limits)

    def render(self, rows: Ints, warps: Floats, size: int) -> Floats:
        """Return the patches as they would look under `warps`, centred on their points."""
        if not len(rows):
            return np.zeros((0, size, size), np.float32)
        side = _native.STORED_SIZE
        # Stacked, the patches are one tall image. Offsets beyond an edge would reach the next one.
        column = self.pixels[rows].reshape(-1, side)
        parts = []
        for first in range(0, len(rows), 1000):
            part = slice(first, first + 1000)
            centres = self.offsets[rows[part]] + (side - 1) / 2
            centres[:, 1] += side * np.arange(len(centres))
            image = column[first * side : (first + 1000) * side]
            parts.append(correlation.sample([image], 0, centres, size, np.linalg.inv(warps[part])))
        return np.concatenate(parts)


@dataclass
class Thumbnails(Table):
    """Small patches one pyramid level above stored ones, which are quick to search for."""

    pixels: Floats
    levels: Ints

    @classmethod
    def capture(cls, pyramid: Pyramid, points: Floats, patch_levels: Ints) -> "Thumbnails":
        levels = np.minimum(patch_levels + 1, len(pyramid) - 1)
        return cls(correlation.sample(pyramid, levels, points, tuning.THUMBNAIL_SIZE), levels)

    def search(
        self, pyramid: Pyramid, rows: Ints, centres: Floats, warps: Floats, reach: float, count: int
    ) -> tuple[Floats, Floats]:
        """Return the `count` best rough matches within `reach` pixels, and their correlations."""
        levels = np.minimum(self.levels[rows], len(pyramid) - 1)
        size = tuning.THUMBNAIL_SIZE + 2 * min(int(np.ceil(reach / 2 ** levels.min())), 64)
        windows = correlation.sample(pyramid, levels, centres, size, warps)
        surfaces = correlation.correlate(windows, self.pixels[rows])
        offsets, scores = correlation.strongest_peaks(surfaces, count)
        shifts = offsets @ transposed(warps) * 2.0 ** levels[:, None, None]
        return centres[:, None] + shifts, scores


def textured_levels(pyramid: Pyramid, points: Floats, coarsest: int) -> Ints:
    """Return, per point, the finest level with texture close around it that stands above noise.

    The centre of a blob has none at full resolution, but is a fine feature one level up.
    """
    noise, top = pyramid.noise, min(coarsest, len(pyramid) - 1)
    levels, rows = np.full(len(points), top), np.arange(len(points))
    for level in range(top + 1):
        windows = correlation.sample(pyramid, level, points[rows], 10)
        across = (windows[:, 1:-1, 2:] - windows[:, 1:-1, :-2]).reshape(-1, 1, 64)
        down = (windows[:, 2:, 1:-1] - windows[:, :-2, 1:-1]).reshape(-1, 1, 64)
        gradients = np.concatenate([across, down], axis=1) / 2
        structure = gradients @ gradients.swapaxes(1, 2) / 64
        strong = largest_variance(structure)
        weak = structure[:, 0, 0] + structure[:, 1, 1] - strong
        needed = 2 + 1.2 * (noise / 3**level) ** 2
        if level == 0:
            levels[strong > 8 * needed] = 0  # a clear edge stays, unless a corner turns up
        levels[rows[weak > needed]] = level
        rows = rows[weak <= needed]
        if not len(rows):
            break
    return levels
