import re
import subprocess
import sys
import time
from pathlib import Path

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped

from feature_tracker.msg import ObjectTrack, ObjectTracks, PointTracks, TargetStatus
from feature_tracker.srv import SelectTarget

EXAMPLE = Path(__file__).parents[2] / "examples/follow_object.py"


def test_the_follower_drives_towards_an_object_and_stops_without_it(bench):
    command = [sys.executable, EXAMPLE, "--ros-args", "-r", f"__ns:={bench.namespace}"]
    bench.processes.append(subprocess.Popen(command))
    commands = bench.listen(Twist, "cmd_vel")
    tracker = bench.publisher(ObjectTracks, "object_tracker/tracks")

    def report(status):
        place = {"center": [160.0, 240.0], "box": [140.0, 216.0, 40.0, 48.0]}
        track = ObjectTrack(status=status, quality=0.9, **place)
        tracker.publish(ObjectTracks(image_width=640, image_height=480, objects=[track]))

    def drive():
        report(ObjectTrack.TRACKED)
        bench.until(lambda: commands and commands[-1].linear.x > 0)
        assert (commands[-1].linear.x, commands[-1].angular.z) == (0.375, 0.5)

    drive()
    count = len(commands)
    for _ in range(8):  # often enough that no time-out can be the reason
        report(ObjectTrack.LOST)
        bench.pause(0.05)
    assert bench.until(lambda: commands[count:])[0] == Twist()
    drive()
    assert bench.until(lambda: commands[-1] == Twist()), "silence must stop the robot"
    assert bench.interrupt(bench.processes[-1]) == 0


def test_the_follower_keeps_to_one_id_with_fresh_stamps(bench):
    options = "-r", f"__ns:={bench.namespace}", "-p", "id:=7", "-p", "stamped:=true"
    bench.processes.append(subprocess.Popen([sys.executable, EXAMPLE, "--ros-args", *options]))
    commands = bench.listen(TwistStamped, "cmd_vel")
    tracker = bench.publisher(ObjectTracks, "object_tracker/tracks")
    objects = [
        ObjectTrack(id=key, status=ObjectTrack.TRACKED, quality=0.9, center=[x, 240.0])
        for key, x in [(3, 160.0), (7, 480.0)]
    ]

    def turn():
        count = len(commands)
        tracker.publish(ObjectTracks(image_width=640, image_height=480, objects=objects))
        moving = bench.until(lambda: [each for each in commands[count:] if each.twist != Twist()])
        return moving[0].twist.angular.z

    assert turn() == -0.5
    assert commands[-1].header.frame_id == "base_link"
    assert abs(commands[-1].header.stamp.sec - time.time()) < 60
    assert bench.set_parameter("follow_object", "id", 3).successful
    assert turn() == 0.5


def test_the_manuals_listener_prints_the_tracks(bench, tmp_path):
    page = (EXAMPLE.parents[1] / "docs/subscribing.md").read_text("utf-8")
    program = re.findall(r"```python\n(.*?)```", page, re.S)[0]
    command = [sys.executable, "-c", program, "--ros-args", "-r", f"__ns:={bench.namespace}"]
    with (printed := tmp_path / "printed").open("w") as output:
        bench.processes.append(subprocess.Popen(command, stdout=output, cwd=tmp_path))
    tracks = PointTracks(
        id=[7, 8],
        position=[1.0, 2.0, 3.0, 4.0],
        velocity=[0.0] * 4,
        position_covariance=[1.0, 0.0, 0.0, 1.0] * 2,
        quality=[1.0, 1.0],
        age=[1, 1],
        status=[PointTracks.TRACKED, PointTracks.COASTING],
        tqi=[0.0, 0.0],
    )
    bench.publisher(PointTracks, "point_tracker/tracks").publish(tracks)
    assert bench.until(printed.read_text).startswith("[7]")


def test_the_follower_does_not_drive_after_another_target_than_its_id(bench):
    options = "-r", f"__ns:={bench.namespace}", "-p", "id:=7"
    bench.processes.append(subprocess.Popen([sys.executable, EXAMPLE, "--ros-args", *options]))
    commands, asked = bench.listen(Twist, "cmd_vel"), []
    bench.node.create_service(
        SelectTarget,
        "object_tracker/select_target",
        lambda request, answer: asked.append(request.id) or answer,
    )
    poses, statuses = bench.publishers(
        (PoseStamped, "object_tracker/target_pose"), (TargetStatus, "object_tracker/target_status")
    )
    far = PoseStamped()
    far.pose.position.z = 5.0

    def report(key):
        statuses.publish(TargetStatus(is_requested=True, id=key, has_pose=True))
        poses.publish(far)
        bench.pause(0.05)
        return any(command.linear.x for command in commands)

    bench.until(lambda: report(3) or len(asked) > 2)
    assert (set(asked), report(3)) == ({7}, False)
    bench.until(lambda: report(7))
