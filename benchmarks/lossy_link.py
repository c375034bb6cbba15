"""A camera and a tracker on two hosts, with a link that loses packets. It needs root.

The hosts are network namespaces that reach nothing but each other. Their discovery range is
localhost, with the other one as a static peer.
"""

import argparse
import atexit
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / folder) for folder in ("test", "scripts")]

import cv2
import numpy as np
from diagnostic_msgs.msg import DiagnosticArray

from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.msg import PointTracks
from feature_tracker.ros.nodes.process import profile_variable

from isolation import stay_on_this_machine
from support.ros import Bench, values_of

COUNT, FPS = 300, 30
ADDRESSES = {"camera": "10.77.0.1", "tracker": "10.77.0.2"}
PROFILES = {"default": "fastdds_large_images.xml", "remedy": "fastdds_lossy_link.xml"}
HOSTS = {role: f"feature-tracker-{role}-{os.getpid()}" for role in ADDRESSES}


def shell(command):
    subprocess.run(shlex.split(command), check=True)


def dropping(percent):
    """Return classic BPF that drops packets at random. Small kernels have that, but no netem."""
    load_random, jump_if_above = "32 0 0 4294963256", f"37 1 0 {round(percent / 100 * 2**32)}"
    return ",".join(["4", load_random, jump_if_above, "6 0 0 2", "6 0 0 0"])


@contextmanager
def two_hosts(loss):
    try:
        for host in HOSTS.values():
            shell(f"ip netns add {host}")
        camera, tracker = HOSTS.values()
        shell(f"ip -n {camera} link add wire type veth peer name wire netns {tracker}")
        for role, host in HOSTS.items():
            shell(f"ip -n {host} address add {ADDRESSES[role]}/24 dev wire")
            for device in ("lo", "wire"):
                shell(f"ip -n {host} link set {device} up")
            shell(f"tc -n {host} qdisc add dev wire ingress")
            shell(f"tc -n {host} filter add dev wire ingress bpf da bytecode '{dropping(loss)}'")
        yield
    finally:
        for host in HOSTS.values():
            subprocess.run(["ip", "netns", "delete", host], check=False)


def start_on(role, profile, *arguments):
    """Each host gets shared memory of its own, through which nothing can go round the link."""
    (peer,) = (address for other, address in ADDRESSES.items() if other != role)
    settings = {profile_variable(): str(ROOT / "config" / profile), "ROS_STATIC_PEERS": peer}
    script = 'mount -t tmpfs own /dev/shm && exec "$@"'
    command = ["ip", "netns", "exec", HOSTS[role], "sh", "-c", script, "sh", *arguments]
    return subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True)


def listen(folder):
    """Run on the tracker's host: report what came of the images."""
    bench, delays, statuses = Bench(folder, "/link"), [], []
    atexit.register(bench.close)

    def hear(message):
        delays.append((time.time_ns() - stamp_ns(message.header.stamp)) / 1e6)

    bench.start("point_tracker")
    bench.node.create_subscription(PointTracks, "point_tracker/tracks", hear, 100)
    bench.node.create_subscription(
        DiagnosticArray, "/diagnostics", lambda array: statuses.extend(array.status), 10
    )
    bench.until(lambda: statuses)
    bench.until(lambda: "no publisher" in statuses[-1].message)
    print("ready", flush=True)
    bench.until(lambda: "no publisher" not in statuses[-1].message)
    bench.pause(COUNT / FPS + 4)
    complaints = [each.message for each in statuses[:-7] if "no publisher" not in each.message]
    report = {
        "frames": len(delays),
        "latency": np.percentile(delays or [np.nan], [50, 95]).tolist(),
        "lost": values_of(statuses[-1])["lost_messages"],
        "verdict": complaints[-1],
    }
    print(json.dumps(report))


def trial(frames, profile, loss):
    values = {"input": frames, "fps": FPS, "stamps": "now", "clock": "false"}
    options = [word for item in values.items() for word in ("-p", "{}:={}".format(*item))]
    with two_hosts(loss), tempfile.TemporaryDirectory() as folder:
        tracker = start_on("tracker", profile, sys.executable, __file__, "--listen", folder)
        tracker.stdout.readline()
        quiet = ["--ros-args", "-r", "__ns:=/link", "--log-level", "error"]
        camera = start_on("camera", profile, "replay", *quiet, *options)
        report = json.loads(tracker.communicate()[0])
        camera.kill()
        camera.wait()
    return report


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loss", type=float, default=2.0, help="percent of packets, each way")
    parser.add_argument("--listen", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.listen:
        listen(options.listen)
    else:
        compare(options.loss)


def compare(loss):
    stay_on_this_machine(first_domain=140)
    images = list(point_scenes(size=(640, 480), count=30)["tree"].frames())
    print(f"| Images | Profile | Tracked of {COUNT} | Latency: median, 95% | Lost | Diagnostics |")
    print("|---|---|---|---|---|---|")
    for kind, conversion in (("grey", None), ("colour", cv2.COLOR_GRAY2BGR)):
        with tempfile.TemporaryDirectory() as frames:
            for index, image in zip(range(COUNT), (images + images[::-1]) * COUNT, strict=False):
                pixels = cv2.cvtColor(image, conversion) if conversion else image
                cv2.imwrite(f"{frames}/{index}.bmp", pixels)
            for name, profile in PROFILES.items():
                report = trial(frames, profile, loss)
                latency = "{:.0f}, {:.0f} ms".format(*report["latency"])
                cells = (
                    kind,
                    name,
                    report["frames"],
                    latency,
                    int(report["lost"]),
                    report["verdict"],
                )
                print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
