"""The box around the pixels that have a target's colours."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions import tuning


@dataclass(frozen=True)
class Silhouette:
    """A patch of the target's colours, in image pixels."""

    centre: Floats
    size: Floats
    area: float
    """Of the pixels that belong to it."""
    purity: float
    """Its share of all such pixels in and around its box: 1 if it stands alone."""

    @property
    def fill(self) -> float:
        return self.area / float(self.size.prod())


def silhouette(view: View, membership: Floats, centre: Floats, size: Floats) -> Silhouette:
    """Move each side of a box, by turns, to where the rows or columns stop being the target's."""
    own = np.clip((membership - tuning.OWN_FROM) / (tuning.OWN_TO - tuning.OWN_FROM), 0, 1)
    sums = cv2.integral(own, sdepth=cv2.CV_32F)
    middle, radii = (view.to_view(centre) + 0.5).tolist(), (size / 2 / view.steps).tolist()
    limits = own.shape[::-1]
    spans = [_span(middle[k], radii[k], limits[k]) for k in (0, 1)]
    for k in (0, 1, 0, 1):
        (first, last), table = spans[1 - k], sums.T if k else sums
        low, high = _span(middle[k], tuning.SILHOUETTE_REACH * radii[k], limits[k])
        running = table[last, low : high + 1] - table[first, low : high + 1]
        gains = running - tuning.LEAST_ROW_SHARE * (last - first) * np.arange(len(running))
        end = int((gains - np.minimum.accumulate(gains))[1:].argmax()) + 1
        spans[k] = low + int(gains[:end].argmin()), low + end

    def mass(xs: tuple[int, int], ys: tuple[int, int]) -> float:
        return float(
            sums[ys[1], xs[1]] - sums[ys[0], xs[1]] - sums[ys[1], xs[0]] + sums[ys[0], xs[0]]
        )

    margin = round(tuning.PURITY_RING * (radii[0] + radii[1]))
    xs, ys = (
        (max(a - margin, 0), min(b + margin, n)) for (a, b), n in zip(spans, limits, strict=True)
    )
    inside, edges = mass(*spans), np.array(spans, float)
    return Silhouette(
        view.to_image(edges.mean(axis=1) - 0.5),
        (edges[:, 1] - edges[:, 0]) * view.steps,
        inside * float(view.steps.prod()),
        inside / (mass(xs, ys) + 1),
    )


def _span(middle: float, radius: float, limit: int) -> tuple[int, int]:
    low = min(max(round(middle - radius), 0), limit - 1)
    return low, min(max(round(middle + radius), low + 1), limit)
