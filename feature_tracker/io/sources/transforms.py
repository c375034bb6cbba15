"""Transforms from TF messages, and from a calibration for a dataset that has no TF."""

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.transforms import Transform
from feature_tracker.geometry.poses import inverted, quaternion_of, rigid
from feature_tracker.io.formats.ros_types import TFMessage, stamp_ns

DATASET_FRAMES = {"image": "camera", "right": "camera_right", "depth": "camera", "imu": "imu"}
"""The frame ids of a recording that has none of its own, by sensor."""


def transforms_in(message: TFMessage, is_static: bool) -> list[Transform]:
    transforms = []
    for item in message.transforms:
        shift, turn = item.transform.translation, item.transform.rotation
        numbers = (shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w)
        frames = item.header.frame_id, item.child_frame_id
        transforms.append(Transform(*frames, *numbers, stamp_ns(item.header.stamp), is_static))
    return transforms


def mounts_of(calibration: Calibration) -> tuple[Transform, ...]:
    """Return the right camera and the IMU as static children of the left camera, where known."""
    poses: dict[str, Floats] = {}
    if calibration.right:
        turn = np.reshape(calibration.rotation, (3, 3))
        poses["right"] = inverted(rigid(turn, np.array(calibration.translation)))
    if calibration.camera_from_imu:
        turn = np.reshape(calibration.camera_from_imu, (3, 3))
        poses["imu"] = rigid(turn, np.array(calibration.imu_position))
    return tuple(
        transform_of(DATASET_FRAMES["image"], DATASET_FRAMES[sensor], pose)
        for sensor, pose in poses.items()
    )


def transform_of(parent: str, child: str, pose: Floats, stamp_ns: int | None = None) -> Transform:
    """Return a 4 x 4 pose as a transform, which is static if it has no stamp."""
    shift, turn = tuple(pose[:3, 3].tolist()), tuple(quaternion_of(pose).tolist())
    return Transform(parent, child, shift, turn, stamp_ns or 0, is_static=stamp_ns is None)
