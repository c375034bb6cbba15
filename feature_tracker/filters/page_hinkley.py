"""The Page-Hinkley test for jumps in the mean of a signal, batched over signals."""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.core.table import Table
from feature_tracker.filters import tuning


@dataclass
class PageHinkley(Table):
    """For shares from 0 to 1 that are normally high. Each jump begins a new segment."""

    means: Floats
    counts: Floats
    falls: Floats
    rises: Floats
    low: Bools
    """Whether the signal has jumped down, and not yet come back."""

    @classmethod
    def of_new(cls, *shape: int) -> "PageHinkley":
        return cls(
            np.ones(shape), np.ones(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
        )

    def update(self, values: Floats) -> None:
        """Hinkley's cumulative sums, in both directions, with one more value per signal."""
        # The cumulative sum less its running extreme, in recursive form.
        self.falls = np.maximum(self.falls + self.means - values - tuning.JUMP_DRIFT, 0)
        self.rises = np.maximum(self.rises + values - self.means - tuning.JUMP_DRIFT, 0)
        fell, rose = self.falls > tuning.JUMP_THRESHOLD, self.rises > tuning.JUMP_THRESHOLD
        jumped = fell | rose
        self.counts = np.where(jumped, 1, self.counts + 1)
        self.means = self.means + (values - self.means) / self.counts
        # A rise from bad to merely poor is no recovery, and one too slow to be a jump is.
        good = self.means > 1 - tuning.JUMP_THRESHOLD - tuning.JUMP_DRIFT
        self.low = (fell | self.low) & ~good
        self.falls[jumped] = self.rises[jumped] = 0
