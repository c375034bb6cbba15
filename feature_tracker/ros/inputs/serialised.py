"""Messages as they travel. rclpy takes far longer to make an object of one than to receive it."""

import struct
from types import SimpleNamespace
from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Image, Imu

from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.core.transforms import Transform
from feature_tracker.io.formats.ros_types import stamp_ns
from feature_tracker.io.sources.pairing import Sample, imu_sample, stated_sample
from feature_tracker.io.sources.transforms import transforms_in

_LITTLE_ENDIAN_CDR = b"\0\1"
_PREFIX = 4
"""Bytes that name the encoding. Fields are aligned from their end."""
_STAMP = struct.Struct("<iI")
_HEADER = struct.Struct("<iII")  # ends with the length of the frame_id
_TRANSFORM = struct.Struct("<7d")
_IMU_BODY = struct.Struct("<104x4d64x4d64x")  # each vector, and the start of its covariance


def after_stamp(message: bytes) -> bytes:
    """Return all but the stamp of a message that begins with a header."""
    return message[_PREFIX + _STAMP.size :]


def read_imu(message: bytes) -> Sample | None:
    """Return the sample in a serialised Imu message, or None if it says that it has no rates."""
    if message.startswith(_LITTLE_ENDIAN_CDR) and len(message) > _PREFIX + _HEADER.size:
        seconds, nanoseconds, name_length = _HEADER.unpack_from(message, _PREFIX)
        start = _PREFIX + (_HEADER.size + name_length + 7) // 8 * 8
        if len(message) >= start + _IMU_BODY.size:
            stamp = seconds * NANOSECONDS + nanoseconds
            return stated_sample(stamp, _IMU_BODY.unpack_from(message, start))
    return imu_sample(deserialize_message(message, Imu))


def read_frame_id(message: bytes, message_type: type) -> str:
    """Return the frame id of a message that begins with a header."""
    if not message.startswith(_LITTLE_ENDIAN_CDR):
        return str(deserialize_message(message, message_type).header.frame_id)
    return str(_Fields(message).header().frame_id)


def read_transforms(message: bytes, message_type: type, is_static: bool) -> list[Transform]:
    """Return the transforms of a TFMessage."""
    if not message.startswith(_LITTLE_ENDIAN_CDR):
        return transforms_in(deserialize_message(message, message_type), is_static)
    fields, transforms = _Fields(message), []
    for _ in range(min(fields.number(), len(message) // _TRANSFORM.size)):
        header, child, numbers = fields.header(), fields.text(), fields.doubles(_TRANSFORM)
        stamp = stamp_ns(header.stamp)
        transforms.append(
            Transform(header.frame_id, child, numbers[:3], numbers[3:], stamp, is_static)
        )
    return transforms


def read_picture(message: bytes, message_type: type) -> Any:
    """Return the fields of an Image or a CompressedImage. Its data is not copied."""
    if not message.startswith(_LITTLE_ENDIAN_CDR):
        return deserialize_message(message, message_type)
    fields = _Fields(message)
    header = fields.header()
    if message_type is not Image:
        return SimpleNamespace(header=header, format=fields.text(), data=fields.octets())
    return SimpleNamespace(
        header=header,
        height=fields.number(),
        width=fields.number(),
        encoding=fields.text(),
        is_bigendian=fields.number("B"),
        step=fields.number(),
        data=fields.octets(),
    )


class _Fields:
    """Reads in order. Past the end all is zero or empty, which the image's decoder refuses."""

    def __init__(self, message: bytes) -> None:
        self._body, self._place = memoryview(message)[_PREFIX:], 0

    def number(self, layout: str = "<I") -> int:
        size = struct.calcsize(layout)
        start = self._place + -self._place % size
        self._place = start + size
        if self._place > len(self._body):
            return 0
        return int(struct.unpack_from(layout, self._body, start)[0])

    def doubles(self, layout: struct.Struct) -> tuple[float, ...]:
        start = self._place + -self._place % 8
        self._place = start + layout.size
        return layout.unpack(self._body[start : self._place].tobytes().ljust(layout.size, b"\0"))

    def header(self) -> Any:
        stamp = SimpleNamespace(sec=self.number("<i"), nanosec=self.number())
        return SimpleNamespace(stamp=stamp, frame_id=self.text())

    def octets(self) -> memoryview:
        count = self.number()
        self._place += count
        return self._body[self._place - count : self._place]

    def text(self) -> str:
        return str(self.octets(), "utf-8", "replace").partition("\0")[0]
