"""How the modes of one frame lead to those of the next, and the paper's own way."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.filters import kalman
from feature_tracker.filters.models import MotionModel
from feature_tracker.filters.piecewise_gaussian import PiecewiseGaussian
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.trackers.figure import tuning
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.figure.templates import LinkTemplates
from feature_tracker.vision.regions.figure_view import FigureView


@dataclass(frozen=True)
class Modes:
    """The dominant mode first."""

    states: Floats
    weights: Floats
    covariance: Floats
    """Of the dominant mode's state."""


class ModeSearch(ABC):
    """A set of modes, which starts as one pose at rest."""

    def __init__(self, templates: LinkTemplates, rng: np.random.Generator) -> None:
        self._model, self._templates, self._rng = templates.model, templates, rng

    @abstractmethod
    def advance(self, view: FigureView, dt: float, parameters: FigureParameters) -> Modes: ...

    @property
    def _size(self) -> float:
        return self._templates.size * self._templates.scale

    def _process_noise(self, angle: Floats | float, dt: float) -> Floats:
        sigmas = self._model.per_dof(
            tuning.SHIFT_NOISE * self._size, angle, tuning.STRETCH_NOISE * self._size
        )
        return np.diag(sigmas**2 * np.clip(dt / tuning.NOMINAL_STEP, 0.25, 4))


class WholePoseSearch(ModeSearch):
    """Predict, sample, refine, combine with the prior, merge and prune (section 3)."""

    def __init__(self, templates: LinkTemplates, rng: np.random.Generator, state: Floats) -> None:
        super().__init__(templates, rng)
        covariance = self._process_noise(0.01, tuning.NOMINAL_STEP)
        # Each mode is a Gaussian over the pose and its rates: twice the degrees of freedom.
        self._posterior = PiecewiseGaussian(
            np.append(state, 0 * state)[None],
            np.kron(np.diag([1, tuning.NOMINAL_STEP**-2]), covariance)[None],
            np.zeros(1),
        )

    def advance(self, view: FigureView, dt: float, parameters: FigureParameters) -> Modes:
        predicted, dofs = self._predicted(dt, parameters), self._model.dofs
        prior = predicted.leading(dofs)
        # The strongest prediction itself is always tried: it is all that one mode can do.
        samples = prior.sample(parameters.modes - 1, self._rng)[0]
        seeds = np.concatenate([prior.means[:1], samples])
        for level in (2, 1, 0) if parameters.coarse_to_fine else (0, 0, 0):
            fits = self._templates.register(view, level, seeds, 6)
            seeds = fits.states
        residuals = fits.costs.sum(axis=1)

        parents = prior.log_bumps(fits.states).argmax(axis=0)
        posterior = _product(predicted.take(parents), fits.states, fits.information, -residuals)
        kept = self._distinct(posterior.means[:, :dofs], np.argsort(residuals))[: parameters.modes]
        self._posterior = posterior.take(kept)
        self._posterior.log_heights -= self._posterior.log_heights.max()
        poses = self._posterior.leading(dofs)
        weights = np.exp(poses.log_heights)
        return Modes(poses.means, weights / weights.sum(), poses.covariances[0])

    def _predicted(self, dt: float, parameters: FigureParameters) -> PiecewiseGaussian:
        """The Kalman prediction of each mode (section 3.2), by a second-order autoregression."""
        last, step = self._posterior, min(dt, 4 * tuning.NOMINAL_STEP)
        gain, noise = np.array([1, 1 / step]), self._process_noise(parameters.angle_noise, dt)
        model = MotionModel(
            np.kron([[1, step], [0, 1]], np.eye(len(noise))), np.kron(np.outer(gain, gain), noise)
        )
        means, covariances = kalman.predict(last.means, last.covariances, model)
        return PiecewiseGaussian(means, covariances, last.log_heights)

    def _distinct(self, states: Floats, order: Ints) -> Ints:
        joints = self._model.joints(states[order])
        same = lengths(joints[:, None] - joints).max(axis=2) < tuning.SAME_POSE * self._size
        result: Ints = order[~np.tril(same, -1).any(axis=1)]
        return result


def _product(
    priors: PiecewiseGaussian, peaks: Floats, information: Floats, log_likelihoods: Floats
) -> PiecewiseGaussian:
    """Multiply each prior mode by its likelihood mode (1), which is of the pose alone.

    This is the Kalman update, in a form that lets the likelihood be flat in some directions.
    """
    dofs = peaks.shape[1]
    with_pose, innovations = (
        priors.covariances[..., :dofs],
        (peaks - priors.means[:, :dofs])[..., None],
    )
    precision = np.linalg.solve(np.eye(dofs) + information @ with_pose[:, :dofs], information)
    gains = with_pose @ precision
    distances2 = (innovations.swapaxes(1, 2) @ precision @ innovations)[:, 0, 0]
    return PiecewiseGaussian(
        priors.means + (gains @ innovations)[..., 0],
        symmetrised(priors.covariances - gains @ with_pose.swapaxes(1, 2)),
        priors.log_heights + log_likelihoods - distances2 / 2,
    )
