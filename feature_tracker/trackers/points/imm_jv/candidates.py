"""What a matcher hands to the assignment."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.core.table import Table
from feature_tracker.filters import imm
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.matcher import Matcher
from feature_tracker.trackers.points.template_follower import Chained
from feature_tracker.vision.image.pyramid import Pyramid
from feature_tracker.vision.motion.scene_motion import Motion


@dataclass
class Candidates(Table):
    """Pairs of a track and a place that passed the photometric test."""

    rows: Ints
    columns: Ints
    """Pairs with the same column claim the same point of the image."""
    positions: Floats
    covariances: Floats
    appearance_costs: Floats


@dataclass(frozen=True)
class Prediction:
    """All that is known of the tracks before they are measured."""

    models: imm.Models
    motion: Motion
    chained: Chained | None
    origins: Floats

    def gate_bounds(self, gate: float, noise: float) -> tuple[Floats, Floats]:
        """Return the centres and radii of circles that hold all of each track's gates."""
        means, covariances = self.models.means[..., :2], self.models.covariances[..., :2, :2]
        radii = np.sqrt(gate * (largest_variance(covariances) + noise))
        return means[:, 0], (radii + lengths(means - means[:, :1])).max(axis=1)


Accept = Callable[[Ints], None]
"""Lets the matcher learn from those of its candidates that became measurements."""


class CandidateMatcher(Matcher):
    """A matcher that leaves the choice among its matches to the assignment."""

    @abstractmethod
    def candidates(
        self, pyramid: Pyramid, prediction: Prediction, parameters: ImmJvParameters
    ) -> tuple[Candidates, Accept]: ...
