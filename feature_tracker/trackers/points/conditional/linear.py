"""`conditional_linear`: the Kalman recursion, on a system that is conditional on the images."""

from dataclasses import dataclass

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.filters import kalman
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic, transposed
from feature_tracker.trackers.points.conditional.dynamics import Conditions, Prediction
from feature_tracker.trackers.points.conditional.matchers import POSITION
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.conditional.state import ConditionalState
from feature_tracker.trackers.points.tracks import PointBirths
from feature_tracker.vision.image.mask import Mask


@dataclass
class _Gaussians(Table):
    """Each track's Kalman filter."""

    means: Floats
    covariances: Floats


class ConditionalLinearState(ConditionalState[ConditionalParameters]):
    """A Kalman filter on each point's position."""

    def __init__(
        self, frame: FrameSet, parameters: ConditionalParameters, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(frame, parameters, ids, mask, hypotheses=1)
        self._filters = self._table.register(self._first_filters)

    def _predict(self, prediction: Prediction, conditions: Conditions) -> tuple[Floats, Floats]:
        """The time update without its noise: return A x + b and A P A'."""
        filters = self._filters
        filters.means = filters.means + prediction.steps
        filters.covariances = prediction.warps @ filters.covariances @ transposed(prediction.warps)
        return filters.means, filters.covariances

    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        """Add Q, and apply the Kalman measurement update."""
        means = self._filters.means + shifts
        covariances = self._filters.covariances + isotropic(variances)
        rows = where(hypotheses.seen)  # for the others R is infinite, and the gain zero
        measured, noise = hypotheses.positions[rows, 0], hypotheses.covariances[rows, 0]
        means[rows], covariances[rows] = kalman.update(
            means[rows], covariances[rows], measured, noise, POSITION
        )
        self._filters.assign(_Gaussians(means, covariances))
        return means, covariances

    def _first_filters(self, births: PointBirths) -> _Gaussians:
        return _Gaussians(births.positions, self._first_estimates(births).covariances)
