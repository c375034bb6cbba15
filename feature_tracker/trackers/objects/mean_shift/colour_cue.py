"""The target as a histogram."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.histograms import BinnedView, Mode, mean_shift


class ColourCue:
    """Histograms of the target and of its surround, and mean shift on them."""

    def __init__(
        self, view: View, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._parameters = parameters
        binned = self.bin(view)
        self._target, self._surround = binned.histogram(centre, size), binned.surround(centre, size)
        self.model = ColourModel.of(self._target, self._surround, self._parameters.weigh_surround)

    def bin(self, view: View) -> BinnedView:
        options = self._parameters
        return BinnedView(view, options.color_space, options.bins, options.kernel == "gaussian")

    def climb(self, binned: BinnedView, centre: Floats, size: Floats, iterations: int) -> Mode:
        return mean_shift(binned, self.model.histogram, centre, size, iterations)

    def learn(self, binned: BinnedView, centre: Floats, size: Floats, rate: float) -> None:
        self._target += rate * (binned.histogram(centre, size) - self._target)
        self._surround += rate * (binned.surround(centre, size) - self._surround)
        self.model = ColourModel.of(self._target, self._surround, self._parameters.weigh_surround)


@dataclass(frozen=True)
class ColourModel:
    """What the histograms of a target and of its surround say together."""

    histogram: Floats
    """The one that mean shift seeks."""
    membership: Floats
    """Per bin, the chance that such a pixel is the target's and not the surround's."""
    distinctness: float
    """0 if target and surround have the same colours, and 1 if they share none."""

    @classmethod
    def of(cls, target: Floats, surround: Floats, weigh_surround: bool) -> "ColourModel":
        membership = target / (target + surround + 1e-4)
        weighted = target * membership if weigh_surround else target
        histogram = weighted / np.maximum(weighted.sum(), 1e-12)
        return cls(histogram, membership, float(membership @ (target - surround)))
