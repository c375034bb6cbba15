"""The `object_tracker` node."""

import numpy as np
from rclpy.lifecycle import LifecycleState, TransitionCallbackReturn

from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import NANOSECONDS, stamp_ns
from feature_tracker.core.parameters import number_rows
from feature_tracker.core.ros_types import Stamp
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import Boxes, ObjectTracks
from feature_tracker.ros.outputs import Output, Publishers
from feature_tracker.ros.pose import PoseOutput
from feature_tracker.ros.process import run
from feature_tracker.ros.services import answering
from feature_tracker.ros.subscriptions import MatchedSubscription, Source
from feature_tracker.ros.tracker_node import TrackerNode
from feature_tracker.runtime.settings import OBJECTS
from feature_tracker.runtime.stream_parameters import ObjectStreamParameters
from feature_tracker.srv import AddObject, RemoveObject
from feature_tracker.trackers.objects.group import GroupState, ObjectGroup


class ObjectTrackerNode(TrackerNode[ObjectStreamParameters]):
    """Tracks objects that come from parameters, services or a detector."""

    def __init__(self) -> None:
        super().__init__(OBJECTS, ObjectTracks)
        self._latest_ns = 0
        self._early: Boxes | None = None
        self.create_service(AddObject, "~/add", self._on_add)
        self.create_service(RemoveObject, "~/remove", self._on_remove)

    @property
    def _group(self) -> GroupState:
        assert isinstance(self._pipeline.tracker, ObjectGroup)
        return self._pipeline.tracker.running

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        outcome = super().on_activate(state)
        source = Source(self.resolve_topic_name("~/boxes"), Boxes)
        self._own_inputs.append(MatchedSubscription(self, [source], self._on_boxes, depth=10))
        return outcome

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        sizes = number_rows("plane_size", self._settings.stream.plane_size, 2)
        return [PoseOutput(publishers, size, self._health) for size in sizes]

    def _tracked(self, report: Report) -> None:
        self._latest_ns = report.frame.stamp_ns
        if self._early is not None and self._age(self._early.header.stamp) >= 0:
            early, self._early = self._early, None
            self._on_boxes([early])

    def _age(self, stamp: Stamp) -> float:
        return (self._latest_ns - stamp_ns(stamp)) / NANOSECONDS if stamp_ns(stamp) else 0.0

    def _on_boxes(self, messages: list[Boxes]) -> None:
        for message in messages:
            age = self._age(message.header.stamp)
            if -self._settings.stream.buffer_seconds < age < 0:
                self._early = message  # a quick detector has overtaken its image
                continue
            boxes = [np.array([box.x, box.y, box.width, box.height]) for box in message.boxes]
            try:
                refusals = self._group.offer(boxes, age)
            except TargetError as error:
                refusals = [str(error)]
            for refusal in refusals:
                self._health.warn("boxes", f"a detected box is ignored: {refusal}")

    def _on_add(
        self, request: AddObject.Request, response: AddObject.Response
    ) -> AddObject.Response:
        with answering(response):
            response.id = self._group.add(list(request.target), self._age(request.stamp))
        return response

    def _on_remove(
        self, request: RemoveObject.Request, response: RemoveObject.Response
    ) -> RemoveObject.Response:
        with answering(response):
            self._group.remove(request.id)
        return response


def main() -> int:
    return run(lambda: ObjectTrackerNode().autostart())
