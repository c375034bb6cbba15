"""What a way of measuring remembers of each track, whichever filter it serves."""

from abc import ABC, abstractmethod

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.geometry.covariances import largest_variance
from feature_tracker.trackers.points.patch_matcher import MatchingParameters, PatchMatcher
from feature_tracker.vision.image.pyramid import Pyramid

BIRTH_SIGMA = 0.05
"""Pixels. A stored view defines its point, so a new track's position is all but exact."""


class StoredViews(ABC):
    """Keeps each track's appearance, row for row with the roster."""

    @abstractmethod
    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None: ...

    @abstractmethod
    def keep(self, rows: Ints) -> None: ...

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

    def drifted(self, parameters: MatchingParameters) -> Bools:
        most = parameters.max_drift * parameters.scale
        result: Bools = largest_variance(self.drift) > most**2
        return result


class StoredPatches(StoredViews):
    """The views of a `PatchMatcher`."""

    _matcher: PatchMatcher

    def append(self, pyramid: Pyramid, points: Floats, given: bool) -> None:
        self._matcher.appearances.append(pyramid, points, given)

    def keep(self, rows: Ints) -> None:
        self._matcher.appearances.keep(rows)

    @property
    def levels(self) -> Ints:
        return self._matcher.appearances.levels

    @property
    def drift(self) -> Floats:
        return self._matcher.appearances.drift

    @property
    def biases(self) -> Floats:
        return self._matcher.appearances.biases
