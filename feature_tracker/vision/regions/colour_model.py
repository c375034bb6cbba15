"""The colour histograms of a target and of its surround."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.vision.image.views import View
from feature_tracker.vision.regions import tuning
from feature_tracker.vision.regions.histograms import BinnedView


@dataclass(frozen=True)
class Binning:
    """How pixels are counted in a histogram."""

    space: str
    levels: int
    gaussian: bool

    def of(self, view: View) -> BinnedView:
        return BinnedView(view, self.space, self.levels, self.gaussian)


class ColourModel:
    """Running means of the two histograms. On a grey image, the colours are grey levels."""

    def __init__(
        self,
        binned: BinnedView,
        centre: Floats,
        size: Floats,
        with_surround: bool,
        first_share: float = 0.0,
    ) -> None:
        """`first_share` of the target's histogram stays that of this box, which cannot drift."""
        self._first, self._first_share = binned.histogram(centre, size), first_share
        self._with_surround = with_surround
        self.target = self._first.copy()
        self._surround = (
            binned.surround(centre, size)
            if with_surround
            else np.full(binned.count, 1 / binned.count)
        )
        self.likelihood = self._likelihood()
        """Per bin, the probability that such a pixel is the target's and not the surround's."""

    def learn(self, binned: BinnedView, centre: Floats, size: Floats, rate: float) -> None:
        seen = binned.histogram(centre, size)
        self.target += rate * (seen + self._first_share * (self._first - seen) - self.target)
        if self._with_surround:
            self._surround += rate * (binned.surround(centre, size) - self._surround)
        self.likelihood = self._likelihood()

    def _likelihood(self) -> Floats:
        result: Floats = self.target / (self.target + self._surround + tuning.UNSEEN_COLOUR)
        return result
