"""Boxes (x, y, width, height)."""

import numpy as np

from feature_tracker.core.arrays import Floats

_UNIT_CORNERS = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def corners_of(box: Floats) -> Floats:
    result: Floats = box[:2] + _UNIT_CORNERS * box[2:]
    return result


def bounds_of(points: Floats) -> Floats:
    return np.concatenate([points.min(axis=-2), np.ptp(points, axis=-2)], axis=-1)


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
