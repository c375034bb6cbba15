"""Where further likelihood maps are made while the target is unseen."""

import math

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels, lengths
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.appearance import AppearanceModel
from feature_tracker.trackers.objects.mean_shift.silhouette import Silhouette, SilhouetteModel
from feature_tracker.vision.image.views import View


class Search:
    """Proposes boxes, as a centre and a size, around which the target may have reappeared."""

    def __init__(
        self, appearance: AppearanceModel, silhouettes: SilhouetteModel, size: Floats
    ) -> None:
        self._appearance, self._silhouettes, self._turn = appearance, silhouettes, 0
        self.size = size
        """The running mean of the target's size in the frames in which it was sure."""

    def note_target(self, size: Floats) -> None:
        self.size, self._turn = size * (self.size / size) ** tuning.SIZE_MEMORY, 0

    def next_tile(
        self, shape: tuple[int, ...], centre: Floats, covariance: Floats, misses: int
    ) -> tuple[Floats, Floats]:
        """Return the next of the tiles that the target may have reached, nearest first."""
        stride = tuning.TILE_STRIDE * self._appearance.field * self.size
        spread = 4 * np.sqrt(covariance.diagonal()) + tuning.SEARCH_SPREAD * misses * self.size
        reach = stride.max() + spread
        lows, highs = np.maximum(centre - reach, 0), np.minimum(centre + reach, shape[1::-1])
        counts = np.clip(np.ceil((highs - lows) / stride), 1, 64)
        xs, ys = (
            low + (np.arange(count) + 0.5) * (high - low) / count
            for low, high, count in zip(lows, highs, counts, strict=True)
        )
        tiles = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        rounds, index = divmod(self._turn, len(tiles))
        self._turn += 1
        scale = tuning.SEARCH_SCALES[rounds % len(tuning.SEARCH_SCALES)]
        return tiles[np.argsort(lengths(tiles - centre))[index]], scale * self.size

    def by_colour(self, image: Pixels, misses: int, iterations: int) -> tuple[Floats, Floats]:
        """Return the box with the highest colour contrast in the whole image.

        In every second frame CamShift sizes it, since the target may have changed its shape.
        """
        size, limits = self.size, np.array(image.shape[1::-1])
        step = max(
            math.sqrt(size.prod()) / tuning.THUMBNAIL_TARGET,
            math.sqrt(limits.prod() / tuning.MAX_THUMBNAIL_AREA),
            1,
        )
        shape = np.maximum(limits / step, 1).astype(int)
        small = cv2.resize(image, tuple(shape.tolist()), interpolation=cv2.INTER_NEAREST_EXACT)
        view = View(small, (limits - 1) / 2, limits / shape, image.shape[1::-1])
        colours = self._appearance.back_projection(view)
        core, ring = (
            cv2.blur(colours, tuple((2 * (size / step * share // 2) + 1).astype(int).tolist()))
            for share in (tuning.CORE, 1 + 2 * tuning.RING)
        )
        peak = view.to_image(np.array(cv2.minMaxLoc(core - ring)[3], float))
        if misses % 2 or not iterations:
            return peak, size
        found = Silhouette.at(view, colours, peak, size, iterations)
        box = self._silhouettes.measured(found)
        return (
            (box[:2], np.exp(box[2:]).clip(size / 2, 2 * size)) if found.is_whole else (peak, size)
        )
