"""The target as a patch of its own colours, which needs no steady shape."""

import math
from dataclasses import dataclass

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.vision.regions.silhouette import Silhouette


@dataclass(frozen=True)
class Fit:
    """The box that a silhouette implies."""

    silhouette: Silhouette
    centre: Floats
    size: Floats
    belief: float
    """From 0 to 1, that the silhouette is the target's and nothing else's."""


class SilhouetteCue:
    """What the target's silhouette is usually like, and how the given box lay around it."""

    def __init__(self, first: Silhouette, centre: Floats, size: Floats) -> None:
        self._margins = (size / first.size) ** tuning.MARGIN_MEMORY
        self._offset = (centre - first.centre) / size * tuning.MARGIN_MEMORY
        self._area, self._purity, self._fill = first.area, first.purity, first.fill
        self._count = 1

    @property
    def usable(self) -> bool:
        return self._purity > tuning.USABLE_PURITY

    def fit(self, found: Silhouette, area_sigma: float, shape: tuple[int, ...]) -> Fit | None:
        """Return None for a silhouette that the edge of an image of this `shape` may have cut."""
        if boxes.share_inside(found.centre, tuning.EDGE_CLEARANCE * found.size, shape) < 0.99:
            return None
        change = math.log((found.area + 1) / (self._area + 1)) / area_sigma
        belief = (
            ramp(found.purity, tuning.PURE)
            * max(ramp(self._purity, tuning.USUALLY_PURE), ramp(found.purity, tuning.ALONE))
            * ramp(found.fill / max(self._fill, 1e-3), tuning.FILLED)
            * math.exp(-(change**2) / 2)
        )
        size = found.size * self._margins
        return Fit(found, found.centre + self._offset * size, size, belief)

    def habituate(self, found: Silhouette) -> None:
        self._count += 1
        self._area += tuning.AREA_RATE * (found.area - self._area)
        self._purity += max(tuning.PURITY_RATE, 1 / self._count) * (found.purity - self._purity)
        self._fill += tuning.PURITY_RATE * (found.fill - self._fill)


def ramp(value: float, ends: tuple[float, float]) -> float:
    """Return 0 up to the first end, 1 from the second, and a straight line between."""
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)
