import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from feature_tracker.geometry import poses

AXIS = np.array([2.0, -1, 2]) / 3
VECTORS = [np.array([1, -2, 0.5, *(angle * AXIS)]) for angle in (0, 1e-9, 0.3, 2, np.pi - 1e-7)]


def generator(twist):
    matrix = np.zeros((4, 4))
    matrix[:3, :3], matrix[:3, 3] = poses.cross_matrix(twist[3:]), twist[:3]
    return matrix


@pytest.mark.parametrize("vector", VECTORS)
def test_vectors_quaternions_and_velocities_lead_back_to_their_pose(vector):
    pose = poses.pose_of(vector)
    np.testing.assert_allclose(
        pose[:3, :3], Rotation.from_rotvec(vector[3:]).as_matrix(), atol=1e-12
    )
    np.testing.assert_allclose(poses.vector_of(pose), vector, atol=1e-9)
    for same in (
        poses.pose_from_quaternion(vector[:3], poses.quaternion_of(pose)),
        poses.step_at(poses.velocity_of(pose, 0.1), 0.1),
        np.linalg.inv(poses.inverted(pose)),
        expm(0.1 * generator(poses.twist_of(pose, 0.1))),
    ):
        np.testing.assert_allclose(same, pose, atol=1e-8)


def test_the_adjoint_carries_a_twist_into_the_parent_frame():
    pose, twist = poses.pose_of(VECTORS[3]), np.arange(6.0)
    expected = pose @ generator(twist) @ np.linalg.inv(pose)
    np.testing.assert_allclose(generator(poses.adjoint(pose) @ twist), expected, atol=1e-12)


def test_a_stretched_rotation_is_made_one_again():
    pose = poses.pose_of(VECTORS[2])
    stretched = pose @ np.diag([1 + 1e-6, 1, 1 - 1e-6, 1])
    np.testing.assert_allclose(poses.orthonormalised(stretched), pose, atol=1e-11)
