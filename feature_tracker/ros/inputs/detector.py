"""The subscription to a detector, which takes whichever known type the topic turns out to have."""

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any

from rclpy.node import Node

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import InputError
from feature_tracker.io.sources.detections import DETECTOR_TYPES, run_of, unknown_type
from feature_tracker.ros.inputs.subscriptions import MatchedSubscription, Source, type_name

_DEPTH = 50


@cache
def _message_class(kind: str) -> Any:
    """Return the class of a known type, or None if its package is not installed."""
    package, _, name = kind.split("/")
    try:
        return getattr(importlib.import_module(f"{package}.msg"), name)
    except (ImportError, AttributeError):
        return None


class DetectorSubscription(MatchedSubscription):
    """Subscribes to a detector with its publisher's type, or with `usual` until there is one."""

    def __init__(
        self,
        node: Node,
        topic: str,
        usual: type,
        deliver: Callable[[DetectorRun], None],
        warn: Callable[[str, str], None],
    ) -> None:
        self._name, self._deliver, self._warn = node.resolve_topic_name(topic), deliver, warn
        self._offered: list[str] = []
        self._usual = usual
        super().__init__(node, [], self._take, _DEPTH)

    def refresh(self) -> None:
        publishers = self._node.get_publishers_info_by_topic(self._name)
        self._offered = sorted({info.topic_type for info in publishers})
        classes = (_message_class(kind) for kind in self._offered if kind in DETECTOR_TYPES)
        self._sources = [Source(self._name, next(filter(None, classes), self._usual))]
        super().refresh()

    def type_fault(self) -> str:
        """Say why a publisher of the topic cannot be heard, or return an empty string."""
        taken = self._sources[0].type_name
        for kind in (kind for kind in self._offered if kind != taken):
            if kind not in DETECTOR_TYPES:
                return unknown_type(kind)
            if _message_class(kind):
                return f"it has publishers of two types, and {kind} is not read beside {taken}"
            return (
                f"its type is {kind}, and {kind.partition('/')[0]} is not installed here; "
                "source the detector's workspace before starting this node"
            )
        return ""

    def why_silent(self) -> str:
        """Say why nothing has come, and name the topics of detectors that there are."""
        if self._offered:
            return "its publisher has sent nothing; is the detector active, and given images?"
        own = f"{self._node.get_fully_qualified_name()}/"
        others = [
            name
            for name, kinds in self._node.get_topic_names_and_types()
            if set(kinds) & set(DETECTOR_TYPES)
            and self._node.count_publishers(name)
            and not name.startswith(own)
        ]
        hint = f"; there are detections on {', '.join(others)}" if others else ""
        return f"it has no publisher{hint}"

    def _take(self, messages: list[Any]) -> None:
        for message in messages:
            try:
                self._deliver(run_of(message, type_name(type(message))))
            except InputError as error:
                self._warn("detector", f"{self._name} is ignored: {error}")
