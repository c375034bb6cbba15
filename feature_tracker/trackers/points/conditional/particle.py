"""`particle`: sequential importance sampling with the optimal importance function."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.core.limits import MOST_PARTICLES, MOST_POINTS
from feature_tracker.filters import particles
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.conditional.dynamics import Forecast, Situation
from feature_tracker.trackers.points.conditional.parameters import ParticleParameters
from feature_tracker.trackers.points.conditional.tracker import ConditionalTracker
from feature_tracker.trackers.points.stored_views import BIRTH_SIGMA
from feature_tracker.trackers.points.tracker import Estimates

LEAST_VARIANCE = 0.01**2
"""A swarm that has collapsed onto one particle is not that certain."""


class ParticleTracker(ConditionalTracker[ParticleParameters]):
    _particles: Floats
    _log_weights: Floats

    def _predict(self, forecast: Forecast, situation: Situation) -> tuple[Floats, Floats]:
        self._particles = self._dynamics.move(self._particles, forecast, situation)
        return particles.moments(self._particles, self._log_weights)

    def _correct(
        self, shifts: Floats, variances: Floats, hypotheses: Hypotheses
    ) -> tuple[Floats, Floats]:
        optimal = self._parameters.proposal == "optimal"
        propose = particles.propose_optimally if optimal else particles.propose_blindly
        predicted = self._particles + shifts[:, None]
        self._particles, likelihoods = propose(predicted, variances, hypotheses, self._rng)
        self._log_weights = particles.reweigh(self._log_weights, likelihoods)
        means, covariances = particles.moments(self._particles, self._log_weights)

        # Few particles that matter say little of the spread: it is then at least the measurement's.
        crowding = np.exp(2 * self._log_weights).sum(axis=1) * hypotheses.seen
        covariances += crowding[:, None, None] * (
            hypotheses.covariances[:, 0] + isotropic(variances) * (crowding > 0.1)[:, None, None]
        )
        rows, parents = particles.resample(
            self._log_weights, self._parameters.resample_below, self._rng
        )
        self._particles[rows] = self._particles[rows[:, None], parents]
        self._log_weights[rows] = -np.log(self._parameters.particles)
        return means, covariances + LEAST_VARIANCE * np.eye(2)

    def _hypothesis_count(self) -> int:
        return self._parameters.hypotheses

    def _most_given(self) -> int:
        return min(MOST_POINTS, MOST_PARTICLES // self._parameters.particles)

    def _begin(self) -> None:
        super()._begin()
        self._particles = np.zeros((0, self._parameters.particles, 2))
        self._log_weights = np.zeros((0, self._parameters.particles))

    def _append(self, points: Floats, velocities: Floats, given: bool) -> Estimates:
        shape = len(points), self._parameters.particles
        swarms = points[:, None] + BIRTH_SIGMA * self._rng.standard_normal((*shape, 2))
        self._particles = np.concatenate([self._particles, swarms])
        self._log_weights = np.concatenate([self._log_weights, np.full(shape, -np.log(shape[1]))])
        return super()._append(points, velocities, given)

    def _keep(self, rows: Ints) -> None:
        super()._keep(rows)
        self._particles, self._log_weights = self._particles[rows], self._log_weights[rows]
