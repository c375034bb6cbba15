"""The two choices of `motion_noise` for the box filter."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters import imm
from feature_tracker.filters.models import MotionModel
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.box_filter import BoxDynamics
from feature_tracker.trackers.objects.mean_shift import tuning


class RelativeDynamics(BoxDynamics):
    """Three motion models, whose noises scale with the box."""

    def __init__(self) -> None:
        super().__init__([tuning.STEADY, tuning.ERRATIC, tuning.AGILE])

    def start(self, boxes: Floats) -> imm.Models:
        return self.first_models(boxes, _first_noise(boxes))

    def measurement_noise(self, noise: Floats) -> Floats:
        return noise


class PaperDynamics(BoxDynamics):
    """The paper's constant-velocity Kalman filter on the centre (12, 13), with noise in pixels."""

    def __init__(self) -> None:
        super().__init__([tuning.STEADY])

    def start(self, boxes: Floats) -> imm.Models:
        return self.first_models(boxes, self.measurement_noise(_first_noise(boxes)))

    def measurement_noise(self, noise: Floats) -> Floats:
        fixed = noise.copy()
        fixed[..., :2, :2] = tuning.PAPER_MEASUREMENT_VARIANCE * np.eye(2)
        return fixed

    def motion_model(self, boxes: Floats, dt: float) -> MotionModel:
        transition, variances = np.eye(7), np.zeros(7)
        transition[:2, 4:6] = dt * np.eye(2)
        variances[2:4] = tuning.STEADY.drift[1] ** 2
        variances[4:6] = tuning.PAPER_VELOCITY_NOISE**2 * tuning.PAPER_FPS**3
        return MotionModel(transition, np.diag(variances * dt))


def _first_noise(boxes: Floats) -> Floats:
    sigmas = np.full((len(boxes), 4), tuning.INITIAL_SIGMA)
    sigmas[:, :2] *= box_filter.extents(boxes)[:, None]
    return box_filter.diagonal(sigmas**2)
