"""Particle filters for nonlinear dynamics with Gaussian noise and Gaussian-mixture likelihoods.

Numbers in brackets are equations of Arnaud and Mémin, "Partial linear Gaussian models for
tracking in image sequences using sequential Monte Carlo methods". Arrays hold N points of P
particles each, and M measurement hypotheses per point.
"""

from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, where
from feature_tracker.core.table import Table
from feature_tracker.filters import gaussian
from feature_tracker.geometry.covariances import inverse, mahalanobis2, transposed

_IDENTITY = np.eye(2)


@dataclass
class Hypotheses(Table):
    """Where each point may have been measured."""

    positions: Floats  # N x M x 2
    covariances: Floats  # N x M x 2 x 2, always finite
    weights: Floats  # N x M, the mixture's; a row of zeros means that the point was not seen

    @classmethod
    def of(cls, positions: Floats, covariances: Floats, scores: Floats) -> "Hypotheses":
        """Normalise the scores. A place with infinite covariance says nothing, and is left out."""
        useful = (scores > 0) & np.isfinite(covariances[..., 0, 0] + covariances[..., 1, 1])
        weights = np.where(useful, scores, 0)
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return cls(positions, np.where(useful[..., None, None], covariances, _IDENTITY), weights)

    @property
    def seen(self) -> Bools:
        result: Bools = self.weights.sum(axis=1) > 0
        return result


def moments(particles: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
    """Return each swarm's mean and covariance; with the noises added, its gate (18, 19)."""
    weights = np.exp(log_weights)[..., None, :]
    means = weights @ particles
    offsets = particles - means
    return means[..., 0, :], (offsets.swapaxes(-1, -2) * weights) @ offsets


def propose_optimally(
    predicted: Floats, variances: Floats, hypotheses: Hypotheses, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw from p(x | previous x, z) (13, 41), and return log p(z | previous x) (12, 40) too.

    `predicted` are the particles moved by the dynamics, whose noise is Q = variance * I, with a
    variance for each point (N) or for each particle (N x P).
    """
    count = max(int(np.flatnonzero((hypotheses.weights > 0).any(axis=0)).max(initial=0)) + 1, 1)
    positions, noise = hypotheses.positions[:, :count], hypotheses.covariances[:, :count, None]
    scales = _per_particle(variances)[:, None, :, None, None]
    process = scales * _IDENTITY
    innovations = positions[:, :, None] - predicted[:, None]
    shares, log_likelihoods = _mixture(innovations, noise + process, hypotheses)

    # (43, 44) in gain form, which for an unseen point is the dynamics alone.
    gains = scales * hypotheses.seen[:, None, None, None, None] * inverse(noise + process)
    roots = _cholesky(process - gains * scales)
    draws = rng.standard_normal(predicted.shape)[:, None]
    moves = _times(innovations, gains) + _times(draws, transposed(roots))
    if count == 1:
        return predicted + moves[:, 0], log_likelihoods
    chosen = (shares.cumsum(axis=1)[:, :-1] < rng.random(predicted.shape[:2])[:, None]).sum(axis=1)
    return predicted + np.take_along_axis(moves, chosen[:, None, :, None], 1)[:, 0], log_likelihoods


def propose_blindly(
    predicted: Floats, variances: Floats, hypotheses: Hypotheses, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw from the dynamics as CONDENSATION does, and return log p(z | x) (39) too."""
    particles = predicted + np.sqrt(_per_particle(variances))[..., None] * rng.standard_normal(
        predicted.shape
    )
    innovations = hypotheses.positions[:, :, None] - particles[:, None]
    return particles, _mixture(innovations, hypotheses.covariances[:, :, None], hypotheses)[1]


def reweigh(log_weights: Floats, log_likelihoods: Floats) -> Floats:
    """The weight update (6), in logarithms, which stay finite where weights would underflow."""
    products = log_weights + log_likelihoods
    products -= products.max(axis=-1, keepdims=True)
    result: Floats = products - np.log(np.exp(products).sum(axis=-1, keepdims=True))
    return result


def resample(log_weights: Floats, share: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Return the swarms whose effective size is below `share`, and each of their new parents.

    Resampling is systematic: one random number per swarm, and the least added variance.
    """
    weights, size = np.exp(log_weights), log_weights.shape[1]
    rows = where(share * size * np.einsum("np,np->n", weights, weights) > 1)
    # Laid end to end, all swarms are searched at once.
    starts = np.arange(len(rows))[:, None]
    marks = starts + (np.arange(size) + rng.random((len(rows), 1))) / size
    found = np.searchsorted((starts + weights[rows].cumsum(axis=1)).ravel(), marks)
    return rows, np.clip(found - starts * size, 0, size - 1)


def _per_particle(variances: Floats) -> Floats:
    return variances[:, None] if variances.ndim == 1 else variances


def _times(rows: Floats, matrices: Floats) -> Floats:
    """Multiply each particle's row by its own matrix, or far faster by the one that all share."""
    shared = matrices.shape[2] == 1
    result: Floats = (
        rows @ matrices[:, :, 0] if shared else (rows[..., None, :] @ matrices)[..., 0, :]
    )
    return result


def _mixture(innovations: Floats, spreads: Floats, hypotheses: Hypotheses) -> tuple[Floats, Floats]:
    """Return each hypothesis's share per particle, and the log of the mixture; 0 if unseen."""
    weights = hypotheses.weights[:, : innovations.shape[1]]
    priors = np.where(weights > 0, np.log(np.maximum(weights, 1e-300)), -1e30)[..., None]
    terms = priors + gaussian.log_density(mahalanobis2(innovations, spreads), spreads)
    highest = terms.max(axis=1, keepdims=True)
    shares = np.exp(terms - highest)
    totals = shares.sum(axis=1, keepdims=True)
    return shares / totals, (highest + np.log(totals))[:, 0] * hypotheses.seen[:, None]


def _cholesky(matrices: Floats) -> Floats:
    """Return the lower Cholesky factors of 2 x 2 matrices."""
    roots = np.zeros_like(matrices)
    roots[..., 0, 0] = np.sqrt(np.maximum(matrices[..., 0, 0], 1e-18))
    roots[..., 1, 0] = matrices[..., 1, 0] / roots[..., 0, 0]
    roots[..., 1, 1] = np.sqrt(np.maximum(matrices[..., 1, 1] - roots[..., 1, 0] ** 2, 0))
    return roots
