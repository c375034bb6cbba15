"""Plays a recording from the replay node to other nodes over DDS, and notes what they say."""

import os
import signal
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Image

from feature_tracker import TrackerError
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.ros.nodes.process import use_large_segments

from isolation import stay_on_this_machine

CROWD = "crowd_tracker"
EXECUTABLES = {CROWD: "object_tracker"}
START_SECONDS = 60
LEAST_SHARE = 0.9
"""Of the frames. On a busy machine a tracker skips a few, as it should."""


@dataclass
class Heard:
    """What arrived: the stamps of the images, and each node's messages by stamp."""

    stamps: list[int] = field(default_factory=list)
    messages: dict[str, dict[int, Any]] = field(default_factory=lambda: defaultdict(dict))
    arrivals: dict[str, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    on_image: Callable[[Image], None] | None = None

    def see(self, image: Image) -> None:
        self.stamps.append(stamp_ns(image.header.stamp))
        if self.on_image:
            self.on_image(image)

    def note(self, node: str, message: Any) -> None:
        stamp = stamp_ns(message.header.stamp)
        self.messages[node][stamp], self.arrivals[node][stamp] = message, time.time_ns()

    def by_frame(self, node: str) -> dict[int, Any]:
        messages = self.messages[node]
        return {k: messages[stamp] for k, stamp in enumerate(self.stamps) if stamp in messages}


def start(name: str, parameters: dict[str, Any], folder: Path) -> subprocess.Popen[bytes]:
    file, executable = folder / f"{name}.yaml", EXECUTABLES.get(name, name)
    values = {"use_sim_time": False, **parameters}
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}, default_style=None))
    program = Path(get_package_prefix("feature_tracker"), "lib", "feature_tracker", executable)
    options = ["--params-file", str(file), "--log-level", "warn", "-r", f"__node:={name}"]
    return subprocess.Popen([str(program), "--ros-args", *options])


def play(
    source: Path,
    played: dict[str, Any],
    trackers: dict[str, dict[str, Any]],
    folder: Path,
    join: Callable[[Node, Heard], None],
) -> Heard:
    """Run the trackers on a recording. `join` lets the caller listen and publish as well."""
    stay_on_this_machine(first_domain=60)
    use_large_segments()
    os.environ["ROS_LOG_DIR"] = str(folder)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, heard = rclpy.create_node("demo"), Heard()
    join(node, heard)
    replay = played | {"input": str(source), "stamps": "now", "subscribers": len(trackers) + 1}
    processes = [
        start(name, values, folder) for name, values in (trackers | {"replay": replay}).items()
    ]
    deadline, images = time.monotonic() + START_SECONDS, None
    try:
        while all(process.poll() is None for process in processes):
            rclpy.spin_once(node, timeout_sec=0.05)
            # Any two processes may take 3 s to find each other, and replay knows only of its own
            # links. It waits for this subscription, which comes when the trackers' links are up.
            if not images and all(node.count_publishers(f"/{name}/tracks") for name in trackers):
                images = node.create_subscription(Image, "image", heard.see, 100)
            if not heard.stamps and time.monotonic() > deadline:
                break
    finally:
        for process in processes:
            process.send_signal(signal.SIGINT)
        statuses = [process.wait() for process in processes]
        rclpy.shutdown()
    if any(statuses) or not all(heard.messages[name] for name in trackers):
        raise TrackerError("the nodes published no tracks, or one of them failed; see above")
    return heard


def check_complete(heard: Heard, trackers: list[str], count: int | None) -> None:
    """`count` is that of the rendered frames. Other input may be more than a tracker can follow."""
    if count and len(heard.stamps) < count:
        raise TrackerError(f"only {len(heard.stamps)} of {count} images arrived")
    for name in trackers:
        frames = heard.by_frame(name)
        if first := min(frames, default=len(heard.stamps)):
            raise TrackerError(f"nothing came from {name} for the first {first} frames")
        if count and len(frames) < LEAST_SHARE * count:
            raise TrackerError(f"{name} tracked only {len(frames)} of {count} frames")


def print_timing(heard: Heard, node: str) -> None:
    arrivals = heard.arrivals[node]
    latencies = [(arrival - stamp) / 1e6 for stamp, arrival in arrivals.items()]
    rate = (len(arrivals) - 1) * 1e9 / max(max(arrivals.values()) - min(arrivals.values()), 1)
    print(f"{node}: {len(arrivals)} of {len(heard.stamps)} frames, rate {rate:.1f} Hz")
    median, slow = np.percentile(latencies, [50, 95])
    print(f"  latency from stamp to tracks: median {median:.1f} ms, 95% under {slow:.1f} ms")
