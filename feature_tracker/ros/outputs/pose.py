"""The pose of a tracked plane."""

from geometry_msgs.msg import PoseWithCovarianceStamped

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry.plane_pose import PoseEstimator
from feature_tracker.io.sinks.messages import pose_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.outputs.publishers import Publishers


class PoseOutput:
    """`~/pose`: that of the oldest object, so that the topic never alternates between two."""

    def __init__(self, publishers: Publishers, size: Floats, health: Health) -> None:
        self._publisher = publishers.advertise(PoseWithCovarianceStamped, "~/pose")
        self._size, self._health = size, health
        self._posed: tuple[int, PoseEstimator] | None = None

    def publish(self, report: Report) -> None:
        assert isinstance(report.result, tuple)
        if not report.result or not report.result[0].visible:
            return
        track = report.result[0]
        if report.camera is None or track.corner_covariance is None:
            self._health.warn(
                "pose", "there is no pose: it needs a calibration and method point_cloud"
            )
            return
        if self._posed is None or self._posed[0] != track.id:
            self._posed = track.id, PoseEstimator(*self._size)
        if pose := self._posed[1].estimate(report.camera, track.corners, track.corner_covariance):
            self._publisher.publish(build(pose_message(report.frame, pose)))
