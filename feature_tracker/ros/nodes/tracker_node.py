"""The node that every tracker is."""

import dataclasses
import time
import traceback
from typing import Generic

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from feature_tracker.core.errors import ImageError, TrackerError
from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.formats.paths import with_plain_paths
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.messages import CameraInfos, MessageDecoder, Picture
from feature_tracker.io.sources.pairing import Paired, newest_of
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.inputs.sensors import Inputs
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription
from feature_tracker.ros.inputs.transforms import WITHOUT_TF, TFMessage, TransformListener
from feature_tracker.ros.nodes import declarations
from feature_tracker.ros.nodes.lifecycle import logging_faults, survive_invalid_requests
from feature_tracker.ros.nodes.overrides import take_overrides
from feature_tracker.ros.outputs.debug_image import DebugImageOutput
from feature_tracker.ros.outputs.publishers import Output, Publishers
from feature_tracker.ros.outputs.tracks import SpatialOutput, TracksOutput
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import Kind, Settings, StreamT
from feature_tracker.trackers.base import ParametersT

GRAPH_POLL_SECONDS = 0.1


class TrackerNode(LifecycleNode, Generic[StreamT]):
    """A subclass names its kind and message, and adds its own topics and services."""

    def __init__(self, kind: Kind[StreamT], message_type: type) -> None:
        super().__init__(kind.node, automatically_declare_parameters_from_overrides=True)
        self._message_type = message_type
        self._settings = settings = Settings.resolve(
            kind, take_overrides(self, kind.declarations())
        )
        declarations.declare_fixed(self, "method", settings.method, "The tracking method")
        declarations.declare_fixed(self, "preset", settings.preset, "default, or paper")
        declarations.declare(self, settings.tracker)
        declarations.declare(self, settings.stream)
        self.add_on_set_parameters_callback(self._on_parameters)
        survive_invalid_requests(self)

        self._health = Health(self)
        # Made here as well, so that a bad file ends the process instead of leaving it idle.
        self._pipeline = Pipeline(settings, self._health.warn)
        self._stale = self._configured = False
        self._inputs: Inputs | None = None
        self._transforms: TransformListener | None = None
        self._own_inputs: list[MatchedSubscription] = []
        self._advertised = Publishers(self, settings.stream.output_reliability)
        self._outputs: list[Output] = []
        self._decoder, self._infos = MessageDecoder(self._health.warn), CameraInfos()
        self.create_service(Trigger, "~/reset", self._on_reset)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self._graph_timer = self.create_timer(GRAPH_POLL_SECONDS, self._seek_publishers, clock=wall)
        self._sought_at = 0.0
        self.create_timer(1.0, self._report_health, clock=wall)

    def autostart(self) -> "TrackerNode[StreamT]":
        if self._settings.stream.autostart:
            for transition in (self.trigger_configure, self.trigger_activate):
                if transition() != TransitionCallbackReturn.SUCCESS:
                    raise TrackerError(f"{self.get_name()} could not start; see above")
        return self

    @logging_faults
    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._stale:
            pipeline = Pipeline(self._settings, self._health.warn)
            pipeline.take_over_from(self._pipeline)
            self._pipeline = pipeline
        stream = self._settings.stream
        topics = {name: self.resolve_topic_name(name) for name in ("image", "depth")}
        topics |= dict(zip(topics, filter(None, stream.recorded_topics.split(",")), strict=False))
        self._decoder = MessageDecoder(
            self._health.warn, getattr(stream, "depth_unit", 0.0), topics
        )
        self._advertised = publishers = Publishers(self, stream.output_reliability)
        self._outputs = [
            *self._urgent_outputs(publishers),
            TracksOutput(publishers, self._message_type),
            *([SpatialOutput(publishers)] if {"right", "depth"} & {*stream.sensors} else []),
            *self._extra_outputs(publishers),
            DebugImageOutput(publishers, Overlay(getattr(stream, "color_by_depth", False))),
        ]
        self._stale = self._configured = True
        return TransitionCallbackReturn.SUCCESS

    @logging_faults
    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        shift = self._pipeline.calibrations.time_shift
        stream, method = self._settings.stream, self._settings.method
        self._inputs = Inputs(
            self, stream, self._infos, shift, self._health, self._on_frames, self._must_wait
        )
        if stream.needs_transforms and TFMessage:
            self._transforms = TransformListener(self, self._pipeline.transforms)
            self._own_inputs += self._transforms.subscriptions
        elif stream.needs_transforms:
            self.get_logger().warning(WITHOUT_TF)
        self._listen()
        self._health.listening()
        self.get_logger().info(f"tracking {self._inputs.describe()} with {method}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._inputs:
            self._inputs.destroy()
        while self._own_inputs:
            self._own_inputs.pop().destroy()
        self._inputs = self._transforms = None
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._advertised.destroy()
        self._outputs, self._configured = [], False
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def on_error(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self.on_shutdown(state)

    def _listen(self) -> None:
        """Let a subclass add its own subscriptions to `_own_inputs`."""

    def _must_wait(self, paired: Paired[Picture]) -> bool:
        """Let a subclass hold back an image for something that is on its way."""
        return False

    def _urgent_outputs(self, publishers: Publishers) -> list[Output]:
        """Return a subclass's outputs that are published before all others."""
        return []

    def _extra_outputs(self, publishers: Publishers) -> list[Output]:
        """Return a subclass's own outputs, which are published after `~/tracks`."""
        return []

    def _tracked(self, report: Report) -> None:
        """Let a subclass act on a frame, once its outputs are published."""

    def _on_frames(self, frames: list[Paired[Picture]]) -> None:
        if len(frames) > 1 and not self._health.can_catch_up(len(frames)):
            for _ in frames[:-1]:
                self._pipeline.drop("backlog", "tracking is slower than the camera; try scale:=0.5")
            frames = [newest_of(frames)]
        if self._transforms:
            self._transforms.poll()
        for paired in frames:
            try:
                self._track(paired)
            except TrackerError as error:
                self._pipeline.drop("refused", str(error))
            except Exception:
                # A fault of ours: a robot is better served by fresh tracks than by a dead node.
                self._pipeline.drop("error", f"please report this:\n{traceback.format_exc()}")
                self._pipeline.reset()
        # While frames come, they do the timer's work, which spares the executor a wake-up.
        self._graph_timer.reset()
        if time.monotonic() - self._sought_at > GRAPH_POLL_SECONDS:
            self._seek_publishers()

    def _track(self, paired: Paired[Picture]) -> None:
        began = time.perf_counter()
        try:
            frame = self._decoder.frame_set(paired, self._infos)
        except ImageError as error:
            self._pipeline.drop("undecodable", str(error))
            return
        for report in self._pipeline.push(frame):
            for output in self._outputs:
                self._publish(output, report)
            self._tracked(report)
            self._health.processed(
                time.perf_counter() - began, frame.stamp_ns, int(report.points.visible.sum())
            )

    def _publish(self, output: Output, report: Report) -> None:
        """A fault in one output costs neither the tracks nor the other outputs."""
        try:
            output.publish(report)
        except Exception:
            name = type(output).__name__
            self._health.warn(name, f"{name} failed; please report this:\n{traceback.format_exc()}")

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._pipeline.reset()
        response.success, response.message = True, "all tracks are forgotten"
        return response

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        """Apply changes. The executor has one thread, so this always falls between frames."""
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            tracker = self._changed(self._settings.tracker, values)
            others = {k: v for k, v in values.items() if k not in tracker.declarations()}
            stream = self._changed(self._settings.stream, others)
        except TrackerError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = dataclasses.replace(self._settings, tracker=tracker, stream=stream)
        if self._configured:
            self._pipeline.configure(self._settings)
        else:
            self._stale = True
        return SetParametersResult(successful=True)

    def _changed(self, current: ParametersT, values: dict[str, object]) -> ParametersT:
        declared = current.declarations()
        own = with_plain_paths({k: v for k, v in values.items() if k in declared}, declared)
        return (
            current.changed_live(own) if self._configured else dataclasses.replace(current, **own)
        )

    @property
    def _all_inputs(self) -> list[MatchedSubscription]:
        return [*self._own_inputs, *(self._inputs.subscriptions if self._inputs else [])]

    def _seek_publishers(self) -> None:
        self._sought_at = time.monotonic()
        for subscription in self._all_inputs:
            subscription.refresh_if_silent()
        if self._transforms:
            self._transforms.poll()

    def _report_health(self) -> None:
        for subscription in self._all_inputs:
            subscription.refresh()  # a second publisher may have joined one that is heard
        self._health.report(self._pipeline, self._inputs.images if self._inputs else None)
