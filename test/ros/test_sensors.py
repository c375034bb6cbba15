"""A second camera, depth and an IMU over DDS. Each fault is followed by recovery."""

import array
import copy
import subprocess

import cv2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.qos import DurabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu, PointCloud, PointCloud2
from tf2_msgs.msg import TFMessage

import feature_tracker as ft
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.io.sinks.odometry_messages import tf_message
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.msg import ObjectTracks, PointTracks, Tracks3D
from feature_tracker.ros.conversions import build, to_object_tracks, to_point_tracks
from feature_tracker.ros.outputs.sensor_messages import camera_info

from support.bags import bag_reader, write_bag
from support.datasets import stamp_of, write_euroc, write_sensor_bag, write_tum
from support.drivers import CAMERA, DEPTH_CAMERA, DEPTH_MOUNT, unregistered_depths
from support.rig import Rig, depth_message, ranged
from support.rooms import recorded
from support.ros import image_message, stamped, values_of


def without(name):
    return lambda messages: messages.pop(name)


def test_the_node_gives_the_librarys_points_and_a_cloud_of_them(bench):
    rig = Rig(bench, "right")
    clouds = bench.listen(PointCloud2, "point_tracker/cloud")
    bench.pause(0.4)
    heard = rig.play(6)[-1]
    own = rig.scene.track(
        "right", options={"calibration": ft.Calibration.from_camera_info(*rig.infos)}
    )[5]
    for name in ("positions", "right_positions", "points_3d", "covariances_3d"):
        np.testing.assert_allclose(getattr(heard, name), getattr(own, name), rtol=1e-3, atol=1e-5)
    cloud = bench.until(lambda: len(clouds) == 6 and clouds[-1])
    layout = [(field.name, {6: "<u4", 7: "<f4"}[field.datatype]) for field in cloud.fields]
    rows, known = np.frombuffer(cloud.data, layout), np.isfinite(heard.points_3d[:, 2])
    assert (cloud.header, cloud.width, cloud.point_step) == (
        rig.flat[-1].header,
        known.sum(),
        rows.itemsize,
    )
    assert rows["id"].tolist() == heard.ids[known].tolist()
    assert rows["z"].tolist() == heard.points_3d[known, 2].tolist()
    with pytest.raises(ft.InputError, match="another image"):
        to_point_tracks(rig.flat[-1], rig.spatial[0])


def test_a_camera_that_stops_or_is_late(bench):
    rig = Rig(bench, "right", pair_timeout=0.5)
    assert all(ranged(rig.play(3)))
    assert not any(ranged(rig.play(6, without("right"))))
    status = bench.diagnosis(lambda status: values_of(status)["frames"] == 9)
    assert (status.level, values_of(status)["without_right"]) == (DiagnosticStatus.WARN, 6)
    assert "right/image: its publisher is silent" in status.message
    assert all(ranged(rig.play(3))[1:])

    def five_milliseconds_late(messages):
        stamped(right := messages["right"][0], stamp=stamp_ns(right.header.stamp) + 5_000_000)

    assert all(ranged(rig.play(3, five_milliseconds_late)))
    held = []
    for _ in range(4):  # each right image comes after the next left one
        messages = rig.messages()
        rig.send({"image": messages["image"], "right": held})
        held = messages["right"]
        bench.pause(0.05)
    rig.send({"right": held})
    assert all(ranged(rig.results(4)))
    for _ in range(5):  # the left camera stops, while the right one goes on
        rig.send({"right": rig.messages()["right"]})
    rig.flat += [None] * 5
    rig.spatial += [None] * 5
    assert all(ranged(rig.play(3)))


@pytest.mark.parametrize("name", ["right", "depth"])
def test_a_partner_of_another_size(bench, name):
    def halved(messages):
        small = getattr(rig.scene, name)[0][::2, ::4].copy()
        old = messages[name][0]
        messages[name] = [
            image_message(small, stamp=stamp_ns(old.header.stamp), encoding=old.encoding)
        ]

    rig = Rig(bench, name)
    assert ranged(rig.play(2) + rig.play(2, halved) + rig.play(2)) == [1, 1, 0, 0, 1, 1]
    assert f"{name} image is 100 x 150" in bench.log


def test_exchanged_cameras_and_a_zero_baseline_are_named(bench):
    def exchanged(messages):
        messages["image"], messages["right"] = messages["right"], messages["image"]

    rig = Rig(bench, "right")
    assert not any(ranged(rig.play(3, exchanged)))
    assert "left and right are exchanged" in bench.log
    assert all(ranged(rig.play(3))[1:])
    good = copy.deepcopy(rig.infos)
    rig.infos[1].p[3] = 0
    rig.calibrate()
    assert not any(ranged(rig.play(4)))
    assert "baseline is zero; the right camera's P[3]" in bench.log
    rig.infos = good
    rig.calibrate()
    assert all(ranged(rig.play(2)))


def test_depth_in_each_encoding_and_in_the_wrong_unit(bench):
    def as_type(factor, kind, encoding):
        def change(messages):
            values = (np.frombuffer(messages["depth"][0].data, np.float32) * factor).astype(kind)
            stamp = stamp_ns(messages["depth"][0].header.stamp)
            messages["depth"] = [depth_message(values.reshape(300, 400), stamp, encoding)]

        return change

    rig = Rig(bench, "depth")
    assert all(ranged(rig.play(2) + rig.play(2, as_type(1000, np.uint16, "16UC1"))))
    assert not any(ranged(rig.play(2, as_type(1000, np.float32, "32FC1"))))
    assert "wrong unit" in bench.log

    def compressed(messages):
        old = messages["depth"][0]
        counts = (np.frombuffer(old.data, np.float32) * 1000).astype(np.uint16).reshape(300, 400)
        data = array.array("B", bytes(12) + cv2.imencode(".png", counts)[1].tobytes())
        messages["depth"] = [
            CompressedImage(header=old.header, format="16UC1; compressedDepth png", data=data)
        ]

    bench.node.destroy_publisher(rig.publishers["depth"])
    rig.publishers["depth"] = bench.publisher(CompressedImage, "depth/compressedDepth")
    assert all(ranged(rig.play(2, compressed)))


def test_an_imu_with_gaps_nan_and_stamps_that_go_back(bench):
    def not_a_number(messages):
        for sample in messages["imu"]:
            sample.angular_velocity.y = np.nan

    def back_in_time(messages):
        for sample in messages["imu"]:
            sample.header.stamp.sec -= 30

    rig = Rig(bench, "imu")
    first = rig.play(12)[0]
    assert "[WARN]" not in bench.log
    for change in (without("imu"), not_a_number, back_in_time):
        rig.play(13, change)
        last = rig.play(3)[-1]
    assert "its samples have gaps, are NaN, or are on another clock" in bench.log
    assert np.isin(first.ids, last.ids[last.visible]).mean() > 0.5
    values = values_of(
        bench.diagnosis(lambda status: status.level == DiagnosticStatus.OK or not rig.play(1))
    )
    assert (values["without_imu"], values["resets"]) == (13, 0)
    assert not any(count for name, count in values.items() if name.startswith("dropped"))


def test_a_flood_of_imu_samples_does_not_starve_the_images(bench):
    def flood(messages):
        messages["imu"] *= 4

    rig = Rig(bench, "right", "imu")
    assert all(ranged(rig.play(15, flood)))
    assert "disagrees" not in bench.log


def test_vins_fusion_gets_both_views_under_one_id(bench):
    rig = Rig(bench, "right", vins="fusion")
    clouds = bench.listen(PointCloud, "point_tracker/vins/feature")
    bench.pause(0.4)
    tracks = rig.play(7)[-1]
    cloud = bench.until(lambda: clouds and clouds[-1].header == rig.flat[-1].header and clouds[-1])
    ids, cameras, u, v, vx, vy = np.array([channel.values for channel in cloud.channels[:6]])
    rays = np.array([(point.x, point.y) for point in cloud.points])
    rights = np.flatnonzero(cameras == 1)
    lefts = np.array([ids.tolist().index(ids[row]) for row in rights])
    assert len(rights) > 70
    assert (lefts < rights).all()
    assert not cameras[lefts].any()
    rows = [np.abs(tracks.positions - (u[k], v[k])).sum(axis=1).argmin() for k in lefts]
    np.testing.assert_allclose(np.c_[u, v][rights], tracks.right_positions[rows], atol=1e-3)
    stated = np.reshape(rig.spatial[-1].right_normalized_position, (-1, 2))
    np.testing.assert_allclose(rays[rights], stated[rows], atol=1e-6)
    assert np.median(np.abs(np.c_[vx, vy][rights] - np.c_[vx, vy][lefts])) < 0.02


def test_replay_publishes_every_sensor_of_a_bag_as_it_was_recorded(bench, tmp_path):
    topics = {
        "image": "/left/image",
        "right/image": "/right/image",
        "depth": "/depth/image",
        "imu": "/imu",
    }
    bag = write_sensor_bag(tmp_path / "bag", *topics.values())
    bench.start("replay", input=str(bag))
    kinds = {"imu": Imu, "camera_info": CameraInfo, "right/camera_info": CameraInfo}
    names = [*kinds, "right/image", "depth", "image"]
    heard = {name: bench.listen(kinds.get(name, Image), name) for name in names}
    bench.until(lambda: "finished" in bench.log)
    bench.pause(0.3)
    assert {name: len(heard[name]) for name in names} == dict.fromkeys(names, 6) | {"imu": 60}
    with bag_reader(bag) as reader:
        stored = [(connection.topic, bytes(data)) for connection, _, data in reader.messages()]

    def recorded_on(topic, kind):
        return [deserialize_message(data, kind) for name, data in stored if name == topic]

    assert heard["camera_info"] == recorded_on("/left/camera_info", CameraInfo)
    assert heard["right/camera_info"] == recorded_on("/right/camera_info", CameraInfo)
    assert heard["right/image"] == recorded_on("/right/image", Image)
    assert stamp_ns(heard["depth"][0].header.stamp) == stamp_of(0.005)
    for now, then in zip(heard["imu"], recorded_on("/imu", Imu), strict=True):
        assert (now.header.stamp, now.angular_velocity) == (
            then.header.stamp,
            then.angular_velocity,
        )
        assert now.linear_acceleration.z == 9.8


def test_a_replayed_dataset_gives_the_node_what_the_command_writes(bench, tmp_path):
    root = write_euroc(tmp_path / "in")
    flags = "-p", "use_imu=false", "-o", tmp_path / "t.mcap"
    subprocess.run(["feature-tracker", "points", root, *flags], check=True)
    with bag_reader(tmp_path / "t.mcap") as reader:
        kinds = {"tracks": PointTracks, "tracks_3d": Tracks3D, "cloud": PointCloud2}
        stored = [
            deserialize_message(bytes(data), kinds[c.topic.split("/")[-1]])
            for c, _, data in reader.messages()
        ]
    # A first camera_info may be taken after its image, and the tracks would then differ.
    calibration = str(root / "mav0/cam0/sensor.yaml")
    bench.start("point_tracker", use_right=True, pair_timeout=1.0, calibration=calibration)
    heard = bench.listen(Tracks3D, "point_tracker/tracks_3d")
    bench.start("replay", input=str(root), rate=0.2, subscribers=2)
    infos = bench.listen(CameraInfo, "right/camera_info")
    bench.listen(Image, "image")  # replay waits for this, however late it finds the bench
    bench.until(lambda: len(heard) == 6 and infos)
    assert (len(infos[-1].d), len(stored)) == (5, 18)
    written = [message for message in stored if isinstance(message, Tracks3D)][-1]
    assert (heard[-1].header, heard[-1].id) == (written.header, written.id)
    np.testing.assert_allclose(heard[-1].point, written.point, rtol=1e-3, atol=1e-4)


def test_the_object_node_publishes_centres_in_space(bench, tmp_path):
    bench.start("object_tracker", boxes="290,80,70,90", use_depth=True, pair_timeout=1.0)
    flat = bench.listen(ObjectTracks, "object_tracker/tracks")
    spatial = bench.listen(Tracks3D, "object_tracker/tracks_3d")
    bench.start("replay", input=str(write_tum(tmp_path / "in")), rate=0.2)
    bench.until(lambda: len(flat) == len(spatial) == 6)
    (track,) = to_object_tracks(flat[-1], spatial[-1])
    np.testing.assert_allclose(
        track.center_3d, recorded().room.points(0.25, track.center[None])[0], atol=0.05
    )


def test_an_imu_without_rates_is_named(bench):
    def without_rates(messages):
        for sample in messages["imu"]:
            sample.angular_velocity_covariance[0] = -1

    Rig(bench, "imu").play(5, without_rates)
    assert "its messages say that they have no rates" in bench.log


def test_an_oaks_baseline_and_the_depth_of_another_camera_on_a_rectified_topic(bench):
    remappings = "image:=rgb/image_rect", "depth:=depth/image_raw", "right/image:=right/image_rect"
    bench.start("point_tracker", *remappings, use_depth=True, use_right=True, pair_timeout=0.3)
    flat = bench.listen(PointTracks, "point_tracker/tracks")
    spatial = bench.listen(Tracks3D, "point_tracker/tracks_3d")
    left, right, depth, *infos, static = bench.publishers(
        *((Image, f"{name}/image_rect") for name in ("rgb", "right")),
        (Image, "depth/image_raw"),
        *((CameraInfo, f"{name}camera_info") for name in ("", "right/", "depth/")),
        (TFMessage, "/tf_static", DurabilityPolicy.TRANSIENT_LOCAL),
    )
    messages = [camera_info(each.left) for each in (CAMERA, CAMERA, DEPTH_CAMERA)]
    messages[0].p[3] = -45.0
    for message in messages[:2]:
        message.d = [-0.3, 0.1, 0.0, 0.0, 0.0]
    for publisher, message in zip(infos, messages, strict=True):
        publisher.publish(message)
    static.publish(build(tf_message([transform_of("optical", "infrared", DEPTH_MOUNT)])))
    bench.pause(0.4)
    for k in range(4):
        if k < 2:
            right.publish(image_message(recorded().right[k], k))
        else:
            message = image_message(unregistered_depths()[k], k, encoding="32FC1")
            message.header.frame_id = "infrared"
            depth.publish(message)
        bench.feed(left, [image_message(recorded().left[k], k)], spatial)
        tracks = to_point_tracks(bench.until(lambda k=k: flat[k:])[0], spatial[k])
        truths = recorded().room.points(recorded().stamps[k], tracks.positions)
        errors = np.linalg.norm(tracks.points_3d - truths, axis=1) / truths[:, 2]
        assert np.mean(errors < 0.03) > 0.6


def test_replay_names_launch_arguments_and_not_flags(bench):
    two = write_bag(bench.folder / "two", recorded().left[:1], topics=("/a/image", "/b/image"))
    assert bench.start("replay", input=str(two)).wait(30) == 2
    assert ("choose one with topic:=" in bench.log, "--" in bench.log) == (True, False)
