"""A camera's pose from landmarks that it sees, of which many may be wrong or moving."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats, dots
from feature_tracker.filters import tuning
from feature_tracker.filters.landmarks import Landmarks, Observations
from feature_tracker.geometry.covariances import mahalanobis2
from feature_tracker.geometry.poses import UncertainPose, inverted, pose_of, vector_of

_FAR_OFF = 1e6
"""The error, in standard deviations, of a landmark that is behind the camera."""
_LINEAR_SHIFT = 0.01
"""A correction that moves the rays by less, in focal lengths, needs no new linearisation."""


@dataclass(frozen=True)
class Correspondences:
    """Landmarks, and row by row their observations in one frame."""

    landmarks: Landmarks
    seen: Observations
    votes: Floats
    """The weight of each landmark, above 0 and at most 1."""
    twist: Floats
    """The camera's velocity while it took the frame."""
    sensor_errors: Floats
    """The readout time and the disparity offset."""
    noise: float
    """The factor on the standard deviations of the rays."""

    def innovations(self, pose: Floats) -> tuple[Floats, Floats]:
        """Return the whitened reprojection errors, N x 2, and their derivatives by the pose."""
        found = _native.ray_innovations(
            pose,
            self.twist,
            self.sensor_errors,
            self.landmarks.points,
            self.landmarks.covariances,
            self.seen.values,
            self.noise,
        )
        behind = np.isnan(found.errors[:, 0] + found.errors[:, 1])
        found.errors[behind], found.jacobians[behind] = _FAR_OFF, 0
        return found.errors, found.jacobians


@dataclass(frozen=True)
class Resection:
    """The pose that the landmarks vote for, and which of them agree with it."""

    pose: Floats
    inliers: Bools


def resect(matches: Correspondences, prior: UncertainPose, rng: np.random.Generator) -> Resection:
    """Fit a pose by RANSAC on the linearised errors, and refine it by reweighted least squares."""
    pose, prior_information = prior.pose, np.linalg.inv(prior.covariance)
    errors, jacobians = matches.innovations(pose)
    for _ in range(tuning.MAX_RESECTION_ROUNDS):
        to_prior = vector_of(inverted(pose) @ prior.pose)
        problem = _LinearProblem(errors, jacobians, matches.votes, prior_information, to_prior)
        step, information = problem.refined(problem.refined(problem.best_sample(rng))[0])
        pose = pose @ pose_of(step)
        errors, jacobians = matches.innovations(pose)
        if problem.ray_shift(step) < _LINEAR_SHIFT:
            break
    # A landmark far from all others may miss only because they leave the pose uncertain there.
    covariance = tuning.SHARED_ERROR * np.linalg.inv(information)
    spreads = jacobians @ covariance @ jacobians.swapaxes(1, 2) + np.eye(2)
    return Resection(pose, mahalanobis2(errors, spreads) < tuning.OUTLIER_SIGMAS**2)


@dataclass(frozen=True)
class _LinearProblem:
    """Finds the small step of the pose that explains the errors, under a Gaussian prior."""

    errors: Floats
    jacobians: Floats
    votes: Floats
    prior_information: Floats
    """The prior's information."""
    to_prior: Floats
    """The step to the prior's mean."""

    def best_sample(self, rng: np.random.Generator) -> Floats:
        """Return the step with the most votes, of those that fit three landmarks each."""
        chances = np.cumsum(self.votes)
        rows = np.searchsorted(chances, chances[-1] * rng.random((tuning.POSE_SAMPLES, 3)))
        slopes = self.jacobians[rows].reshape(-1, 6, 6)
        back = slopes.swapaxes(1, 2)
        vectors = back @ self.errors[rows].reshape(-1, 6, 1) + self._prior_vector[:, None]
        steps = np.linalg.solve(back @ slopes + self.prior_information, vectors)[..., 0]
        steps[0] = 0  # the pose so far competes too
        squares = (self.errors.ravel() - steps @ self.jacobians.reshape(-1, 6).T) ** 2
        support = _cauchy_weights(squares[:, ::2] + squares[:, 1::2]) @ self.votes
        departures = steps - self.to_prior
        costs = (departures @ self.prior_information * departures).sum(axis=1)
        result: Floats = steps[(support - tuning.PRIOR_VOTES * costs).argmax()]
        return result

    def refined(self, step: Floats) -> tuple[Floats, Floats]:
        """Return a better step, by Geman and McClure's weights, and its information."""
        slopes = self.jacobians.reshape(-1, 6)
        left = self.errors - (slopes @ step).reshape(-1, 2)
        weighed = slopes.T * (self.votes * _cauchy_weights(dots(left, left)) ** 2).repeat(2)
        information = weighed @ slopes + self.prior_information
        return np.linalg.solve(
            information, weighed @ self.errors.ravel() + self._prior_vector
        ), information

    def ray_shift(self, step: Floats) -> float:
        """Return roughly how far a step moves the rays, in focal lengths."""
        sizes = np.abs(self.jacobians.reshape(-1, 6)).sum(axis=0)
        inverse_depth = sizes[:2].sum() / (sizes[3:5].sum() + 1e-9)
        return float(np.abs(step[3:]).max() + np.abs(step[:3]).max() * inverse_depth)

    @property
    def _prior_vector(self) -> Floats:
        result: Floats = self.prior_information @ self.to_prior
        return result


def _cauchy_weights(squares: Floats) -> Floats:
    result: Floats = 1 / (1 + squares / tuning.OUTLIER_SIGMAS**2)
    return result
