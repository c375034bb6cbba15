"""An IMM filter of each object's position and velocity in the fixed frame.

The stationary model is what keeps a parked car still while the view of it changes.
"""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters import imm
from feature_tracker.filters.models import MeasurementModel, MotionModel, leading
from feature_tracker.trackers.objects.world import tuning

POSITION, VELOCITY = leading(3, state_size=6), MeasurementModel(np.eye(6)[3:])
_MOVES = np.array([0.0, 1, 1])
_OF_POSITION, _OF_VELOCITY = np.diag([1.0, 1, 1, 0, 0, 0]), np.diag([0.0, 0, 0, 1, 1, 1])


def first_models(positions: Floats, covariances: Floats) -> imm.Models:
    means, spreads = (
        np.pad(positions, ((0, 0), (0, 3))),
        np.pad(covariances, ((0, 0), (0, 3), (0, 3))),
    )
    models = imm.Models.alike(means, spreads, len(_MOVES))
    models.covariances += np.square(tuning.FIRST_SPEED)[:, None, None] * _OF_VELOCITY
    models.log_weights[:] = np.log(tuning.MODEL_PRIOR)
    return models


def predict(models: imm.Models, sizes: Floats, dt: float) -> imm.Models:
    """Mix, and move each model on. The velocity changes first and then holds for the step.

    So the state's velocity is the mean over the last step, which is what scene flow measures.
    """
    switching = imm.redrawing_matrix(np.array(tuning.MODEL_PRIOR), tuning.SWITCH_RATE * dt)
    carried = np.concatenate([dt * np.eye(3), np.eye(3)])
    transitions = _OF_POSITION + _MOVES[:, None, None] * (carried @ np.eye(6)[3:])
    variances = np.square(tuning.VELOCITY_NOISE) * np.where(_MOVES, dt, 1)
    drifts = (tuning.SURFACE_DRIFT * sizes) ** 2 * dt
    noise = variances[:, None, None] * (carried @ carried.T)
    noise = noise + drifts[:, None, None, None] * _OF_POSITION
    return imm.predict(imm.mix(models, switching), MotionModel(transitions, noise))
