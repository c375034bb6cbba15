"""An IMM filter per box.

The state is the centre, the logs of width and height, and then the rates of the centre and of the
size. The rates are the object's own: the camera's motion is a control input. Noise is in units of
the box's size, so that near and far objects behave alike. The models' probabilities adapt the
filter to each object: a walker stays in the steady and erratic models, a ball or a bird does not.
"""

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


class BoxDynamics:
    """The motion models that the parameter `filter` chooses."""

    def __init__(self, choice: str) -> None:
        rows = {"imm": [0, 1, 2], "kalman_slow": [0], "kalman_fast": [1]}[choice]
        prior, self._rate_noise, self._drift, self._first_rates = (
            np.array(table)[rows]
            for table in (
                tuning.MODEL_PRIOR,
                tuning.RATE_NOISE,
                tuning.BOX_DRIFT,
                tuning.FIRST_RATES,
            )
        )
        self._prior = prior / prior.sum()

    def first_models(self, boxes: Floats, noise: Floats) -> imm.Models:
        """Start a filter at each box, whose measurement noise is `noise`."""
        means, count = np.pad(measured(boxes), ((0, 0), (0, 3))), len(self._prior)
        models = imm.Models.alike(means, np.pad(noise, ((0, 0), (0, 3), (0, 3))), count)
        rates = _rate_units(boxes)[:, None] * self._first_rates
        models.covariances[..., 4:, 4:] = _diagonal(rates**2)
        models.log_weights[:] = np.log(self._prior)
        return models

    def predict(
        self, models: imm.Models, boxes: Floats, camera: Similarity, dt: float
    ) -> imm.Models:
        """Mix, and move each model on. The rates change first and then hold for the step.

        So a measurement of the rates, which is what flow gives, moves the box by just that much.
        """
        models = imm.mix(models, imm.redrawing_matrix(self._prior, tuning.SWITCH_RATE * dt))
        carried = np.concatenate([dt * _RATES_OF_BOX, np.eye(3)])
        transition = np.eye(7)
        transition[:, 4:] = carried * np.exp(-dt / np.array(tuning.RATE_MEMORY))
        units = _rate_units(boxes)[:, None]
        changes = (carried * (units * self._rate_noise)[:, :, None] ** 2) @ carried.T
        drifts = np.zeros(models.means.shape)
        drifts[..., :2] = units[..., :2] * self._drift[:, :1]
        drifts[..., 2:4] = self._drift[:, 1:]
        models = imm.predict(models, MotionModel(transition, (changes + _diagonal(drifts**2)) * dt))
        models.means[..., :2] += camera.steps(centres_of(boxes))[:, None]
        models.means[..., 2:4] += camera.growth
        return models


def rate_noise(boxes: Floats, support: Floats, dt: float) -> Floats:
    """Return R of the rates that flow measures."""
    sigmas = _rate_units(boxes) * tuning.FLOW_NOISE
    sigmas[:, :2] += tuning.LEAST_FLOW_NOISE / dt
    return _diagonal(sigmas**2 / support[:, None])


def background_log_density(rates: Floats, noise: Floats) -> Floats:
    """Return the log density of flow that has followed the background, whose own rates are zero."""
    variances = noise.diagonal(axis1=1, axis2=2)
    terms = rates**2 / variances + np.log(2 * np.pi * variances)
    result: Floats = np.log(tuning.BACKGROUND_FLOW_ODDS) - 0.5 * terms.sum(axis=1)
    return result


def _rate_units(boxes: Floats) -> Floats:
    extent = extents(boxes)
    return np.stack([extent, extent, np.ones(len(boxes))], axis=1)


def _diagonal(variances: Floats) -> Floats:
    result: Floats = variances[..., None] * np.eye(variances.shape[-1])
    return result
