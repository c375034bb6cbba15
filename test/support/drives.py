"""The rendered robot's drive, at a size that keeps the odometry's tests quick."""

import numpy as np

import feature_tracker as ft
from feature_tracker.evaluation.rover import rover_room
from feature_tracker.geometry.poses import inverted, vector_of

from support.rooms import MOUNT, STEP, Recorded
from support.shared_cache import shared

CAMERA = ft.Calibration.pinhole((256, 192), 190, baseline=0.15).with_imu(MOUNT)


def filmed(room, count, stereo=False):
    stamps = STEP * np.arange(count)
    return Recorded(
        room,
        stamps,
        [room.left(stamp) for stamp in stamps],
        [room.right(stamp) for stamp in stamps] if stereo else [],
        [room.depth(stamp, noise=0.002) for stamp in stamps],
        [room.gyro(stamp - STEP, stamp) for stamp in stamps],
    )


@shared
def drive():
    """One second along an arc, and one of a turn on the spot."""
    return filmed(rover_room(CAMERA), 41)


def pose_errors(poses, truths):
    """Return the errors of the positions in metres, and of the rotations in degrees."""
    errors = [vector_of(inverted(truth) @ pose) for pose, truth in zip(poses, truths, strict=True)]
    shifts, turns = np.linalg.norm(np.reshape(errors, (-1, 2, 3)), axis=2).T
    return shifts, np.degrees(turns)
