"""The node that all three trackers are."""

import dataclasses
import time
import traceback
from typing import Generic

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_srvs.srv import Trigger

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError, TrackerError
from feature_tracker.core.frame_set import FrameSet, stamp_ns
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.ros import declarations
from feature_tracker.ros.health import Health
from feature_tracker.ros.outputs import DebugImageOutput, Output, Publishers, TracksOutput
from feature_tracker.ros.subscriptions import (
    MatchedSubscription,
    Source,
    image_sources,
)
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import Kind, Settings, StreamT
from feature_tracker.trackers.base import ParametersT

GRAPH_POLL_SECONDS = 0.1


class TrackerNode(LifecycleNode, Generic[StreamT]):
    """A subclass names its kind and message, and adds its own topics and services."""

    def __init__(self, kind: Kind[StreamT], message_type: type) -> None:
        super().__init__(kind.node, automatically_declare_parameters_from_overrides=True)
        self._message_type = message_type
        self._settings = settings = Settings.resolve(kind, declarations.take_overrides(self))
        declarations.declare_fixed(self, "method", settings.method, "The tracking method")
        declarations.declare_fixed(self, "preset", settings.preset, "default, or paper")
        declarations.declare(self, settings.tracker)
        declarations.declare(self, settings.stream)
        self.add_on_set_parameters_callback(self._on_parameters)

        self._health = Health(self)
        # Made here as well, so that a bad file ends the process instead of leaving it idle.
        self._pipeline = Pipeline(settings, self._health.warn)
        self._stale = self._configured = False
        self._inputs: list[MatchedSubscription] = []
        self._advertised = Publishers(self, settings.stream.output_reliability)
        self._outputs: list[Output] = []
        self._decoder = ImageDecoder()
        self._calibration: Calibration | None = None
        self.create_service(Trigger, "~/reset", self._on_reset)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(GRAPH_POLL_SECONDS, self._follow_publishers, clock=wall)
        self.create_timer(1.0, self._report_health, clock=wall)

    def autostart(self) -> "TrackerNode[StreamT]":
        if self._settings.stream.autostart:
            self.trigger_configure()
            self.trigger_activate()
        return self

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._stale:
            try:
                pipeline = Pipeline(self._settings, self._health.warn)
            except TrackerError as error:
                self.get_logger().error(str(error))
                return TransitionCallbackReturn.FAILURE
            pipeline.tracker.continue_ids_of(self._pipeline.tracker)
            self._pipeline = pipeline
        self._decoder = ImageDecoder()
        self._advertised = publishers = Publishers(self, self._settings.stream.output_reliability)
        self._outputs = [
            TracksOutput(publishers, self._message_type),
            *self._extra_outputs(publishers),
            DebugImageOutput(publishers),
        ]
        self._stale = self._configured = True
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        stream = self._settings.stream
        sources = image_sources(self, stream.transport)
        info = [Source(self.resolve_topic_name("camera_info"), CameraInfo)]
        self._inputs = [
            MatchedSubscription(
                self, sources, self._on_images, stream.queue_depth, stream.reliability
            ),
            MatchedSubscription(self, info, self._on_camera_info, 1, take_latched=True),
        ]
        self._health.listening()
        self.get_logger().info(f"tracking {self._inputs[0].topic} with {self._settings.method}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        while self._inputs:
            self._inputs.pop().destroy()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._advertised.destroy()
        self._outputs, self._configured = [], False
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        """Return a subclass's own outputs, which are published after `~/tracks`."""
        return []

    def _tracked(self, report: Report) -> None:
        """Let a subclass act on a frame, once its outputs are published."""

    def _on_images(self, messages: list[Image | CompressedImage]) -> None:
        self._health.arrived(len(messages))
        if not self._health.can_catch_up(len(messages)):
            for _ in messages[:-1]:
                self._pipeline.drop("backlog", "tracking is slower than the camera; try scale:=0.5")
            messages = messages[-1:]
        for message in messages:
            try:
                self._track(message)
            except TrackerError as error:
                self._pipeline.drop("refused", str(error))
            except Exception:
                # A fault of ours: a robot is better served by fresh tracks than by a dead node.
                self._pipeline.drop("error", f"please report this:\n{traceback.format_exc()}")
                self._pipeline.reset()

    def _track(self, message: Image | CompressedImage) -> None:
        began = time.perf_counter()
        try:
            image = self._decoder.decode(message)
        except ImageError as error:
            self._pipeline.drop("undecodable", str(error))
            return
        stamp = stamp_ns(message.header.stamp)
        frame = FrameSet(
            image, stamp, frame_id=message.header.frame_id, calibration=self._calibration
        )
        for report in self._pipeline.push(frame):
            for output in self._outputs:
                output.publish(report)
            self._tracked(report)
            self._health.processed(
                time.perf_counter() - began, stamp, int(report.points.visible.sum())
            )

    def _on_camera_info(self, messages: list[CameraInfo]) -> None:
        try:
            lens = Intrinsics.from_camera_info(messages[-1])
            self._calibration = Calibration(lens) if lens else None
        except TrackerError as error:
            self._calibration = None
            self._health.warn("calibration", f"camera_info is ignored: {error}")

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._pipeline.reset()
        response.success, response.message = True, "all tracks are forgotten"
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        """Apply changes. The executor has one thread, so this always falls between frames."""
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            tracker = self._changed(self._settings.tracker, values)
            stream = self._changed(self._settings.stream, values)
        except TrackerError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = dataclasses.replace(self._settings, tracker=tracker, stream=stream)
        if self._configured:
            self._pipeline.configure(self._settings)
        else:
            self._stale = True
        return SetParametersResult(successful=True)

    def _changed(self, current: ParametersT, values: dict[str, object]) -> ParametersT:
        own = {name: value for name, value in values.items() if name in current.declarations()}
        return (
            current.changed_live(own) if self._configured else dataclasses.replace(current, **own)
        )

    def _follow_publishers(self) -> None:
        for subscription in self._inputs:
            subscription.refresh()

    def _report_health(self) -> None:
        self._health.report(self._pipeline, self._inputs[0] if self._inputs else None)
