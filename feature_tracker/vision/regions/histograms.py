"""Colour histograms under a kernel, and mean shift towards a model histogram.

Numbers in brackets are equations of Ramos, Mirzaei and Merienne, "Tracking in Presence of Total
Occlusion and Size Variation using Mean Shift and Kalman Filter".
"""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions import tuning


class BinnedView:
    """A view with each pixel replaced by its bins (2). Positions and sizes are in image pixels."""

    def __init__(self, view: View, space: str, levels: int, gaussian: bool) -> None:
        self.view, self._gaussian = view, gaussian
        pixels = view.grey if space == "grey" else view.pixels
        if pixels.ndim == 2:
            pixels, levels = (
                pixels[..., None],
                tuning.GREY_LEVELS_OF_JOINT if space == "joint" else levels,
            )
        elif space == "hsv":
            pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2HSV_FULL)
        depth, joint = pixels.shape[2], space == "joint"
        self.count: int = levels**depth if joint else levels * depth
        self._bins = _native.bin_pixels(pixels, levels, joint, *view.real_part())

    def histogram(self, centre: Floats, size: Floats) -> Floats:
        """Return the normalised histogram under the kernel (3); zeros outside the image."""
        place, radii = self._ellipse(centre, size)
        counts = _native.kernel_histogram(self._bins, self.count, place, radii, self._gaussian)
        return counts / max(float(counts.sum()), 1e-12)

    def surround(self, centre: Floats, size: Floats) -> Floats:
        """Return the normalised histogram of the ring around a box."""
        place, radii = self._ellipse(centre, tuning.SURROUND_GAP * size)
        width = tuning.SURROUND_WIDTH * sum(radii.tolist()) / 2
        return _native.ring_histogram(self._bins, self.count, place, radii, width)

    def back_projection(self, values: Floats) -> Floats:
        """Return the view with each pixel given its bins' mean value; zero outside the image."""
        return _native.back_project(self._bins, values)

    def shifted_mean(self, weights: Floats, centre: Floats, size: Floats) -> Floats:
        place, radii = self._ellipse(centre, size)
        return self.view.to_image(
            _native.shifted_mean(self._bins, weights, place, radii, self._gaussian)
        )

    @property
    def pixel_size(self) -> float:
        return float(self.view.steps.min())

    def _ellipse(self, centre: Floats, size: Floats) -> tuple[Floats, Floats]:
        return self.view.to_view(centre), np.maximum(size / 2 / self.view.steps, 0.75)


@dataclass(frozen=True)
class Mode:
    """A maximum of the Bhattacharyya coefficient."""

    centre: Floats
    similarity: float


def bhattacharyya(one: Floats, other: Floats) -> float:
    """Return the coefficient (6): 1 for equal histograms, 0 for disjoint ones."""
    return float(np.sqrt(one * other).sum())


def mean_shift(
    view: BinnedView, model: Floats, centre: Floats, size: Floats, iterations: int
) -> Mode:
    """Climb to the nearest maximum of the Bhattacharyya coefficient."""
    candidate, small = view.histogram(centre, size), 0.2 * view.pixel_size
    similarity = bhattacharyya(model, candidate)
    for _ in range(iterations):
        weights = np.sqrt(model / np.maximum(candidate, 1e-12))  # (7)
        step = view.shifted_mean(weights, centre, size) - centre  # (8)
        while True:
            candidate = view.histogram(centre + step, size)
            reached = bhattacharyya(model, candidate)
            settled = float(np.hypot(*step)) < small
            if reached >= similarity or settled:
                break
            step /= 2
        centre, similarity = centre + step, reached
        if settled:
            break
    return Mode(centre, similarity)
