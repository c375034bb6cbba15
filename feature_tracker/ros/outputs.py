"""A node's publishers, which last from its `configure` to its `cleanup`."""

from typing import Protocol

from cv_bridge import CvBridge
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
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


class Publishers:
    """Makes publishers, and destroys them all at once."""

    def __init__(self, node: Node, reliability: str) -> None:
        self._node, self._reliability = node, reliability
        self._made: list[Publisher] = []

    def advertise(
        self, message_type: type, topic: str, depth: int = OUTPUT_DEPTH, reliability: str = ""
    ) -> Publisher:
        qos = QoSProfile(depth=depth, reliability=RELIABILITIES[reliability or self._reliability])
        self._made.append(self._node.create_publisher(message_type, topic, qos))
        return self._made[-1]

    def destroy(self) -> None:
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
    """`~/debug_image`, which is drawn only while someone listens."""

    def __init__(self, publishers: Publishers, overlay: Overlay) -> None:
        self._publisher = publishers.advertise(Image, "~/debug_image", depth=1)
        self._overlay, self._bridge = overlay, CvBridge()

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            drawn = self._overlay.draw(report.frame.image, report.result)
            message = self._bridge.cv2_to_imgmsg(drawn, "bgr8")
            message.header = build(header(report.frame))
            self._publisher.publish(message)
