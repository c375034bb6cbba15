"""A tracker node's subscriptions, which last from its `activate` to its `deactivate`."""

import time
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import CameraInfo, Imu

from feature_tracker.core.errors import TrackerError
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.io.sources.messages import CameraInfos, Picture
from feature_tracker.io.sources.pairing import NO_RATES, Paired, Pairer
from feature_tracker.ros.diagnostics.health import Health
from feature_tracker.ros.inputs.serialised import after_stamp, read_frame_id, read_imu, read_picture
from feature_tracker.ros.inputs.subscriptions import (
    MatchedSubscription,
    Source,
    depth_info_topic,
    image_sources,
)
from feature_tracker.runtime.stream_parameters import PairedStreamParameters, StreamParameters

WAITING_POLL_SECONDS = 0.004
IMU_DEPTH = 2000
IMU_SHORTFALL = 0.005
"""Seconds by which the samples may end before an image, since the tracker bridges that."""
UNPAIRED_TO_WARN = 3


class Inputs:
    """Hands `deliver` the images with their partners: one, or all that have piled up."""

    def __init__(
        self,
        node: Node,
        stream: StreamParameters,
        infos: CameraInfos,
        time_shift: float,
        health: Health,
        deliver: Callable[[list[Paired[Picture]]], None],
        must_wait: Callable[[Paired[Picture]], bool],
    ) -> None:
        """`must_wait` holds back an image that has its partners, and all images behind it."""
        self._must_wait, self._held = must_wait, deque[Paired[Picture]]()
        self._node, self._infos, self._health, self._deliver = node, infos, health, deliver
        self._pairer = Pairer[Picture]((), 0, 0)
        if isinstance(stream, PairedStreamParameters):
            self._pairer = Pairer(stream.sensors, stream.pair_tolerance, stream.pair_timeout)
        self._pairer.imu_reach = time_shift - IMU_SHORTFALL
        self._unpaired: Counter[str] = Counter()  # frames in a row
        self._imu_lacks_rates = False
        self.images = self._pictures("image", "image", stream)
        self._partners: dict[str, MatchedSubscription] = {}
        self._known_infos: dict[str, bytes] = {}
        self._info_topics = {"left": self._camera_info("camera_info")}
        if "right" in stream.sensors:
            self._partners["right"] = self._pictures("right", "right/image", stream)
            self._info_topics["right"] = self._camera_info("right/camera_info")
        if "depth" in stream.sensors:
            self._partners["depth"] = self._pictures("depth", "depth", stream)
            self._info_topics["depth"] = self._camera_info(depth_info_topic(node))
        if "imu" in stream.sensors:
            source = Source(node.resolve_topic_name("imu"), Imu)
            self._partners["imu"] = MatchedSubscription(
                node, [source], None, IMU_DEPTH, read=lambda message, _: message
            )
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(WAITING_POLL_SECONDS, self._release, clock=wall)
        self._timer.cancel()

    @property
    def subscriptions(self) -> list[MatchedSubscription]:
        return [self.images, *self._partners.values(), *self._info_topics.values()]

    def describe(self) -> str:
        return ", ".join(each.topic for each in (self.images, *self._partners.values()))

    def destroy(self) -> None:
        self._node.destroy_timer(self._timer)
        for subscription in self.subscriptions:
            subscription.destroy()

    def _pictures(self, name: str, topic: str, stream: StreamParameters) -> MatchedSubscription:
        sources, woken = (
            image_sources(self._node, stream.transport, topic),
            partial(self._woken, name),
        )
        lost = partial(self._health.lost, sources[0].topic)
        return MatchedSubscription(
            self._node,
            sources,
            woken,
            stream.queue_depth,
            stream.reliability,
            on_lost=lost,
            read=read_picture,
        )

    def _camera_info(self, topic: str) -> MatchedSubscription:
        sources = [Source(self._node.resolve_topic_name(topic), CameraInfo)]
        return MatchedSubscription(
            self._node, sources, None, 1, take_latched=True, read=lambda message, _: message
        )

    def _take_infos(self) -> None:
        """Drivers repeat the same calibration with every image."""
        for side, subscription in self._info_topics.items():
            for message in subscription.poll():
                if after_stamp(message) != self._known_infos.pop(side, None):
                    try:
                        self._infos.take(side, deserialize_message(message, CameraInfo))
                    except TrackerError as error:
                        self._health.warn(
                            "calibration", f"{subscription.topic} is ignored: {error}"
                        )
                        continue
                self._known_infos[side] = after_stamp(message)

    def _woken(self, name: str, messages: list[Any]) -> None:
        if name == "image":
            self._health.arrived(len(messages))
        self._take(name, messages)
        self._release()

    def _take(self, name: str, messages: list[Any]) -> None:
        now = time.monotonic()
        if name == "imu":
            if messages:
                self._pairer.imu_frame = read_frame_id(messages[-1], Imu)
            samples = [sample for message in messages if (sample := read_imu(message))]
            if messages:
                self._imu_lacks_rates = not samples
            self._pairer.add_samples(samples, now)
        else:
            for message in messages:
                self._pairer.add(name, message, stamp_ns(message.header.stamp), now)

    def _release(self) -> None:
        # A partner that only waits for the executor must not count as missing.
        for name, subscription in self._partners.items():
            self._take(name, subscription.poll())
        for paired in self._pairer.due(time.monotonic()):
            self._note_missing(paired)
            self._held.append(paired)
        ready = []
        while self._held and not self._must_wait(self._held[0]):
            ready.append(self._held.popleft())
        if ready:
            self._take_infos()
            self._deliver(ready)
        if self._pairer.is_waiting or self._held:
            self._timer.reset()
        else:
            self._timer.cancel()

    def _note_missing(self, paired: Paired[Picture]) -> None:
        for name, subscription in self._partners.items():
            present = paired.samples is not None if name == "imu" else name in paired.partners
            self._unpaired[name] = 0 if present else self._unpaired[name] + 1
            if self._unpaired[name] >= UNPAIRED_TO_WARN and self._health.would_warn(name):
                why = self._why_missing(name, subscription)
                self._health.warn(name, f"tracking without {subscription.topic}: {why}")

    def _why_missing(self, name: str, subscription: MatchedSubscription) -> str:
        if name == "imu" and self._imu_lacks_rates:
            return f"{NO_RATES}; set imu:= to the gyro's topic"
        lag = self._pairer.lag(name)
        if lag is None or self._pairer.has_stopped(name):
            why = subscription.explain_silence(self._health.network.cause())
            stalled = ", or stalled by large images; see fastdds_large_images.xml"
            return why + stalled * why.endswith("is silent")
        return (
            f"its latest stamp is {abs(lag) * 1e3:.0f} ms {'behind' if lag > 0 else 'ahead of'} "
            "the image's; check the clocks, or raise pair_tolerance or pair_timeout"
        )
