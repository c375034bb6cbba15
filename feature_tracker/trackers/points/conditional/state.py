"""The steps that the two filters share."""

from abc import abstractmethod
from typing import TypeVar

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Bools, Floats, where
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic, mahalanobis2
from feature_tracker.trackers.points.conditional.dynamics import (
    DYNAMICS,
    Conditions,
    Prediction,
)
from feature_tracker.trackers.points.conditional.matchers import (
    Gates,
    HypothesisMatcher,
    PatchHypotheses,
    SsdMatcher,
)
from feature_tracker.trackers.points.conditional.parameters import ConditionalParameters
from feature_tracker.trackers.points.measurements import OwnMotion
from feature_tracker.trackers.points.state import PointState
from feature_tracker.trackers.points.tracks import Estimates
from feature_tracker.vision.image.mask import Mask
from feature_tracker.vision.motion.gyro_rotation import ImageRotation

ParametersT = TypeVar("ParametersT", bound=ConditionalParameters)


class ConditionalState(PointState[ParametersT]):
    """The state is the position alone; velocities are the steps that were made."""

    def __init__(
        self,
        frame: FrameSet,
        parameters: ParametersT,
        ids: IdSource,
        mask: Mask | None,
        hypotheses: int,
    ) -> None:
        super().__init__(frame, parameters, ids, mask)
        self._dynamics = DYNAMICS[parameters.dynamics](self._frames, self._table)
        self._matcher: HypothesisMatcher = (
            PatchHypotheses(self._frames, self._corners, self._table, hypotheses)
            if parameters.measurement == "patch"
            else SsdMatcher(self._frames, self._table, hypotheses)
        )

    def _follow(self, dt: float, turn: ImageRotation | None) -> tuple[Estimates, Bools]:
        pyramid, last, parameters = self._frames.current, self._estimates, self._parameters
        conditions = Conditions(last, self._matcher.levels, dt, parameters, turn)
        prediction = self._dynamics.predict(conditions)
        own = self._matcher.own_motion(last.positions, prediction.motion, parameters)
        centres, spreads = self._predict(prediction, conditions)
        gates = Gates(
            prediction.motion,
            own,
            last.positions,
            centres,
            spreads + isotropic(prediction.variances),
        )
        found = self._matcher.measure(pyramid, gates, parameters)
        hypotheses = self._within_view(found.hypotheses)
        shifts = self._adopt(own, prediction, found.on_their_own & hypotheses.seen)
        positions, covariances = self._correct(shifts, prediction.variances, hypotheses)

        measured = hypotheses.seen & self._usable(positions)
        rows, steps = where(measured), positions - last.positions
        found.accept(rows, positions[rows], covariances[rows])
        # The jump of a point that is found again is no velocity.
        continued = measured & self._life.visible
        velocities = np.where(continued[:, None], steps, prediction.steps) / dt
        misfits = mahalanobis2(
            positions - centres - shifts, spreads + isotropic(prediction.variances)
        )
        tqi = last.tqi + np.where(measured, misfits, parameters.gate)
        return Estimates(positions, velocities, covariances + self._matcher.drift, tqi), measured

    @abstractmethod
    def _predict(self, prediction: Prediction, conditions: Conditions) -> tuple[Floats, Floats]:
        """Apply the dynamics without their noise, and return the means and covariances."""

    @abstractmethod
    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        """Shift the prediction, add the process noise, and take in the measurements."""

    def _within_view(self, hypotheses: Hypotheses) -> Hypotheses:
        usable = self._usable(hypotheses.positions.reshape(-1, 2)).reshape(hypotheses.weights.shape)
        return Hypotheses.of(
            hypotheses.positions, hypotheses.covariances, hypotheses.weights * usable
        )

    @staticmethod
    def _adopt(own: OwnMotion, prediction: Prediction, chosen: Bools) -> Floats:
        """Switch the chosen tracks to their own motion, and return how every prediction shifts."""
        before, taken = prediction.steps.copy(), where(chosen[own.measurements.rows])
        rows = own.measurements.rows[taken]
        prediction.steps[rows], prediction.variances[rows] = own.steps[taken], own.variances[taken]
        result: Floats = prediction.steps - before
        return result

    def _implausible(self) -> Bools:
        return self._matcher.drifted(self._parameters)
