"""The target as a histogram."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions.histograms import (
    BinnedView,
    Mode,
    bhattacharyya,
    mean_shift,
    relit,
)
from feature_tracker.vision.regions.silhouette import Silhouette, silhouette


class ColourCue:
    """Histograms of the target and of its surround, and mean shift on them."""

    def __init__(
        self, view: View, centre: Floats, size: Floats, parameters: MeanShiftParameters
    ) -> None:
        self._parameters = parameters
        binned = self.bin(view)
        self._target, self._surround = binned.histogram(centre, size), binned.surround(centre, size)
        self._first = self._target.copy()
        self.model = self._model()

    def bin(self, view: View) -> BinnedView:
        options = self._parameters
        return BinnedView(view, options.color_space, options.bins, options.kernel == "gaussian")

    def climb(self, binned: BinnedView, centre: Floats, size: Floats, iterations: int) -> Mode:
        return mean_shift(binned, self.model.histogram, centre, size, iterations)

    def silhouette(self, binned: BinnedView, centre: Floats, size: Floats) -> Silhouette:
        """Return the patch of the target's colours at a box, less those that now surround it."""
        usual = self.model.surround
        around = usual + tuning.PRESENT_SURROUND * (binned.surround(centre, size) - usual)
        return silhouette(
            binned.view, binned.painted(_membership(self.model.target, around)), centre, size
        )

    def likeness(self, binned: BinnedView, centre: Floats, size: Floats) -> float:
        return bhattacharyya(self.model.histogram, binned.histogram(centre, size))

    def learn(self, binned: BinnedView, centre: Floats, size: Floats, rate: float) -> None:
        self._target += rate * (binned.histogram(centre, size) - self._target)
        self._surround += rate * (binned.surround(centre, size) - self._surround)
        self.model = self._model()

    def _model(self) -> "ColourModel":
        options, target, surround = self._parameters, self._target, self._surround
        if options.template:
            target = target + tuning.FIRST_COLOURS * (self._first - target)
            if options.color_space == "joint" and len(target) == options.bins**3:
                target, surround = (relit(counts, options.bins) for counts in (target, surround))
        return ColourModel.of(target, surround, options.weigh_surround)


@dataclass(frozen=True)
class ColourModel:
    """What the histograms of a target and of its surround say together."""

    target: Floats
    surround: Floats
    histogram: Floats
    """The one that mean shift seeks."""
    membership: Floats
    """Per bin, the chance that such a pixel is the target's and not the surround's."""
    distinctness: float
    """0 if target and surround have the same colours, and 1 if they share none."""

    @classmethod
    def of(cls, target: Floats, surround: Floats, weigh_surround: bool) -> "ColourModel":
        membership = _membership(target, surround)
        weighted = target * membership if weigh_surround else target
        histogram = weighted / np.maximum(weighted.sum(), 1e-12)
        return cls(target, surround, histogram, membership, float(membership @ (target - surround)))


def _membership(target: Floats, surround: Floats) -> Floats:
    """Bayes's rule, with a floor that gives a colour never seen to the surround."""
    result: Floats = target / (target + surround + 1e-4)
    return result
