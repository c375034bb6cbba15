"""The base's odometry, from a camera's that is exact."""

from dataclasses import replace

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.evaluation.rover import MOUNT, base_pose, base_twist
from feature_tracker.geometry.poses import OPTICAL_IN_BODY, inverted, pose_of, velocity_of
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.runtime.base_odometry import BaseOdometry
from feature_tracker.runtime.stream_parameters import OdometryStreamParameters
from feature_tracker.runtime.transform_tree import TransformTree

from support.drives import CAMERA
from support.rooms import MOUNT as IMU_MOUNT
from support.rooms import STEP

SPREAD = np.diag([0, 0, 0, 0, 0.01, 0.0])


class Robot:
    def __init__(self, path=base_pose, mount=lambda time: MOUNT, with_tf=True, **options):
        self.path, self.mount, self.options = path, mount, OdometryStreamParameters(**options)
        self.warnings, self.count, self.start, self.gravity = [], 0, 0, None
        self.gap_ns = 0
        self.tree = TransformTree(self.warn)
        self.base = BaseOdometry(self.tree, self.warn)
        if with_tf:
            self.send_mount()

    def warn(self, cause, text):
        self.warnings.append(text)

    def send_mount(self, mount=MOUNT, stamp=None):
        self.tree.add([transform_of("base_link", "optical", mount, stamp)])

    def camera(self, count):
        return self.path(count * STEP) @ self.mount(count * STEP)

    def step(self):
        count, self.count = self.count, self.count + 1
        now, before = self.camera(count), self.camera(max(count - 1, self.start))
        velocity = velocity_of(inverted(before) @ now, STEP)
        status = ft.Status.TRACKED if count > self.start else ft.Status.NEW
        pose, none = inverted(self.camera(self.start)) @ now, ft.PointTracks.empty()
        odometry = ft.Odometry(pose, 0 * SPREAD, velocity, SPREAD, 1.0, status, none)
        frame = FrameSet(
            None, count + self.gap_ns, count * STEP, frame_id="optical", calibration=CAMERA
        )
        if self.gravity is not None:
            bend = (self.camera(count + 1) - 2 * now + self.camera(count - 1))[:3, 3] / STEP**2
            force = IMU_MOUNT.T @ now[:3, :3].T @ (bend + self.gravity)
            frame = replace(frame, imu=np.array([[0, 0, 0, 0, *force]]))
        return self.base.update(frame, odometry, count == self.start, self.options)

    def run(self, count):
        return [self.step() for _ in range(count)]


def assert_near(found, expected, tolerance=1e-9):
    np.testing.assert_allclose(found, expected, atol=tolerance)


@pytest.mark.parametrize("planar", [False, True])
def test_the_base_has_its_own_pose_and_twist_also_in_a_turn_on_the_spot(planar):
    for count, base in enumerate(Robot(planar=planar).run(40)):
        assert (base.odom_frame, base.base_frame, base.stamp_ns) == ("odom", "base_link", count)
        assert_near(base.pose, base_pose(count * STEP))
        assert_near(base.twist, base_twist((count - 0.5) * STEP) * (count > 0))


def test_an_uncertain_turn_of_the_camera_makes_the_speed_of_the_base_uncertain():
    robot = Robot(with_tf=False)
    robot.send_mount(pose_of(np.array([2.0, 0, 0, 0, 0, 0])) @ OPTICAL_IN_BODY)
    covariance = robot.step().twist_covariance
    assert_near(covariance[np.ix_((1, 5), (1, 5))], [[0.04, -0.02], [-0.02, 0.01]], 1e-8)


def test_without_tf_the_camera_starts_out_looking_along_x():
    first, *_, last = Robot(mount=lambda time: OPTICAL_IN_BODY, with_tf=False).run(20)
    assert first.base_frame == "optical"
    assert_near(first.pose[:3, 1:3].T, [[0, 0, -1], [1, 0, 0]])
    assert_near(last.pose, base_pose(19 * STEP) @ OPTICAL_IN_BODY)


@pytest.mark.parametrize("base_frame", ["", "/base_link"])
def test_late_tf_gives_the_pose_that_timely_tf_would_have_given(base_frame):
    robot = Robot(with_tf=False, base_frame=base_frame)
    early = robot.run(10)[-1]
    assert early is None if base_frame else early.base_frame == "optical"
    assert ("between 'base_link' and 'optical'" in "".join(robot.warnings)) == bool(base_frame)
    robot.send_mount()
    base = robot.step()
    assert_near(base.pose, base_pose(10 * STEP))
    assert_near(base.twist, base_twist(0))


def test_neither_a_restart_nor_a_new_mount_moves_the_base():
    robot = Robot()
    before = robot.run(10)[-1]
    robot.start = 10
    assert_near(robot.step().pose, before.pose)
    before = robot.step()
    assert_near(before.pose, base_pose(10 * STEP))
    robot.send_mount(pose_of(np.array([1, 1, 1, 0, 0, 0.0])) @ MOUNT)
    assert np.linalg.norm((robot.step().pose - before.pose)[:3, 3]) < 0.05


def test_a_camera_that_pans_on_a_still_base():
    def mount(time):
        return pose_of(np.array([0, 0, 0, 0, 0, time])) @ MOUNT

    robot = Robot(lambda time: np.eye(4), mount, with_tf=False, base_frame="base_link")
    for count in range(10):
        robot.send_mount(mount(count * STEP), count)
        base = robot.step()
        assert_near(base.pose, np.eye(4))
        assert_near(base.twist, 0)


@pytest.mark.parametrize("with_tf", [True, False])
def test_planar_keeps_a_climbing_camera_on_the_ground(with_tf):
    def climb(time):
        return pose_of(np.array([time, 0, 0.1 * time, 0.05 * time, -0.1 * time, 0]))

    mount = MOUNT if with_tf else OPTICAL_IN_BODY
    base = Robot(climb, lambda time: mount, with_tf, planar=True).run(21)[-1]
    body = base.pose if with_tf else base.pose @ inverted(OPTICAL_IN_BODY)
    assert_near(body[2], (0, 0, 1, 0))
    assert body[0, 3] == pytest.approx(1, abs=0.01)
    assert np.count_nonzero(np.abs(base.twist) > 1e-12) <= 3
    assert np.linalg.eigvalsh(base.twist_covariance)[0] > 0


def test_gravity_levels_odom_at_once_for_a_robot_at_rest_on_a_slope():
    slope = pose_of(np.array([0, 0, 0, 0, -0.2, 0.0])) @ pose_of(np.array([0, 0, 0, 0.1, 0, 0.0]))
    robot = Robot(lambda time: slope)
    robot.gravity = (0, 0, 9.81)
    for base in robot.run(30):
        assert_near(base.pose, slope)


def test_a_robot_that_starts_while_it_speeds_up_is_level_soon_after_one_second():
    robot = Robot(lambda time: pose_of(np.array([time**2, 0, 0, 0, 0, 0])))
    robot.gravity = (0, 0, 9.81)
    tilts = np.array([base.pose[2, 0] for base in robot.run(45)])
    assert abs(tilts[0]) > 0.15
    assert np.abs(np.diff(tilts)).max() < 0.016
    assert abs(tilts[-1]) < 1e-6


@pytest.mark.parametrize("gravity", [(0, 0, 0), (0.1, 0, 1), (np.nan, 0, 9.8)])
def test_accelerations_that_are_not_gravity_level_nothing(gravity):
    robot = Robot(lambda time: np.eye(4))
    robot.gravity = gravity
    assert_near(robot.run(30)[-1].pose, np.eye(4))


@pytest.mark.parametrize("before", [0, 10])
def test_the_pose_goes_on_from_where_it_was_set(before):
    robot, wanted = Robot(), pose_of(np.array([5, 6, 0, 0, 0, 2.0]))
    robot.run(before)
    robot.base.set_pose(wanted, 4 * np.eye(6))
    base = robot.run(3)[-1]
    since = inverted(base_pose(max(before - 1, 0) * STEP)) @ base_pose((before + 2) * STEP)
    assert_near(base.pose, wanted @ since)
    assert base.covariance[2, 2] == pytest.approx(4, abs=0.1)


def test_the_trail_is_bounded_and_a_still_robot_adds_nothing_to_it():
    assert len(Robot(path_length=5).run(30)[-1].trail) == 5
    assert [stamp for stamp, _ in Robot(lambda time: np.eye(4)).run(30)[-1].trail] == [0, 29]


def test_a_head_that_pans_while_the_tracker_restarts_moves_no_base():
    def head(time):
        return pose_of(np.array([0, 0, 0, 0, 0, 10 * time])) @ MOUNT

    robot = Robot(lambda time: np.eye(4), head, with_tf=False, base_frame="base_link")
    for count in range(6):
        robot.start = 3 * (count >= 3)
        robot.send_mount(head(count * STEP), count)
        base = robot.step()
        assert_near(base.pose, np.eye(4))
        assert_near(base.twist, 0)


def test_a_pose_that_is_set_before_tf_comes_holds_for_the_new_base():
    robot, place = Robot(with_tf=False), pose_of(np.array([5.0, 5, 0, 0, 0, 1]))
    robot.base.set_pose(place, np.zeros((6, 6)))
    robot.run(5)
    robot.send_mount()
    assert_near(robot.step().pose, place @ base_pose(5 * STEP))
    assert "the base is now 'base_link' in place of 'optical'" in robot.warnings[0]


def test_the_covariance_after_a_gap_grows_with_its_length():
    def heading_variance(seconds):
        robot = Robot()
        robot.step()
        robot.start, robot.gap_ns = robot.count, seconds * 10**9
        return robot.step().covariance[3:, 3:].trace()

    assert heading_variance(20) == pytest.approx(100 * heading_variance(2), rel=0.01)


def test_a_joint_whose_transform_has_stopped_is_named():
    robot = Robot(with_tf=False, base_frame="base_link")
    robot.send_mount(stamp=-2 * 10**9)
    assert robot.step() is not None
    assert "the latest transform of 'optical' on /tf is over a second older" in robot.warnings[0]
