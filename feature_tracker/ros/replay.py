"""The `replay` node: plays a video, an image folder or a bag as a camera would."""

import array
import itertools
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import CameraInfo, Image, RegionOfInterest

from feature_tracker.core.errors import InputError, ParameterError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.sinks.messages import header
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.recording import DEFAULT_FPS
from feature_tracker.ros import declarations
from feature_tracker.ros.conversions import build
from feature_tracker.ros.process import run
from feature_tracker.ros.subscriptions import RELIABILITIES
from feature_tracker.runtime.stream_parameters import ReplayParameters

SETTLING_SECONDS = 0.5
"""A subscriber that we have discovered needs a moment to discover us in turn."""
LONGEST_PAUSE = 5.0


class ReplayNode(Node):
    """Publishes a recording's frames at their own pace."""

    def __init__(self) -> None:
        super().__init__("replay", automatically_declare_parameters_from_overrides=True)
        self._options = options = ReplayParameters.from_values(declarations.take_overrides(self))
        declarations.declare(self, options, read_only=True)
        if not options.input:
            raise ParameterError("set the parameter 'input' to a video, an image folder or a bag")
        self._calibration = read_calibration(options.calibration) if options.calibration else None
        if self._calibration and self._calibration.left.mirror:
            raise ParameterError(
                f"camera_info cannot hold the MEI model of {options.calibration}; "
                "give that file to the tracker as its calibration instead"
            )
        self._recording = open_recording(
            Path(options.input).expanduser(), self._warn, options.topic, options.fps or None
        )
        self._schedule = self._scheduled_frames()
        self._next = next(self._schedule, None)
        if self._next is None:
            raise InputError(f"{options.input} has no readable frame")

        qos = QoSProfile(depth=30, reliability=RELIABILITIES[options.reliability])
        self._images = self.create_publisher(Image, "image", qos)
        self._infos = self.create_publisher(CameraInfo, "camera_info", qos)
        self._clocks = self.create_publisher(ClockMessage, "/clock", 10) if options.clock else None
        self.finished = False
        self._began: float | None = None
        self._began_ns = 0
        self._timer = self.create_timer(
            0.02, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        if options.subscribers:
            self.get_logger().info(f"waiting for a subscriber to {self._images.topic_name}")

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text, throttle_duration_sec=5.0)

    def _scheduled_frames(self) -> Iterator[tuple[float, FrameSet]]:
        """Yield frames, each with the seconds after the start at which it is due."""
        due, last_ns, step = 0.0, None, 1 / DEFAULT_FPS
        for _ in itertools.count() if self._options.loop else range(1):
            for frame in self._recording:
                if last_ns is not None:
                    # Where stamps are stuck or jump, the last sensible pace is kept.
                    if 0 < frame.stamp_ns - last_ns <= LONGEST_PAUSE * NANOSECONDS:
                        step = (frame.stamp_ns - last_ns) / NANOSECONDS
                    due += step / self._options.rate
                last_ns = frame.stamp_ns
                yield due, frame
            if last_ns is None:
                return

    def _tick(self) -> None:
        if self._began is None:
            if self._images.get_subscription_count() < self._options.subscribers:
                return
            self._began = time.monotonic() + SETTLING_SECONDS
            self._began_ns = time.time_ns() + round(SETTLING_SECONDS * NANOSECONDS)
        elif self._next is None:
            self._finish()
            return
        elif time.monotonic() >= self._began + self._next[0]:
            self._publish(*self._next)
            self._next = next(self._schedule, None)
        # The last pause lets the trackers finish before a launch file shuts them down.
        wait = self._began + self._next[0] - time.monotonic() if self._next else SETTLING_SECONDS
        self._timer.timer_period_ns = max(round(wait * NANOSECONDS), 100_000)
        self._timer.reset()

    def _publish(self, due: float, frame: FrameSet) -> None:
        if self._options.stamps == "now":
            frame = replace(frame, stamp_ns=self._began_ns + round(due * NANOSECONDS))
        head = build(header(replace(frame, frame_id=self._options.frame_id or frame.frame_id)))
        if self._clocks:
            self._clocks.publish(ClockMessage(clock=head.stamp))
        if calibration := self._calibration or frame.calibration:
            info = _camera_info(calibration.left)
            info.header = head
            self._infos.publish(info)
        height, width = frame.image.shape[:2]
        message = Image(header=head, height=height, width=width, step=frame.image.size // height)
        message.encoding = "mono8" if frame.image.ndim == 2 else "bgr8"
        message.data = array.array("B", frame.image.tobytes())
        self._images.publish(message)

    def _finish(self) -> None:
        self._images.wait_for_all_acked(Duration(seconds=2))
        self.get_logger().info("finished")
        self.finished = True


def _camera_info(calibration: Intrinsics) -> CameraInfo:
    k = [float(value) for value in calibration.matrix]
    x, y, width, height = calibration.roi
    return CameraInfo(
        width=calibration.size[0],
        height=calibration.size[1],
        distortion_model=calibration.model,
        d=list(calibration.distortion),
        k=k,
        r=[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
        p=list(calibration.projection) or [*k[:3], 0.0, *k[3:6], 0.0, *k[6:], 0.0],
        binning_x=calibration.binning[0],
        binning_y=calibration.binning[1],
        roi=RegionOfInterest(x_offset=x, y_offset=y, width=width, height=height),
    )


def main() -> int:
    return run(ReplayNode)
