"""An IMM filter per box.

The state is the centre, the logs of width and height, and then the rates of the centre and of the
size. The rates are the object's own: the camera's motion is a control input. Noise is in units of
the box's size, so that near and far objects behave alike.
"""

import math

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters import imm
from feature_tracker.filters.models import MeasurementModel, MotionModel, leading
from feature_tracker.geometry.boxes import centres_of
from feature_tracker.trackers.objects.multi_object import tuning
from feature_tracker.vision.motion.camera_motion import Similarity

BOX, RATES = leading(4, state_size=7), MeasurementModel(np.eye(7)[4:])
_RATES_OF_BOX = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]])


def measured(boxes: Floats) -> Floats:
    return np.concatenate([centres_of(boxes), np.log(boxes[:, 2:])], axis=1)


def boxes_of(means: Floats) -> Floats:
    sizes = np.exp(means[:, 2:4].clip(*tuning.LOG_SIDES))
    return np.concatenate([means[:, :2] - sizes / 2, sizes], axis=1)


def extents(boxes: Floats) -> Floats:
    result: Floats = np.sqrt(boxes[:, 2] * boxes[:, 3])
    return result


def detection_noise(boxes: Floats, scores: Floats, share: float) -> Floats:
    """Return R. Detectors place the long side better than the short one, and sure boxes best."""
    sizes, extent = boxes[:, 2:], extents(boxes)[:, None]
    sigmas = np.concatenate(
        [
            sizes**0.5 * extent**0.5 * tuning.CENTRE_NOISE,
            tuning.SIZE_NOISE * (extent / sizes) ** 0.5,
        ],
        axis=1,
    )
    doubts = 1 + tuning.DOUBT_NOISE * (1 - scores.clip(0, 1))
    return _diagonal((share * doubts[:, None] * sigmas) ** 2)


def first_models(boxes: Floats, noise: Floats, count: int) -> imm.Models:
    covariances = _diagonal(
        np.concatenate(
            [np.zeros((len(boxes), 4)), _rate_units(boxes) ** 2 * np.square(tuning.FIRST_RATES)],
            axis=1,
        )
    )
    covariances[:, :4, :4] = noise
    return imm.Models.alike(np.pad(measured(boxes), ((0, 0), (0, 3))), covariances, count)


def predict(
    models: imm.Models, boxes: Floats, camera: Similarity, dt: float, agilities: Floats
) -> imm.Models:
    """Mix, and move each model on. The rates change first and then hold for the step.

    So a measurement of the rates, which is what flow gives, moves the box by just that much.
    """
    switch = 0.5 * (1 - math.exp(-tuning.SWITCH_RATE * dt))
    models = imm.mix(models, imm.switching_matrix(len(agilities), switch))
    memory = np.exp(-dt / np.array(tuning.RATE_MEMORY))
    carried = np.concatenate([dt * _RATES_OF_BOX, np.eye(3)])
    transition = np.eye(7)
    transition[:, 4:] = carried * memory
    units = _rate_units(boxes)
    changes = (carried * (units * tuning.RATE_NOISE)[:, None] ** 2 * dt) @ carried.T
    slips = np.zeros((len(boxes), len(agilities), 7))
    slips[..., :2] = tuning.SLIP[0] * units[:, None, :2] * agilities[:, 1:]
    slips[..., 2:4] = tuning.SLIP[1]
    noise = changes[:, None] * agilities[:, :1, None] ** 2 + _diagonal(slips**2 * dt)
    models = imm.predict(models, MotionModel(transition, noise))
    models.means[..., :2] += camera.steps(centres_of(boxes))[:, None]
    models.means[..., 2:4] += camera.growth
    return models


def rate_noise(boxes: Floats, support: Floats, dt: float) -> Floats:
    """Return R of the rates that flow measures."""
    sigmas = _rate_units(boxes) * tuning.FLOW_NOISE
    sigmas[:, :2] += tuning.LEAST_FLOW_NOISE / dt
    return _diagonal(sigmas**2 / support[:, None])


def _rate_units(boxes: Floats) -> Floats:
    extent = extents(boxes)
    return np.stack([extent, extent, np.ones(len(boxes))], axis=1)


def _diagonal(variances: Floats) -> Floats:
    result: Floats = variances[..., None] * np.eye(variances.shape[-1])
    return result
