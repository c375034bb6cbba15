"""An MCAP bag of the messages that a node would publish, with their definitions embedded."""

import posixpath
from pathlib import Path

from rosbags import rosbag2
from rosbags.interfaces import Connection

from feature_tracker.core.transforms import Transform
from feature_tracker.io.formats.message_types import ros2_types
from feature_tracker.io.sinks.messages import (
    Message,
    cloud_message,
    tracks_3d_message,
    tracks_message,
)
from feature_tracker.io.sinks.object_messages import (
    detections_3d_message,
    detections_message,
    states_message,
)
from feature_tracker.io.sinks.odometry_messages import (
    base_transform,
    odometry_message,
    path_message,
    stamped_pose,
    tf_message,
)
from feature_tracker.io.sinks.outputs import Writer
from feature_tracker.io.sinks.report import BaseMotion, Report


class McapWriter(Writer):
    """Writes `~/tracks`, and the topics that other sensors or odometry add, into one file."""

    def __init__(self, path: Path, topic: str, with_tf: bool = True) -> None:
        self._path, self._topic, self._with_tf = path, topic, with_tf
        self._node = posixpath.dirname(topic)
        self._base: BaseMotion | None = None
        self._transforms: list[Transform] = []
        """The transforms wait for the end, since the input may yet give the base a parent."""
        self._types = ros2_types()
        # The library writes a folder, of which the one storage file is a whole bag by itself.
        self._folder = path.with_suffix("")
        plugin = rosbag2.StoragePlugin.MCAP
        self._writer = rosbag2.Writer(self._folder, version=8, storage_plugin=plugin)
        self._connections: dict[str, Connection] = {}
        self._writer.open()

    def write(self, report: Report) -> None:
        messages = {self._topic: tracks_message(report)}
        if report.is_spatial:
            messages[f"{self._topic}_3d"] = tracks_3d_message(report)
            messages[f"{self._node}/cloud"] = cloud_message(report)
        if report.detected:
            messages[f"{self._node}/tracked_detections"] = detections_message(report)
        if report.is_spatial and isinstance(report.result, tuple):
            messages[f"{self._node}/states"] = states_message(report)
            messages[f"{self._node}/tracked_detections_3d"] = detections_3d_message(report)
        if report.target and (pose := report.target.pose) is not None:
            stamped = stamped_pose(report.frame.stamp_ns, report.frame.frame_id, pose)
            messages[f"{self._node}/target_pose"] = stamped
        if base := report.base:
            self._base, messages[f"{self._node}/odom"] = base, odometry_message(base)
            self._transforms += [base_transform(base)] * self._with_tf
        self._store(messages, report.frame.stamp_ns)

    def _store(self, messages: dict[str, Message], stamp_ns: int) -> None:
        for topic, message in messages.items():
            kind = _full_name(message)
            if topic not in self._connections:
                self._connections[topic] = self._writer.add_connection(
                    topic, kind, typestore=self._types
                )
            data = self._types.serialize_cdr(self._built(message), kind)
            self._writer.write(self._connections[topic], max(stamp_ns, 0), data)

    def close(self) -> None:
        if self._base:  # each path repeats the one before, so the last is enough
            self._store({f"{self._node}/path": path_message(self._base)}, self._base.stamp_ns)
            for transform in () if self._base.other_parent else self._transforms:
                self._store({"/tf": tf_message([transform])}, transform.stamp_ns)
        self._writer.close()
        next(self._folder.glob("*.mcap")).replace(self._path)

    def _built(self, value: object) -> object:
        if isinstance(value, Message):
            fields = {name: self._built(field) for name, field in value.fields.items()}
            return self._types.types[_full_name(value)](**fields)  # type: ignore[arg-type]
        return [self._built(item) for item in value] if isinstance(value, list) else value


def _full_name(message: Message) -> str:
    return message.kind.replace("/", "/msg/")
