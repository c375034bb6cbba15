"""Messages as they travel. rclpy takes far longer to make an object of one than to receive it."""

import struct
from types import SimpleNamespace
from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Image, Imu

from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.io.sources.pairing import Sample, imu_sample

_LITTLE_ENDIAN_CDR = b"\0\1"
_PREFIX = 4
"""Bytes that name the encoding. Fields are aligned from their end."""
_STAMP = struct.Struct("<iI")
_HEADER = struct.Struct("<iII")  # ends with the length of the frame_id
_IMU_BODY = struct.Struct("<104x3d72x3d72x")  # passes over the orientation and the covariances


def after_stamp(message: bytes) -> bytes:
    """Return all but the stamp of a message that begins with a header."""
    return message[_PREFIX + _STAMP.size :]


def read_imu(message: bytes) -> Sample:
    if message.startswith(_LITTLE_ENDIAN_CDR) and len(message) > _PREFIX + _HEADER.size:
        seconds, nanoseconds, name_length = _HEADER.unpack_from(message, _PREFIX)
        start = _PREFIX + (_HEADER.size + name_length + 7) // 8 * 8
        if len(message) >= start + _IMU_BODY.size:
            return seconds * NANOSECONDS + nanoseconds, *_IMU_BODY.unpack_from(message, start)
    return imu_sample(deserialize_message(message, Imu))


def read_picture(message: bytes, message_type: type) -> Any:
    """Return the fields of an Image or a CompressedImage. Its data is not copied."""
    if not message.startswith(_LITTLE_ENDIAN_CDR):
        return deserialize_message(message, message_type)
    fields = _Fields(message)
    stamp = SimpleNamespace(sec=fields.number("<i"), nanosec=fields.number())
    header = SimpleNamespace(stamp=stamp, frame_id=fields.text())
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

    def octets(self) -> memoryview:
        count = self.number()
        self._place += count
        return self._body[self._place - count : self._place]

    def text(self) -> str:
        return str(self.octets(), "utf-8", "replace").partition("\0")[0]
