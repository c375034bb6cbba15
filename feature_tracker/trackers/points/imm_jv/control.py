"""Image motion as the filter's control input.

The slow model says that a point moves with its layer of the scene, and the fast model that it
follows its own optical flow. Constant velocity alone cannot keep up with a shaking camera.
"""

import numpy as np

from feature_tracker.filters import imm, kalman
from feature_tracker.trackers.points.imm_jv import tuning
from feature_tracker.trackers.points.tuning import FLOW_VARIANCE, MEMBER_VARIANCE, STRANGER_VARIANCE
from feature_tracker.vision.motion.scene_motion import Motion


def apply_image_motion(
    models: imm.Models, motion: Motion, dt: float, by_layers: bool, by_flow: bool
) -> imm.Models:
    """Set each model's velocity for the coming step. Optical flow is the last model's input."""
    memory = np.ones(models.log_weights.shape)
    control, variance = np.zeros((*memory.shape, 2)), np.zeros(memory.shape)
    if by_layers:
        memory[motion.members, -1] = tuning.FAST_MEMORY
        memory[motion.members, 0] = 0
        unaccelerated = motion.layer_steps - motion.layer_changes
        control = motion.layer_steps[:, None] - memory[..., None] * unaccelerated[:, None]
        floor = np.where(motion.members, MEMBER_VARIANCE, STRANGER_VARIANCE)
        variance += (motion.layer_scatter + floor)[:, None]
    if by_flow:
        flowed = motion.flow_scores > 0
        memory[flowed, -1], variance[flowed, -1] = 0, FLOW_VARIANCE
        control[flowed, -1] = motion.flow_steps[flowed]
    means, covariances = kalman.apply_control(
        models.means, models.covariances, memory, control / dt, variance / dt**2
    )
    if by_flow:
        means[:, -1, :2] += motion.leaps
    return imm.Models(means, covariances, models.log_weights)
