"""The topics of the one object that a robot follows."""

from collections.abc import Callable

from geometry_msgs.msg import PoseStamped

from feature_tracker.core.transforms import plain_frame
from feature_tracker.io.sinks.messages import header
from feature_tracker.io.sinks.object_messages import target_transform
from feature_tracker.io.sinks.odometry_messages import stamped_pose, tf_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import TargetStatus
from feature_tracker.ros.conversions import build
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.inputs.transforms import TF_DEPTH, TFMessage
from feature_tracker.ros.outputs.publishers import Publishers


class TargetPoseOutput:
    """`~/target_pose`, which is silent while the target's pose is not known."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(PoseStamped, "~/target_pose", depth=1)

    def publish(self, report: Report) -> None:
        if report.target and (pose := report.target.pose) is not None:
            frame = report.frame
            self._publisher.publish(build(stamped_pose(frame.stamp_ns, frame.frame_id, pose)))


class TargetFrameOutput:
    """Publishes the target's pose on `/tf`, as the frame `child`."""

    def __init__(self, publishers: Publishers, child: str, health: Health) -> None:
        self._publisher = publishers.advertise(TFMessage, "/tf", TF_DEPTH, "reliable")
        self._child, self._health = child, health

    def publish(self, report: Report) -> None:
        if self._child == plain_frame(report.frame.frame_id):
            self._health.warn("tf", "target_frame must be a new frame id, and not the camera's")
        elif report.target and (pose := report.target.pose) is not None:
            transform = target_transform(report, pose, self._child)
            self._publisher.publish(build(tf_message([transform])))


class TargetStatusOutput:
    """`~/target_status` for every image. Each change after the first choice is also logged."""

    def __init__(self, publishers: Publishers, log: Callable[[str], None]) -> None:
        self._publisher = publishers.advertise(TargetStatus, "~/target_status", depth=1)
        self._log, self._last = log, ""

    def publish(self, report: Report) -> None:
        target = report.target
        assert target
        if target.status != self._last and (self._last or target.is_requested):
            self._last = target.status
            self._log(target.status)
        if self._publisher.get_subscription_count():
            message = TargetStatus(header=build(header(report.frame)), text=target.status)
            message.is_requested, message.has_pose = target.is_requested, target.pose is not None
            message.id = -1 if target.id is None else target.id
            self._publisher.publish(message)
