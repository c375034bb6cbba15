import itertools

import numpy as np
import pytest
from std_msgs.msg import String
from std_srvs.srv import Trigger

from feature_tracker.geometry.boxes import overlap
from feature_tracker.io.sources.detections import run_of
from feature_tracker.msg import Box, Boxes, ObjectTracks
from feature_tracker.ros.conversions import to_object_tracks

from support.crowds import Film, figure
from support.ros import image_message, stamped, values_of
from support.scenes import gliding

vision_msgs = pytest.importorskip("vision_msgs.msg", reason="`make test` builds its types")

from support.detections import detections_message  # noqa: E402

FILM = Film(
    figure(gliding((1, 0), (60, 60)), 0.0), figure(gliding((-1, 0), (260, 170)), 0.5), count=120
)
IMAGES = [image_message(frame, k) for k, frame in enumerate(FILM.frames)]
METHODS = ["multi_object", "mean_shift"]


class Robot:
    """A camera and a detector around the node."""

    def __init__(self, bench, method, **parameters):
        self.bench, self.process = bench, bench.start("object_tracker", method=method, **parameters)
        self.heard = bench.listen(ObjectTracks, "object_tracker/tracks")
        self.camera, self.frame = bench.publisher(), 0
        self.start_detector()

    def start_detector(self, reliable=True):
        topic = "object_tracker/detections"
        self.detector = self.bench.publisher(vision_msgs.Detection2DArray, topic, reliable)

    def send(self, *arguments, **options):
        self.detector.publish(detections_message(*arguments, **options))
        self.bench.pause(0.15)

    def play(self, count, detect=None, lag=0):
        """Return the tracks of the last frame. The detector runs on every sixth."""
        for k in range(self.frame, self.frame + count):
            if detect and k >= lag and (k - lag) % 6 == 0:
                self.send(detect(k - lag), k - lag)
            self.bench.feed(self.camera, [IMAGES[k]], self.heard)
        self.frame += count
        return to_object_tracks(self.heard[-1])

    def on_target(self, tracks):
        seen = [track for track in tracks if track.visible]
        true = [FILM.box(sheet, self.frame - 1) for sheet in (1, 2)]
        return (
            len(seen) == 2 and overlap(np.array([t.box for t in seen]), np.array(true)).min() > 0.7
        )


@pytest.mark.parametrize("method", METHODS)
def test_ids_last_through_a_detector_that_lags_stops_and_restarts(bench, method):
    robot = Robot(bench, method, max_missed=0.3)
    assert robot.on_target(robot.play(24, FILM.rows, lag=9))
    bench.node.destroy_publisher(robot.detector)
    assert robot.on_target(robot.play(48))
    robot.start_detector(reliable=False)
    assert robot.on_target(robot.play(12, FILM.rows))
    assert {track.id for message in robot.heard for track in message.objects} == {0, 1}
    assert not any(track.visible for track in robot.play(24, lambda k: []))
    assert (
        values_of(bench.diagnosis(lambda s: values_of(s).get("detector_runs") == 9))["resets"] == 0
    )
    assert bench.interrupt(robot.process) == 0


@pytest.mark.parametrize("method", METHODS)
def test_nan_and_a_thousand_boxes_cost_no_frame_and_no_track(bench, method):
    robot = Robot(bench, method, max_objects=8, max_missed=0.3)
    assert robot.on_target(
        robot.play(7, lambda k: [*FILM.rows(k), [np.nan, 0, 9, 9, 1], [5, 5, 0, 0, 1]])
    )
    bench.until(lambda: "detections are ignored: some are NaN" in bench.log)
    places = np.random.default_rng(0).uniform((0, 100), (150, 220), (1000, 2))
    robot.send([*([x, y, 12, 12, 0.8] for x, y in places), *FILM.rows(7)], 7)
    bench.pause(1.0)
    assert 2 < len(robot.play(5)) <= 8
    tracks = robot.play(24, FILM.rows)
    assert robot.on_target(tracks)
    assert [track.id for track in tracks[:2]] == [0, 1]
    assert [message.header for message in robot.heard] == [image.header for image in IMAGES[:36]]


@pytest.mark.parametrize("method", METHODS)
def test_detections_before_the_first_image_and_across_a_reset(bench, method):
    robot = Robot(bench, method)
    robot.send(FILM.rows(0, [1]), stamp=0)
    robot.send(FILM.rows(2), 2)
    assert [track.id for track in robot.play(1)] == [0]
    assert robot.on_target(robot.play(8))

    robot.send(FILM.rows(9), 9)
    assert bench.call(Trigger, "object_tracker/reset").success
    robot.send(FILM.rows(3), 3)
    assert robot.play(3) == ()
    bench.until(lambda: "0.20 s old" in bench.log)
    tracks = robot.play(10, FILM.rows)
    assert (robot.on_target(tracks), [track.id for track in tracks]) == (True, [2, 3])


@pytest.mark.parametrize("method", [*METHODS, "point_cloud"])
def test_tracked_detections_keep_class_and_score_and_gain_an_id(bench, method):
    robot = Robot(bench, method)
    answers = bench.listen(vision_msgs.Detection2DArray, "object_tracker/tracked_detections")
    robot.send(FILM.rows(0), 0, classes=["traffic light", "007"])
    bench.pause(0.4)
    robot.play(4)
    last = bench.until(lambda: answers and answers[-1].header == IMAGES[3].header and answers[-1])
    run = run_of(last, "vision_msgs/msg/Detection2DArray")
    assert [found.id for found in last.detections] == ["0", "1"]
    assert (run.classes, run.scores.tolist()) == (["traffic light", "007"], [0.9, 0.9])
    np.testing.assert_allclose(run.boxes, [FILM.box(1, 3), FILM.box(2, 3)], atol=2)


def test_parameters_that_method_and_node_share_are_one(bench):
    bench.start("object_tracker", method="multi_object", max_objects=500)
    assert bench.set_parameter("object_tracker", "confirm_after", 0.5).successful
    assert bench.set_parameter("object_tracker", "max_objects", 500).successful
    assert "cannot change" in bench.set_parameter("object_tracker", "max_objects", 9).reason


def test_without_vision_msgs_the_node_says_so_and_takes_boxes(bench, tmp_path, monkeypatch):
    (tmp_path / "vision_msgs.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    bench.start("object_tracker", method="multi_object")
    heard, camera = bench.listen(ObjectTracks, "object_tracker/tracks"), bench.publisher()
    boxes = [Box(x=x, y=y, width=w, height=h) for x, y, w, h in [FILM.box(1, 0).tolist()]]
    bench.publisher(Boxes, "object_tracker/boxes").publish(stamped(Boxes(boxes=boxes)))
    bench.pause(0.3)
    (track,) = to_object_tracks(bench.feed(camera, IMAGES[:5], heard)[-1])
    assert overlap(track.box, FILM.box(1, 4)) > 0.8
    assert "vision_msgs is not installed" in bench.log


def test_a_turned_box_stands_for_its_bounds_and_a_detections_stamp_serves():
    message = detections_message([[10, 20, 40, 20, 0.5]], stamp=0)
    found = stamped(message.detections[0], stamp=5)
    found.bbox.center.theta, found.results = np.pi / 2, []
    run = run_of(message, "vision_msgs/msg/Detection2DArray")
    np.testing.assert_allclose(run.boxes, [[20, 10, 20, 40]])
    assert (run.stamp_ns, run.scores.tolist(), run.classes) == (5, [1], [""])


def test_an_unknown_pose_has_a_huge_covariance(bench):
    robot = Robot(bench, "multi_object")
    answers = bench.listen(vision_msgs.Detection2DArray, "object_tracker/tracked_detections")
    robot.play(3, FILM.rows)
    pose = bench.until(lambda: answers)[-1].detections[0].results[0].pose
    assert np.reshape(pose.covariance, (6, 6)).diagonal().min() >= 1e6


def test_the_node_follows_the_topics_type_and_says_what_keeps_it_from_detections(bench):
    bench.start("object_tracker", "~/detections:=yolo", method="multi_object")
    heard, camera = bench.listen(ObjectTracks, "object_tracker/tracks"), bench.publisher()
    elsewhere = bench.node.create_publisher(vision_msgs.Detection2DArray, "elsewhere", 1)

    frames = itertools.count()
    bench.node.create_timer(
        0.05, lambda: camera.publish(image_message(FILM.frames[0], next(frames)))
    )

    def says(words):
        status = bench.diagnosis(lambda status: words in status.message)
        return status.level == status.WARN and words in bench.log

    assert says(f"no detections from {bench.namespace}/yolo: it has no publisher; there are")
    assert elsewhere.topic_name in bench.log
    wrong = bench.node.create_publisher(String, "yolo", 1)
    assert says("its type std_msgs/msg/String cannot be read")
    bench.node.destroy_publisher(wrong)

    message = stamped(vision_msgs.Detection3DArray(detections=[vision_msgs.Detection3D()]), stamp=0)
    box = message.detections[0].bbox
    box.center.position.x, box.center.position.y, box.size.x, box.size.y = 60.0, 60.0, 28.0, 60.0
    bench.publisher(vision_msgs.Detection3DArray, "yolo").publish(message)
    (track,) = bench.until(lambda: to_object_tracks(heard[-1]))
    np.testing.assert_allclose(track.box, FILM.box(1, 0), atol=1)
