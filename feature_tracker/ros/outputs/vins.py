"""The point cloud and restart flag that VINS-Mono and VINS-Fusion read."""

import array
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import Point32
from sensor_msgs.msg import ChannelFloat32, PointCloud
from std_msgs.msg import Bool

from feature_tracker.core.arrays import where
from feature_tracker.io.sinks.messages import header
from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.outputs.publishers import Publishers
from feature_tracker.runtime.stream_parameters import PointStreamParameters
from feature_tracker.trackers.points.vins_clouds import CloudSelector, Features

CALIBRATION_GRACE = 1.0
"""Seconds of images by which camera_info may be late without a warning."""


class VinsOutput:
    """`~/vins/feature` and `~/vins/restart`. `stream` returns the parameters as they are now."""

    def __init__(
        self,
        publishers: Publishers,
        selector: CloudSelector,
        stream: Callable[[], PointStreamParameters],
        health: Health,
    ) -> None:
        # The estimators subscribe reliable, whatever the other outputs are.
        self._clouds = publishers.advertise(PointCloud, "~/vins/feature", reliability="reliable")
        self._restarts = publishers.advertise(Bool, "~/vins/restart", reliability="reliable")
        self._stream, self._health, self._selector = stream, health, selector
        selector.restart()

    def publish(self, report: Report) -> None:
        if report.restarted:
            self._selector.restart()
            self._restarts.publish(Bool(data=True))
        if report.camera is None and report.frame.time > CALIBRATION_GRACE:
            self._health.warn(
                "vins", "VINS gets no points until there is a camera_info or a calibration file"
            )
        if report.camera is None or not self._clouds.get_subscription_count():
            return
        stream = self._stream()
        features = self._selector.select(
            report.points,
            report.normalized,
            report.camera,
            report.frame.time,
            stream.vins_rate,
            report.right_rays,
        )
        if features is not None:
            cloud = point_cloud(features, stream.vins)
            cloud.header = build(header(report.frame))
            self._clouds.publish(cloud)


def point_cloud(features: Features, flavour: str) -> PointCloud:
    """Both estimators take channels by position; VINS-Fusion reads nine whatever it is sent."""
    # An id's left row must come before its right one, so all left rows go first.
    paired = features.take(where(np.isfinite(features.right_rays[:, 0]) & (flavour == "fusion")))
    ids = np.concatenate([features.ids, paired.ids])
    rays = np.concatenate([features.rays, paired.right_rays])
    u, v = np.concatenate([features.pixels, paired.right_pixels]).T
    vx, vy = np.concatenate([features.velocities, paired.right_velocities]).T
    channels = {"id": ids, "u": u, "v": v, "vx": vx, "vy": vy}
    if flavour == "fusion":
        cameras, zeros = np.arange(len(ids)) >= len(features), np.zeros(len(ids))
        channels = (
            {"id": ids, "camera": cameras} | channels | dict.fromkeys(("gx", "gy", "gz"), zeros)
        )
    return PointCloud(
        points=[Point32(x=x, y=y, z=1.0) for x, y in rays.tolist()],
        channels=[
            ChannelFloat32(name=name, values=array.array("f", values.astype(np.float32).tobytes()))
            for name, values in channels.items()
        ],
    )
