"""What a point filter asks of the matcher that keeps its templates."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points.cues.flow import flow_measurements
from feature_tracker.trackers.points.measurements import Measurements, OwnMotion, Prediction
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.vision.motion.scene_motion import Motion

ParametersT_contra = TypeVar("ParametersT_contra", bound=MatchingParameters, contravariant=True)


class Matcher(ABC):
    """Keeps each track's template in the track table, and finds it in later frames."""

    @property
    @abstractmethod
    def levels(self) -> Ints:
        """The finest pyramid level at which each track has texture."""

    @property
    def drift(self) -> Floats:
        """The covariance of each track's template drift: an error that no filter can lower."""
        return np.zeros((len(self.levels), 2, 2))

    def own_motion(
        self, origins: Floats, motion: Motion, parameters: MatchingParameters
    ) -> OwnMotion:
        """Follow the tracks from their `origins` in the previous frame, before the prediction."""
        return OwnMotion.of(flow_measurements(origins, motion), origins, motion)

    def drifted(self, parameters: MatchingParameters) -> Bools:
        """Return which tracks may have drifted further than `max_drift`."""
        result: Bools = (
            largest_variance(self.drift) > (parameters.max_drift * parameters.scale) ** 2
        )
        return result


class CandidateMatcher(Matcher, Generic[ParametersT_contra]):
    """A matcher that offers measurements, and leaves the choice to the gate and the assignment."""

    @abstractmethod
    def find(self, prediction: Prediction, parameters: ParametersT_contra) -> Measurements:
        """Return every place that looks like a track."""

    @abstractmethod
    def places(self, found: Measurements, prediction: Prediction) -> Ints:
        """Number the measurements, so that those which claim one image point share a number."""

    @abstractmethod
    def learn(self, accepted: Measurements, parameters: ParametersT_contra) -> None:
        """Update the templates from the measurements that were assigned, one per track."""
