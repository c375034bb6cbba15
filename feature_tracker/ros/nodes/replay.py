"""The `replay` node: plays a video, an image folder, a dataset or a bag as its sensors would."""

import itertools
import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import CameraInfo, Image, Imu

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import InputError, ParameterError
from feature_tracker.core.frame_set import NANOSECONDS, SENSORS, FrameSet
from feature_tracker.geometry.rectification import stated_cameras
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.formats.paths import with_plain_paths
from feature_tracker.io.sources.inputs import open_recording
from feature_tracker.io.sources.recording import DEFAULT_FPS, Wishes
from feature_tracker.ros.inputs.subscriptions import RELIABILITIES, depth_info_topic
from feature_tracker.ros.nodes import declarations
from feature_tracker.ros.nodes.overrides import take_overrides
from feature_tracker.ros.nodes.process import run, use_large_segments
from feature_tracker.ros.outputs.recorded_transforms import RecordedTransforms, renamed
from feature_tracker.ros.outputs.sensor_messages import (
    camera_info,
    header_at,
    image_message,
    imu_message,
)
from feature_tracker.ros.wording import with_launch_arguments
from feature_tracker.runtime.stream_parameters import ReplayParameters

SETTLING_SECONDS = 0.5
"""A subscriber that we have discovered needs a moment to discover us in turn."""
LONGEST_PAUSE = 5.0
MOST_WARNINGS = 20


class ReplayNode(Node):
    """Publishes a recording's frames at their own pace."""

    def __init__(self) -> None:
        super().__init__("replay", automatically_declare_parameters_from_overrides=True)
        declared = ReplayParameters.declarations()
        given = with_plain_paths(take_overrides(self, declared), declared)
        self._options = options = ReplayParameters.from_values(given)
        declarations.declare(self, options, read_only=True)
        if not options.input:
            raise ParameterError("set the parameter 'input' to a video, a folder or a bag")
        self._calibration = read_calibration(options.calibration) if options.calibration else None
        if self._calibration and not self._calibration.left.fits_camera_info:
            raise ParameterError(
                f"camera_info cannot hold the lens model of {options.calibration}; "
                "give that file to the tracker as its calibration instead"
            )
        topics = {name: topic for name in SENSORS if (topic := getattr(options, f"{name}_topic"))}
        self._warned: set[str] = set()
        path, fps = Path(options.input), options.fps or None
        self._recording = open_recording(path, self._warn, options.topic, fps, Wishes(topics))
        self._recording.with_transforms = options.transforms
        self._transforms = RecordedTransforms(self, self._warn)
        if summary := self._recording.summary(options.calibration):
            self.get_logger().info(summary)
        self._schedule = self._scheduled_frames()
        self._next: tuple[float, FrameSet] | None = None
        self._samples: deque[tuple[float, int, str, list[float]]] = deque()

        qos = QoSProfile(depth=30, reliability=RELIABILITIES[options.reliability])
        self._images = self.create_publisher(Image, "image", qos)
        sensors = self._recording.sensors
        sides = ["camera_info", "right/camera_info"][: 1 + ("right" in sensors)]
        self._infos = [self.create_publisher(CameraInfo, topic, qos) for topic in sides]
        kinds = {
            "right": (Image, "right/image", qos),
            "depth": (Image, "depth", qos),
            "imu": (Imu, "imu", QoSProfile(depth=1000, reliability=qos.reliability)),
        }
        self._others = {name: self.create_publisher(*kinds[name]) for name in sensors}
        self._depth_info = None
        if "depth" in sensors:
            self._depth_info = self.create_publisher(CameraInfo, depth_info_topic(self), qos)
        self._clocks = self.create_publisher(ClockMessage, "/clock", 10) if options.clock else None
        self.finished = False
        self._began: float | None = None
        self._began_ns = 0
        self._timer = self.create_timer(
            0.02, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._advance()
        if self._next is None:
            raise InputError(f"{options.input} has no readable frame")
        if options.subscribers:
            self.get_logger().info(f"waiting for a subscriber to {self._images.topic_name}")

    def _warn(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < MOST_WARNINGS:
            self._warned.add(text)
            self.get_logger().warning(with_launch_arguments(text))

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
                yield due, self._renamed(frame)
            if last_ns is None:
                return

    def _renamed(self, frame: FrameSet) -> FrameSet:
        """Give all images the frame id of the parameter, if that is set."""
        if not (name := self._options.frame_id):
            return frame
        # The depth of another camera must keep its own frame, by which it is registered.
        depth = frame.sensor_frames.get("depth", frame.frame_id)
        others = {"right": name, "depth": name if depth == frame.frame_id else depth}
        return replace(
            frame,
            frame_id=name,
            sensor_frames={**frame.sensor_frames, **others},
            transforms=tuple(renamed(each, frame.frame_id, name) for each in frame.transforms),
        )

    def _tick(self) -> None:
        if self._began is None:
            if self._images.get_subscription_count() < self._options.subscribers:
                return
            self._began = time.monotonic() + SETTLING_SECONDS
            self._began_ns = time.time_ns() + round(SETTLING_SECONDS * NANOSECONDS)
        elif self._next is None:
            self._finish()
            return
        else:
            self._publish_samples(until=(now := time.monotonic() - self._began))
            if now >= self._next[0]:
                self._publish(*self._next)
                self._advance()
        # The last pause lets the trackers finish before a launch file shuts them down.
        wait = SETTLING_SECONDS
        if self._next:
            due = min(self._next[0], self._samples[0][0] if self._samples else math.inf)
            wait = self._began + max(due, 0) - time.monotonic()
        else:
            self._publish_samples(until=math.inf)
        self._timer.timer_period_ns = max(round(wait * NANOSECONDS), 100_000)
        self._timer.reset()

    def _advance(self) -> None:
        """Load the next frame. Its IMU samples are due at their own times, most of them earlier."""
        self._next = next(self._schedule, None)
        if self._next is None:
            return
        due, frame = self._next
        self._transforms.prepare(frame.transforms)
        if (rows := frame.imu) is not None:
            name = frame.sensor_frames["imu"]
            for row in rows[rows[:, 0] > -LONGEST_PAUSE].tolist():
                stamp = frame.stamp_ns + round(row[0] * NANOSECONDS)
                self._samples.append((due + row[0] / self._options.rate, stamp, name, row))

    def _stamp(self, due: float, recorded_ns: int) -> int:
        moved = self._began_ns + round(due * NANOSECONDS)
        return moved if self._options.stamps == "now" else recorded_ns

    def _publish_samples(self, until: float) -> None:
        while self._samples and self._samples[0][0] <= until:
            due, stamp, name, row = self._samples.popleft()
            if self._options.stamps == "now":  # time is compressed, and the rates must say so
                row = [row[0], *(rate * self._options.rate for rate in row[1:4]), *row[4:]]
            self._others["imu"].publish(imu_message(row, header_at(self._stamp(due, stamp), name)))

    def _publish(self, due: float, frame: FrameSet) -> None:
        stamp, rate = self._stamp(due, frame.stamp_ns), self._options.rate
        left = header_at(stamp, frame.frame_id)
        right, depth = (
            header_at(
                stamp + round(skew * NANOSECONDS), frame.sensor_frames.get(name, left.frame_id)
            )
            for name, skew in (("right", frame.right_skew), ("depth", frame.depth_skew))
        )
        self._transforms.publish(
            frame.transforms,
            lambda at: self._stamp(due + (at - frame.stamp_ns) / NANOSECONDS / rate, at),
        )
        if self._clocks:
            self._clocks.publish(ClockMessage(clock=left.stamp))
        if calibration := self._calibration or frame.calibration:
            infos = _camera_infos(calibration.sized(frame.image.shape))
            for publisher, info, header in zip(self._infos, infos, (left, right), strict=False):
                info.header = header
                publisher.publish(info)
        if self._depth_info and frame.depth_lens:
            info = camera_info(frame.depth_lens)
            info.header = depth
            self._depth_info.publish(info)
        for name, pixels, header in (("right", frame.right, right), ("depth", frame.depth, depth)):
            if pixels is not None and self._others[name].get_subscription_count():
                self._others[name].publish(image_message(pixels, header))
        self._images.publish(image_message(frame.image, left))

    def _finish(self) -> None:
        for publisher in (self._images, *self._infos, *self._others.values()):
            publisher.wait_for_all_acked(Duration(seconds=4))
        self.get_logger().info("finished")
        self.finished = True


@lru_cache(maxsize=1)
def _camera_infos(calibration: Calibration) -> list[CameraInfo]:
    cameras = [camera for camera in stated_cameras(calibration) if camera]
    return (
        [camera_info(camera) for camera in cameras]
        if all(camera.fits_camera_info for camera in cameras)
        else []
    )


def main() -> int:
    use_large_segments()
    return run(ReplayNode)
