"""A node's publishers, which last from its `configure` to its `cleanup`."""

import time
import traceback
from collections.abc import Callable
from typing import Protocol

from cv_bridge import CvBridge
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.timer import Timer
from sensor_msgs.msg import Image, PointCloud2

from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.sinks.messages import (
    cloud_message,
    header,
    tracks_3d_message,
    tracks_message,
)
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import Tracks3D
from feature_tracker.ros.conversions import build
from feature_tracker.ros.subscriptions import RELIABILITIES

OUTPUT_DEPTH = 50
IDLE_SECONDS = 0.005
"""With no image for so long after the last one, none is waiting."""
LONGEST_UNDRAWN = 1.0
"""Seconds after which a node that is never idle draws all the same."""


class Publishers:
    """Makes publishers and their timers, and destroys them all at once."""

    def __init__(self, node: Node, reliability: str) -> None:
        self._node, self._reliability = node, reliability
        self._made: list[Publisher] = []
        self._timers: list[Timer] = []

    def advertise(
        self, message_type: type, topic: str, depth: int = OUTPUT_DEPTH, reliability: str = ""
    ) -> Publisher:
        qos = QoSProfile(depth=depth, reliability=RELIABILITIES[reliability or self._reliability])
        self._made.append(self._node.create_publisher(message_type, topic, qos))
        return self._made[-1]

    def stopped_timer(self, seconds: float, callback: Callable[[], None]) -> Timer:
        def guarded() -> None:
            try:
                callback()
            except Exception:  # a fault of ours in an output must not end the tracking
                text = f"please report this:\n{traceback.format_exc()}"
                self._node.get_logger().warning(text, throttle_duration_sec=5.0)

        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self._timers.append(self._node.create_timer(seconds, guarded, clock=wall))
        self._timers[-1].cancel()
        return self._timers[-1]

    def destroy(self) -> None:
        while self._timers:
            self._node.destroy_timer(self._timers.pop())
        while self._made:
            self._node.destroy_publisher(self._made.pop())


class Output(Protocol):
    """Something that a node does with each report."""

    def publish(self, report: Report) -> None: ...


class TracksOutput:
    """`~/tracks`."""

    def __init__(self, publishers: Publishers, message_type: type) -> None:
        self._publisher = publishers.advertise(message_type, "~/tracks")

    def publish(self, report: Report) -> None:
        self._publisher.publish(build(tracks_message(report)))


class SpatialOutput:
    """`~/tracks_3d`, and `~/cloud` while someone listens."""

    def __init__(self, publishers: Publishers) -> None:
        self._tracks = publishers.advertise(Tracks3D, "~/tracks_3d")
        self._cloud = publishers.advertise(PointCloud2, "~/cloud")

    def publish(self, report: Report) -> None:
        self._tracks.publish(build(tracks_3d_message(report)))
        if self._cloud.get_subscription_count():
            self._cloud.publish(build(cloud_message(report)))


class DebugImageOutput:
    """`~/debug_image`, which is drawn only while someone listens, and in the node's spare time."""

    def __init__(self, publishers: Publishers, overlay: Overlay) -> None:
        self._publisher = publishers.advertise(Image, "~/debug_image", depth=1)
        self._overlay, self._bridge = overlay, CvBridge()
        self._idle = publishers.stopped_timer(IDLE_SECONDS, self._draw)
        self._latest: Report | None = None
        self._drawn_at = 0.0

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            self._latest = report
            self._idle.reset()
            if time.monotonic() - self._drawn_at > LONGEST_UNDRAWN:
                self._draw()

    def _draw(self) -> None:
        self._idle.cancel()
        report, self._latest = self._latest, None
        if report:
            drawn = self._overlay.draw(report.frame.image, report.result)
            message = self._bridge.cv2_to_imgmsg(drawn, "bgr8")
            message.header = build(header(report.frame))
            self._publisher.publish(message)
            self._drawn_at = time.monotonic()
