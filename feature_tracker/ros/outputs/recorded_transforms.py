"""A recording's transforms on `/tf` and `/tf_static`, for the `replay` node."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile

from feature_tracker.core.transforms import Transform, plain_frame
from feature_tracker.io.sinks.odometry_messages import tf_message
from feature_tracker.ros.conversions import build
from feature_tracker.ros.inputs.transforms import TF_DEPTH, WITHOUT_TF, TFMessage


class RecordedTransforms:
    """Advertises `/tf` or `/tf_static` only once there is a transform for it."""

    def __init__(self, node: Node, warn: Callable[[str], None]) -> None:
        self._node, self._warn = node, warn
        self._publishers: dict[str, Publisher] = {}
        self._static: dict[str, Transform] = {}

    def prepare(self, transforms: Iterable[Transform]) -> None:
        """Send static transforms ahead of their frame, and advertise `/tf` for moving ones."""
        known = dict(self._static)
        for transform in transforms:
            if TFMessage is None:
                self._warn(WITHOUT_TF)
                return
            if transform.is_static:
                self._static[transform.child] = transform
            else:
                self._publisher("/tf", QoSProfile(depth=TF_DEPTH))
        if self._static != known:
            # Only a publisher's last message is kept for late subscribers, so it holds them all.
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            message = build(tf_message(self._static.values()))
            self._publisher("/tf_static", latched).publish(message)

    def publish(self, transforms: Iterable[Transform], restamp: Callable[[int], int]) -> None:
        """Send those of the prepared transforms that move."""
        moving = [replace(t, stamp_ns=restamp(t.stamp_ns)) for t in transforms if not t.is_static]
        if moving and TFMessage:
            self._publishers["/tf"].publish(build(tf_message(moving)))

    def _publisher(self, topic: str, qos: QoSProfile) -> Publisher:
        if topic not in self._publishers:
            self._publishers[topic] = self._node.create_publisher(TFMessage, topic, qos)
        return self._publishers[topic]


def renamed(transform: Transform, old: str, new: str) -> Transform:
    """Return the transform with one frame id in place of another."""
    names = (transform.parent, transform.child)
    parent, child = (new if plain_frame(name) == plain_frame(old) else name for name in names)
    return replace(transform, parent=parent, child=child)
