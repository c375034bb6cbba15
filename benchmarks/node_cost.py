"""What the node adds to the library's CPU time, and whether the debug image costs frames.

`replay` plays a recording over DDS to the node, which is a process of its own.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import measure  # noqa: F401  # isort: split

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("test", "scripts")]

from sensor_msgs.msg import Image

from feature_tracker.msg import PointTracks
from feature_tracker.ros.nodes.process import use_large_segments

from isolation import stay_on_this_machine
from support.ros import Bench

FIRST, LAST = 20, 280
"""The frames between which time is counted."""


@contextmanager
def metered(**parameters):
    """Yield a bench, and a function that returns what its node has spent so far."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROS_LOG_DIR"] = folder
        bench = Bench(Path(folder))
        command = [sys.executable, Path(__file__).with_name("metered_node.py"), "--ros-args"]
        command += ["-r", f"__ns:={bench.namespace}", "--log-level", "error"]
        command += [word for item in parameters.items() for word in ("-p", "{}:={}".format(*item))]
        bench.processes.append(node := subprocess.Popen(command, stdout=subprocess.PIPE))

        def spent():
            node.send_signal(signal.SIGUSR1)
            return json.loads(node.stdout.readline())

        try:
            yield bench, spent
        finally:
            bench.close()


def count(bench, message_type, topic):
    """Return a list that grows with the topic's messages, which are not worth decoding."""
    heard = []
    bench.node.create_subscription(message_type, topic, lambda _: heard.append(1), 50, raw=True)
    bench.until(lambda: bench.node.count_publishers(bench.node.resolve_topic_name(topic)))
    return heard


def overhead(options, name, **sensors):
    with metered(calibration=options.input, **sensors) as (bench, spent):
        heard = count(bench, PointTracks, "point_tracker/tracks")
        bench.start("replay", input=options.input)
        bench.until(lambda: len(heard) >= FIRST)
        before = spent()
        bench.until(lambda: len(heard) >= LAST)
        used = {key: value - before[key] for key, value in spent().items()}
    library = used["library"]
    node, process = (100 * (used[key] / library - 1) for key in ("node", "process"))
    print(f"| {name} | {1e3 * library / used['frames']:.1f} ms | {node:.0f}% | {process:.0f}% |")


def frames_tracked(options, watched):
    with metered(calibration=options.input) as (bench, spent):
        count(bench, PointTracks, "point_tracker/tracks")
        pictures = count(bench, Image, "point_tracker/debug_image") if watched else []
        replay = bench.start("replay", input=options.input, rate=options.rate)
        bench.until(lambda: replay.poll() is not None)
        print(f"{spent()['frames']} frames tracked, with {len(pictures)} debug images")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", help=f"a EuRoC folder of at least {LAST} frames")
    parser.add_argument("--rate", type=float, default=3.0, help="speed with the debug image")
    options = parser.parse_args()
    stay_on_this_machine(first_domain=60)
    use_large_segments()
    print("| Sensors | Library | The node's thread adds | With DDS's threads |\n|---|---|---|---|")
    overhead(options, "One camera")
    overhead(options, "Two, and an IMU", use_right=True, use_imu=True)
    for watched in (False, True):
        frames_tracked(options, watched)
