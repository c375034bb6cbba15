"""Image motion as the filter's control input.

The slow model says that a point moves with its layer of the scene, and the fast model that it
follows its own optical flow. Constant velocity alone cannot keep up with a shaking camera.
"""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.filters import imm, kalman
from feature_tracker.trackers.points.imm_jv import tuning
from feature_tracker.trackers.points.tuning import FLOW_VARIANCE, MEMBER_VARIANCE, STRANGER_VARIANCE
from feature_tracker.vision.motion.scene_motion import Motion


def apply_image_motion(
    models: imm.Models,
    motion: Motion,
    velocities: Floats,
    dt: float,
    by_layers: bool,
    by_flow: bool,
) -> imm.Models:
    """Set each model's velocity for the coming step. Optical flow is the last model's input."""
    memory = np.ones(models.log_weights.shape)
    control, variance = np.zeros((*memory.shape, 2)), np.zeros(memory.shape)
    if by_layers:
        memory[motion.inliers, -1] = tuning.FAST_MEMORY
        memory[motion.inliers, 0] = 0
        control = motion.steps[:, None] - memory[..., None] * dt * velocities[:, None]
        floor = np.where(motion.inliers, MEMBER_VARIANCE, STRANGER_VARIANCE)
        variance += (motion.variances + floor)[:, None]
    if by_flow:
        flowed = motion.flow_correlations > 0
        memory[flowed, -1], variance[flowed, -1] = 0, FLOW_VARIANCE
        control[flowed, -1] = motion.flow_steps[flowed]
    means, covariances = kalman.apply_control(
        models.means, models.covariances, memory, control / dt, variance / dt**2
    )
    return imm.Models(means, covariances, models.log_weights)
