"""The fields that are read of standard ROS messages, which come from rclpy or from a bag."""

from typing import Protocol

from feature_tracker.core.arrays import Array

Bytes = bytes | memoryview | Array


class Stamp(Protocol):
    """A `builtin_interfaces/Time`, from rclpy or from a bag."""

    sec: int
    nanosec: int


class Header(Protocol):
    """`std_msgs/Header`."""

    stamp: Stamp
    frame_id: str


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


class RegionOfInterest(Protocol):
    """`sensor_msgs/RegionOfInterest`."""

    x_offset: int
    y_offset: int
    width: int
    height: int
    do_rectify: bool


class CameraInfo(Protocol):
    """`sensor_msgs/CameraInfo`, less its matrices, whose names are capitals in ROS 1."""

    width: int
    height: int
    distortion_model: str
    binning_x: int
    binning_y: int
    roi: RegionOfInterest


class Vector(Protocol):
    """`geometry_msgs/Vector3`."""

    x: float
    y: float
    z: float


class Imu(Protocol):
    """`sensor_msgs/Imu`."""

    header: Header
    angular_velocity: Vector
    linear_acceleration: Vector
