"""CamShift on the colour likelihood: a box for a target that keeps its colours, not its shape."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.moments import masses, mean_shifts

_SIGMAS_TO_EDGE = math.sqrt(3)  # of a filled rectangle


@dataclass(frozen=True)
class Silhouette:
    """A blob of the target's colours, in image pixels."""

    centre: Floats
    size: Floats
    area: float
    purity: float
    """The blob's share of all such pixels in and around it: 1 if it stands alone."""
    is_whole: bool
    """Whether the blob is clear of the image's edge, which would cut it."""

    @classmethod
    def at(
        cls, view: View, colours: Floats, centre: Floats, size: Floats, iterations: int
    ) -> "Silhouette":
        """Run CamShift from a box, on the probabilities that the view's pixels are the target's."""
        low, high = tuning.FOREGROUND
        weights = np.minimum(np.maximum(colours - low, 0) * (1 / (high - low)), 1)
        # A thin target may have turned, so the first window is as wide as for a square one.
        extent = math.sqrt(size[0] * size[1])
        radii = (
            np.maximum(size, extent) / view.steps * (tuning.CAMSHIFT_WINDOW / _SIGMAS_TO_EDGE / 2)
        )
        start = view.to_view(centre)[None]
        found = mean_shifts(weights, start, radii[None], iterations, tuning.CAMSHIFT_WINDOW)
        sigmas = np.sqrt(found.covariances[0].diagonal())
        around = _SIGMAS_TO_EDGE * sigmas + tuning.PURITY_RING * extent / view.steps
        inner, outer = masses(weights, found.centres[0], np.array([2 * sigmas, around])).tolist()
        centre, size = view.to_image(found.centres[0]), 2 * _SIGMAS_TO_EDGE * sigmas * view.steps
        is_whole = boxes.share_inside(centre, size + 2 * view.steps, view.image_size[::-1]) > 0.99
        return cls(centre, size, inner * view.steps.prod(), inner / (outer + 1), is_whole)


class SilhouetteModel:
    """The baselines of the target's silhouette, and how the user's box lay around the first."""

    def __init__(self, first: Silhouette, centre: Floats, size: Floats) -> None:
        self._margins = size / first.size
        self._offset = (centre - first.centre) / size
        self._area, self._purity, self._count = first.area, first.purity, 1

    def reliability(self, found: Silhouette) -> float:
        """Return from 0 to 1 how surely a silhouette is all of the target and nothing else."""
        change = math.log((found.area + 1) / (self._area + 1)) / tuning.AREA_SIGMA
        purity = _ramp(found.purity) * _ramp(self._purity)
        return found.is_whole * purity * math.exp(-(change**2) / 2)

    def measured(self, found: Silhouette) -> Floats:
        """Return the centre and the log sides of the box that a silhouette implies."""
        size = found.size * self._margins
        return np.concatenate([found.centre + self._offset * size, np.log(size)])

    def learn(self, found: Silhouette) -> None:
        self._count += 1
        self._area += tuning.AREA_RATE * (found.area - self._area)
        self._purity += max(tuning.PURITY_RATE, 1 / self._count) * (found.purity - self._purity)


def _ramp(purity: float) -> float:
    low, high = tuning.PURE
    return min(max((purity - low) / (high - low), 0.0), 1.0)
