"""Each detector's messages in a bag, with the fields that its own package has."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.geometry.network_input import to_image_pixels
from feature_tracker.io.formats.foreign_messages import FIELDS, definitions
from feature_tracker.io.sources.inputs import open_recording

from support.bags import START_NS, blank_message, write_bag

typesys = pytest.importorskip("rosbags.typesys")

ROS1_VISION_MSGS = {
    "ObjectHypothesisWithPose": "int64 id\nfloat64 score\ngeometry_msgs/PoseWithCovariance pose",
    "BoundingBox2D": "geometry_msgs/Pose2D center\nfloat64 size_x\nfloat64 size_y",
    "Detection2D": (
        "Header header\nObjectHypothesisWithPose[] results\nBoundingBox2D bbox\n"
        "sensor_msgs/Image source_img"
    ),
    "Detection2DArray": "Header header\nDetection2D[] detections",
}
HEADER = {"stamp": dict(zip(("sec", "nanosec"), divmod(START_NS, 10**9), strict=True))}
CENTRE, GUESS = {"x": 30.0, "y": 20.0}, {"class_id": "7", "score": 0.75}
BOX = {"center": {"position": CENTRE}, "size_x": 16.0, "size_y": 8.0}
SIZED_BOX = {"center": {"position": CENTRE}, "size": {"x": 16.0, "y": 8.0}}
RESULTS = [{"hypothesis": {"class_id": "tree", "score": 0.1}}, {"hypothesis": GUESS}]
DETECTION = {"bbox": BOX, "results": RESULTS}
FLAT = {"bbox": {**SIZED_BOX, "size": {"x": 16.0, "y": 8.0, "z": 0.01}}, "results": RESULTS}
YOLO = {"class_id": 7, "score": 0.75, "bbox": SIZED_BOX}
DETECTIONS = {
    "vision_msgs/msg/Detection2DArray": [DETECTION],
    "vision_msgs/msg/Detection3DArray": [FLAT],
    "yolo_msgs/msg/DetectionArray": [YOLO],
    "yolov8_msgs/msg/DetectionArray": [YOLO | {"class_id": 1, "class_name": "7"}],
    "ultralytics_ros/msg/YoloResult": {"detections": [DETECTION]},
    "depthai_ros_msgs/msg/SpatialDetectionArray": [{"bbox": BOX, "results": [GUESS]}],
    "depthai_ros_msgs/msg/TrackDetection2DArray": [DETECTION, DETECTION | {"tracking_status": 2}],
}


def bag_with(path, kind, fields, storage="mcap", packages=None):
    def extra(store):
        for package, texts in (packages or {name: definitions(name) for name in FIELDS}).items():
            for name, text in texts.items():
                store.register(typesys.get_types_from_msg(text, f"{package}/msg/{name}"))
        return {"/found": blank_message(store, kind, fields)}

    return write_bag(path, [np.zeros((48, 64), np.uint8)], storage, extra=extra)


def assert_holds_the_box(path):
    (run,) = open_recording(path, print).detector_runs("/found")
    assert (run.stamp_ns, run.scores.tolist(), run.classes) == (START_NS, [0.75], ["7"])
    np.testing.assert_allclose(run.boxes, [[22, 16, 16, 8]])


@pytest.mark.parametrize("has_definitions", [True, False])
@pytest.mark.parametrize("kind", DETECTIONS)
def test_each_detectors_type_is_read(tmp_path, kind, has_definitions):
    fields = {"header": HEADER, "detections": DETECTIONS[kind]}
    path = bag_with(tmp_path / "bag", kind, fields, "mcap" if has_definitions else "sqlite3")
    if not has_definitions:  # as Humble records it
        with closing(sqlite3.connect(next(path.glob("*.db3")))) as database, database:
            database.execute("DELETE FROM message_definitions")
    assert_holds_the_box(path)


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_ros_1_bag_is_read_by_its_own_definitions(tmp_path, is_cut):
    box = {"center": CENTRE, "size_x": 16.0, "size_y": 8.0}
    fields = {
        "header": HEADER,
        "detections": [{"bbox": box, "results": [{"id": 7, "score": 0.75}]}],
    }
    kind, packages = "vision_msgs/msg/Detection2DArray", {"vision_msgs": ROS1_VISION_MSGS}
    path = bag_with(tmp_path / "one.bag", kind, fields, "ros1", packages)
    if is_cut:
        path.write_bytes(path.read_bytes()[:-60])
    assert_holds_the_box(path)


@pytest.mark.parametrize(
    ("kind", "fields", "packages", "words"),
    [
        ("std_msgs/msg/String", {}, None, "its type std_msgs/msg/String cannot be read"),
        (
            "vision_msgs/msg/Detection3DArray",
            {"detections": [{"bbox": {"size": {"x": 4.0, "y": 2.0, "z": 1.5}}}]},
            None,
            "solids in metres",
        ),
        (
            "yolo_msgs/msg/DetectionArray",
            {"detections": ["car"]},
            {"yolo_msgs": {"DetectionArray": "string[] detections"}},
            "yolo_msgs/msg/DetectionArray has other fields",
        ),
    ],
)
def test_a_topic_that_cannot_serve_is_refused_with_its_type(
    tmp_path, kind, fields, packages, words
):
    recording = open_recording(bag_with(tmp_path / "bag", kind, fields, packages=packages), print)
    with pytest.raises(ft.InputError, match=f"/found: .*{words}"):
        recording.detector_runs("/found")


@pytest.mark.parametrize(
    ("network", "fit", "box"),
    [
        ((640, 640), "stretch", (160, 160, 64, 64)),
        ((640, 640), "letterbox", (160, 230, 64, 36)),
        ((640, 640), "letterbox_top_left", (160, 90, 64, 36)),
        ((360, 360), "crop", (20, 90, 64, 36)),
        ((1, 1), "stretch", (0.25, 0.25, 0.1, 0.1)),
    ],
)
def test_a_networks_pixels_are_mapped_back(network, fit, box):
    found = to_image_pixels(np.array([box], float), np.array(network, float), fit, (720, 1280, 3))
    np.testing.assert_allclose(found, [[320, 180, 128, 72]])
