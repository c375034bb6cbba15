"""The IMM filter of a box, and its update by median flow.

The state is the centre, the logs of width and height, and then the rates of the centre and of the
size. The rates are the object's own: the camera's motion is a control input. Noise is in units of
the box's size, so that near and far objects behave alike. The models' probabilities adapt the
filter to each object: a walker stays in the steady models, a ball or a bird does not.
"""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.filters import imm
from feature_tracker.filters.models import MeasurementModel, MotionModel, leading
from feature_tracker.geometry.boxes import centres_of
from feature_tracker.trackers.objects import tuning
from feature_tracker.vision.motion.box_flow import BoxSteps, box_flow
from feature_tracker.vision.motion.camera_motion import MovingFrame, Similarity

CENTRE, BOX = leading(2, state_size=7), leading(4, state_size=7)
RATES = MeasurementModel(np.eye(7)[4:])
_RATES_OF_BOX = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]])
_IN_PIXELS = np.array([1.0, 1, 0, 0, 1, 1, 0])
"""1 for the entries of the state whose noise grows with the box."""


def measured(boxes: Floats) -> Floats:
    """Return boxes as the first four entries of a state."""
    return np.concatenate([centres_of(boxes), np.log(boxes[:, 2:])], axis=1)


def boxes_of(means: Floats) -> Floats:
    sizes = np.exp(means[:, 2:4].clip(*tuning.LOG_SIDES))
    return np.concatenate([means[:, :2] - sizes / 2, sizes], axis=1)


def extents(boxes: Floats) -> Floats:
    """Return each box's size: the root of its area."""
    result: Floats = np.sqrt(boxes[:, 2] * boxes[:, 3])
    return result


def diagonal(variances: Floats) -> Floats:
    result: Floats = variances[..., None] * np.eye(variances.shape[-1])
    return result


@dataclass(frozen=True)
class BoxMotion:
    """One motion model. Each triple is for the rates across, down and of the size."""

    prior: float
    """The model's probability for a new track, and after a switch between models."""
    rate_noise: tuple[float, float, float]
    """The process noise of the rates, in sizes/s^1.5."""
    drift: tuple[float, float]
    """The process noise of the centre and of the sides beyond their rates, in sizes/s^0.5."""
    first_rates: tuple[float, float, float]
    """The standard deviations of a new track's rates, in sizes/s."""


class BoxDynamics:
    """Starts and predicts the filters of boxes, with one or more motion models."""

    def __init__(self, motions: list[BoxMotion]) -> None:
        prior, self._rate_noise, self._drift, self._first_rates = (
            np.array(column) for column in zip(*(vars(m).values() for m in motions), strict=True)
        )
        self._prior = prior / prior.sum()
        self._dt, self._unit_motion = 0.0, self._motion(0.0)

    def first_models(self, boxes: Floats, noise: Floats) -> imm.Models:
        """Start a filter at each box, whose measurement noise is `noise`."""
        means, covariances = np.zeros((len(boxes), 7)), np.zeros((len(boxes), 7, 7))
        means[:, :4], covariances[:, :4, :4] = measured(boxes), noise
        models = imm.Models.alike(means, covariances, len(self._prior))
        rates = _units(boxes)[:, None, 4:] * self._first_rates
        models.covariances[..., 4:, 4:] = diagonal(rates**2)
        models.log_weights[:] = np.log(self._prior)
        return models

    def predict(
        self, models: imm.Models, boxes: Floats, camera: Similarity, dt: float
    ) -> imm.Models:
        """Mix the models, and move each on by `dt` and with the camera."""
        switching = imm.redrawing_matrix(self._prior, tuning.SWITCH_RATE * dt)
        models = imm.predict(imm.mix(models, switching), self.motion_model(boxes, dt))
        models.means[..., :2] += camera.steps(centres_of(boxes))[:, None]
        models.means[..., 2:4] += camera.growth
        return models

    def motion_model(self, boxes: Floats, dt: float) -> MotionModel:
        """Return F, and Q for each box and model."""
        if not math.isclose(dt, self._dt):
            self._dt, self._unit_motion = dt, self._motion(dt)
        units = _units(boxes)[:, None]
        noise = self._unit_motion.noise * (units[..., None] * units[..., None, :])
        return MotionModel(self._unit_motion.transition, noise)

    def _motion(self, dt: float) -> MotionModel:
        """Return F and Q for a box of size 1. The rates change first and then hold for the step.

        A measurement of the rates, which is what flow gives, then moves the box by just that much.
        """
        carried = np.concatenate([dt * _RATES_OF_BOX, np.eye(3)])
        transition = np.eye(7)
        transition[:, 4:] = carried * np.exp(-dt / np.array(tuning.RATE_MEMORY))
        noise = (carried * self._rate_noise[:, None] ** 2) @ carried.T
        noise[:, :4, :4] += diagonal(self._drift.repeat(2, axis=1) ** 2)
        return MotionModel(transition, noise * dt)


@dataclass(frozen=True)
class FlowUpdate:
    """Filters after the update by median flow, which only holds in the rows that are `accepted`."""

    models: imm.Models
    flow: BoxSteps
    accepted: Bools


def update_by_flow(
    models: imm.Models,
    boxes: Floats,
    frames: tuple[MovingFrame, MovingFrame],
    dt: float,
    grid: Floats,
    usable: Bools,
) -> FlowUpdate:
    """Measure the rates of predicted `models`, whose `boxes` are those in the earlier frame.

    The flow is that of the `usable` points of a `grid` in each box. Flow that equals the camera's
    may have followed the background, and each model weighs it by the chance that it has not.
    """
    (before, now), origins = frames, centres_of(boxes)
    means, covariances = imm.combine(models)
    reach = tuning.FLOW_REACH * dt * np.sqrt(covariances[:, 4, 4] + covariances[:, 5, 5]) + 1
    expected = means[:, :2] - origins
    flow = box_flow(before.pyramid, now.pyramid, boxes, grid, expected, reach, usable)
    rates = np.empty((len(boxes), 3))
    rates[:, :2] = (flow.steps - now.camera.steps(origins)) / dt
    rates[:, 2] = (flow.growths - now.camera.growth) / dt
    sigmas = _units(boxes)[:, 4:] * tuning.FLOW_NOISE
    sigmas[:, :2] += tuning.MIN_FLOW_NOISE / dt
    variances = sigmas**2 / np.maximum(flow.support, 1e-3)[:, None]
    at_rest = -0.5 * (rates**2 / variances + np.log(2 * np.pi * variances)).sum(axis=1)
    clutter = np.log(tuning.BACKGROUND_FLOW_ODDS) + at_rest
    updated = imm.update(models, rates, diagonal(variances), RATES, clutter)
    gated = updated.distances2.min(axis=1) < tuning.FLOW_GATE
    return FlowUpdate(updated.models, flow, gated & (flow.support > tuning.MIN_FLOW_SUPPORT))


def _units(boxes: Floats) -> Floats:
    """Return the unit of each entry of each state: the box's size for pixels, and 1 for logs."""
    result: Floats = extents(boxes)[:, None] ** _IN_PIXELS
    return result
