"""Stored views of points, and their sub-pixel alignment to later frames.

Aligning to the first view, rather than to the previous frame, is what keeps a track from drifting.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.shared_rows import SharedRows
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import largest_variance, transposed, widened
from feature_tracker.vision.features import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.pyramid import Pyramid

PATCH_SIZE = _native.PATCH_SIZE
_NEIGHBOUR_SHARE = float(1 / (2 + np.exp(0.5 / tuning.SAMPLING_BLUR**2)))


@dataclass
class Alignments(Table):
    """Where stored patches fit best, and how well."""

    positions: Floats
    warps: Floats
    """From offsets in the stored view to offsets in the image."""
    covariances: Floats
    correlations: Floats
    residuals: Floats
    """Root mean square, in grey levels."""
    contrasts: Floats
    """Standard deviation of the image under the patch."""
    gains: Floats
    """That contrast over the stored view's."""


@dataclass
class Patches(Table):
    """One stored view per row."""

    pixels: SharedRows
    levels: Ints
    """The pyramid level of each view."""
    offsets: Floats
    """Of the point from the view's centre, which lies on the pixel grid."""
    thumbnails: SharedRows
    """The view one level up, for searching."""

    @classmethod
    def capture(
        cls, pyramid: Pyramid, points: Floats, levels: Ints, searchable: bool = True
    ) -> "Patches":
        stored = _native.store_patches(pyramid, levels, points, _NEIGHBOUR_SHARE)
        thumbnails = np.empty((len(points), 0, 0), np.float32)
        if searchable:
            coarse = _thumbnail_levels(pyramid, levels)
            thumbnails = correlation.sample(pyramid, coarse, points, tuning.THUMBNAIL_SIZE)
        return cls(SharedRows.of(stored.pixels), levels, stored.offsets, SharedRows.of(thumbnails))

    def align(
        self,
        pyramid: Pyramid,
        rows: Ints,
        positions: Floats,
        warps: Floats,
        warp_sigmas: Floats,
        fit_blur: bool = True,
    ) -> Alignments:
        """Refine positions that are right to about two pixels, under a prior on each warp."""
        found = _native.align(
            pyramid,
            self.pixels.stored,
            self.pixels.slots[rows],
            self.levels[rows],
            self.offsets.take(rows, 0),
            positions,
            warps,
            warp_sigmas,
            fit_blur,
        )
        # Residuals that resemble their neighbours hold less information than their number says.
        smoothness = np.minimum(np.maximum(found.smoothness, 0), tuning.MOST_SMOOTHNESS)
        redundancy = tuning.WHITE_REDUNDANCY * (1 + smoothness) / (1 - smoothness)
        covariances = found.covariances * redundancy[:, None, None]
        floor = tuning.INTERPOLATION_VARIANCE + tuning.BLUR_VARIANCE * np.abs(found.blurs)
        return Alignments(
            found.positions,
            found.warps,
            widened(covariances, floor),
            found.correlations,
            found.residuals,
            found.contrasts,
            found.gains,
        )

    def search(
        self, pyramid: Pyramid, rows: Ints, centres: Floats, warps: Floats, reach: float, count: int
    ) -> tuple[Floats, Floats]:
        """Return the `count` best rough matches within `reach` pixels, and their correlations."""
        levels = _thumbnail_levels(pyramid, self.levels[rows])
        size = tuning.THUMBNAIL_SIZE + 2 * min(int(np.ceil(reach / 2 ** levels.min())), 64)
        windows = correlation.sample(pyramid, levels, centres, size, warps)
        surfaces = correlation.correlate(windows, self.thumbnails[rows])
        offsets, scores = correlation.strongest_peaks(surfaces, count)
        shifts = offsets @ transposed(warps) * 2.0 ** levels[:, None, None]
        return centres[:, None] + shifts, scores

    def render(self, rows: Ints, warps: Floats, size: int) -> Floats:
        """Return stored views as they would look under `warps`, centred on their points."""
        if not len(rows):
            return np.zeros((0, size, size), np.float32)
        side = _native.STORED_SIZE
        # Stacked, the views are one tall image. Offsets beyond a view's edge would reach the next.
        column = self.pixels[rows].reshape(-1, side)
        parts = []
        for first in range(0, len(rows), 1000):
            part = slice(first, first + 1000)
            centres = self.offsets[rows[part]] + (side - 1) / 2
            centres[:, 1] += side * np.arange(len(centres))
            image = column[first * side : (first + 1000) * side]
            parts.append(correlation.sample([image], 0, centres, size, np.linalg.inv(warps[part])))
        return np.concatenate(parts)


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


def _thumbnail_levels(pyramid: Pyramid, levels: Ints) -> Ints:
    result: Ints = np.minimum(levels + 1, len(pyramid) - 1)
    return result
