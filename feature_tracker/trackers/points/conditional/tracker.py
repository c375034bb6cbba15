"""The steps that the two filters share."""

from abc import abstractmethod
from typing import TypeVar

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic, mahalanobis2
from feature_tracker.trackers.points.conditional.dynamics import (
    DYNAMICS,
    Dynamics,
    Forecast,
    Situation,
)
from feature_tracker.trackers.points.conditional.observers import (
    Gates,
    Observer,
    PatchObserver,
    SsdObserver,
)
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.stored_views import BIRTH_SIGMA
from feature_tracker.trackers.points.tracker import Estimates, PointTracker

ParametersT = TypeVar("ParametersT", bound=ConditionalParameters)


class ConditionalTracker(PointTracker[ParametersT]):
    """The state is the position alone; velocities are the steps that were made."""

    def _follow(self, dt: float) -> tuple[Estimates, Bools]:
        pyramid, last, parameters = self._frames.current, self._estimates, self._parameters
        situation = Situation(self._roster, last, self._observer.levels, dt, parameters)
        forecast = self._dynamics.forecast(situation)
        centres, spreads = self._predict(forecast, situation)
        gates = Gates(
            self._roster,
            forecast.motion,
            last.positions,
            centres,
            spreads + isotropic(forecast.variances),
        )
        hypotheses, own_flow = self._observer.observe(pyramid, gates, parameters)
        hypotheses = self._within_view(hypotheses)
        shifts = self._adopt_flow(forecast, where(own_flow & hypotheses.seen))
        positions, covariances = self._correct(shifts, forecast.variances, hypotheses)

        measured = hypotheses.seen & self._usable(positions)
        rows, steps = where(measured), positions - last.positions
        self._observer.accept(pyramid, rows, positions[rows], covariances[rows], parameters)
        self._dynamics.confirm(forecast, rows, steps[rows])
        # The jump of a point that is found again is no velocity.
        continued = measured & self._roster.visible
        velocities = np.where(continued[:, None], steps, forecast.steps) / dt
        misfits = mahalanobis2(
            positions - centres - shifts, spreads + isotropic(forecast.variances)
        )
        tqi = last.tqi + np.where(measured, misfits, parameters.gate)
        return Estimates(positions, velocities, covariances + self._observer.biases, tqi), measured

    @abstractmethod
    def _predict(self, forecast: Forecast, situation: Situation) -> tuple[Floats, Floats]:
        """Apply the dynamics without their noise, and return the means and covariances."""

    @abstractmethod
    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        """Shift the prediction, add the process noise, and take in the measurements."""

    @abstractmethod
    def _hypothesis_count(self) -> int: ...

    def _within_view(self, hypotheses: Hypotheses) -> Hypotheses:
        usable = self._usable(hypotheses.positions.reshape(-1, 2)).reshape(hypotheses.weights.shape)
        return Hypotheses.of(
            hypotheses.positions, hypotheses.covariances, hypotheses.weights * usable
        )

    @staticmethod
    def _adopt_flow(forecast: Forecast, rows: Ints) -> Floats:
        """Switch these tracks to local motion, and return by how much every prediction shifts."""
        before = forecast.steps.copy()
        forecast.adopt_flow(rows)
        result: Floats = forecast.steps - before
        return result

    def _implausible(self) -> Bools:
        return self._observer.drifted(self._parameters)

    def _begin(self) -> None:
        self._dynamics: Dynamics = DYNAMICS[self._parameters.dynamics](self._frames)
        kind = PatchObserver if self._parameters.measurement == "patch" else SsdObserver
        self._observer: Observer = kind(self._hypothesis_count())

    def _append(self, points: Floats, velocities: Floats, given: bool) -> Estimates:
        self._dynamics.append(len(points))
        self._observer.append(self._frames.current, points, given)
        return Estimates.of_new(points, velocities, isotropic(np.full(len(points), BIRTH_SIGMA**2)))

    def _keep(self, rows: Ints) -> None:
        self._dynamics.keep(rows)
        self._observer.keep(rows)
