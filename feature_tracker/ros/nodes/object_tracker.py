"""The `object_tracker` node."""

import time
from dataclasses import replace

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.parameters import number_rows
from feature_tracker.io.formats.ros_types import Stamp, stamp_ns
from feature_tracker.io.sinks.report import Report
from feature_tracker.msg import Boxes, ObjectTracks
from feature_tracker.ros.inputs.detector import DetectorSubscription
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
from feature_tracker.runtime.methods import CROWD_METHODS
from feature_tracker.runtime.settings import OBJECTS
from feature_tracker.runtime.stream_parameters import ObjectStreamParameters
from feature_tracker.srv import AddObject, RemoveObject
from feature_tracker.trackers.objects.group import GroupState, ObjectGroup
from feature_tracker.trackers.objects.multi_object.tracker import (
    MultiObjectState,
    MultiObjectTracker,
)

DETECTOR_PATIENCE = 3.0
"""Seconds for which a detector may stay silent after the start, before that is reported."""


class ObjectTrackerNode(TrackerNode[ObjectStreamParameters]):
    """Tracks objects that come from parameters, services or a detector."""

    def __init__(self) -> None:
        super().__init__(OBJECTS, ObjectTracks)
        self._latest_ns = 0
        self.create_service(AddObject, "~/add", self._on_add)
        self.create_service(RemoveObject, "~/remove", self._on_remove)
        self._detectors: list[DetectorSubscription] = []
        self._listening_since = 0.0
        self._has_had_objects = False
        if Detection2DArray is None:
            self.get_logger().info(WITHOUT_VISION_MSGS)

    @property
    def _objects(self) -> GroupState | MultiObjectState:
        assert isinstance(self._pipeline.tracker, ObjectGroup | MultiObjectTracker)
        return self._pipeline.tracker.running

    def _listen(self) -> None:
        self._detectors = [
            DetectorSubscription(self, topic, usual, self._on_run, self._health.warn)
            for topic, usual in (("~/detections", Detection2DArray or Boxes), ("~/boxes", Boxes))
        ]
        self._own_inputs += self._detectors
        self._listening_since = time.monotonic()

    def _report_health(self) -> None:
        if self._inputs:
            self._check_detectors()
        super()._report_health()

    def _check_detectors(self) -> None:
        faults = [(each.topic, each.type_fault()) for each in self._detectors if each.type_fault()]
        waited = time.monotonic() - self._listening_since > DETECTOR_PATIENCE
        if not faults and waited and self._needs_detector and not self._pipeline.detections.runs:
            faults = [(self._detectors[0].topic, self._detectors[0].why_silent())]
        for topic, why in faults:
            self._health.warn("detector", f"no detections from {topic}: {why}")

    @property
    def _needs_detector(self) -> bool:
        """Whether the user has named one, or `multi_object` has nothing else to track."""
        # The launch file of multi_object remaps the topic to the second of these by default.
        unnamed = (
            self.resolve_topic_name(n, only_expand=True) for n in ("~/detections", "detections")
        )
        is_idle = self._settings.method in CROWD_METHODS and not self._has_had_objects
        return is_idle or self._detectors[0].topic not in unnamed

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        sizes = number_rows("plane_size", self._settings.stream.plane_size, 2)
        poses = [PoseOutput(publishers, size, self._health) for size in sizes]
        return [*poses] if Detection2DArray is None else [*poses, DetectionsOutput(publishers)]

    def _tracked(self, report: Report) -> None:
        self._latest_ns = report.frame.stamp_ns
        self._has_had_objects |= bool(report.result)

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
