"""`feature-tracker object` on a stereo bag of the room, whose boards stand still."""

import csv
from pathlib import Path

import numpy as np
import pytest

from feature_tracker.evaluation.rover import MOUNT
from feature_tracker.geometry.poses import inverted, pose_of, quaternion_of
from feature_tracker.io.sources.transforms import transform_of

from support.bags import bag_reader
from support.datasets import stamp_of, write_sensor_bag
from support.rooms import recorded

COUNT, BOX = 10, "290,80,70,90"
START = pose_of(np.array([5.0, -2, 0, 0, 0, 1]))
"""The base in odom at the first image."""


def base_at(time):
    return START @ MOUNT @ recorded("raw").room.pose(time) @ inverted(MOUNT)


def write_drive(moving=True, mounted=True):
    """The odometry's stamps lie between the images', so each is recorded after its image."""
    transforms = [transform_of("base_link", "optical", MOUNT)] * mounted
    for time in np.arange(-0.01, 0.5, 0.04) if moving else ():
        transforms.append(transform_of("odom", "base_link", base_at(time), stamp_of(time)))
    write_sensor_bag(Path("bag"), "/left/image", "/right/image", count=COUNT, transforms=transforms)


def write_path(times, shift=0.0):
    poses = [(stamp_of(time + shift) / 1e9, base_at(time)) for time in times]
    np.savetxt("path.tum", [[stamp, *pose[:3, 3], *quaternion_of(pose)] for stamp, pose in poses])


def assert_stands_still(output):
    rows = list(csv.DictReader(output.splitlines()))
    middle = recorded("raw").room.points(0, np.array([[325.0, 125]]))[0]
    positions = [[float(row[f"world_{axis}"]) for axis in "xyz"] for row in rows]
    np.testing.assert_allclose(positions, [(START @ MOUNT @ [*middle, 1])[:3]] * COUNT, atol=0.1)
    assert np.linalg.norm([float(rows[-2][f"world_v{axis}"]) for axis in "xyz"]) < 0.15
    assert 0 < float(rows[-2]["world_var_vx"]) < 0.1
    assert sum(name.startswith("world_") for name in rows[0]) == 6 + 21


@pytest.mark.parametrize("method", ["multi_object", "mean_shift", "point_cloud"])
def test_the_poses_come_from_a_bags_tf(command, method):
    write_drive()
    more = "--method", method, "--fixed-frame", "odom"
    status, output, messages = command("object", "bag", "--box", BOX, *more)
    assert (status, "warning" in messages) == (0, False)
    assert_stands_still(output)


def test_a_path_file_holds_the_base_as_odometry_writes_it(command):
    write_drive(moving=False)
    write_path(np.arange(-0.1, 0.6, 0.07))
    assert_stands_still(command("object", "bag", "--box", BOX, "--poses", "path.tum")[1])


def test_a_path_without_stamps_goes_by_its_lines(command):
    write_drive(moving=False)
    poses = [(base_at(time) @ MOUNT)[:3].ravel() for time in recorded("raw").stamps[: COUNT + 2]]
    np.savetxt("path.txt", poses)
    more = "--poses", "path.txt", "--poses-frame", "optical"
    _, output, messages = command("object", "bag", "--box", BOX, *more)
    assert_stands_still(output)
    assert "12 poses for 10 images" in messages


def test_without_a_transform_the_columns_are_empty_and_the_frames_are_named(command):
    write_drive(mounted=False)
    _, output, messages = command("object", "bag", "--box", BOX, "--fixed-frame", "odom")
    rows = list(csv.DictReader(output.splitlines()))
    assert {(row["world_x"], row["world_var_x"]) for row in rows} == {("", "")}
    assert all(row["z_m"] for row in rows)
    assert "no transform between 'odom' and 'optical'" in messages


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--poses path.tum", "no pose at the stamp of any image"),
        ("--poses path.tum --poses-frame lidar", "no transform between 'lidar' and 'optical'"),
        ("--poses-frame optical", "needs --poses"),
        ("--poses nothing.tum", "nothing.tum"),
    ],
)
def test_poses_that_cannot_serve_are_refused(command, more, words):
    write_drive(moving=False)
    write_path([0, 0.1], shift=100)
    status, _, messages = command("object", "bag", "--box", BOX, "-o", "out.csv", *more.split())
    assert (status, words in messages, Path("out.csv").exists()) == (2, True, False)


def test_a_bag_gets_the_nodes_topics(command):
    write_drive()
    more = "--fixed-frame", "odom", "-p", "target_id=0", "-o", "out.mcap"
    assert command("object", "bag", "--box", BOX, *more)[0] == 0
    with bag_reader(Path("out.mcap")) as bag:
        counts = {each.topic.rpartition("/")[2]: each.msgcount for each in bag.connections}
    assert (counts["states"], counts["tracked_detections_3d"]) == (COUNT, COUNT)
    assert counts["target_pose"] >= COUNT - 1
