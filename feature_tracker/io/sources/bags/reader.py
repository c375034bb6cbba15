"""The images of one topic of a bag, with the camera's calibration if it was recorded."""

import posixpath
import struct
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import cast

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import ImageError, InputError, TrackerError
from feature_tracker.core.frame_set import FrameSet, stamp_ns
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.core.ros_types import CameraInfo, CompressedImage, RawImage
from feature_tracker.io.sources.bags.storage import StorageFile
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.io.sources.recording import Recording, Warn, stamp_at

IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
INFO_TYPE = "sensor_msgs/msg/CameraInfo"

_typestore = cache(get_typestore)


class Bag(Recording):
    """Only the storage files are read: metadata.yaml is the first thing that a crash loses."""

    def __init__(
        self, path: Path, parts: list[Path], topic: str, fps: float | None, warn: Warn
    ) -> None:
        self._fps, self._warn = fps, warn
        self._files = [StorageFile(part, warn) for part in parts]
        counts = sum((file.counts for file in self._files), Counter[tuple[str, str]]())
        if not counts:
            raise InputError(f"{path} is not a bag, or holds no whole message")
        images = {name: count for (name, kind), count in counts.items() if kind in IMAGE_TYPES}
        self._topic = _choose_topic(path, images, topic)
        self.count = images[self._topic]
        infos = [name for name, kind in counts if kind == INFO_TYPE]
        self._topics = {self._topic, *_sibling(self._topic, infos)}

    def __iter__(self) -> Iterator[FrameSet]:
        decoder, calibration, index = ImageDecoder(), None, -1
        for file in self._files:
            for topic, kind, _, data in file.records(self._topics):
                index += kind != INFO_TYPE
                try:
                    message = _deserialise(data, kind, file.is_ros1)
                    if kind == INFO_TYPE:
                        lens = Intrinsics.from_camera_info(cast(CameraInfo, message))
                        calibration = Calibration(lens) if lens else None
                        continue
                    picture = cast(RawImage | CompressedImage, message)
                    image = decoder.decode(picture)
                except TrackerError as error:
                    self._warn(f"skipped a message on {topic}: {error}")
                    continue
                header = picture.header
                stamp = stamp_at(index, self._fps) if self._fps else stamp_ns(header.stamp)
                yield FrameSet(
                    image, stamp, index=index, frame_id=header.frame_id, calibration=calibration
                )


def _deserialise(data: bytes, kind: str, is_ros1: bool) -> object:
    try:
        if not is_ros1:
            return _typestore(Stores.ROS2_JAZZY).deserialize_cdr(data, kind)
        # The RealSense SDK appends fields of its own to the standard messages.
        store = _typestore(Stores.ROS1_NOETIC)
        definition = store.get_msgdef(kind)
        return definition.deserialize_ros1(data, 0, definition.cls, store)[0]
    except (SerdeError, ValueError, AssertionError, IndexError, struct.error) as error:
        raise ImageError(f"it is not a valid {kind}") from error


def _choose_topic(path: Path, images: dict[str, int], wanted: str) -> str:
    listing = ", ".join(f"{name} ({count} images)" for name, count in sorted(images.items()))
    if not images:
        raise InputError(f"{path} has no Image or CompressedImage messages")
    if not wanted and len(images) > 1:
        raise InputError(f"{path} has several image topics; choose one with --topic: {listing}")
    for name in images:
        if not wanted or name.strip("/") == wanted.strip("/"):
            return name
    raise InputError(f"{path} has no image topic {wanted}; it has {listing}")


def _sibling(image_topic: str, info_topics: list[str]) -> list[str]:
    """Return the calibration topic in the image's own namespace, if there is one."""
    namespace = posixpath.dirname(image_topic.removesuffix("/compressed").strip("/"))
    return [name for name in info_topics if posixpath.dirname(name.strip("/")) == namespace][:1]
