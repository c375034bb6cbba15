"""`particle`: sequential importance sampling with the optimal importance function."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.core.arrays import Floats
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.table import Table
from feature_tracker.filters import particles
from feature_tracker.filters.page_hinkley import PageHinkley
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.conditional import tuning
from feature_tracker.trackers.points.conditional.dynamics import Conditions, Prediction
from feature_tracker.trackers.points.conditional.parameters import ParticleParameters
from feature_tracker.trackers.points.conditional.state import ConditionalState
from feature_tracker.trackers.points.tracks import PointBirths
from feature_tracker.trackers.points.tuning import BIRTH_SIGMA
from feature_tracker.vision.image.mask import Mask


@dataclass
class _Swarms(Table):
    """Each track's weighted particles."""

    particles: Floats  # N x P x 2
    log_weights: Floats  # N x P


class ParticleState(ConditionalState[ParticleParameters]):
    """A particle filter on each point's position."""

    def __init__(
        self, frame: FrameSet, parameters: ParticleParameters, ids: IdSource, mask: Mask | None
    ) -> None:
        super().__init__(frame, parameters, ids, mask, parameters.hypotheses)
        self._swarms = self._table.register(self._first_swarms)
        # Only local dynamics give each particle a share of inliers, and so a noise, of its own.
        width = parameters.particles * (parameters.dynamics == "local")
        self._tests = self._table.register(partial(_new_tests, width))
        self._variances: Floats | None = None

    def _predict(self, prediction: Prediction, conditions: Conditions) -> tuple[Floats, Floats]:
        swarms = self._swarms
        swarms.particles, shares = self._dynamics.move(
            swarms.particles, prediction, conditions, self._parameters.motion_cell
        )
        if shares is not None:
            self._tests.update(shares)
            self._variances = conditions.variances(self._tests.low)
            prediction.variances = (np.exp(swarms.log_weights) * self._variances).sum(
                axis=1
            )  # (19)
        return particles.moments(swarms.particles, swarms.log_weights)

    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        swarms, optimal = self._swarms, self._parameters.proposal == "optimal"
        propose = particles.propose_optimally if optimal else particles.propose_blindly
        predicted = swarms.particles + shifts[:, None]
        own = variances if self._variances is None else self._variances
        swarms.particles, likelihoods = propose(predicted, own, hypotheses, self._rng)
        swarms.log_weights = particles.reweigh(swarms.log_weights, likelihoods)
        means, covariances = particles.moments(swarms.particles, swarms.log_weights)

        # Few particles that matter say little of the spread: it is then at least the measurement's.
        crowding = np.exp(2 * swarms.log_weights).sum(axis=1) * hypotheses.seen
        covariances += crowding[:, None, None] * (
            hypotheses.covariances[:, 0]
            + isotropic(variances) * (crowding > tuning.CROWDED_SHARE)[:, None, None]
        )
        rows, parents = particles.resample(
            swarms.log_weights, self._parameters.resample_below, self._rng
        )
        swarms.particles[rows] = swarms.particles[rows[:, None], parents]
        if self._variances is not None:
            for column in vars(self._tests).values():
                column[rows] = column[rows[:, None], parents]
        swarms.log_weights[rows] = -np.log(self._parameters.particles)
        return means, covariances + tuning.LEAST_VARIANCE * np.eye(2)

    def _first_swarms(self, births: PointBirths) -> _Swarms:
        shape = len(births), self._parameters.particles
        spread = BIRTH_SIGMA * self._rng.standard_normal((*shape, 2))
        return _Swarms(births.positions[:, None] + spread, np.full(shape, -np.log(shape[1])))


def _new_tests(width: int, births: PointBirths) -> PageHinkley:
    return PageHinkley.of_new(len(births), width)
