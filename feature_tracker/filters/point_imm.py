"""The steps of the IMM filter for image points, each in one call for all tracks.

The state is x, y and their velocities, and the position is measured. `imm.py` has the same steps
for any state, and names the paper whose equation numbers are used here.
"""

from dataclasses import dataclass

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.filters.imm import Models


@dataclass(frozen=True)
class Control:
    """A control input, which sets each model's velocity to v' = step / dt + memory (v - mean v)."""

    mean_velocities: Floats  # N x 2
    steps: Floats  # N x r x 2
    memory: Floats  # N x r
    variances: Floats  # N x r, of the steps


def predict(
    models: Models, switching: Floats, control: Control, dt: float, densities: Floats
) -> Models:
    """Mix the models (1 to 4), apply the control input, and move on at constant velocity."""
    steering = control.mean_velocities, control.steps, control.memory, control.variances
    found = _native.predict_points(*_columns(models), switching, *steering, dt, densities)
    return Models(found.means, found.covariances, found.log_weights)


def gated_costs(
    models: Models, rows: Ints, positions: Floats, noise: Floats, gate: float, max_width_cost: float
) -> Floats:
    """Return -log of each measurement's mixed likelihood (15); infinity outside all gates (14).

    `rows` say whose measurement each is. A model's Gaussian costs at most `max_width_cost` for its
    width. The states may have any size, if they begin with the position.
    """
    return _native.gate_positions(*_columns(models), rows, positions, noise, gate, max_width_cost)


def update(models: Models, rows: Ints, positions: Floats, noise: Floats) -> "_native.UpdatedPoints":
    """Update the models of the measured tracks (6, 7), and combine those of every track (8, 9).

    `distances2` of the result is v' inv(S) v for each model, and NaN for an unmeasured track.
    """
    return _native.update_points(*_columns(models), rows, positions, noise)


def _columns(models: Models) -> tuple[Floats, Floats, Floats]:
    return models.means, models.covariances, models.log_weights
