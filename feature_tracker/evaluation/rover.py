"""A wheeled robot in the rendered room, with a camera that is mounted off-centre and tilted."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.evaluation.room import Room, warehouse
from feature_tracker.geometry.poses import OPTICAL_IN_BODY, inverted, pose_of, vector_of

MOUNT = pose_of(np.array([0.3, -0.15, 0.4, 0.03, 0.15, 0.1])) @ OPTICAL_IN_BODY
"""The pose of the camera's optical frame on the base."""
ARC_SECONDS = 1.0
"""For so long the robot drives along an arc. After that it turns on the spot."""
_SPEED, _ARC_RATE, _SPOT_RATE = 0.4, -0.3, 0.4


def base_twist(time: float) -> Floats:
    """Return the base's velocity in its own axes."""
    driving = time <= ARC_SECONDS
    return np.array([_SPEED * driving, 0, 0, 0, 0, _ARC_RATE if driving else _SPOT_RATE])


def base_pose(time: float) -> Floats:
    """Return the base's pose in the frame that it had at the time 0."""
    heading, radius = _ARC_RATE * min(time, ARC_SECONDS), _SPEED / _ARC_RATE
    x, y = radius * np.sin(heading), radius * (1 - np.cos(heading))
    return pose_of(np.array([x, y, 0, 0, 0, heading + _SPOT_RATE * max(time - ARC_SECONDS, 0)]))


def rover_room(calibration: Calibration) -> Room:
    """Return the warehouse as the robot's camera sees it."""
    return Room(warehouse(), calibration, _camera_path)


def _camera_path(time: float) -> tuple[Floats, Floats]:
    vector = vector_of(inverted(OPTICAL_IN_BODY) @ base_pose(time) @ MOUNT)
    return vector[3:], vector[:3] - (0, -0.6, 0.5)
