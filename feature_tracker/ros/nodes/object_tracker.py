"""The `object_tracker` node."""

import time
from dataclasses import replace
from functools import partial

from geometry_msgs.msg import Point

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.parameters import number_rows
from feature_tracker.io.formats.ros_types import Stamp, stamp_ns
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.messages import Picture
from feature_tracker.io.sources.pairing import Paired
from feature_tracker.msg import Boxes, ObjectTracks
from feature_tracker.ros.inputs.detector import DetectorSubscription
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription, Source
from feature_tracker.ros.inputs.transforms import WITHOUT_TF, TFMessage
from feature_tracker.ros.nodes.process import run
from feature_tracker.ros.nodes.services import answering
from feature_tracker.ros.nodes.tracker_node import TrackerNode
from feature_tracker.ros.outputs.detections import (
    WITHOUT_VISION_MSGS,
    Detection2DArray,
    detections_outputs,
)
from feature_tracker.ros.outputs.markers import MarkersOutput
from feature_tracker.ros.outputs.pose import PoseOutput
from feature_tracker.ros.outputs.publishers import Output, Publishers
from feature_tracker.ros.outputs.target import (
    TargetFrameOutput,
    TargetPoseOutput,
    TargetStatusOutput,
)
from feature_tracker.ros.outputs.tracks import StatesOutput
from feature_tracker.runtime.methods import CROWD_METHODS
from feature_tracker.runtime.settings import OBJECTS
from feature_tracker.runtime.stream_parameters import ObjectStreamParameters
from feature_tracker.srv import AddObject, RemoveObject, SelectTarget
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
        self.create_service(SelectTarget, "~/select_target", self._on_select_target)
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
        warn, on_boxes = self._health.warn, partial(self._on_run, in_image_pixels=True)
        self._detectors = [
            DetectorSubscription(
                self, "~/detections", Detection2DArray or Boxes, self._on_run, warn
            ),
            DetectorSubscription(self, "~/boxes", Boxes, on_boxes, warn),
        ]
        self._own_inputs += self._detectors
        self._listening_since = time.monotonic()
        # rqt_image_view publishes clicks under the name of the image that it shows.
        clicks = Source(f"{self.resolve_topic_name('~/debug_image')}_mouse_left", Point)
        self._own_inputs.append(MatchedSubscription(self, [clicks], self._on_clicks, 1))

    def _must_wait(self, paired: Paired[Picture]) -> bool:
        waited = time.monotonic() - paired.arrival
        if self._transforms is None or waited >= self._settings.stream.transform_timeout:
            return False
        self._transforms.poll()
        return self._pipeline.awaits_transform(paired.image.header.frame_id, paired.stamp_ns)

    def _report_health(self) -> None:
        if self._inputs:
            self._check_detectors()
        super()._report_health()

    def _check_detectors(self) -> None:
        faults = [(each.topic, why) for each in self._detectors if (why := each.type_fault())]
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

    def _urgent_outputs(self, publishers: Publishers) -> list[Output]:
        stream = self._settings.stream
        outputs: list[Output] = []
        if stream.sensors or stream.plane_size:
            outputs.append(TargetPoseOutput(publishers))
        if stream.target_frame and TFMessage:
            outputs.append(TargetFrameOutput(publishers, stream.target_frame, self._health))
        elif stream.target_frame:
            self.get_logger().warning(WITHOUT_TF)
        return [*outputs, TargetStatusOutput(publishers, self.get_logger().info)]

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        sizes = number_rows("plane_size", self._settings.stream.plane_size, 2)
        outputs: list[Output] = [PoseOutput(publishers, size, self._health) for size in sizes]
        outputs += detections_outputs(publishers, in_metres=bool(self._settings.stream.sensors))
        if self._settings.stream.sensors:
            outputs += [StatesOutput(publishers), MarkersOutput(publishers)]
        return outputs

    def _tracked(self, report: Report) -> None:
        self._latest_ns = report.frame.stamp_ns
        self._has_had_objects |= bool(report.result)

    def _age(self, stamp: Stamp) -> float:
        return (self._latest_ns - stamp_ns(stamp)) / NANOSECONDS if stamp_ns(stamp) else 0.0

    def _on_run(self, run: DetectorRun, in_image_pixels: bool = False) -> None:
        """A run without a stamp is of the latest image, or of the next if there is none."""
        self._pipeline.detections.add(
            replace(run, stamp_ns=run.stamp_ns or self._latest_ns),
            of_next_frame=not run.stamp_ns and not self._pipeline.is_running,
            in_image_pixels=in_image_pixels,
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

    def _on_select_target(
        self, request: SelectTarget.Request, response: SelectTarget.Response
    ) -> SelectTarget.Response:
        selector, pixel = self._pipeline.selector, list(request.pixel)
        with answering(response):
            if (request.id >= 0) + bool(request.label) + bool(pixel) > 1:
                raise TargetError("set only one of id, label and pixel")
            if len(pixel) not in (0, 2):
                raise TargetError(f"a pixel is two numbers, x and y, not {len(pixel)}")
            if request.id >= 0:
                selector.select_id(request.id)
            elif pixel:
                selector.select_pixel(*pixel)
            else:
                selector.select_class(request.label)
        response.id = -1 if selector.id is None else selector.id
        return response

    def _on_clicks(self, clicks: list[Point]) -> None:
        try:
            self._pipeline.selector.select_pixel(clicks[-1].x, clicks[-1].y)
        except TargetError as error:
            self.get_logger().warning(f"the target is unchanged: {error}")


def main() -> int:
    return run(lambda: ObjectTrackerNode().autostart())
