"""The `object_tracker` node."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.parameters import number_rows
from feature_tracker.io.formats.ros_types import Stamp, stamp_ns
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.detections import run_of_boxes, run_of_detections
from feature_tracker.msg import Boxes, ObjectTracks
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription, Source
from feature_tracker.ros.nodes.process import run
from feature_tracker.ros.nodes.services import answering
from feature_tracker.ros.nodes.tracker_node import TrackerNode
from feature_tracker.ros.outputs.detections import (
    WITHOUT_VISION_MSGS,
    Detection2DArray,
    DetectionsOutput,
)
from feature_tracker.ros.outputs.pose import PoseOutput
from feature_tracker.ros.outputs.publishers import Output, Publishers
from feature_tracker.runtime.settings import OBJECTS
from feature_tracker.runtime.stream_parameters import ObjectStreamParameters
from feature_tracker.srv import AddObject, RemoveObject
from feature_tracker.trackers.objects.group import GroupState, ObjectGroup
from feature_tracker.trackers.objects.multi_object.tracker import (
    MultiObjectState,
    MultiObjectTracker,
)

DETECTOR_DEPTH = 50


class ObjectTrackerNode(TrackerNode[ObjectStreamParameters]):
    """Tracks objects that come from parameters, services or a detector."""

    def __init__(self) -> None:
        super().__init__(OBJECTS, ObjectTracks)
        self._latest_ns = 0
        self.create_service(AddObject, "~/add", self._on_add)
        self.create_service(RemoveObject, "~/remove", self._on_remove)
        if Detection2DArray is None:
            own = self.resolve_topic_name("~/detections", only_expand=True)
            if self.resolve_topic_name("~/detections") == own:
                self.get_logger().info(WITHOUT_VISION_MSGS)
            else:
                self.get_logger().error(WITHOUT_VISION_MSGS)

    @property
    def _objects(self) -> GroupState | MultiObjectState:
        assert isinstance(self._pipeline.tracker, ObjectGroup | MultiObjectTracker)
        return self._pipeline.tracker.running

    def _listen(self) -> None:
        self._listen_to_detector("~/boxes", Boxes, run_of_boxes)
        if Detection2DArray is not None:
            self._listen_to_detector("~/detections", Detection2DArray, run_of_detections)

    def _listen_to_detector(
        self, topic: str, kind: Any, read: Callable[[Any], DetectorRun]
    ) -> None:
        def take(messages: list[Any]) -> None:
            for message in messages:
                self._on_run(read(message))

        source = Source(self.resolve_topic_name(topic), kind)
        self._own_inputs.append(MatchedSubscription(self, [source], take, DETECTOR_DEPTH))

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        sizes = number_rows("plane_size", self._settings.stream.plane_size, 2)
        poses = [PoseOutput(publishers, size, self._health) for size in sizes]
        return [*poses] if Detection2DArray is None else [*poses, DetectionsOutput(publishers)]

    def _tracked(self, report: Report) -> None:
        self._latest_ns = report.frame.stamp_ns

    def _age(self, stamp: Stamp) -> float:
        return (self._latest_ns - stamp_ns(stamp)) / NANOSECONDS if stamp_ns(stamp) else 0.0

    def _on_run(self, run: DetectorRun) -> None:
        """A run without a stamp is of the latest image, or of the next if there is none."""
        self._pipeline.detections.add(
            replace(run, stamp_ns=run.stamp_ns or self._latest_ns),
            of_next_frame=not run.stamp_ns and not self._pipeline.is_running,
        )

    def _on_add(
        self, request: AddObject.Request, response: AddObject.Response
    ) -> AddObject.Response:
        with answering(response):
            response.id = self._objects.add(list(request.target), self._age(request.stamp))
        return response

    def _on_remove(
        self, request: RemoveObject.Request, response: RemoveObject.Response
    ) -> RemoveObject.Response:
        with answering(response):
            self._objects.remove(request.id)
        return response


def main() -> int:
    return run(lambda: ObjectTrackerNode().autostart())
