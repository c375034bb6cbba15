"""A node's event loop, which hands messages to their callbacks without rclpy's executor.

The executor builds a new wait set of all the node's entities for every message, and runs the
callback as a coroutine. That takes about a sixth of the time of tracking a frame.
"""

from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

from feature_tracker.core.frame_set import NANOSECONDS


class Spinner:
    """Serves one node's subscriptions itself, and leaves all else to an executor in this thread."""

    def __init__(self, node: Node) -> None:
        self._node, self._executor = node, SingleThreadedExecutor()
        self._executor.add_node(node)
        self._sizes: tuple[int, ...] = ()
        self._wait_set: Any = None

    def spin_once(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for messages, timers or requests, and serve them."""
        ready = self._wait(timeout)
        # The middleware's events wake nobody, and are served along with the next timer.
        if any(map(self._wait_set.get_ready_entities, ("timer", "service"))):
            self._executor.spin_once(timeout_sec=0)
        for subscription in ready:
            try:
                with subscription.handle:
                    taken = subscription.handle.take_message(
                        subscription.msg_type, subscription.raw
                    )
            except InvalidHandle:  # an earlier callback has destroyed it
                continue
            if taken is not None:
                subscription.callback(taken[0])

    def _wait(self, timeout: float) -> list[Any]:
        """Return the subscriptions that have a message, once anything is ready."""
        node = self._node
        subscriptions = [one for one in node.subscriptions if one.callback_group.can_execute(one)]
        timers, services = list(node.timers), list(node.services)
        if (sizes := (len(subscriptions), 0, len(timers), 0, len(services), 0)) != self._sizes:
            self._sizes = sizes
            self._wait_set = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        for subscription in subscriptions:
            wait_set.add_subscription(subscription.handle)
        for timer in timers:
            wait_set.add_timer(timer.handle)
        for service in services:
            wait_set.add_service(service.handle)
        wait_set.wait(round(timeout * NANOSECONDS))
        pointers = wait_set.get_ready_entities("subscription")
        return [one for one in subscriptions if one.handle.pointer in pointers]
