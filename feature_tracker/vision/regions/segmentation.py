"""Two ways of finding a target unaided, after Ramos, Mirzaei and Merienne (sections II and V)."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats, Pixels
from feature_tracker.vision.regions import tuning

_TO_EDGES = np.array([-0.5, -0.5, 0, 0])
"""OpenCV names a region's first pixel, whose outer edges lie half a pixel before its centre."""


class MedianBackground:
    """The median over time of each pixel, for a camera that stands still."""

    def __init__(self) -> None:
        self._frames: list[Pixels] = []
        self._stride, self._count = 1, 0

    def add(self, image: Pixels) -> None:
        """However many frames are added, an evenly spaced few are kept."""
        if self._count % self._stride == 0:
            self._frames.append(_reduced(image))
            if len(self._frames) == tuning.MOST_FRAMES:
                self._frames, self._stride = self._frames[::2], 2 * self._stride
        self._count += 1

    def moving_box(self, image: Pixels, threshold: float) -> Floats | None:
        """Return the bounds of the largest region of `image` that differs from the background."""
        small = _reduced(image)
        alike = [frame for frame in self._frames if frame.shape == small.shape]
        if not alike:
            return None
        background = np.partition(alike, len(alike) // 2, axis=0)[len(alike) // 2]
        differs = np.atleast_3d(cv2.absdiff(small, background) > threshold).any(axis=2)  # (1)
        closed = cv2.morphologyEx(
            np.asarray(differs, np.uint8), cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8)
        )
        regions = cv2.connectedComponentsWithStats(closed, connectivity=8)[2][1:]
        if regions[:, cv2.CC_STAT_AREA].max(initial=0) < tuning.SMALLEST_REGION:
            return None
        scales = np.divide(image.shape[1::-1], small.shape[1::-1])
        largest = regions[regions[:, cv2.CC_STAT_AREA].argmax(), :4]
        result: Floats = largest * np.tile(scales, 2) + _TO_EDGES
        return result


def grow_region(image: Pixels, seed: tuple[int, int], tolerance: float) -> Floats:
    """Return the bounds of the 8-connected pixels within `tolerance` of the seed's colour."""
    smooth = cv2.medianBlur(image, 3)
    spread = (tolerance,) * 3
    visited = np.zeros((image.shape[0] + 2, image.shape[1] + 2), np.uint8)
    flags = 8 | cv2.FLOODFILL_FIXED_RANGE | cv2.FLOODFILL_MASK_ONLY
    bounds = cv2.floodFill(smooth, visited, seed, (0, 0, 0), spread, spread, flags)[3]
    result: Floats = np.array(bounds, float) + _TO_EDGES
    return result


def _reduced(image: Pixels) -> Pixels:
    scale = min(tuning.LONGEST_SIDE / max(image.shape[:2]), 1.0)
    size = max(round(image.shape[1] * scale), 1), max(round(image.shape[0] * scale), 1)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)
