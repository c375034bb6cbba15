"""From a detector's ROS messages to its runs, for nodes and bags alike.

The messages come from rclpy or from a bag, and their fields differ between versions of one package.
So they are read by the names of their fields, and no detector's package is imported.
"""

from collections.abc import Callable, Iterator
from types import SimpleNamespace as Fields
from typing import NamedTuple, cast

import numpy as np

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.ros_types import stamp_ns

_DEPTHAI_UNSEEN = 2, 3
"""The `tracking_status` of a box that depthai's own tracker has lost or removed."""
_MAX_FLAT_DEPTH = 0.011
"""depthai-ros puts boxes in pixels into a Detection3DArray, and gives them a depth of 0.01."""


class _Found(NamedTuple):
    """One detection: a box by its centre, its sides and its angle."""

    x: float
    y: float
    width: float
    height: float
    angle: float = 0.0
    score: float = 1.0
    name: str = ""


def _own_boxes(message: Fields) -> Iterator[_Found]:
    for box in message.boxes:
        yield _Found(box.x + box.width / 2, box.y + box.height / 2, box.width, box.height)


def _plain_boxes(message: Fields) -> Iterator[_Found]:
    return (_Found(*_shape(box)) for box in message.boxes)


def _vision_msgs(message: Fields) -> Iterator[_Found]:
    for each in message.detections:
        if getattr(each, "tracking_status", 0) not in _DEPTHAI_UNSEEN:
            yield _Found(*_shape(each.bbox), *max(map(_guess, each.results), default=(1.0, "")))


def _flat_3d(message: Fields) -> Iterator[_Found]:
    if any(each.bbox.size.z > _MAX_FLAT_DEPTH for each in message.detections):
        raise InputError("its boxes are solids in metres, and boxes in pixels are needed")
    return _vision_msgs(message)


def _yolo_ros(message: Fields) -> Iterator[_Found]:
    for each in message.detections:
        yield _Found(*_shape(each.bbox), each.score, each.class_name or str(each.class_id))


def _ultralytics_ros(message: Fields) -> Iterator[_Found]:
    return _vision_msgs(message.detections)


_READERS: dict[str, Callable[[Fields], Iterator[_Found]]] = {
    "vision_msgs/msg/Detection2DArray": _vision_msgs,
    "vision_msgs/msg/Detection3DArray": _flat_3d,
    "vision_msgs/msg/BoundingBox2DArray": _plain_boxes,
    "yolo_msgs/msg/DetectionArray": _yolo_ros,
    "yolov8_msgs/msg/DetectionArray": _yolo_ros,
    "ultralytics_ros/msg/YoloResult": _ultralytics_ros,
    "depthai_ros_msgs/msg/SpatialDetectionArray": _vision_msgs,
    "depthai_ros_msgs/msg/TrackDetection2DArray": _vision_msgs,
    "feature_tracker/msg/Boxes": _own_boxes,
}
DETECTOR_TYPES = tuple(_READERS)


def unknown_type(kind: str) -> str:
    """Say that a topic of this type cannot serve as a detector, and what can."""
    return (
        f"its type {kind} cannot be read; use a topic of vision_msgs/msg/Detection2DArray, or "
        "the detections of yolo_ros, ultralytics_ros or depthai-ros"
    )


def run_of(message: object, kind: str) -> DetectorRun:
    """Read a message of one of `DETECTOR_TYPES`, or raise an `InputError` that says why not.

    A turned box stands for its upright bounds, and of several classes the likeliest counts.
    """
    try:
        found, stamp = list(_READERS[kind](cast(Fields, message))), _stamp_of(cast(Fields, message))
        values = np.array([each[:-1] for each in found], float).reshape(-1, 6)
    except InputError as error:
        raise InputError(f"this {kind} cannot be used: {error}") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"this {kind} has other fields than the known ones: {error}") from error
    x, y, width, height, angle, scores = values.T
    with np.errstate(all="ignore"):
        cos, sin = np.abs(np.cos(angle)), np.abs(np.sin(angle))
        width, height = cos * width + sin * height, sin * width + cos * height
        boxes = np.column_stack([x - width / 2, y - height / 2, width, height])
    return DetectorRun(stamp, boxes, scores, [each.name for each in found])


def _shape(box: Fields) -> tuple[float, float, float, float, float]:
    """Before vision_msgs 4, the centre itself has the x and y."""
    centre = getattr(box.center, "position", box.center)
    sides = (box.size.x, box.size.y) if hasattr(box, "size") else (box.size_x, box.size_y)
    return centre.x, centre.y, *sides, getattr(box.center, "theta", 0.0)


def _guess(result: Fields) -> tuple[float, str]:
    """Before vision_msgs 3, the result itself has the score, and calls the class `id`."""
    guess = getattr(result, "hypothesis", result)
    return guess.score, str(guess.class_id if hasattr(guess, "class_id") else guess.id)


def _stamp_of(message: Fields) -> int:
    """Some detectors stamp each detection, and leave the array's header empty."""
    inner = getattr(message, "detections", ())
    parts = message, *([inner] if hasattr(inner, "header") else inner[:1])
    stamps = (stamp_ns(part.header.stamp) for part in parts if hasattr(part, "header"))
    return next(filter(None, stamps), 0)
