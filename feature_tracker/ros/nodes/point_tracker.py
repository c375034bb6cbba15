"""The `point_tracker` node."""

from feature_tracker.msg import PointTracks
from feature_tracker.ros.nodes.process import run
from feature_tracker.ros.nodes.tracker_node import TrackerNode
from feature_tracker.ros.outputs.publishers import Output, Publishers
from feature_tracker.ros.outputs.vins import VinsOutput
from feature_tracker.runtime.settings import POINTS
from feature_tracker.runtime.stream_parameters import PointStreamParameters
from feature_tracker.trackers.points.vins_clouds import CloudSelector


class PointTrackerNode(TrackerNode[PointStreamParameters]):
    """Tracks points, and can feed a VINS estimator."""

    def __init__(self) -> None:
        super().__init__(POINTS, PointTracks)
        # It outlives a cleanup, as the estimator does, which must never get an id twice.
        self._selector = CloudSelector()

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        if self._settings.stream.vins == "none":
            return []
        return [VinsOutput(publishers, self._selector, lambda: self._settings.stream, self._health)]


def main() -> int:
    return run(lambda: PointTrackerNode().autostart())
