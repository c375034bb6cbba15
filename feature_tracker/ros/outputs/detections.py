"""The topics of the object tracker that need vision_msgs, which may be missing."""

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
    """`~/tracked_detections`, while someone listens."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(Detection2DArray, "~/tracked_detections")

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(build(detections_message(report)))


class Detections3dOutput:
    """`~/tracked_detections_3d`, while someone listens."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(Detection3DArray, "~/tracked_detections_3d")

    def publish(self, report: Report) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(build(detections_3d_message(report)))
