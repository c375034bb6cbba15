"""Rigid poses as 4 x 4 matrices. A six-vector is x, y, z and then a rotation vector."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.egomotion import rotation_matrix

OPTICAL_IN_BODY = np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
"""The pose of an optical frame (z ahead, y down) in a body frame (x ahead, z up)."""
_IDENTITY = np.eye(4)


@dataclass(frozen=True)
class UncertainPose:
    """A pose, and the 6 x 6 covariance of its error in the axes of its child frame."""

    pose: Floats
    covariance: Floats


def rigid(rotation: Floats, translation: Floats | float = 0.0) -> Floats:
    """Return the pose that maps a point p to `rotation` p + `translation`."""
    pose = _IDENTITY.copy()
    pose[:3, :3], pose[:3, 3] = rotation, translation
    return pose


def pose_of(vector: Floats) -> Floats:
    """Return the pose with the translation and the rotation vector of a six-vector."""
    return rigid(rotation_matrix(vector[3:]), vector[:3])


def vector_of(pose: Floats) -> Floats:
    """Return a pose's translation and rotation vector: the inverse of `pose_of`."""
    (xx, xy, xz, x), (yx, yy, yz, y), (zx, zy, zz, z) = pose[:3].tolist()
    axis, cosine = ((zy - yz) / 2, (xz - zx) / 2, (yx - xy) / 2), (xx + yy + zz - 1) / 2
    if cosine < 0:  # near half a turn, the sine no longer tells the axis
        return np.array([x, y, z, *Rotation.from_matrix(pose[:3, :3].copy()).as_rotvec()])
    sine = math.hypot(*axis)
    scale = math.atan2(sine, cosine) / sine if sine else 1.0
    return np.array([x, y, z, *(scale * part for part in axis)])


def pose_from_quaternion(translation: ArrayLike, quaternion: ArrayLike) -> Floats:
    """Return the pose with this translation and this x, y, z, w, which need not be of length 1."""
    return rigid(Rotation.from_quat(quaternion).as_matrix(), np.asarray(translation))


def quaternion_of(pose: Floats) -> Floats:
    """Return a pose's rotation as x, y, z, w, with w not negative."""
    vector = vector_of(pose)[3:]
    half = math.hypot(*vector) / 2
    return np.append(vector * (math.sin(half) / half / 2 if half else 0.5), math.cos(half))


def inverted(pose: Floats) -> Floats:
    back = pose[:3, :3].T
    return rigid(back, -back @ pose[:3, 3])


def interpolated(start: Floats, end: Floats, share: float) -> Floats:
    """Return the pose that lies this share of the way from `start` to `end`."""
    result: Floats = start @ pose_of(share * vector_of(inverted(start) @ end))
    return result


def orthonormalised(pose: Floats) -> Floats:
    """Return a pose without the rounding errors that a long product of poses gathers."""
    rotation = pose[:3, :3]
    return rigid(1.5 * rotation - 0.5 * rotation @ rotation.T @ rotation, pose[:3, 3])


def cross_matrix(vector: Floats) -> Floats:
    """Return the matrix that multiplies as the cross product with `vector` does."""
    x, y, z = vector.tolist()
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def adjoint(pose: Floats) -> Floats:
    """Return the 6 x 6 map of small motions from a pose's child frame into its parent frame."""
    matrix = np.zeros((6, 6))
    matrix[:3, :3] = matrix[3:, 3:] = pose[:3, :3]
    matrix[:3, 3:] = cross_matrix(pose[:3, 3]) @ pose[:3, :3]
    return matrix


def velocity_of(step: Floats, dt: float) -> Floats:
    """Return a step over its time, in the axes at its end. A step maps its end into its start."""
    return vector_of(inverted(step)) / -dt


def step_at(velocity: Floats, dt: float) -> Floats:
    """Return the step that has this velocity: the inverse of `velocity_of`."""
    return inverted(pose_of(-dt * velocity))


def twist_of(step: Floats, dt: float) -> Floats:
    """Return the constant velocity, in the moving frame's own axes, that makes this step.

    Unlike `velocity_of`, it has no sideways part for a vehicle that drives along an arc.
    """
    vector = vector_of(step)
    half, spin = math.hypot(*vector[3:]) / 2, cross_matrix(vector[3:])
    bend = (1 - half / math.tan(half)) / (2 * half) ** 2 if half > 1e-4 else 1 / 12
    vector[:3] = (np.eye(3) - spin / 2 + bend * spin @ spin) @ vector[:3]
    return vector / dt
