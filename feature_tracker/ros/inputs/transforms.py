"""`/tf` and `/tf_static`, which need tf2_msgs and nothing else of tf2."""

import time
from collections import deque
from functools import partial

from rclpy.node import Node

from feature_tracker.core.transforms import Transform
from feature_tracker.ros.inputs.serialised import read_transforms
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription, Source
from feature_tracker.runtime.transform_tree import TransformTree

try:
    from tf2_msgs.msg import TFMessage as TFMessage
except ImportError:
    TFMessage = None

WITHOUT_TF = (
    "tf2_msgs is not installed, so TF is neither read nor published; "
    "install ros-$ROS_DISTRO-tf2-msgs"
)
TF_DEPTH = 100
_LISTENING_SECONDS = 0.5
"""For so long the node listens to other publishers of TF before it publishes any itself."""


class TransformListener:
    """Fills a tree when it is polled, since a robot's TF would wake the node far too often."""

    def __init__(self, node: Node, tree: TransformTree) -> None:
        self._node, self._tree = node, tree
        self._own: deque[Transform] = deque(maxlen=2 * TF_DEPTH)
        self._own_children: set[str] = set()
        self._others_since: float | None = None
        self.subscriptions = [
            MatchedSubscription(
                node,
                [Source(node.resolve_topic_name(topic), TFMessage)],
                None,
                TF_DEPTH,
                read=partial(read_transforms, is_static=is_static),
                always_latched=is_static,
            )
            for topic, is_static in (("/tf_static", True), ("/tf", False))
        ]

    def poll(self) -> None:
        for subscription in self.subscriptions:
            for transforms in subscription.poll():
                self._tree.add(each for each in transforms if not self._is_own(each))

    def expect_echo(self, transform: Transform) -> None:
        """Note a transform of this node's, so that it is not taken for another node's."""
        self._own.appendleft(transform)
        self._own_children.add(transform.child)

    def may_publish(self, child: str) -> bool:
        """Whether the other nodes have had the time to give this frame a parent, and none has."""
        # In tf2, a moving transform that follows a static one replaces it for good. So a static
        # one that came while the image was being tracked must not be missed.
        self.poll()
        return self._tree.parent_of(child) is None and self.has_heard_the_others()

    def has_heard_the_others(self) -> bool:
        """Whether the other publishers of TF have had the time to say which frames are theirs."""
        if self._own:
            return True
        if self._others_since is None and self._has_other_publishers():
            self._others_since = time.monotonic()
        since = self._others_since
        return since is None or time.monotonic() - since > _LISTENING_SECONDS

    def _has_other_publishers(self) -> bool:
        own = self._node.get_name(), self._node.get_namespace()
        return any(
            (info.node_name, info.node_namespace) != own
            for subscription in self.subscriptions
            for info in self._node.get_publishers_info_by_topic(subscription.topic)
        )

    def _is_own(self, transform: Transform) -> bool:
        return transform.child in self._own_children and transform in self._own
