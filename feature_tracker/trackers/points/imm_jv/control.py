"""Image motion as the filter's control input.

The slow model says that a point moves with the scene, and the fast model that it follows its own
frame-to-frame measurement. Constant velocity alone cannot keep up with a shaking camera.
"""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters.point_imm import Control
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters
from feature_tracker.trackers.points.measurements import OwnMotion
from feature_tracker.trackers.points.tuning import LAYER_STEP_VARIANCE
from feature_tracker.vision.motion.scene_motion import Motion


def control_input(
    velocities: Floats, motion: Motion, own: OwnMotion, dt: float, parameters: ImmJvParameters
) -> Control:
    """Return each model's step into the coming frame, given the tracks' last `velocities`."""
    shape = len(velocities), 2 if parameters.filter == "imm" else 1
    steps, memory, variances = np.empty((*shape, 2)), np.empty(shape), np.empty(shape)
    if parameters.scene_motion:
        steps[:], memory[:] = motion.steps[:, None], ~motion.inliers[:, None]
        variances[:] = motion.variances[:, None] + LAYER_STEP_VARIANCE
    else:
        steps[:], memory[:], variances[:] = dt * velocities[:, None], 1, 0
    if parameters.local_flow:
        fast = own.measurements.rows, -1
        steps[fast], memory[fast], variances[fast] = own.steps, 0, own.variances
    return Control(velocities, steps, memory, variances)
