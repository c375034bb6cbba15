"""Boxes (x, y, width, height), and the checks on those that users give."""

import numpy as np

from feature_tracker.arrays import Floats
from feature_tracker.errors import TargetError
from feature_tracker.trackers.base import finite_numbers

LARGEST_BOX = 4
"""Times the image's longer side."""
_UNIT_CORNERS = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def checked_box(target: object, shape: tuple[int, ...]) -> Floats:
    if target is None:
        raise TargetError("this method needs a target: call start with a box (x, y, width, height)")
    box = finite_numbers(target, "a box (x, y, width, height)")
    if box.shape != (4,):
        raise TargetError(f"a box is four numbers (x, y, width, height), not the shape {box.shape}")
    name = "the box ({:g}, {:g}, {:g}, {:g})".format(*box)
    if box[2:].min() < 1:
        raise TargetError(f"{name} is empty: its width and height must be at least 1 pixel")
    if (box[:2] >= (shape[1], shape[0])).any() or (box[:2] + box[2:] <= 0).any():
        raise TargetError(f"{name} is wholly outside the {shape[1]} x {shape[0]} image")
    if box[2:].max() > LARGEST_BOX * max(shape[:2]):
        raise TargetError(f"{name} is over {LARGEST_BOX} times the {shape[1]} x {shape[0]} image")
    return box


def corners_of(box: Floats) -> Floats:
    result: Floats = box[:2] + _UNIT_CORNERS * box[2:]
    return result


def bounds_of(points: Floats) -> Floats:
    return np.concatenate([points.min(axis=0), np.ptp(points, axis=0)])


def overlap(one: Floats, other: Floats) -> Floats:
    """Return intersection over union, for boxes along the last axis."""
    low = np.maximum(one[..., :2], other[..., :2])
    high = np.minimum(one[..., :2] + one[..., 2:], other[..., :2] + other[..., 2:])
    common = np.maximum(high - low, 0).prod(axis=-1)
    result: Floats = common / (one[..., 2:].prod(axis=-1) + other[..., 2:].prod(axis=-1) - common)
    return result


def share_inside(centre: Floats, size: Floats, shape: tuple[int, ...]) -> float:
    """Return how much of a box is in the image."""
    share = 1.0
    for middle, side, limit in zip(centre.tolist(), size.tolist(), shape[1::-1], strict=True):
        share *= max(min(middle + side / 2, limit) - max(middle - side / 2, 0), 0) / side
    return share
