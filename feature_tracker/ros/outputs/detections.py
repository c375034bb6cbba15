"""The topics of the object tracker that need vision_msgs, which may be missing."""

from collections.abc import Callable

from rclpy.publisher import Publisher

from feature_tracker.io.sinks.messages import Message
from feature_tracker.io.sinks.object_messages import detections_3d_message, detections_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers

try:
    from vision_msgs.msg import Detection2DArray as Detection2DArray
    from vision_msgs.msg import Detection3DArray
except ImportError:
    Detection2DArray = Detection3DArray = None

WITHOUT_VISION_MSGS = (
    "vision_msgs is not installed, so its messages are neither read nor published; "
    "install ros-$ROS_DISTRO-vision-msgs"
)


class DetectionsOutput:
    """A topic of vision_msgs, whose message is only built while someone listens."""

    def __init__(self, publisher: Publisher, message_of: Callable[[Report], Message]) -> None:
        self._publisher, self._message_of = publisher, message_of

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(build(self._message_of(report)))


def detections_outputs(publishers: Publishers, in_metres: bool) -> list[DetectionsOutput]:
    """Advertise the 2D topic, and the 3D one if `in_metres`. Both need vision_msgs."""
    if Detection2DArray is None:
        return []
    flat = publishers.advertise(Detection2DArray, "~/tracked_detections")
    outputs = [DetectionsOutput(flat, detections_message)]
    if in_metres:
        solid = publishers.advertise(Detection3DArray, "~/tracked_detections_3d")
        outputs.append(DetectionsOutput(solid, detections_3d_message))
    return outputs
