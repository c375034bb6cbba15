"""The inverse depth at chosen pixels, from a depth image or from a stereo pair."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.features.epipolar_search import EpipolarSearch
from feature_tracker.vision.image.pyramid import inside
from feature_tracker.vision.regions import tuning


class RangeImage(Protocol):
    """A sensor that tells how far away the things in the left image are."""

    @property
    def noise(self) -> float:
        """The standard deviation of one inverse depth, in 1/m."""

    def inverse_depths(self, pixels: Floats) -> Floats:
        """Return 1 / z at N x 2 pixels, and NaN where it is not known."""


@dataclass(frozen=True)
class StereoImages:
    """Matches only the pixels that are asked for, each along its epipolar curve."""

    search: EpipolarSearch

    @property
    def noise(self) -> float:
        pair, pixel = self.search.pair, 2.0**self.search.first.octave
        return tuning.DISPARITY_NOISE * pixel / (pair.second.focal_length * pair.baseline)

    def inverse_depths(self, pixels: Floats) -> Floats:
        found, cosines = self.search.best(pixels), self.search.pair.first.directions(pixels)[:, 2]
        known = found.clear & (found.nearness > 0) & inside(pixels, self.search.first[0])
        return np.where(known & (cosines > 0), found.nearness / cosines, np.nan)
