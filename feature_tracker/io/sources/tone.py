"""From 16 bits to 8, for cameras that use only a sliver of the range, as thermal ones do."""

import cv2
import numpy as np

from feature_tracker.core.arrays import Array, Pixels

ADAPTATION = 0.05
"""The share of the way to the new range that is gone in a frame; slow, to keep patches alike."""
SPREADS = 6.0
"""Values further than this many median deviations from the median are left to saturate."""
LEAST_SPAN = 64.0
"""A flat scene's noise is stretched to no more than this many counts for 255 grey levels."""


class ToneMapper:
    """Follows the range of the bulk of the scene, so that a hot object does not flatten it."""

    def __init__(self) -> None:
        self._range: tuple[float, float] | None = None

    def to_8_bits(self, image: Array) -> Pixels:
        if image.dtype == np.uint8:
            return image
        low, high = _bulk_range(image)
        # A range that has nothing in common with the last is a new scene, not a drift.
        if self._range and low < self._range[1] and high > self._range[0]:
            before_low, before_high = self._range
            reach = before_high - before_low
            low = before_low + ADAPTATION * min(max(low - before_low, -reach), reach)
            high = before_high + ADAPTATION * min(max(high - before_high, -reach), reach)
        self._range = low, high
        gain = 255 / (high - low)
        return cv2.addWeighted(image, gain, image, 0, -low * gain, dtype=cv2.CV_8U)


def _bulk_range(image: Array) -> tuple[float, float]:
    step = max(1, int(np.sqrt(image.size / 4000)))
    samples = np.sort(image[::step, ::step], axis=None).astype(float)
    least, middle, most = samples[(np.array([0.002, 0.5, 0.998]) * len(samples)).astype(int)]
    reach = max(SPREADS * float(np.median(np.abs(samples - middle))), 4 * LEAST_SPAN)
    low, high = max(least, middle - reach), min(most, middle + reach)
    padding = max(LEAST_SPAN - (high - low), 0) / 2
    return low - padding, high + padding
