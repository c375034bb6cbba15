"""Colour histograms under a kernel, and mean shift towards a model histogram.

Numbers in brackets are equations of Ramos, Mirzaei and Merienne, "Tracking in Presence of Total
Occlusion and Size Variation using Mean Shift and Kalman Filter".
"""

from dataclasses import dataclass
from functools import cache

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
        depth = pixels.shape[2]
        bins = (pixels.astype(np.uint16) * np.uint16(levels)) >> 8
        self.count = depth * levels
        if depth == 3 and space == "joint":
            self.count = levels**3
            bins = (bins[..., :1] * levels + bins[..., 1:2]) * levels + bins[..., 2:]
        elif depth == 3:  # the three channels' histograms, end to end
            bins += np.arange(3, dtype=np.uint16) * levels
        self._bins = np.full(bins.shape, self.count, np.uint16)
        real = view.real_part()
        self._bins[real] = bins[real]

    def histogram(self, centre: Floats, size: Floats) -> Floats:
        """Return the normalised histogram under the kernel (3); zeros outside the image."""
        place, radii = self._ellipse(centre, size)
        counts = _native.kernel_histogram(self._bins, self.count, place, radii, self._gaussian)
        return counts / max(float(counts.sum()), 1e-12)

    def surround(self, centre: Floats, size: Floats) -> Floats:
        """Return the normalised histogram of the ring around a box."""
        place, radii = self._ellipse(centre, size)
        outer, inner = (
            self._box_counts(place, r)
            for r in (radii + tuning.SURROUND_WIDTH * radii.mean(), radii)
        )
        result: Floats = (outer - inner) / max(float((outer - inner).sum()), 1.0)
        return result

    def painted(self, values: Floats) -> Floats:
        """Return the view with each pixel given its bins' mean value; zero outside the image."""
        result: Floats = np.append(values, 0).astype(np.float32).take(self._bins)
        return result[..., 0] if result.shape[2] == 1 else result.mean(axis=2)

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

    def _box_counts(self, place: Floats, radii: Floats) -> Floats:
        (left, top), (right, bottom) = np.maximum([place - radii + 1, place + radii + 1], 0).astype(
            int
        )
        return np.bincount(self._bins[top:bottom, left:right].ravel(), minlength=self.count + 1)[
            :-1
        ]


@dataclass(frozen=True)
class Mode:
    """A maximum of the Bhattacharyya coefficient."""

    centre: Floats
    similarity: float


def relit(joint: Floats, levels: int) -> Floats:
    """Return a joint colour histogram with some of each bin spread to those of a changed light."""
    cube = joint.reshape(levels, levels, levels)
    spread, blur = cube.copy(), _blur(levels)
    spread[1:, 1:, 1:] += cube[:-1, :-1, :-1]
    spread[:-1, :-1, :-1] += cube[1:, 1:, 1:]
    spread = blur @ (blur @ spread @ blur.T).reshape(levels, -1)
    result: Floats = joint + tuning.RELIT_SHARE * (spread.ravel() / 3 - joint)
    return result


@cache
def _blur(levels: int) -> Floats:
    apart = np.arange(levels) - np.arange(levels)[:, None]
    weights = np.exp(-0.5 * (apart / tuning.RELIT_SIGMA) ** 2)
    result: Floats = weights / weights.sum(axis=0)
    return result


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
