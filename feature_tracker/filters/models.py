"""Linear models of how a state moves, and of which part of it is measured."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from feature_tracker.core.arrays import Floats


@dataclass(frozen=True)
class MotionModel:
    """x' = F x + w, with w ~ N(0, Q). Both matrices are n x n, or broadcast over the batch."""

    transition: Floats
    noise: Floats


def constant_velocity(dt: float, densities: Floats, axes: int = 2) -> MotionModel:
    """Return one model per density of continuous white-noise acceleration, in units^2/s^3.

    The state holds the position along each axis, and then each velocity.
    """
    blocks = np.array([[1, dt, 0, 1], [dt**3 / 3, dt**2 / 2, dt**2 / 2, dt]])
    transition, unit_noise = (blocks @ _per_axis(axes)).reshape(2, 2 * axes, 2 * axes)
    return MotionModel(transition, densities[..., None, None] * unit_noise)


@cache
def _per_axis(axes: int) -> Floats:
    """Return the map from a 2 x 2 block to its Kronecker product with the identity, both flat."""
    return np.kron(np.eye(4).reshape(4, 2, 2), np.eye(axes)).reshape(4, -1)


class MeasurementModel:
    """z = H x + v. The noise v belongs to each measurement, and is passed with it."""

    def __init__(self, matrix: Floats) -> None:
        self.size = len(matrix)
        self.matrix = matrix
        # Where H only picks the state's first entries, slices stand in for its products.
        self.picks_first = np.array_equal(matrix, np.eye(*matrix.shape))

    def of_states(self, states: Floats) -> Floats:
        """Return H x for vectors along the last axis; for a matrix A, that is A H'."""
        return states[..., : self.size] if self.picks_first else states @ self.matrix.T

    def of_columns(self, matrices: Floats) -> Floats:
        """Return H A."""
        return matrices[..., : self.size, :] if self.picks_first else self.matrix @ matrices


def leading(size: int, state_size: int) -> MeasurementModel:
    """Return the model that measures the first `size` entries of the state."""
    return MeasurementModel(np.eye(size, state_size))
