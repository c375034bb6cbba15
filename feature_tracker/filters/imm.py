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
from feature_tracker.geometry.covariances import symmetrised, transposed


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


def update(
    models: Models, measurements: Floats, noise: Floats, model: MeasurementModel
) -> tuple[Models, Floats]:
    """Update the filters and their probabilities (6, 7); also return v' inv(S) v per model."""
    distances2, evidence = innovations(models, measurements, noise, model)
    updated = kalman.update(
        models.means, models.covariances, measurements[:, None], noise[:, None], model
    )
    return Models(*updated, evidence - gaussian.log_sum(evidence)[:, None]), distances2


def update_in_clutter(
    models: Models, measurements: Floats, noise: Floats, model: MeasurementModel, clutter: Floats
) -> tuple[Models, Floats]:
    """`update` with a measurement that may be clutter, whose log density for each is `clutter`.

    Each model takes the measurement by the probability that it is the track's. After Bar-Shalom
    and Tse, "Tracking in a cluttered environment with probabilistic data association".
    """
    offsets, spread = kalman.innovation(
        models.means, models.covariances, measurements[:, None], noise[:, None], model
    )
    inverse = np.linalg.inv(spread)
    distances2 = (offsets[..., None, :] @ inverse @ offsets[..., None])[..., 0, 0]
    own = gaussian.log_density(distances2, spread)
    either = np.logaddexp(own, clutter[:, None])
    shares, evidence = np.exp(own - either)[..., None, None], models.log_weights + either
    gains = model.of_states(models.covariances) @ inverse
    shifts = gains @ offsets[..., None]
    reduction = gains @ model.of_columns(models.covariances)
    covariances = models.covariances + shares * (
        (1 - shares) * shifts * transposed(shifts) - reduction
    )
    updated = models.means + (shares * shifts)[..., 0], symmetrised(covariances)
    return Models(*updated, evidence - gaussian.log_sum(evidence)[:, None]), distances2


def combine(models: Models) -> tuple[Floats, Floats]:
    """Return each track's overall mean (8) and covariance (9)."""
    shares = np.exp(models.log_weights)[:, None]
    merged = _native.merge_models(models.means, models.covariances, shares)
    return merged.means[:, 0], merged.covariances[:, 0]
