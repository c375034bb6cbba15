"""The topics of the base's motion: `~/odom`, `~/path` and `/tf`."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry, Path

from feature_tracker.io.sinks.messages import header_of
from feature_tracker.io.sinks.odometry_messages import (
    base_transform,
    odometry_message,
    stamped_pose,
    tf_message,
)
from feature_tracker.io.sinks.report import BaseMotion, Report
from feature_tracker.ros.conversions import build
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.inputs.transforms import TF_DEPTH, TFMessage, TransformListener
from feature_tracker.ros.outputs.publishers import Publishers

PATH_SECONDS = 0.5
"""The least time between two paths, each of which repeats almost all of the one before."""


class OdometryOutput:
    """`~/odom`, for every frame."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(Odometry, "~/odom")

    def publish(self, report: Report) -> None:
        if report.base:
            self._publisher.publish(build(odometry_message(report.base)))


class TransformOutput:
    """The transform from `odom_frame` to `base_frame`, unless another node publishes one."""

    def __init__(
        self,
        publishers: Publishers,
        listener: Callable[[], TransformListener | None],
        health: Health,
    ) -> None:
        """`listener` returns the node's listener, or None while no transform is to be sent."""
        self._publisher = publishers.advertise(TFMessage, "/tf", TF_DEPTH, "reliable")
        self._listener, self._health = listener, health

    def publish(self, report: Report) -> None:
        base, listener = report.base, self._listener()
        if base is None or listener is None:
            return
        if base.other_parent:
            self._health.warn(
                "tf",
                f"no transform from '{base.odom_frame}' to '{base.base_frame}' is published, since "
                f"another node gives that frame the parent '{base.other_parent}'; "
                "set publish_tf to false, or turn the other one off and restart this node",
            )
        elif listener.may_publish(base.base_frame):
            listener.expect_echo(transform := base_transform(base))
            self._publisher.publish(build(tf_message([transform])))


class PathOutput:
    """`~/path`, while someone listens."""

    def __init__(self, publishers: Publishers) -> None:
        self._publisher = publishers.advertise(Path, "~/path", depth=1)
        self._timer = publishers.stopped_timer(PATH_SECONDS, self._send)
        self._latest: BaseMotion | None = None
        self._built: dict[tuple[int, bytes], Any] = {}
        """The poses of the last path as messages, since making one takes longer than sending it."""

    def publish(self, report: Report) -> None:
        if report.base and self._publisher.get_subscription_count():
            self._latest = report.base
            if self._timer.is_canceled():
                self._timer.reset()

    def _send(self) -> None:
        self._timer.cancel()
        if base := self._latest:
            before, self._built = self._built, {}
            for stamp, pose in base.trail:
                key = stamp, pose.tobytes()
                made = before.get(key) or build(stamped_pose(stamp, base.odom_frame, pose))
                self._built[key] = made
            header = build(header_of(base.stamp_ns, base.odom_frame))
            self._publisher.publish(Path(header=header, poses=list(self._built.values())))
