"""`conditional_linear`: the Kalman recursion, on a system that is conditional on the images."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.filters import kalman
from feature_tracker.filters.models import leading
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic, transposed
from feature_tracker.trackers.points.conditional.dynamics import Forecast, Situation
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.conditional.tracker import ConditionalTracker
from feature_tracker.trackers.points.tracker import Estimates

POSITION = leading(2, state_size=2)


class ConditionalLinearTracker(ConditionalTracker[ConditionalParameters]):
    _covariances: Floats

    def _predict(self, forecast: Forecast, situation: Situation) -> tuple[Floats, Floats]:
        """Return A x + b and A P A'."""
        self._means = situation.last.positions + forecast.steps
        self._covariances = forecast.warps @ self._covariances @ transposed(forecast.warps)
        return self._means, self._covariances

    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        means, covariances = self._means + shifts, self._covariances + isotropic(variances)
        rows = where(hypotheses.seen)  # for the others R is infinite, and the gain zero
        means[rows], covariances[rows] = kalman.update(
            means[rows],
            covariances[rows],
            hypotheses.positions[rows, 0],
            hypotheses.covariances[rows, 0],
            POSITION,
        )
        self._covariances = covariances
        return means, covariances

    def _hypothesis_count(self) -> int:
        return 1

    def _begin(self) -> None:
        super()._begin()
        self._covariances = np.zeros((0, 2, 2))

    def _append(self, points: Floats, velocities: Floats, given: bool) -> Estimates:
        new = super()._append(points, velocities, given)
        self._covariances = np.concatenate([self._covariances, new.covariances])
        return new

    def _keep(self, rows: Ints) -> None:
        super()._keep(rows)
        self._covariances = self._covariances[rows]
