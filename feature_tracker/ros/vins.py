"""The point cloud and restart flag that VINS-Mono and VINS-Fusion read."""

import array
from typing import Any

import numpy as np
from geometry_msgs.msg import Point32
from sensor_msgs.msg import ChannelFloat32, PointCloud
from std_msgs.msg import Bool

from feature_tracker.io.sinks.messages import header
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.trackers.points.odometry import Features, OdometrySelector


class VinsOutput:
    def __init__(self, clouds: Any, restarts: Any, flavour: str) -> None:
        self._clouds, self._restarts, self._flavour = clouds, restarts, flavour
        self._selector = OdometrySelector()

    def publish(self, report: Report, rate: float) -> None:
        if report.restarted:
            self._selector.restart()
            self._restarts.publish(Bool(data=True))
        if report.camera is None or not self._clouds.get_subscription_count():
            return
        features = self._selector.select(
            report.points, report.normalized, report.camera, report.frame.time, rate
        )
        if features is not None:
            cloud = point_cloud(features, self._flavour)
            cloud.header = build(header(report.frame))
            self._clouds.publish(cloud)


def point_cloud(features: Features, flavour: str) -> PointCloud:
    """Both estimators take channels by position; VINS-Fusion reads nine whatever it is sent."""
    zeros, (u, v), (vx, vy) = np.zeros(len(features)), features.pixels.T, features.velocities.T
    channels = {"id": features.ids, "u": u, "v": v, "vx": vx, "vy": vy}
    if flavour == "fusion":
        channels = (
            {"id": features.ids, "camera": zeros}
            | channels
            | dict.fromkeys(("gx", "gy", "gz"), zeros)
        )
    return PointCloud(
        points=[Point32(x=x, y=y, z=1.0) for x, y in features.rays.tolist()],
        channels=[
            ChannelFloat32(name=name, values=array.array("f", values.astype(np.float32).tobytes()))
            for name, values in channels.items()
        ],
    )
