"""The optimal Rao-Blackwellised particle filter for a cloud of points.

Numbers in brackets are equations of Arnaud and Mémin, "Partial linear Gaussian models for
tracking in image sequences using sequential Monte Carlo methods". A few motion points are sampled.
Given a particle's motion points, the other, geometric, points are linear and Gaussian, so each
particle carries a Kalman filter for them.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.filters import particles, tuning
from feature_tracker.filters.particles import Hypotheses
from feature_tracker.geometry.covariances import (
    inverse,
    isotropic,
    mahalanobis2,
    symmetrised,
    transposed,
)


@dataclass(frozen=True)
class CloudModel:
    """One frame's geometry and noises, for the cloud's filter."""

    basis: Floats
    """D x 2 x parameters: how the geometry, a homography or an affine frame, shifts each point."""
    motion_variances: Floats
    """One for all particles, or one for each."""
    geometric_variance: float
    weigh_geometry: bool
    """Whether the geometric points' likelihood weighs the particles too."""
    marginalise: bool
    """If false, geometric points are sampled as well: the plain optimal particle filter."""


class CloudFilter:
    """The particles' geometric matrices differ so little that their filters share a covariance."""

    def __init__(self, points: Floats, motion: Ints, count: int, variance: float) -> None:
        self.points = np.repeat(points[:, None], count, axis=1)
        """D x P x 2: a sample of each motion point, and the Kalman mean of each other."""
        self.motion = motion
        self._covariances = isotropic(np.full(len(points), variance))
        self._log_weights = np.full(count, -np.log(count))

    def estimate(self) -> tuple[Floats, Floats]:
        """Return every point's mean (60) and covariance; after `predict`, its gate (73, 74)."""
        means, spreads = particles.moments(self.points, self._log_weights)
        return means, spreads + self._covariances

    def predict(self, moved: Floats, jacobians: Floats) -> None:
        """Take `points` as moved by the dynamics (75), with each point's local affine map (64)."""
        self.points = moved
        self._covariances = jacobians @ self._covariances @ transposed(jacobians)

    def correct(self, measured: Hypotheses, model: CloudModel, rng: np.random.Generator) -> None:
        """Algorithm 3's update: sample the motion points, then filter the others given them."""
        motion, variances = self.motion, np.tile(model.motion_variances, (len(self.motion), 1))
        drawn, likelihoods = particles.propose_optimally(
            self.points[motion], variances, measured.take(motion), rng
        )
        total = likelihoods.sum(axis=0)
        self._move_frame(drawn - self.points[motion], model.basis)
        self.points[motion] = drawn

        others = np.delete(np.arange(len(self.points)), motion)
        if not model.marginalise:
            variances = np.full(len(others), model.geometric_variance)
            self.points[others], likelihoods = particles.propose_optimally(
                self.points[others], variances, measured.take(others), rng
            )
            total += likelihoods.sum(axis=0)
        else:
            self._covariances[others] += model.geometric_variance * np.eye(2)
            seen = others[measured.seen[others]]
            total += model.weigh_geometry * self._update_kalman(seen, measured.take(seen))
        # A swarm that few particles carry is no more certain than its measurements.
        seen = motion[measured.seen[motion]]
        self._covariances[seen] = measured.covariances[seen, 0] / 2
        self._log_weights = particles.reweigh(self._log_weights, total)

    def resample(self, rng: np.random.Generator) -> Ints | None:
        """Return each new particle's parent, if too few carried the weight."""
        rows, parents = particles.resample(self._log_weights[None], tuning.RESAMPLE_BELOW, rng)
        if not len(rows):
            return None
        chosen: Ints = parents[0]
        self.points = self.points[:, chosen]
        self._log_weights[:] = -np.log(len(self._log_weights))
        return chosen

    def mean(self, values: Floats) -> float:
        """Return the weighted mean of a value that all particles share, or of one for each."""
        return float((np.exp(self._log_weights) * values).sum())

    def restart(self, points: Floats) -> None:
        """Put all particles on these points, as when the object is found again elsewhere."""
        self.points = np.repeat(points[:, None], self.points.shape[1], axis=1)
        self._log_weights[:] = -np.log(len(self._log_weights))

    def _move_frame(self, noises: Floats, basis: Floats) -> None:
        """Give every point the geometry that best explains each particle's motion points (76)."""
        design = basis[self.motion].reshape(-1, basis.shape[2])
        solver = np.linalg.solve(
            design.T @ design + tuning.FRAME_RIDGE * np.eye(basis.shape[2]), design.T
        )
        parameters = solver @ noises.swapaxes(1, 2).reshape(len(design), -1)
        self.points += (basis @ parameters).swapaxes(1, 2)

    def _update_kalman(self, rows: Ints, measured: Hypotheses) -> Floats:
        """Apply (65) to (67), and return each particle's log-likelihood."""
        prior, noise = self._covariances[rows], measured.covariances[:, 0]
        innovations = measured.positions[:, :1] - self.points[rows]
        gains = prior @ inverse(prior + noise)
        self.points[rows] += innovations @ transposed(gains)
        self._covariances[rows] = symmetrised(gains @ noise)
        result: Floats = -mahalanobis2(innovations, (prior + noise)[:, None]).sum(axis=0) / 2
        return result
