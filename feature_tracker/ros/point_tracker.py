"""The `point_tracker` node."""

from feature_tracker.msg import PointTracks
from feature_tracker.ros.process import run
from feature_tracker.ros.tracker_node import TrackerNode


class PointTrackerNode(TrackerNode):
    kind = "points"
    message_type = PointTracks


def main() -> int:
    return run(lambda: PointTrackerNode().autostart())
