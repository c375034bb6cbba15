"""How likely the target's centre is at each place of a view, and the modes of that map."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.histograms import BinnedView
from feature_tracker.vision.regions.moments import mean_shifts

PIXELS_PER_CELL = 2
"""The resolution of the maps, against the cells of the correlation filter's features."""
TARGET_PIXELS = PIXELS_PER_CELL * tuning.TARGET_CELLS
"""The target's size in a map."""


@dataclass(frozen=True, eq=False)
class LikelihoodMap:
    """The arrays all have the pixels of `view`."""

    view: View
    size: Floats
    """The width and height of the box for which the map was made."""
    confidences: Floats
    """The weighted sum of `responses` and `contrasts`, on which the target usually has 1."""
    responses: Floats
    """The correlation filter's response."""
    contrasts: Floats
    """The mean of `colours` in a box at each place, less their mean around that box."""
    colours: Floats
    """The probability that each pixel's colour is the target's."""
    binned: BinnedView
    spectrum: Floats
    """The view's features in the Fourier domain, from which the correlation filter learns."""


@dataclass(frozen=True, eq=False)
class Mode:
    """A local maximum of a likelihood map: a measurement of the target or of a distractor."""

    map: LikelihoodMap
    centre: Floats
    moments: Floats
    """The second moments of the likelihood about the centre, in square image pixels."""
    confidence: float
    response: float
    contrast: float


def modes_of(likelihood: LikelihoodMap, iterations: int) -> list[Mode]:
    """Run mean shift from each of the map's highest pixels, and return the modes, best first."""
    view, values = likelihood.view, likelihood.confidences
    offsets, heights = correlation.strongest_peaks(values[None], tuning.MAX_MODES)
    starts = np.rint(offsets[0, heights[0] > tuning.MIN_MODE_CONFIDENCE] + view.middle)
    if not len(starts):
        return []
    weights = np.exp(tuning.MODE_SHARPNESS * (values - heights[0, 0].item()))
    radii = np.full(starts.shape, tuning.MODE_RADIUS * TARGET_PIXELS)
    found = mean_shifts(weights, starts, radii, iterations)
    moments = found.covariances * (view.steps * view.steps[:, None])
    maps = values, likelihood.responses, likelihood.contrasts
    return [
        Mode(likelihood, centre, moments[k], *(each.item(int(y), int(x)) for each in maps))
        for k, (centre, (x, y)) in enumerate(
            zip(view.to_image(found.centres), starts.tolist(), strict=True)
        )
    ]


def distinct(modes: list[Mode], size: Floats) -> list[Mode]:
    """Return the modes best first, without those that repeat a better one, in any map."""
    width, height = (1.5 * tuning.MODE_RADIUS * size).tolist()
    kept: dict[Mode, tuple[float, float]] = {}
    for mode in sorted(modes, key=lambda mode: -mode.confidence):
        place = mode.centre[0] / width, mode.centre[1] / height
        if all(math.dist(place, other) > 1 for other in kept.values()):
            kept[mode] = place
    return list(kept)
