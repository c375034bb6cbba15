"""The node that all three trackers are."""

import dataclasses
import time
import traceback
from typing import Any, ClassVar

from cv_bridge import CvBridge
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.qos import QoSProfile
from sensor_msgs.msg import CameraInfo, Image
from std_srvs.srv import Trigger

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError, TrackerError
from feature_tracker.core.frame_set import FrameSet, stamp_ns
from feature_tracker.core.parameters import Parameters
from feature_tracker.drawing.overlay import Overlay
from feature_tracker.io.formats.calibration import from_camera_info
from feature_tracker.io.sinks.messages import header, tracks_message
from feature_tracker.io.sinks.report import Report
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.ros import declarations
from feature_tracker.ros.conversions import build
from feature_tracker.ros.health import Health
from feature_tracker.ros.subscriptions import (
    RELIABILITIES,
    MatchedSubscription,
    Source,
    image_sources,
)
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import KINDS, Settings

GRAPH_POLL_SECONDS = 0.1
OUTPUT_DEPTH = 50


class TrackerNode(LifecycleNode):
    """A subclass names its kind and message, and adds its own topics and services."""

    kind: ClassVar[str]
    message_type: ClassVar[Any]

    def __init__(self) -> None:
        super().__init__(
            KINDS[self.kind].node, automatically_declare_parameters_from_overrides=True
        )
        self._settings = settings = Settings.resolve(self.kind, declarations.take_overrides(self))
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
        self._outputs: list[Any] = []
        self._calibration: Calibration | None = None
        self.create_service(Trigger, "~/reset", self._on_reset)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(GRAPH_POLL_SECONDS, self._follow_publishers, clock=wall)
        self.create_timer(1.0, self._report_health, clock=wall)

    def autostart(self) -> "TrackerNode":
        if self._settings.stream.autostart:
            self.trigger_configure()
            self.trigger_activate()
        return self

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        if self._stale:
            try:
                pipeline = Pipeline(self._settings, self._health.warn)
            except TrackerError as error:
                self.get_logger().error(str(error))
                return TransitionCallbackReturn.FAILURE
            pipeline.tracker.continue_ids_of(self._pipeline.tracker)
            self._pipeline = pipeline
        self._decoder, self._overlay, self._bridge = ImageDecoder(), Overlay(), CvBridge()
        self._tracks = self._advertise(self.message_type, "~/tracks")
        self._debug_image = self._advertise(Image, "~/debug_image", depth=1)
        self._stale = self._configured = True
        self._advertise_extras()
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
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

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        while self._inputs:
            self._inputs.pop().destroy()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        while self._outputs:
            self.destroy_publisher(self._outputs.pop())
        self._configured = False
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _advertise_extras(self) -> None:
        """Create a subclass's own publishers, through `_advertise`."""

    def _publish_extras(self, report: Report) -> None:
        """Publish on them, after `~/tracks`."""

    def _advertise(
        self, message_type: Any, topic: str, depth: int = OUTPUT_DEPTH, reliability: str = ""
    ) -> Any:
        policy = RELIABILITIES[reliability or self._settings.stream.output_reliability]
        qos = QoSProfile(depth=depth, reliability=policy)
        self._outputs.append(self.create_publisher(message_type, topic, qos))
        return self._outputs[-1]

    def _on_images(self, messages: list[Any]) -> None:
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

    def _track(self, message: Any) -> None:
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
            self._tracks.publish(build(tracks_message(report)))
            self._publish_extras(report)
            if self._debug_image.get_subscription_count():
                self._publish_debug_image(report)
            self._health.processed(
                time.perf_counter() - began, stamp, int(report.points.visible.sum())
            )

    def _publish_debug_image(self, report: Report) -> None:
        drawn = self._overlay.draw(report.frame.image, report.result)
        message = self._bridge.cv2_to_imgmsg(drawn, "bgr8")
        message.header = build(header(report.frame))
        self._debug_image.publish(message)

    def _on_camera_info(self, messages: list[Any]) -> None:
        try:
            self._calibration = from_camera_info(messages[-1])
        except TrackerError as error:
            self._calibration = None
            self._health.warn("calibration", f"camera_info is ignored: {error}")

    def _on_reset(self, request: Any, response: Any) -> Any:
        self._pipeline.reset()
        response.success, response.message = True, "all tracks are forgotten"
        return response

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        """Apply changes. The executor has one thread, so this always falls between frames."""
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            tracker = self._changed(self._settings.tracker, values)
            stream = self._changed(self._settings.stream, values)
        except TrackerError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = dataclasses.replace(self._settings, tracker=tracker, stream=stream)
        if self._configured:
            self._pipeline.tracker.configure(**vars(tracker))
            self._pipeline.stream = stream
        else:
            self._stale = True
        return SetParametersResult(successful=True)

    def _changed(self, current: Parameters, values: dict[str, Any]) -> Any:
        own = {name: value for name, value in values.items() if name in current.declarations()}
        return (
            current.changed_live(own) if self._configured else dataclasses.replace(current, **own)
        )

    def _follow_publishers(self) -> None:
        for subscription in self._inputs:
            subscription.refresh()

    def _report_health(self) -> None:
        self._health.report(self._pipeline, self._inputs[0] if self._inputs else None)
