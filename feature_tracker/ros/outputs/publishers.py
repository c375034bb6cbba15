"""A node's publishers, which last from its `configure` to its `cleanup`."""

import traceback
from collections.abc import Callable
from typing import Protocol

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.timer import Timer

from feature_tracker.io.sinks.report import Report
from feature_tracker.ros.inputs.subscriptions import RELIABILITIES

OUTPUT_DEPTH = 50


class Publishers:
    """Makes publishers and their timers, and destroys them all at once."""

    def __init__(self, node: Node, reliability: str) -> None:
        self._node, self._reliability = node, reliability
        self._made: list[Publisher] = []
        self._timers: list[Timer] = []

    def advertise(
        self, message_type: type, topic: str, depth: int = OUTPUT_DEPTH, reliability: str = ""
    ) -> Publisher:
        qos = QoSProfile(depth=depth, reliability=RELIABILITIES[reliability or self._reliability])
        self._made.append(self._node.create_publisher(message_type, topic, qos))
        return self._made[-1]

    def stopped_timer(self, seconds: float, callback: Callable[[], None]) -> Timer:
        def guarded() -> None:
            try:
                callback()
            except Exception:  # a fault of ours in an output must not end the tracking
                text = f"please report this:\n{traceback.format_exc()}"
                self._node.get_logger().warning(text, throttle_duration_sec=5.0)

        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self._timers.append(self._node.create_timer(seconds, guarded, clock=wall))
        self._timers[-1].cancel()
        return self._timers[-1]

    def destroy(self) -> None:
        while self._timers:
            self._node.destroy_timer(self._timers.pop())
        while self._made:
            self._node.destroy_publisher(self._made.pop())


class Output(Protocol):
    """Something that a node does with each report."""

    def publish(self, report: Report) -> None: ...
