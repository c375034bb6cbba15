"""The life of a node's process."""

import gc
import inspect
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import cv2
import rclpy
from ament_index_python.packages import get_package_share_directory
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from feature_tracker.core.errors import TrackerError
from feature_tracker.ros.nodes.spinning import Spinner
from feature_tracker.ros.wording import with_launch_arguments

BAD_INPUT = 2
LONGEST_WAIT = 0.5  # s
_PROFILE_VARIABLES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"


def profile_variable() -> str:
    """Return the name that this Fast DDS reads. It was renamed for Kilted, which minds both."""
    try:
        manifest = Path(get_package_share_directory("rmw_fastrtps_cpp"), "package.xml").read_text()
    except (LookupError, OSError):
        manifest = ""
    return _PROFILE_VARIABLES[">fastdds<" in manifest]


def use_large_segments() -> None:
    """Two images at once overflow Fast DDS's default segment, which stalls every topic."""
    if not any(map(os.environ.get, _PROFILE_VARIABLES)):
        folder = Path(get_package_share_directory("feature_tracker"), "config")
        os.environ[profile_variable()] = str(folder / "fastdds_large_images.xml")


def run(make_node: Callable[[], Node]) -> int:
    """Spin a node until Ctrl-C, or until it sets `finished`. Return the exit status."""
    stopping: list[int] = []
    # A flag, not an exception: a terminal and a launch file each send their own SIGINT, and
    # either would otherwise tear down the context in the middle of a callback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: stopping.append(number))
    # The images are small, and OpenCV's idle threads would spin on cores that the robot needs.
    cv2.setNumThreads(1)
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        return _refuse(error)
    _prevent_pauses()
    try:
        node = make_node()
        spinner = Spinner(node)
        while not stopping and not getattr(node, "finished", False):
            spinner.spin_once(LONGEST_WAIT)  # signals are seen between waits
        node.destroy_node()
    except TrackerError as error:
        return _refuse(error)
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _prevent_pauses() -> None:
    """Each of these would cost frames if it fell between two."""
    inspect.getmodule(inspect.currentframe())  # rclpy's first log line indexes every module
    gc.freeze()  # or each full collection walks all that was imported


def _refuse(error: Exception) -> int:
    print(f"error: {with_launch_arguments(' '.join(str(error).split()))}", file=sys.stderr)
    return BAD_INPUT
