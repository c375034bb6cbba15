"""The `point_tracker` node."""

from sensor_msgs.msg import PointCloud
from std_msgs.msg import Bool

from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import PointTracks
from feature_tracker.ros.process import run
from feature_tracker.ros.tracker_node import TrackerNode
from feature_tracker.ros.vins import VinsOutput

CALIBRATION_GRACE = 1.0
"""Seconds of images by which camera_info may be late without a warning."""


class PointTrackerNode(TrackerNode):
    kind = "points"
    message_type = PointTracks

    def _advertise_extras(self) -> None:
        self._vins = None
        if (flavour := self._settings.stream.vins) != "none":
            # The estimators subscribe reliable, whatever the other outputs are.
            clouds = self._advertise(PointCloud, "~/vins/feature", reliability="reliable")
            self._vins = VinsOutput(
                clouds, self._advertise(Bool, "~/vins/restart", reliability="reliable"), flavour
            )

    def _publish_extras(self, report: Report) -> None:
        if self._vins:
            self._vins.publish(report, self._pipeline.stream.vins_rate)
            if report.camera is None and report.frame.time > CALIBRATION_GRACE:
                self._health.warn(
                    "vins", "VINS gets no points until there is a camera_info or a calibration file"
                )


def main() -> int:
    return run(lambda: PointTrackerNode().autostart())
