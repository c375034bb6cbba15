"""What the detector makes of one view."""

from dataclasses import dataclass

import cv2
import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image import correlation
from feature_tracker.vision.image.gradients import CELL
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.histograms import BinnedView


@dataclass(frozen=True)
class Scan:
    """One view, and how well each place in it has the target's shape and colours."""

    view: View
    binned: BinnedView
    spectrum: Floats
    size: Floats
    xs: Floats
    ys: Floats
    """Of the columns and rows of the two maps, in the image."""
    shape: Floats
    colour: Floats
    membership: Floats
    """Of each pixel of the halved view."""

    def distances2(self, place: Floats) -> Floats:
        """Return how far each place is from one, in squared box sizes."""
        extent = float(np.sqrt(self.size.prod()))
        result: Floats = ((self.xs - place[0]) / extent) ** 2 + (
            ((self.ys - place[1]) / extent) ** 2
        )[:, None]
        return result

    def nearness(self, place: Floats, reach: float) -> Floats:
        return np.exp(self.distances2(place) * (-0.5 / reach**2))

    def most_coloured(self, weights: Floats) -> Floats:
        row, column = divmod(int((self.colour * weights).argmax()), len(self.xs))
        return np.array([self.xs[column], self.ys[row]])

    def peaks(self, count: int) -> tuple[Floats, Floats]:
        """Return the places with the best shape, and their scores."""
        rows, columns = ((max(self.shape.shape) - side) // 2 for side in self.shape.shape)
        square = cv2.copyMakeBorder(self.shape, rows, rows, columns, columns, cv2.BORDER_CONSTANT)
        offsets, heights = correlation.strongest_peaks(square[None], count)
        return self.view.centre + offsets[0] * CELL * self.view.steps, heights[0]


@dataclass(frozen=True)
class Response:
    """One place of a scan. Scores are relative to those that the target usually has."""

    scan: Scan
    centre: Floats
    shape_score: float
    colour_score: float
    confidence: float
