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
    linear_acceleration: Vector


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


class Box(Protocol):
    """`feature_tracker/Box`."""

    x: float
    y: float
    width: float
    height: float


class Boxes(Protocol):
    """`feature_tracker/Boxes`."""

    header: Header
    boxes: Sequence[Box]


class Point2D(Protocol):
    """`vision_msgs/Point2D`."""

    x: float
    y: float


class Pose2D(Protocol):
    """`vision_msgs/Pose2D`."""

    position: Point2D
    theta: float


class BoundingBox2D(Protocol):
    """`vision_msgs/BoundingBox2D`."""

    center: Pose2D
    size_x: float
    size_y: float


class ObjectHypothesis(Protocol):
    """`vision_msgs/ObjectHypothesis`."""

    class_id: str
    score: float


class ObjectHypothesisWithPose(Protocol):
    """`vision_msgs/ObjectHypothesisWithPose`."""

    hypothesis: ObjectHypothesis


class Detection2D(Protocol):
    """`vision_msgs/Detection2D`."""

    header: Header
    results: Sequence[ObjectHypothesisWithPose]
    bbox: BoundingBox2D


class Detection2DArray(Protocol):
    """`vision_msgs/Detection2DArray`."""

    header: Header
    detections: Sequence[Detection2D]
