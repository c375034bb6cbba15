"""The target as a histogram."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.histograms import BinnedView, Mode, mean_shift


class ColourCue:
    def __init__(
        self, view: View, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._parameters = parameters
        binned = self.bin(view)
        self._target, self._surround = binned.histogram(centre, size), binned.surround(centre, size)
        self._weigh()

    def bin(self, view: View) -> BinnedView:
        options = self._parameters
        return BinnedView(view, options.color_space, options.bins, options.kernel == "gaussian")

    def climb(self, binned: BinnedView, centre: Floats, size: Floats, iterations: int) -> Mode:
        return mean_shift(binned, self._model, centre, size, iterations)

    def learn(self, binned: BinnedView, centre: Floats, size: Floats, rate: float) -> None:
        self._target += rate * (binned.histogram(centre, size) - self._target)
        self._surround += rate * (binned.surround(centre, size) - self._surround)
        self._weigh()

    def _weigh(self) -> None:
        self.membership = self._target / (self._target + self._surround + 1e-4)
        """Per bin, the chance that such a pixel is the target's and not the surround's."""
        self.distinctness = float(self.membership @ (self._target - self._surround))
        """0 if target and surround have the same colours, and 1 if they share none."""
        weighted = (
            self._target * self.membership if self._parameters.weigh_surround else self._target
        )
        self._model = weighted / np.maximum(weighted.sum(), 1e-12)
