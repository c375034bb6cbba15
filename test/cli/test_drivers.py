"""The command on bags in the dialects of real drivers."""

import csv
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.room import Room, stroll, warehouse

from support import drivers
from support.drivers import CAMERA, DEPTH_CAMERA, DEPTH_MOUNT, image, imu, info, mount
from support.rooms import recorded

LEFT = "/cam/rgb/image_raw"


def last_frame(output):
    """Return a function that gives a column of the last frame's rows as numbers."""
    rows = [row for row in csv.DictReader(output.splitlines()) if row["frame"] == "5"]
    return lambda name: np.array([float(row.get(name) or "nan") for row in rows])


@pytest.fixture
def run(command):
    def run(others, *flags, left=LEFT, **left_info):
        def topics(k):
            beside = f"{left.rpartition('/')[0]}/camera_info"
            return {beside: info(CAMERA, **left_info), **others(k), left: image(recorded().left[k])}

        drivers.write_driver_bag(Path("bag"), topics)
        status, output, said = command("points", "bag", *flags)
        assert status == 0, said
        return last_frame(output), said

    return run


def depth_errors(column):
    """Return the share of the points that have a depth, and of those the share that is 3% off."""
    pixels, depths = np.column_stack([column("x"), column("y")]), column("z_m")
    errors = np.abs(depths / recorded().room.points(0.25, pixels)[:, 2] - 1)
    return np.isfinite(depths).mean(), np.mean(errors[np.isfinite(errors)] > 0.03) if np.isfinite(
        errors
    ).any() else 0


def assert_depths_are_true(column, scale=1.0):
    known, wrong = depth_errors(lambda name: column(name) / (scale if name == "z_m" else 1))
    assert (known > 0.7, wrong < 0.15) == (True, True), (known, wrong)


def unregistered(k, with_tf=True, with_info=True, frame="infrared"):
    topics = {"/cam/depth/camera_info": info(DEPTH_CAMERA, frame)} if with_info else {}
    topics |= {"/tf_static": mount("optical", frame, DEPTH_MOUNT)} if with_tf else {}
    return topics | {"/cam/depth/image_raw": image(drivers.unregistered_depths()[k], frame)}


def test_the_depth_of_another_camera_is_registered_through_tf(run):
    column, said = run(unregistered)
    assert_depths_are_true(column)
    assert "warning" not in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"with_tf": False}, "no transform between 'infrared' and 'optical'"),
        ({"with_info": False}, "has no camera_info"),
        ({"with_tf": False, "frame": "0"}, "its camera_info is of another camera"),
    ],
)
def test_depth_that_cannot_be_registered_is_refused_with_the_reason(run, options, words):
    column, said = run(lambda k: unregistered(k, **options))
    assert (depth_errors(column)[0], words in said, "depth_registered" in said) == (0, True, True)


@pytest.mark.parametrize(
    ("topic", "flags"),
    [("/cam/depth_registered/image", ()), ("/cam/depth/image", ("-p", "depth_registered=true"))],
)
def test_a_name_or_a_parameter_says_that_depth_with_its_own_frame_is_registered(run, topic, flags):
    assert_depths_are_true(run(lambda k: {topic: image(recorded().depth[k], "other")}, *flags)[0])


def test_decimated_and_padded_depth_goes_by_its_camera_info_and_is_preferred(run):
    small = ft.Calibration.pinhole((144, 100), 100, center=(198.5 / 3, 148.5 / 3))

    def topics(k):
        decimated = np.pad(recorded().depth[k][1::3, 1::3], ((0, 0), (0, 11)))
        return unregistered(k, with_tf=False) | {
            "/cam/depth_to_rgb/camera_info": info(small),
            "/cam/depth_to_rgb/image_raw": image(decimated),
        }

    assert_depths_are_true(run(topics)[0])


def pair(tx):
    def topics(k):
        right = image(recorded().right[k])
        return {"/cam/right/camera_info": info(CAMERA, tx=tx), "/cam/right/image_raw": right}

    return topics


@pytest.mark.parametrize(("left", "right"), [(0, 45), (45, 0), (-45, 0), (-45, -45), (45, 45)])
def test_the_baseline_may_be_on_either_side_with_either_sign(run, left, right):
    column, said = run(pair(right), left="/cam/left/image_raw", tx=left)
    assert_depths_are_true(column)
    assert "warning" not in said


@pytest.mark.parametrize(
    ("tx", "words"), [(-45e3, "is 150 m"), (-0.15, "lacks the factor fx"), (0, "is zero")]
)
def test_a_baseline_that_no_camera_has_is_named_and_the_parameter_mends_it(run, command, tx, words):
    said = run(pair(tx), left="/cam/left/image_raw")[1]
    assert (words in said, "baseline" in said) == (True, True)
    Path("bag").rename("old")
    column, said = run(pair(tx), "-p", "baseline=0.15", left="/cam/left/image_raw")
    assert_depths_are_true(column)
    assert "warning" not in said


@pytest.mark.parametrize(
    ("name", "flags", "is_rectified"),
    [
        ("image_rect", (), True),
        ("image_rect_color", (), True),
        ("image_rect_raw", (), False),
        ("image_rect", ("-p", "trust_topic_names=false"), False),
    ],
)
def test_a_rectified_topic_goes_by_the_projection(run, name, flags, is_rectified):
    raw = {"k": [330, 0, 195, 0, 330, 153, 0, 0, 1], "d": [-0.2, 0.03, 0, 0, 0]}
    column, _ = run(lambda k: {}, *flags, left=f"/cam/{name}", **raw)
    assert (np.abs(300 * column("norm_x") + 199.5 - column("x")).max() < 0.01) == is_rectified


def test_a_rectified_topic_with_a_file_of_a_distorting_lens_gets_a_warning(run):
    lens = {"image_width": 400, "image_height": 300, "camera_matrix": list(CAMERA.left.matrix)}
    Path("lens.yaml").write_text(str(lens | {"distortion_coefficients": [-0.2, 0.03, 0, 0]}))
    assert "set rectified" in run(lambda k: {}, "--calibration", "lens.yaml", left="/image_rect")[1]


STILL, TURNING = (0.0, 0.0, 0.0), (0.1, 0.2, 0.1)


@pytest.mark.parametrize(
    ("imus", "words"),
    [
        (
            {"/cam/accel/sample": imu(STILL), "/cam/gyro/sample": imu(TURNING)},
            "imu /cam/gyro/sample",
        ),
        ({"/a": imu(TURNING, variance=-1), "/b": imu(STILL)}, "imu /b,"),
        ({"/a": imu([np.nan] * 3), "/b": imu(TURNING)}, "imu /b,"),
        ({"/accel": imu(STILL), "/gyro": imu(STILL)}, "imu /gyro,"),
        ({"/base/imu": imu(TURNING, "base"), "/cam/imu": imu(TURNING)}, "imu /cam/imu"),
        ({"/imu/data": imu(TURNING), "/imu/data_raw": imu(TURNING)}, "imu /imu/data,"),
        (
            {"/a": imu(TURNING, "a"), "/b": imu(TURNING, "b")},
            "several, /a, /b; choose one with --imu",
        ),
        (
            {"/a": imu(TURNING, variance=-1)},
            "IMU is left out: the messages on /a say that they have no",
        ),
    ],
)
def test_the_gyro_is_found_among_the_imus_or_its_absence_is_explained(run, imus, words):
    assert words in run(lambda k: imus)[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--imu", "/a"), "/a is no gyro: its messages say"),
        (("--fps", "20"), "which --fps replaces"),
    ],
)
def test_an_imu_that_cannot_serve_is_not_dropped_in_silence(run, flags, words):
    assert words in run(lambda k: {"/a": imu(TURNING, variance=-1), "/b": imu(TURNING)}, *flags)[1]


def test_a_sensor_without_a_calibration_is_named_unless_it_is_switched_off(command):
    def topics(k):
        return {
            "/left/image": image(recorded().left[k]),
            "/right/image": image(recorded().right[k]),
        }

    drivers.write_driver_bag(Path("bag"), topics)
    assert "right camera is left out: it needs a calibration" in command("points", "bag")[2]
    assert "warning" not in command("points", "bag", "-p", "use_right=false")[2]


def test_an_object_gets_its_depth_from_another_camera_too(command):
    drivers.write_driver_bag(
        Path("bag"),
        lambda k: (
            unregistered(k)
            | {"/cam/rgb/camera_info": info(CAMERA), LEFT: image(recorded().left[k])}
        ),
    )
    first = next(csv.DictReader(command("object", "bag", "--box", "290,80,70,90")[1].splitlines()))
    truth = recorded().room.points(0, np.array([[325.0, 125]]))[0]
    np.testing.assert_allclose([float(first[k]) for k in ("x_m", "y_m", "z_m")], truth, atol=0.05)


def test_with_a_calibration_file_the_depths_own_lens_still_counts(command):
    wide = ft.Calibration.pinhole((400, 300), 200)

    def topics(k):
        padded = np.pad(recorded().depth[k], ((75, 75), (100, 100)))
        depth = image(cv2.resize(padded, (400, 300), interpolation=cv2.INTER_NEAREST_EXACT))
        left = {LEFT: image(recorded().left[k])}
        return {"/cam/depth/camera_info": info(wide), "/cam/depth/depth_map": depth} | left

    drivers.write_driver_bag(Path("bag"), topics)
    lens = {"image_width": 400, "image_height": 300, "camera_matrix": list(CAMERA.left.matrix)}
    Path("lens.yaml").write_text(str(lens))
    assert_depths_are_true(last_frame(command("points", "bag", "--calibration", "lens.yaml")[1]))


def test_raw_depth_beside_a_rectified_image_keeps_its_distortion(run):
    lens = replace(CAMERA.left, distortion=(-0.25, 0.05, 0, 0, 0))
    room = Room(warehouse(), ft.Calibration(lens), stroll)

    def topics(k):
        return {
            "/cam/depth_registered/camera_info": info(CAMERA, d=lens.distortion),
            "/cam/depth_registered/image_raw": image(room.depth(recorded().stamps[k])),
        }

    column, _ = run(topics, left="/cam/rgb/image_rect", d=lens.distortion)
    known, wrong = depth_errors(column)
    assert (known > 0.7, wrong < 0.04) == (True, True)


@pytest.mark.parametrize(
    ("frame", "flags"), [("infrared", ()), ("optical", ("-p", "depth_registered=1"))]
)
def test_the_stale_lens_of_registered_depth_is_left_aside(run, frame, flags):
    stale = info(ft.Calibration.pinhole((400, 300), 360), frame)

    def topics(k):
        exact = recorded().room.depth(recorded().stamps[k])
        return {"/cam/depth/camera_info": stale, "/cam/depth/image": image(exact)}

    known, wrong = depth_errors(run(topics, *flags)[0])
    assert (known > 0.7, wrong < 0.04) == (True, True)


def test_depth_whose_name_is_of_another_camera_is_pointed_out(run):
    said = run(lambda k: {"/rear/depth/image": image(recorded().depth[k])})[1]
    assert "choose with --depth from /rear/depth/image" in said
