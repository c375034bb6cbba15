"""What every matcher tells a filter about its templates."""

from abc import ABC, abstractmethod

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.trackers.points.template_follower import Chained
from feature_tracker.trackers.points.tracks import Estimates
from feature_tracker.vision.motion.scene_motion import Motion


class Matcher(ABC):
    """Keeps each track's template in the track table, and finds it in later frames."""

    @property
    @abstractmethod
    def levels(self) -> Ints:
        """The finest pyramid level at which each track has texture."""

    @property
    def drift(self) -> Floats:
        """Covariance of how far each track's stored appearance has slipped from its point."""
        return np.zeros((len(self.levels), 2, 2))

    @property
    def biases(self) -> Floats:
        """Covariance of the error that all of a track's measurements share; no filter lowers it."""
        return self.drift

    def chain(
        self, last: Estimates, motion: Motion, dt: float, parameters: MatchingParameters
    ) -> Chained | None:
        """Follow tracks from the frame before, and so improve their flow, before the prediction."""
        return None

    def drifted(self, parameters: MatchingParameters) -> Bools:
        most = parameters.max_drift * parameters.scale
        result: Bools = largest_variance(self.drift) > most**2
        return result
