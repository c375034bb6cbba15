"""The fields that are read of standard ROS messages, which come from rclpy or from a bag."""

from collections.abc import Sequence
from typing import Protocol

from feature_tracker.core.arrays import Array
from feature_tracker.core.frame_set import NANOSECONDS

Bytes = bytes | memoryview | Array


class Stamp(Protocol):
    """A `builtin_interfaces/Time`, from rclpy or from a bag."""

    sec: int
    nanosec: int


def stamp_ns(stamp: Stamp) -> int:
    return int(stamp.sec * NANOSECONDS + stamp.nanosec)


class Header(Protocol):
    """`std_msgs/Header`."""

    stamp: Stamp
    frame_id: str


class Stamped(Protocol):
    """Any message with a header."""

    header: Header


class RawImage(Protocol):
    """`sensor_msgs/Image`."""

    header: Header
    width: int
    height: int
    step: int
    encoding: str
    is_bigendian: int
    data: Bytes


class CompressedImage(Protocol):
    """`sensor_msgs/CompressedImage`."""

    header: Header
    format: str
    data: Bytes


class Vector(Protocol):
    """`geometry_msgs/Vector3`."""

    x: float
    y: float
    z: float


class Imu(Protocol):
    """`sensor_msgs/Imu`."""

    header: Header
    angular_velocity: Vector
    angular_velocity_covariance: Sequence[float]
    linear_acceleration: Vector
    linear_acceleration_covariance: Sequence[float]


class Quaternion(Vector, Protocol):
    """`geometry_msgs/Quaternion`."""

    w: float


class RigidTransform(Protocol):
    """`geometry_msgs/Transform`."""

    translation: Vector
    rotation: Quaternion


class TransformStamped(Protocol):
    """`geometry_msgs/TransformStamped`."""

    header: Header
    child_frame_id: str
    transform: RigidTransform


class TFMessage(Protocol):
    """`tf2_msgs/TFMessage`."""

    transforms: Sequence[TransformStamped]
