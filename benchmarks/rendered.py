"""A rig and a path for the rendered room."""

import numpy as np
from scipy.spatial.transform import Rotation

import feature_tracker as ft
from feature_tracker.core.intrinsics import Intrinsics

RATE, ROUND = 20, 40
"""Frames a second, and frames after which `circling` repeats itself."""
DEPTH_NOISE = 0.003


def raw_pair(scale=1):
    """Return an unrectified pair of 11 cm, at a multiple of 640 x 480."""
    left, right = (
        Intrinsics(
            (640 * scale, 480 * scale),
            (focal, 0, x, 0, focal, y, 0, 0, 1),
            distortion=(-0.25, 0.06),
        )
        for focal, x, y in np.multiply(scale, ((460, 317, 242), (465, 326, 233))).tolist()
    )
    turn = Rotation.from_rotvec((0.01, 0.02, -0.02)).as_matrix()
    return ft.Calibration(left).with_right(right, turn, (-0.11, 0.002, 0.001))


def circling(time):
    phase = 2 * np.pi * time * RATE / ROUND
    circle = np.array([np.sin(phase), np.cos(phase), np.sin(2 * phase)])
    return circle * (0.05, 0.25, 0.03), circle * (0.2, 0.05, 0.05)


def sensor_inputs(room, sensor, stamp):
    """Return the keywords of `update` that give it this sensor."""
    if sensor == "gyro":
        return {"gyro": room.gyro(stamp - 1 / RATE, stamp)}
    return {sensor: room.right(stamp) if sensor == "right" else room.depth(stamp, DEPTH_NOISE)}
