import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import Point, PoseStamped, Twist
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from feature_tracker.evaluation.moving_boards import Board
from feature_tracker.msg import TargetStatus
from feature_tracker.srv import SelectTarget

vision_msgs = pytest.importorskip("vision_msgs.msg", reason="`make test` builds its types")

from support.follower import SimulatedRobot  # noqa: E402

EXAMPLE = Path(__file__).parents[2] / "examples/follow_object.py"


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def test_a_robot_follows_one_of_several_through_an_occlusion_and_stops_when_it_is_gone(bench):
    boards = [
        Board((0.2, 0, 2.8), (0.15, 0, 0.3)),
        Board((2.8, 0, 6.0), (-0.2, 0, 0)),
        Board((-1.6, 0, 3.1), (0.8, 0, 0), size=(0.9, 1.3)),
    ]
    options = "-r", f"__ns:={bench.namespace}", "-p", "distance:=1.5", "-p", "max_speed:=1"
    with (said := bench.folder / "said").open("w") as log:
        command = [sys.executable, EXAMPLE, "--ros-args", *options]
        bench.processes.append(subprocess.Popen(command, stderr=log))
    robot = SimulatedRobot(bench, boards, ["person", "person", "cart"], target_class="person")
    commands = bench.listen(Twist, "cmd_vel")
    poses = bench.listen(PoseStamped, "object_tracker/target_pose")
    bench.until(lambda: "does it get images?" in said.read_text())

    def drive(steps):
        """Return for each step whether the target showed, and the distance to it."""
        history = []
        for _ in range(steps):
            robot.step(commands[-1] if commands else None)
            bench.pause(0.03)
            distance = np.linalg.norm(robot.in_odom(0) - robot.base[:3, 3])
            history.append((0 in robot.scene.showing(robot.time), distance))
        return np.array(history).T

    showing, distances = drive(60)
    assert (showing == 0).sum() >= 6, "the cart must hide the target"
    assert distances.min() > 1.5
    assert distances[-1] == pytest.approx(1.85, abs=0.25)
    ahead, aside, _ = robot.base[:3, :3].T @ (robot.in_odom(0) - robot.base[:3, 3])
    assert abs(aside / ahead) < 0.15
    assert np.linalg.norm(xyz(poses[-1].pose.position)) == pytest.approx(distances[-1], abs=0.1)

    robot.scene.boards[0] = Board((0, 0, -5))
    drive(12)
    stopped_at, count = robot.base.copy(), len(poses)
    drive(8)
    assert 1 in robot.scene.showing(robot.time), "the other person must be in view"
    assert (len(poses), commands[-1]) == (count, Twist())
    np.testing.assert_array_equal(robot.base, stopped_at)
    assert "waiting: object 0 is lost" in said.read_text()
    assert "following object 1" not in said.read_text()


def test_the_outputs_in_metres_and_the_ways_to_choose(bench):
    boards = [Board((0.6, 0, 3)), Board((-1.2, 0, 4), (0, 0, -0.5))]
    robot = SimulatedRobot(bench, boards, ["chair", "person"], target_frame="chosen")
    solids, markers, statuses, transforms = (
        bench.listen(*each)
        for each in (
            (vision_msgs.Detection3DArray, "object_tracker/tracked_detections_3d"),
            (MarkerArray, "object_tracker/markers"),
            (TargetStatus, "object_tracker/target_status"),
            (TFMessage, "/tf"),
        )
    )
    clicks = bench.publisher(Point, "object_tracker/debug_image_mouse_left")
    turning = Twist()
    turning.linear.x, turning.angular.z = 0.5, 0.2
    for _ in range(8):
        states = robot.step(turning)
    assert (states.header.frame_id, [each.label for each in states.objects]) == (
        "odom",
        ["chair", "person"],
    )
    for index, (each, speed) in enumerate(zip(states.objects, (0, -0.5), strict=True)):
        np.testing.assert_allclose(xyz(each.position), robot.in_odom(index), atol=0.1)
        np.testing.assert_allclose(xyz(each.velocity), (speed, 0, 0), atol=0.25)
    bench.until(lambda: solids and solids[-1].header == states.header and markers)
    chair = solids[-1].detections[0].bbox
    np.testing.assert_allclose(xyz(chair.size), (0.5, 0.9, 0.5), atol=0.1)
    assert chair.center.position == states.objects[0].position
    first, *drawn = markers[-1].markers
    assert (first.action, len({(each.ns, each.id) for each in drawn})) == (Marker.DELETEALL, 8)
    assert drawn[0].text.startswith("0 chair 0.")

    def select(**request):
        answer = bench.call(SelectTarget, "object_tracker/select_target", **request)
        return answer.success, answer.id

    def chosen():
        robot.step()
        bench.pause(0.2)
        return statuses[-1].text

    assert select(label="person") == (True, 1)
    assert select(id=5) == select(pixel=[1.0]) == select(id=0, label="chair") == (False, 1)
    clicks.publish(Point(x=float(robot.scene.corners(0, robot.time)[:, 0].mean()), y=96.0))
    bench.pause(0.3)
    assert chosen() == "following object 0"
    sent = [t for each in transforms for t in each.transforms if t.child_frame_id == "chosen"]
    assert sent[-1].header.frame_id == "odom"
    np.testing.assert_allclose(xyz(sent[-1].transform.translation), robot.in_odom(0), atol=0.1)
    assert bench.set_parameter("object_tracker", "target_id", 1).successful
    assert chosen() == "following object 1"
    assert select() == (True, -1)
