"""The fields that are read of standard ROS messages, which come from rclpy or from a bag."""

from typing import Protocol

from feature_tracker.core.arrays import Array
from feature_tracker.core.frame_set import Stamp

Bytes = bytes | memoryview | Array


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


class CameraInfo(Protocol):
    """`sensor_msgs/CameraInfo`, less its matrices, whose names are capitals in ROS 1."""

    width: int
    height: int
    distortion_model: str
    binning_x: int
    binning_y: int
    roi: RegionOfInterest
