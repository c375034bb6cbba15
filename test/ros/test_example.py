import subprocess
import sys
from pathlib import Path

from geometry_msgs.msg import Twist

from feature_tracker.msg import ObjectTrack, ObjectTracks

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
