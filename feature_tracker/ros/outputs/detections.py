"""The topics of the object tracker that need vision_msgs, which may be missing."""

from feature_tracker.io.sinks.messages import detections_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers

try:
    from vision_msgs.msg import Detection2DArray as Detection2DArray
except ImportError:
    Detection2DArray = None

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
