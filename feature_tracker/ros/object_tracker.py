"""The `object_tracker` node."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped

from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import NANOSECONDS, stamp_ns
from feature_tracker.core.parameters import number_rows
from feature_tracker.geometry.plane_pose import PoseEstimator
from feature_tracker.io.sinks.messages import pose_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import Boxes, ObjectTracks
from feature_tracker.ros.conversions import build
from feature_tracker.ros.process import run
from feature_tracker.ros.subscriptions import MatchedSubscription, Source
from feature_tracker.ros.tracker_node import TrackerNode
from feature_tracker.srv import AddObject, RemoveObject
from feature_tracker.trackers.objects.group import GroupState, ObjectGroup


class ObjectTrackerNode(TrackerNode):
    kind = "object"
    message_type = ObjectTracks

    def __init__(self) -> None:
        super().__init__()
        self._latest_ns = 0
        self._early: Any = None
        self.create_service(AddObject, "~/add", self._on_add)
        self.create_service(RemoveObject, "~/remove", self._on_remove)

    @property
    def _group(self) -> GroupState:
        assert isinstance(self._pipeline.tracker, ObjectGroup)
        return self._pipeline.tracker.running

    def on_activate(self, state: Any) -> Any:
        outcome = super().on_activate(state)
        source = Source(self.resolve_topic_name("~/boxes"), Boxes)
        self._inputs.append(MatchedSubscription(self, [source], self._on_boxes, depth=10))
        return outcome

    def _advertise_extras(self) -> None:
        self._plane_size = number_rows("plane_size", self._settings.stream.plane_size, 2)
        self._posed: tuple[int, PoseEstimator] | None = None
        if self._plane_size:
            self._poses = self._advertise(PoseWithCovarianceStamped, "~/pose")

    def _publish_pose(self, report: Report) -> None:
        """Publish the pose of the oldest object, so that the topic never alternates between two."""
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
            self._posed = track.id, PoseEstimator(*self._plane_size[0])
        if pose := self._posed[1].estimate(report.camera, track.corners, track.corner_covariance):
            self._poses.publish(build(pose_message(report.frame, pose)))

    def _publish_extras(self, report: Report) -> None:
        if self._plane_size:
            self._publish_pose(report)
        self._latest_ns = report.frame.stamp_ns
        if self._early is not None and self._age(self._early.header.stamp) >= 0:
            early, self._early = self._early, None
            self._on_boxes([early])

    def _age(self, stamp: Any) -> float:
        return (self._latest_ns - stamp_ns(stamp)) / NANOSECONDS if stamp_ns(stamp) else 0.0

    def _on_boxes(self, messages: list[Any]) -> None:
        for message in messages:
            age = self._age(message.header.stamp)
            if -self._pipeline.stream.buffer_seconds < age < 0:
                self._early = message  # a quick detector has overtaken its image
                continue
            boxes = [np.array([box.x, box.y, box.width, box.height]) for box in message.boxes]
            try:
                refusals = self._group.offer(boxes, age)
            except TargetError as error:
                refusals = [str(error)]
            for refusal in refusals:
                self._health.warn("boxes", f"a detected box is ignored: {refusal}")

    def _on_add(self, request: Any, response: Any) -> Any:
        try:
            response.id = self._group.add(list(request.target), self._age(request.stamp))
            response.success = True
        except TargetError as error:
            response.message = str(error)
        return response

    def _on_remove(self, request: Any, response: Any) -> Any:
        try:
            self._group.remove(request.id)
            response.success = True
        except TargetError as error:
            response.message = str(error)
        return response


def main() -> int:
    return run(lambda: ObjectTrackerNode().autostart())
