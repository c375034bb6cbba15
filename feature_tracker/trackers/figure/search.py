"""How the modes of one frame lead to those of the next, and the paper's own way."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, lengths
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
        self._posterior = PiecewiseGaussian(state[None], covariance[None], np.zeros(1))
        self._velocities = np.zeros((1, len(state)))

    def advance(self, view: FigureView, dt: float, parameters: FigureParameters) -> Modes:
        last, noise = self._posterior, self._process_noise(parameters.angle_noise, dt)
        moved = last.means + min(dt, 4 * tuning.NOMINAL_STEP) * self._velocities
        prior = PiecewiseGaussian(moved, last.covariances + noise, last.log_heights)
        # The strongest prediction itself is always tried: it is all that one mode can do.
        seeds = np.concatenate([moved[:1], prior.sample(parameters.modes - 1, self._rng)[0]])
        for level in (2, 1, 0) if parameters.coarse_to_fine else (0, 0, 0):
            fits = self._templates.register(view, level, seeds, 6)
            seeds = fits.states
        residuals = fits.costs.sum(axis=1)

        parents = prior.log_bumps(fits.states).argmax(axis=0)
        posterior = _product(prior.take(parents), fits.states, fits.information, -residuals)
        kept = self._distinct(posterior.means, np.argsort(residuals))[: parameters.modes]
        self._posterior = posterior = posterior.take(kept)
        posterior.log_heights -= posterior.log_heights.max()
        self._velocities = (posterior.means - last.means[parents[kept]]) / dt
        weights = np.exp(posterior.log_heights)
        return Modes(posterior.means, weights / weights.sum(), posterior.covariances[0])

    def _distinct(self, states: Floats, order: Ints) -> Ints:
        joints = self._model.joints(states[order])
        same = lengths(joints[:, None] - joints).max(axis=2) < tuning.SAME_POSE * self._size
        result: Ints = order[~np.tril(same, -1).any(axis=1)]
        return result


def _product(
    priors: PiecewiseGaussian, peaks: Floats, information: Floats, log_likelihoods: Floats
) -> PiecewiseGaussian:
    """Multiply each prior mode by its likelihood mode, which may be flat in some directions (1)."""
    precision = np.linalg.inv(priors.covariances)
    covariances = np.linalg.inv(precision + information)
    pull = precision @ (priors.means - peaks)[..., None]
    shifts = covariances @ pull
    distances2 = ((priors.means - peaks)[..., None] - shifts).swapaxes(1, 2) @ pull
    heights = priors.log_heights + log_likelihoods - distances2[:, 0, 0] / 2
    return PiecewiseGaussian(peaks + shifts[..., 0], symmetrised(covariances), heights)
