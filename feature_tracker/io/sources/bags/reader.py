"""The images of one topic of a bag, with the camera's calibration and other sensors."""

import math
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import cast

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import ImageError, InputError, TrackerError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.core.intrinsics import CameraInfo
from feature_tracker.core.transforms import Transform
from feature_tracker.io.formats.message_types import ros2_types
from feature_tracker.io.formats.ros_types import Imu, TFMessage, stamp_ns
from feature_tracker.io.sources.bags import topics
from feature_tracker.io.sources.bags.detections import detector_runs
from feature_tracker.io.sources.bags.imus import choose_imu
from feature_tracker.io.sources.bags.storage import open_parts
from feature_tracker.io.sources.detections import DETECTOR_TYPES
from feature_tracker.io.sources.messages import CameraInfos, MessageDecoder, Picture
from feature_tracker.io.sources.pairing import NO_RATES, Paired, Pairer, imu_sample
from feature_tracker.io.sources.recording import (
    WITHOUT_OWN_STAMPS,
    Recording,
    Warn,
    Wishes,
    stamp_at,
)
from feature_tracker.io.sources.topic_names import depth_of, is_depth
from feature_tracker.io.sources.transforms import transforms_in

IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
IMU_TYPE = "sensor_msgs/msg/Imu"
INFO_TYPE = "sensor_msgs/msg/CameraInfo"
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

_IMU_MESSAGES_TO_JUDGE = 50
_typestore = cache(get_typestore)


class Bag(Recording):
    """Only the storage files are read: metadata.yaml is the first thing that a crash loses."""

    def __init__(
        self,
        path: Path,
        parts: list[Path],
        topic: str,
        fps: float | None,
        wishes: Wishes,
        warn: Warn,
    ) -> None:
        super().__init__()
        self._path, self._fps, self._wishes, self._warn = path, fps, wishes, warn
        self._files = open_parts(parts, warn)
        counts = sum((file.counts for file in self._files), Counter[tuple[str, str]]())
        if not counts:
            raise InputError(f"{path} is not a bag, or holds no whole message")
        images = {name: count for (name, kind), count in counts.items() if kind in IMAGE_TYPES}
        if not images:
            kinds = ", ".join(sorted({kind for _, kind in counts}))
            raise InputError(f"{path} has no Image or CompressedImage messages, only {kinds:.300}")
        self._infos, imus = (
            [name for name, kind in counts if kind == k] for k in (INFO_TYPE, IMU_TYPE)
        )
        self.topics = sorted({name for name, _ in counts})
        self.detector_topics = sorted({name for name, kind in counts if kind in DETECTOR_TYPES})
        self._tf_topics = sorted({name for name, kind in counts if kind in TF_TYPES})
        named = {
            name: topics.find(
                path, wanted, *((imus, "Imu") if name == "imu" else (images, "image"))
            )
            for name, wanted in wishes.topics.items()
        }
        self._topic = topics.choose_image(path, images, topic, named.values())
        found = {
            "right": topics.guess_right(self._topic, images),
            "depth": depth_of(self._topic, list(images)),
        }
        depths = sorted(name for name in images if is_depth(name) and name != self._topic)
        if depths and not (found | named)["depth"]:
            self.left_out["depth"] = (
                f"no name fits the image's; choose with --depth from {', '.join(depths)}"
            )
        if imus and "imu" not in named:
            beginnings = {name: self._first_imu_messages(name) for name in imus}
            found["imu"], self.left_out["imu"] = choose_imu(beginnings, self._topic)
        self.sensors = {k: name for k, name in (found | named).items() if name}
        if fps and self.sensors.pop("imu", None):
            self.left_out["imu"] = WITHOUT_OWN_STAMPS
        self.image_topic = self._topic
        self.count, self.description = images[self._topic], f"the bag: images {self._topic}"
        self.calibrated_by = topics.info_beside(self._topic, self._infos) or ""
        if not self.calibrated_by and (near := topics.infos_near(self._topic, self._infos)):
            warn(f"{', '.join(near)} is not taken to be of {self._topic}; give a calibration file")

    def __iter__(self) -> Iterator[FrameSet]:
        names = {"image": self._topic, **self.sensors}
        decoder = MessageDecoder(lambda _, text: self._warn(text), self._wishes.depth_unit, names)
        infos, transforms = CameraInfos(), self._static_transforms()
        for index, paired in enumerate(self._paired(infos, transforms)):
            if paired.image is None:
                continue
            try:
                frame = decoder.frame_set(cast(Paired[Picture], paired), infos)
            except TrackerError as error:
                self._warn(f"skipped a message on {self._topic}: {error}")
            else:
                stamp = stamp_at(index, self._fps) if self._fps else frame.stamp_ns
                yield replace(frame, index=index, stamp_ns=stamp, transforms=tuple(transforms))
                transforms.clear()

    def detector_runs(self, topic: str) -> list[DetectorRun]:
        listing = ", ".join(self.detector_topics) or "none"
        topic = topics.find(self._path, topic, self.topics, "detector's", listing)
        if self._fps:
            raise InputError(f"{topic} finds its images by their stamps, which --fps would replace")
        return detector_runs(self._files, topic, self._warn)

    def _first_imu_messages(self, topic: str) -> list[Imu]:
        messages = []
        for file in self._files[:1] if (topic, IMU_TYPE) in self._files[0].counts else self._files:
            for _, kind, _, data in islice(file.records([topic]), _IMU_MESSAGES_TO_JUDGE):
                with suppress(TrackerError):
                    messages.append(cast(Imu, _deserialise(data, kind, file.is_ros1)))
        return messages

    def _wanted_tf(self, static: bool) -> list[str]:
        """Return the TF topics of one kind. A robot in a namespace has them there."""
        if not self.with_transforms or (self._fps and not static):
            return []
        name = "tf_static" if static else "tf"
        return [topic for topic in self._tf_topics if topic.rpartition("/")[2] == name]

    def _static_transforms(self) -> list[Transform]:
        """Read all of `/tf_static`, since it may have been recorded after the first images."""
        transforms: list[Transform] = []
        for file in self._files if (wanted := self._wanted_tf(static=True)) else ():
            for topic, kind, _, data in file.records(wanted):
                try:
                    message = cast(TFMessage, _deserialise(data, kind, file.is_ros1))
                except TrackerError as error:
                    self._warn(f"skipped a message on {topic}: {error}")
                else:
                    transforms += transforms_in(message, is_static=True)
        return transforms

    def _paired(
        self, infos: CameraInfos, transforms: list[Transform]
    ) -> Iterator[Paired[Picture | None]]:
        """Yield the images, and meanwhile fill `infos` and `transforms`.

        An image that cannot be read is None, and so keeps its number.
        """
        pairer = Pairer[Picture | None].for_recording(self.sensors, self._wishes.tolerance)
        roles = {topic: name for name, topic in self.sensors.items()} | {self._topic: "image"}
        roles |= dict.fromkeys(self._wanted_tf(static=False), "tf")
        cameras = {side: self.sensors.get(side) for side in ("depth", "right")} | {
            "left": self._topic
        }
        for side, image in cameras.items():
            if image and (info := topics.info_beside(image, self._infos)):
                roles[info] = side
        has_had_rates = False
        for file in self._files:
            for topic, kind, time, data in file.records(roles):
                role, now = roles[topic], time / NANOSECONDS
                try:
                    message = _deserialise(data, kind, file.is_ros1)
                    if kind == INFO_TYPE:
                        infos.take(role, cast(CameraInfo, message))
                    elif kind in TF_TYPES:
                        transforms += transforms_in(cast(TFMessage, message), is_static=False)
                    elif kind == IMU_TYPE:
                        pairer.imu_frame = cast(Imu, message).header.frame_id
                        if sample := imu_sample(cast(Imu, message)):
                            has_had_rates = True
                            pairer.add_samples([sample], now)
                    else:
                        picture = cast(Picture, message)
                        pairer.add(role, picture, stamp_ns(picture.header.stamp), now)
                except TrackerError as error:
                    self._warn(f"skipped a message on {topic}: {error}")
                    if role == "image":
                        pairer.add(role, None, 0, now)
                yield from pairer.due(now)
        if "imu" in self.sensors and not has_had_rates:
            self._warn(f"{self.sensors['imu']} is no gyro: {NO_RATES}; choose another with --imu")
        yield from pairer.due(math.inf)


def _deserialise(data: bytes, kind: str, is_ros1: bool) -> object:
    kind = TF_TYPES[0] if kind in TF_TYPES else kind  # the old name has the same fields
    try:
        if not is_ros1:
            return ros2_types().deserialize_cdr(data, kind)
        # The RealSense SDK appends fields of its own to the standard messages.
        store = _typestore(Stores.ROS1_NOETIC)
        definition = store.get_msgdef(kind)
        return definition.deserialize_ros1(data, 0, definition.cls, store)[0]
    except (SerdeError, ValueError, AssertionError, IndexError, struct.error) as error:
        raise ImageError(f"it is not a valid {kind}") from error
