"""The interacting multiple model filter, batched over N tracks of r models each.

Equation numbers are those of Marimon, Abdeljaoued, Palacios and Ebrahimi, "Feature point
tracking combining the Interacting Multiple Model filter and an efficient assignment algorithm".
With one model it is a Kalman filter. States and measurements may have any size.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats
from feature_tracker.core.table import Table
from feature_tracker.filters import gaussian, kalman
from feature_tracker.filters.models import MeasurementModel, MotionModel


@dataclass
class Models(Table):
    """Each track's Gaussians, and how probable each is."""

    means: Floats  # N x r x n
    covariances: Floats  # N x r x n x n
    log_weights: Floats  # N x r

    @classmethod
    def alike(cls, means: Floats, covariances: Floats, count: int) -> "Models":
        """Start `count` equally probable models from one Gaussian per track."""
        return cls(
            means[:, None].repeat(count, 1),
            covariances[:, None].repeat(count, 1),
            np.full((len(means), count), -np.log(count)),
        )


@lru_cache(maxsize=8)
def switching_matrix(count: int, probability: float) -> Floats:
    """Return p_ij (5) for models that are left with `probability` in each frame."""
    if count == 1:
        return np.ones((1, 1))
    return np.where(np.eye(count, dtype=bool), 1 - probability, probability / (count - 1))


def redrawing_matrix(prior: Floats, draws: float) -> Floats:
    """Return p_ij (5) for a model that is drawn anew from `prior`, `draws` times on average."""
    kept = math.exp(-draws)
    result: Floats = kept * np.eye(len(prior)) + (1 - kept) * prior
    return result


def mix(models: Models, switching: Floats) -> Models:
    """Return each model's mixed start (1 to 3), weighted by its predicted probability (4)."""
    mixed = _native.mix_models(models.means, models.covariances, models.log_weights, switching)
    return Models(mixed.means, mixed.covariances, mixed.log_weights)


def predict(models: Models, motion: MotionModel) -> Models:
    """Move every model on by one step, each with its own F or Q (r x n x n)."""
    return Models(*kalman.predict(models.means, models.covariances, motion), models.log_weights)


def innovations(
    models: Models, measurements: Floats, noise: Floats, model: MeasurementModel
) -> tuple[Floats, Floats]:
    """Return, per model, v' inv(S) v (14) and the log of its weight times its likelihood (15)."""
    offsets, spread = kalman.innovation(
        models.means, models.covariances, measurements[:, None], noise[:, None], model
    )
    distances2 = gaussian.squared_distances(offsets, spread)
    return distances2, models.log_weights + gaussian.log_density(distances2, spread)


@dataclass
class Updated(Table):
    """The outcome of a measurement update."""

    models: Models
    distances2: Floats
    """v' inv(S) v in each model (14)."""
    log_likelihoods: Floats
    """The log density of each track's measurement, over all its models and the clutter."""


def update(
    models: Models,
    measurements: Floats,
    noise: Floats,
    model: MeasurementModel,
    clutter: Floats | None = None,
) -> Updated:
    """Update the filters and their probabilities (6, 7), with one measurement per track.

    If a measurement may be false, `clutter` is its log density as clutter, and each model takes it
    by the probability that it is the track's. After Bar-Shalom and Tse, "Tracking in a cluttered
    environment with probabilistic data association".
    """
    if clutter is None:
        clutter = np.full(len(measurements), -np.inf)
    state = models.means, models.covariances, models.log_weights
    new = _native.update_models(*state, measurements, noise, model.matrix, clutter)
    return Updated(
        Models(new.means, new.covariances, new.log_weights), new.distances2, new.log_likelihoods
    )


def combine(models: Models) -> tuple[Floats, Floats]:
    """Return each track's overall mean (8) and covariance (9)."""
    shares = np.exp(models.log_weights)[:, None]
    merged = _native.merge_models(models.means, models.covariances, shares)
    return merged.means[:, 0], merged.covariances[:, 0]


def mean(models: Models) -> Floats:
    """Return each track's overall mean (8), without the work for its covariance."""
    result: Floats = (np.exp(models.log_weights)[:, None] @ models.means)[:, 0]
    return result
