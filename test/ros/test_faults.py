"""Whatever a camera does wrong, good frames afterwards are tracked again."""

import array
import itertools
import signal
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from feature_tracker import Status
from feature_tracker.msg import PointTracks
from feature_tracker.ros.conversions import to_point_tracks

from support.bags import START_NS
from support.ros import image_message, index_of, stamped, values_of
from support.scenes import pan, poster

FRAMES = list(pan(60, (0.5, 0.2)).frames())


def images(first, count, offset=0):
    return [image_message(FRAMES[k], k + offset) for k in range(first, first + count)]


def start(bench, *remappings, **parameters):
    bench.start("point_tracker", *remappings, **{"max_tracks": 20, **parameters})
    return bench.listen(PointTracks, "point_tracker/tracks")


def assert_tracking(message):
    assert list(message.status).count(Status.TRACKED) >= 15


def test_bad_frames_are_dropped_and_counted_and_the_ids_live_on(bench):
    heard, camera = start(bench), bench.publisher()
    first = bench.feed(camera, images(0, 3), heard)[0]
    faults = [
        lambda k: image_message(FRAMES[k], k, data=array.array("B", bytes(99))),
        lambda k: stamped(Image(), k),
        lambda k: image_message(FRAMES[k], k, step=0),
        lambda k: image_message(FRAMES[k], k, encoding="rainbow"),
        lambda k: image_message(FRAMES[k], k - 3),
        lambda k: image_message(FRAMES[k], k + 10**6),
        lambda k: image_message(FRAMES[k], k - 1),
    ]
    for number, fault in enumerate(faults):
        camera.publish(fault(3 + 2 * number))
        bench.pause(0.1)
        answers = bench.feed(camera, images(3 + 2 * number, 2), heard)
        assert len(answers) == 2
        assert_tracking(answers[0])
    assert len(set(first.id) & set(heard[-1].id)) >= 18
    counts = values_of(bench.diagnosis(lambda status: values_of(status).get("frames") == 17))
    dropped = [
        counts[f"dropped_{cause}"] for cause in ("undecodable", "late", "future", "repeated")
    ]
    assert (dropped, counts["resets"], counts["tracks"]) == ([4, 1, 1, 1], 0, 20)
    assert bench.log.count("truncated") == 1


def test_jumps_restart_tracking_and_are_announced(bench):
    heard, camera = start(bench), bench.publisher()
    bench.feed(camera, images(50, 3), heard)
    jumps = {
        "time jumped back": images(0, 4),
        "over max_gap": images(4, 4, offset=300),
        "from 320 x 240 to 300 x 200": [
            image_message(FRAMES[k][:200, :300], k + 300) for k in range(8, 12)
        ],
        "stamps are all zero": [image_message(FRAMES[k], stamp=0) for k in range(4)],
    }
    for words, messages in jumps.items():
        newest, count = max(heard[-1].id), len(heard)
        for message in messages:
            camera.publish(message)
            bench.pause(0.2)
        bench.until(lambda wanted=count + 4: len(heard) == wanted)
        assert min(heard[count].id) > newest
        assert_tracking(heard[-1])
        assert words in bench.log


def test_a_camera_may_restart_with_another_reliability(bench):
    heard = start(bench)
    for number, reliable in enumerate([True, False, True]):
        camera = bench.publisher(reliable=reliable)
        assert_tracking(bench.feed(camera, images(3 * number, 3), heard)[-1])
        bench.node.destroy_publisher(camera)
        bench.pause(0.3)


@pytest.mark.parametrize("remapped", ["cam/image_raw", "cam/image_raw/compressed"])
def test_compressed_images_are_found_and_a_corrupt_one_is_dropped(bench, remapped):
    heard = start(bench, f"image:={remapped}")
    camera = bench.publisher(CompressedImage, "cam/image_raw/compressed")
    payloads = [cv2.imencode(".jpg", frame)[1].tobytes() for frame in FRAMES[:5]]
    payloads[2] = payloads[2][:2000]
    messages = [
        stamped(CompressedImage(format="jpeg", data=array.array("B", p)), k)
        for k, p in enumerate(payloads)
    ]
    bench.feed(camera, messages[:2], heard)
    camera.publish(messages[2])
    assert_tracking(bench.feed(camera, messages[3:], heard)[-1])
    assert [index_of(message) for message in heard] == [0, 1, 3, 4]


def test_pixel_tracks_flow_whatever_camera_info_does(bench):
    heard, camera = start(bench), bench.publisher()
    infos = bench.publisher(CameraInfo, "camera_info", durability=DurabilityPolicy.TRANSIENT_LOCAL)
    assert not any(bench.feed(camera, images(0, 3), heard)[-1].normalized_valid)
    for step, (focal, width, valid) in enumerate(
        [(400, 320, True), (200, 320, True), (0, 320, False), (400, 640, False)]
    ):
        k = [float(focal), 0.0, 160.0, 0.0, float(focal), 120.0, 0.0, 0.0, 1.0]
        infos.publish(CameraInfo(width=width, height=240, k=k, distortion_model="plumb_bob"))
        bench.pause(0.3)
        for message in bench.feed(camera, images(3 + 2 * step, 2), heard):
            assert_tracking(message)
            assert set(message.normalized_valid) == {valid}
            if valid:
                tracks = to_point_tracks(message)
                expected = (tracks.positions - (160, 120)).ravel() / focal
                np.testing.assert_allclose(message.normalized_position, expected, atol=1e-6)
                np.testing.assert_allclose(
                    message.normalized_velocity, tracks.velocities.ravel() / focal, atol=1e-6
                )
    assert "for 640 x 240 but the image is 320 x 240" in bench.log


def test_a_calibration_latched_before_the_node_started_is_used(bench):
    qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    k = [400.0, 0.0, 160.0, 0.0, 400.0, 120.0, 0.0, 0.0, 1.0]
    bench.node.create_publisher(CameraInfo, "camera_info", qos).publish(
        CameraInfo(width=320, height=240, k=k)
    )
    heard, camera = start(bench), bench.publisher()
    bench.pause(0.5)
    assert all(bench.feed(camera, images(0, 3), heard)[-1].normalized_valid)


def test_silence_names_the_resolved_topic_and_the_qos_mismatch(bench):
    bench.node.create_publisher(Image, "cam/raw", qos_profile_sensor_data)
    start(bench, "image:=cam/raw", reliability="reliable")
    status = bench.diagnosis(lambda status: status.level == DiagnosticStatus.WARN)
    assert f"no image on {bench.namespace}/cam/raw" in status.message
    assert "QoS mismatch" in status.message
    assert status.message in bench.log


def test_a_slow_tracker_skips_to_the_newest_frame(bench):
    heard, camera = (
        start(bench, max_tracks=20000, min_distance=1, corner_quality=1e-6),
        bench.publisher(),
    )
    messages = [
        image_message(np.tile(FRAMES[k], (3, 3)), stamp=START_NS + k * 10**6) for k in range(60)
    ]
    bench.feed(camera, messages[:2], heard)
    for message in messages[2:]:
        camera.publish(message)
        bench.pause(0.005)
    bench.until(lambda: heard[-1].header == messages[-1].header)
    assert len(heard) < 40
    assert bench.diagnosis(lambda status: values_of(status).get("dropped_backlog", 0) > 0)


def test_latency_and_an_outage_raise_the_level_at_their_thresholds(bench):
    start(bench, error_silence=3.0)
    camera = bench.publisher()

    timer = bench.node.create_timer(
        0.05, lambda: camera.publish(image_message(FRAMES[0], stamp=time.time_ns() - 12 * 10**9))
    )
    status = bench.diagnosis(lambda status: "tracks are 12." in status.message)
    assert status.level == DiagnosticStatus.ERROR
    for name in ("warn_latency", "error_latency"):
        assert bench.set_parameter("point_tracker", name, 0).successful
    assert bench.diagnosis(lambda status: status.level == DiagnosticStatus.OK).message == "tracking"
    timer.cancel()
    for level in (DiagnosticStatus.WARN, DiagnosticStatus.ERROR):
        status = bench.diagnosis(lambda status, level=level: status.level == level)
        assert status.message.startswith("no image on")


def test_images_that_the_middleware_loses_are_counted(bench):
    heard, camera = start(bench, queue_depth=1000), bench.publisher(reliable=False)
    bench.feed(camera, images(0, 2), heard)
    # While the tracker stands still, these overflow what lies between it and the camera.
    bench.processes[0].send_signal(signal.SIGSTOP)
    for index in range(2, 300):
        camera.publish(image_message(FRAMES[0], index))
    bench.processes[0].send_signal(signal.SIGCONT)
    bench.pause(0.5)
    camera.publish(image_message(FRAMES[0], 300))
    status = bench.diagnosis(lambda status: values_of(status)["lost_messages"] > 0)
    assert 100 < values_of(status)["lost_messages"] < 299
    assert "are lost on the way" in bench.log


@pytest.mark.parametrize("qos", [5, qos_profile_sensor_data], ids=["reliable", "best_effort"])
def test_what_was_published_before_the_tracker_began_is_not_lost(bench, qos):
    camera, numbers = bench.node.create_publisher(Image, "image", qos), itertools.count()
    bench.node.create_timer(0.05, lambda: camera.publish(image_message(FRAMES[0], next(numbers))))
    bench.pause(0.5)
    start(bench)
    status = bench.diagnosis(lambda status: values_of(status).get("frames", 0) > 10)
    assert values_of(status)["lost_messages"] == 0


BROKEN_BRIDGE = """
class CvBridge:
    def cv2_to_imgmsg(self, image, encoding):
        raise KeyError(16)
"""
FAILING_OUTPUT = """
from feature_tracker.ros.nodes.point_tracker import main
from feature_tracker.ros.outputs.vins import VinsOutput
VinsOutput.publish = lambda self, report: 1 / 0
main()
"""


@pytest.mark.parametrize("source", [BROKEN_BRIDGE, "raise ImportError('_ARRAY_API not found')"])
def test_the_overlay_does_without_a_cv_bridge_that_does_not_fit(bench, monkeypatch, source):
    (bench.folder / "cv_bridge.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(bench.folder), prepend=":")
    bench.start("point_tracker")
    assert_tracks_and_draws(bench)


def test_an_output_that_fails_costs_neither_the_tracks_nor_the_next_output(bench):
    options = "-r", f"__ns:={bench.namespace}", "-p", "vins:=mono"
    with (said := bench.folder / "said").open("w") as log:
        command = [sys.executable, "-c", FAILING_OUTPUT, "--ros-args", *options]
        bench.processes.append(subprocess.Popen(command, stderr=log, cwd=bench.folder))
    assert_tracks_and_draws(bench)
    assert said.read_text().count("VinsOutput failed") in (1, 2)


def assert_tracks_and_draws(bench):
    heard = bench.listen(PointTracks, "point_tracker/tracks")
    drawn = bench.listen(Image, "point_tracker/debug_image")
    image = poster(0, 160, 120)
    *_, last = bench.feed(bench.publisher(), [image_message(image, k) for k in range(5)], heard)
    assert max(last.age) == 4
    assert (bench.until(lambda: drawn)[-1].encoding, drawn[-1].width) == ("bgr8", 160)
