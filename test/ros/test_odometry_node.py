import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Image, Imu
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

import feature_tracker as ft
from feature_tracker.evaluation.rover import MOUNT, base_pose, base_twist
from feature_tracker.geometry.poses import OPTICAL_IN_BODY, inverted, pose_from_quaternion
from feature_tracker.io.sinks.odometry_messages import tf_message
from feature_tracker.io.sources.transforms import transform_of, transforms_in
from feature_tracker.msg import PointTracks
from feature_tracker.ros.conversions import build
from feature_tracker.srv import SetPose

from support.datasets import robot_transforms, stamp_of, write_euroc, write_sensor_bag
from support.rig import Rig
from support.rooms import MOUNT as IMU_MOUNT
from support.rooms import STEP
from support.ros import values_of
from support.rover import Rover, pose_in, twist_in


def assert_at(message, pose):
    np.testing.assert_allclose(pose_in(message), pose, atol=0.01)


def test_the_base_has_the_right_pose_twist_transform_and_path(bench):
    rover = Rover(bench, path_length=15)
    paths = bench.listen(Path, "visual_odometry/path")
    messages = rover.play(range(41))
    for index, message in enumerate(messages):
        assert (message.header.frame_id, message.child_frame_id) == ("odom", "base_link")
        assert_at(message, base_pose(index * STEP))
    truth = [base_twist((index - 0.5) * STEP) for index in range(1, 41)]
    misses = np.array([twist_in(message) for message in messages[1:]]) - truth
    assert np.abs(misses[20:].mean(axis=0)).max() < 0.005  # while the camera swings at 0.13 m/s
    spreads = np.reshape([message.twist.covariance for message in messages[1:]], (-1, 6, 6))
    assert np.mean(np.abs(misses) < 2 * np.sqrt(spreads.diagonal(0, 1, 2))) > 0.9

    bench.until(lambda: len(rover.tf) == 41 and paths and paths[-1].header == messages[-1].header)
    for sent, message in zip(rover.tf, messages, strict=True):
        (transform,) = transforms_in(sent, is_static=False)
        assert (sent.transforms[0].header, transform.child) == (message.header, "base_link")
        pose = pose_from_quaternion(transform.translation, transform.rotation)
        np.testing.assert_allclose(pose, pose_in(message), atol=1e-12)
    assert (len(paths[-1].poses), paths[-1].poses[-1].pose) == (15, messages[-1].pose.pose)
    assert "parent" not in bench.log


def test_without_tf_it_reports_the_camera_and_with_late_tf_the_base(bench):
    rover = Rover(bench, with_mount=False)
    last = rover.play(range(10))[-1]
    assert last.child_frame_id == "optical"
    assert_at(last, OPTICAL_IN_BODY @ inverted(MOUNT) @ base_pose(9 * STEP) @ MOUNT)
    rover.send_mount()
    last = rover.play(range(10, 14))[-1]
    assert last.child_frame_id == "base_link"
    assert_at(last, base_pose(13 * STEP))


def test_a_named_base_waits_for_its_transform_and_says_so(bench):
    rover = Rover(bench, with_mount=False, base_frame="base_link", planar=True, publish_tf=False)
    rover.send(range(5), answers=bench.listen(PointTracks, "visual_odometry/tracks"))
    assert "no transform between 'base_link' and 'optical'" in bench.log
    assert not rover.odom
    rover.send_mount()
    last = rover.play(range(5, 12))[-1]
    assert_at(last, base_pose(11 * STEP))
    assert (last.pose.pose.position.z, last.twist.twist.angular.y) == pytest.approx((0, 0))
    assert not rover.tf


def test_no_restart_makes_the_pose_jump(bench):
    rover = Rover(bench)
    rover.play(range(8))
    rover.play(range(7, 12), delay=30)  # the camera has stopped for a while
    assert_at(rover.odom[-1], base_pose(11 * STEP))
    rover.play(range(5))  # a bag has looped
    assert bench.call(Trigger, "visual_odometry/reset").success
    rover.play(range(4, 8), delay=STEP)
    rover.calibrate(ft.Calibration.pinhole((200, 192), 190, (127.5, 95.5)))
    rover.play(range(7, 10), delay=2 * STEP, change=lambda image: image[:, :200].copy())
    assert_at(rover.odom[-1], base_pose(11 * STEP) @ base_pose(9 * STEP))
    poses = np.array([pose_in(message) for message in rover.odom])
    assert np.abs(np.diff(poses, axis=0)).max() < 0.025
    assert values_of(bench.diagnosis())["resets"] == 4
    assert rover.odom[8].twist.covariance[0] > 1  # the speed is not known at a restart


def test_diagnostics_say_when_it_coasts_and_when_it_is_lost(bench):
    rover = Rover(bench, lost_after=0.3, warn_silence=0.0)
    rover.play(range(5))
    for frames, level, word in (range(5, 8), 1, "coasting"), (range(8, 13), 2, "lost"):
        bench.diagnosis()  # a report has just gone out, so the next covers these frames
        rover.play(frames, change=lambda image: 0 * image)
        status = bench.diagnosis(lambda status, word=word: status.message.startswith(word))
        assert (status.level, values_of(status)["quality"]) == (bytes([level]), 0)
    assert_at(rover.play(range(13, 20))[-1], base_pose(19 * STEP))


def test_the_pose_can_be_set_and_a_bad_one_is_refused(bench):
    rover, request = Rover(bench), PoseWithCovarianceStamped()
    rover.play(range(4))

    def answer():
        return bench.call(SetPose, "visual_odometry/set_pose", pose=request)

    request.pose.pose.position.y = float("nan")
    assert "must be numbers" in answer().message
    request.pose.pose.position.y, request.pose.pose.orientation.z = 7.0, 1.0
    assert "unit quaternion" in answer().message
    request.pose.pose.orientation.w, request.header.frame_id = 0.0, "map"
    assert "must be in 'odom'" in answer().message
    assert_at(rover.play(range(4, 6))[-1], base_pose(5 * STEP))
    request.header.frame_id = "odom"
    assert answer().success
    wanted = pose_from_quaternion((0, 7, 0), (0, 0, 1, 0))
    assert_at(rover.play(range(6, 9))[-1], wanted @ base_pose(3 * STEP))


def test_a_base_that_has_a_parent_gets_no_second_one(bench):
    rover = Rover(bench)
    wheels = build(tf_message([transform_of("odom", "base_link", np.eye(4), stamp_of(0))]))
    bench.publisher(TFMessage, "/tf").publish(wheels)
    bench.pause(0.2)
    assert_at(rover.play(range(5))[-1], base_pose(4 * STEP))
    bench.pause(0.2)
    assert rover.tf == [wheels]
    assert "another node gives that frame the parent 'odom'" in bench.log


def test_one_camera_alone_ends_the_node_with_what_is_needed(bench):
    assert bench.start("visual_odometry").wait(30) == 2
    assert "set use_right or use_depth" in bench.log


def test_without_tf2_msgs_it_says_so_and_publishes_odometry(bench, tmp_path, monkeypatch):
    (tmp_path / "tf2_msgs.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    bench.start("visual_odometry", use_right=True)
    heard = bench.listen(Odometry, "visual_odometry/odom")
    bench.start("replay", input=str(write_euroc(tmp_path / "in")), loop=True)
    bench.until(lambda: any(message.pose.pose.position.y < -0.05 for message in heard))
    assert bench.log.count("tf2_msgs is not installed") == 2


def test_a_missing_transform_of_the_imu_names_both_frames(bench):
    Rig(bench, "imu").play(31)
    assert "no transform between 'optical' and 'imu'" in bench.log


@pytest.mark.parametrize("kind", ["bag", "dataset"])
def test_replay_publishes_a_recordings_frames_and_transforms(bench, tmp_path, kind):
    transforms, path = robot_transforms(with_wheels=True), tmp_path / "in"
    if kind == "bag":
        write_sensor_bag(path, "/left/image", "/right/image", imu="/imu", transforms=transforms)
    bench.start("replay", input=str(path if kind == "bag" else write_euroc(path)))
    static, latched = [], QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    moving = bench.listen(TFMessage, "/tf") if kind == "bag" else []
    imu, right = bench.listen(Imu, "imu"), bench.listen(Image, "right/image")
    bench.node.create_subscription(TFMessage, "/tf_static", static.append, latched)
    left = bench.listen(Image, "image")
    bench.until(lambda: len(left) == 6 and static and imu and right)
    frames = [each[0].header.frame_id for each in (left, right, imu)]
    mounts = transforms_in(static[-1], is_static=True)
    if kind == "bag":
        assert (frames, mounts) == (["optical", "optical", "gyro"], transforms[:2])
        bench.until(lambda: [t for m in moving for t in transforms_in(m, False)] == transforms[2:])
        return
    assert frames == ["camera", "camera_right", "imu"]
    assert [(each.parent, each.child) for each in mounts] == [
        ("camera", name) for name in frames[1:]
    ]
    assert mounts[0].translation[0] == pytest.approx(0.15, abs=0.002)
    np.testing.assert_allclose(
        pose_from_quaternion(0, mounts[1].rotation)[:3, :3], IMU_MOUNT, atol=1e-9
    )
