"""From a detector's ROS messages to its runs, for nodes and bags alike."""

import numpy as np

from feature_tracker.core.detections import DetectorRun
from feature_tracker.io.formats.ros_types import Boxes, Detection2D, Detection2DArray, stamp_ns


def run_of_boxes(message: Boxes) -> DetectorRun:
    rows = [(box.x, box.y, box.width, box.height) for box in message.boxes]
    found = np.array(rows, float).reshape(-1, 4)
    return DetectorRun(stamp_ns(message.header.stamp), found, np.ones(len(rows)), [""] * len(rows))


def run_of_detections(message: Detection2DArray) -> DetectorRun:
    """A turned box stands for its upright bounds, and of several classes the likeliest counts."""
    shapes = [
        (box.center.position.x, box.center.position.y, box.size_x, box.size_y, box.center.theta)
        for box in (detection.bbox for detection in message.detections)
    ]
    x, y, width, height, turn = np.array(shapes, float).reshape(-1, 5).T
    with np.errstate(all="ignore"):
        cos, sin = np.abs(np.cos(turn)), np.abs(np.sin(turn))
        width, height = cos * width + sin * height, sin * width + cos * height
        found = np.column_stack([x - width / 2, y - height / 2, width, height])
    best = [_likeliest(detection) for detection in message.detections]
    scores = np.array([score for score, _ in best], float)
    return DetectorRun(_stamp_of(message), found, scores, [name for _, name in best])


def _likeliest(detection: Detection2D) -> tuple[float, str]:
    pairs = ((item.hypothesis.score, item.hypothesis.class_id) for item in detection.results)
    return max(pairs, default=(1.0, ""))


def _stamp_of(message: Detection2DArray) -> int:
    """Some detectors stamp each detection, and leave the array's header empty."""
    headers = [message.header, *(detection.header for detection in message.detections[:1])]
    return next(filter(None, (stamp_ns(header.stamp) for header in headers)), 0)
