"""Messages as they travel. rclpy takes far longer to make an object of one than to receive it."""

import struct

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu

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
