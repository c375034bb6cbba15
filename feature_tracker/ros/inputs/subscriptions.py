"""Subscriptions that follow their publishers' type and quality of service.

A reliable subscriber never hears a best-effort camera, and a best-effort one loses large images
of a reliable camera. With no publisher in sight the subscription waits as reliable, so that a
reliable camera is heard from its very first frame.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image

from feature_tracker.io.sources.topic_names import info_topic_beside

try:
    from rclpy.event_handler import SubscriptionEventCallbacks, UnsupportedEventTypeError
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks, UnsupportedEventTypeError

RELIABILITIES = {
    "reliable": ReliabilityPolicy.RELIABLE,
    "best_effort": ReliabilityPolicy.BEST_EFFORT,
}


@dataclass(frozen=True)
class Source:
    """A resolved topic, with the type that it might have."""

    topic: str
    message_type: Any

    @property
    def type_name(self) -> str:
        return type_name(self.message_type)


def type_name(message_type: type) -> str:
    """Return a message class's name as the graph has it, such as sensor_msgs/msg/Image."""
    return f"{message_type.__module__.split('.')[0]}/msg/{message_type.__name__}"


def image_sources(node: Node, transport: str, name: str = "image") -> list[Source]:
    """Return where images may come from, in order of preference."""
    topic, suffix = (
        node.resolve_topic_name(name),
        "compressedDepth" if name == "depth" else "compressed",
    )
    compressed = node.resolve_topic_name(f"{name}/{suffix}")
    if compressed == node.resolve_topic_name(f"{name}/{suffix}", only_expand=True):
        compressed = f"{topic}/{suffix}"  # follow a remapping, as image_transport does
    raw = [Source(topic, Image)]
    # Users also remap `image` straight to a compressed topic.
    packed = [Source(compressed, CompressedImage), Source(topic, CompressedImage)]
    if topic.endswith(("/compressed", "/compressedDepth")) and transport != "raw":
        return packed[1:]
    return {"auto": raw + packed, "raw": raw, "compressed": packed}[transport]


def depth_info_topic(node: Node) -> str:
    """Return `depth/camera_info` if that is remapped, or else the one beside a remapped `depth`."""
    own, depth = (node.resolve_topic_name(name) for name in ("depth/camera_info", "depth"))
    beside = info_topic_beside(depth)
    is_remapped = own != node.resolve_topic_name("depth/camera_info", only_expand=True)
    is_plain = depth == node.resolve_topic_name("depth", only_expand=True)
    return str(
        own
        if is_remapped or is_plain or beside == node.resolve_topic_name("camera_info")
        else beside
    )


class _NeverReady(ReentrantCallbackGroup):
    """Keeps its subscriptions out of the executor's wait set."""

    def can_execute(self, entity: Any) -> bool:
        return False


class MatchedSubscription:
    """`callback` gets a list: the message that woke the node, and all that wait behind it.

    With no callback, messages wake nobody and wait to be polled, since each wake-up takes time.
    With `read`, that is given each message still serialised, and its type, in place of rclpy's
    conversion.
    """

    def __init__(
        self,
        node: Node,
        sources: list[Source],
        callback: Callable[[list[Any]], None] | None,
        depth: int,
        reliability: str = "auto",
        take_latched: bool = False,
        on_lost: Callable[[int], None] | None = None,
        read: Callable[[bytes, type], Any] | None = None,
        always_latched: bool = False,
    ) -> None:
        self._node, self._sources, self._callback = node, sources, callback
        self._depth, self._reliability, self._take_latched = depth, reliability, take_latched
        self._always_latched = always_latched
        self._group = None if callback else _NeverReady()
        self._on_lost, self._has_heard = on_lost, False
        self._heard_lately, self._read = False, read
        self._subscription: Any = None
        self._choice: tuple[Source, Any, Any] | None = None
        self.refresh()

    @property
    def topic(self) -> str:
        return str(self._subscription.topic_name)

    def refresh_if_silent(self) -> None:
        """Asking the graph takes time, and messages show that the choice is right."""
        if not self._heard_lately:
            self.refresh()
        self._heard_lately = False

    def refresh(self) -> None:
        """Subscribe anew if the publishers have changed."""
        offers = ((source, self._offers(source)) for source in self._sources)
        source, offered = next((pair for pair in offers if pair[1]), (self._sources[0], []))
        lossy = any(qos.reliability == ReliabilityPolicy.BEST_EFFORT for qos in offered)
        reliability = RELIABILITIES.get(
            self._reliability,
            ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE,
        )
        latched = {qos.durability for qos in offered} == {DurabilityPolicy.TRANSIENT_LOCAL}
        durability = DurabilityPolicy.VOLATILE
        if self._always_latched or (latched and self._take_latched):
            durability = DurabilityPolicy.TRANSIENT_LOCAL
        if (source, reliability, durability) == self._choice:
            return
        self.destroy()
        self._choice, self._has_heard = (source, reliability, durability), False
        qos = QoSProfile(depth=self._depth, reliability=reliability, durability=durability)
        try:
            self._subscribe(source, qos)
        except UnsupportedEventTypeError:  # not every middleware counts its losses
            self._on_lost = None
            self._subscribe(source, qos)

    def _subscribe(self, source: Source, qos: QoSProfile) -> None:
        self._subscription = self._node.create_subscription(
            source.message_type,
            source.topic,
            self._receive,
            qos,
            callback_group=self._group,
            raw=bool(self._read),
            # rclpy's own warning would be about a mismatch that the next refresh resolves.
            event_callbacks=SubscriptionEventCallbacks(
                message_lost=self._count_lost if self._on_lost else None,
                use_default_callbacks=False,
            ),
        )

    def _count_lost(self, event: Any) -> None:
        # Fast DDS 3 also counts what was published while the two ends were being matched.
        if self._on_lost and self._has_heard:
            self._on_lost(event.total_count_change)

    def explain_silence(self, network_fault: str) -> str:
        """Say what, as far as the graph and the network show, keeps messages from arriving."""
        assert self._choice
        source, reliability, _ = self._choice
        publishers = self._node.get_publishers_info_by_topic(source.topic)
        offered = {qos.reliability for qos in self._offers(source)}
        if publishers and not offered:
            return f"it is published as {publishers[0].topic_type}, not {source.type_name}"
        if not publishers:
            names = self._node.get_topic_names_and_types()
            others = [
                name
                for name, kinds in names
                if any(kind.endswith("Image") for kind in kinds)
                and self._node.count_publishers(name)
                and not name.endswith("debug_image")
            ]
            return "it has no publisher" + (
                f"; there are images on {', '.join(others)}" * bool(others)
            )
        if reliability == ReliabilityPolicy.RELIABLE and ReliabilityPolicy.BEST_EFFORT in offered:
            return "QoS mismatch: it is best_effort and we are reliable; set reliability:=auto"
        if network_fault:
            return network_fault
        if reliability == ReliabilityPolicy.BEST_EFFORT:
            return "it is silent, or best effort loses its images; see fastdds_large_images.xml"
        return "its publisher is silent"

    def destroy(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self._subscription = self._choice = None

    def _offers(self, source: Source) -> list[QoSProfile]:
        publishers = self._node.get_publishers_info_by_topic(source.topic)
        return [info.qos_profile for info in publishers if info.topic_type == source.type_name]

    def poll(self) -> list[Any]:
        """Return the messages that wait, without calling back."""
        messages: list[Any] = []
        while self._choice and len(messages) < self._depth:
            with self._subscription.handle:
                taken = self._subscription.handle.take_message(
                    self._choice[0].message_type, bool(self._read)
                )
            if taken is None:
                break
            messages.append(self._heard(taken[0]))
        return messages

    def _heard(self, message: Any) -> Any:
        assert self._choice
        self._has_heard = self._heard_lately = True
        return self._read(message, self._choice[0].message_type) if self._read else message

    def _receive(self, message: Any) -> None:
        # The executor hands over one message per wake-up, which would hide a backlog.
        assert self._callback
        self._callback([self._heard(message), *self.poll()])
