"""The topics of tracks, in pixels and in metres."""

from sensor_msgs.msg import PointCloud2

from feature_tracker.io.sinks.messages import (
    cloud_message,
    tracks_3d_message,
    tracks_message,
)
from feature_tracker.io.sinks.object_messages import states_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import ObjectStates, Tracks3D
from feature_tracker.ros.conversions import build
from feature_tracker.ros.outputs.publishers import Publishers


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


class StatesOutput:
    """Publishes the objects' positions and velocities in metres on `~/states`."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(ObjectStates, "~/states")

    def publish(self, report: Report) -> None:
        self._publisher.publish(build(states_message(report)))
