"""Boxes (x, y, width, height)."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints

UNIT_CORNERS = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def corners_of(box: Floats) -> Floats:
    result: Floats = box[:2] + UNIT_CORNERS * box[2:]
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


def centres_of(boxes: Floats) -> Floats:
    result: Floats = boxes[..., :2] + boxes[..., 2:] / 2
    return result


def points_in(boxes: Floats, shares: Floats) -> Floats:
    """Return N x K points, each at K shares of its box's width and height."""
    result: Floats = boxes[:, None, :2] + shares * boxes[:, None, 2:]
    return result


def grid_shares(columns: int, rows: int, middle: tuple[float, float]) -> Floats:
    """Return such shares for a grid over the `middle` of a box, row by row."""
    x, y = (
        0.5 + part * np.linspace(-0.5, 0.5, n)
        for part, n in zip(middle, (columns, rows), strict=True)
    )
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def overlapping_pairs(one: Floats, other: Floats) -> tuple[Ints, Ints]:
    """Return the indices of all pairs of boxes that intersect."""
    a, b = one[:, None], other[None]
    across = (a[..., 0] < b[..., 0] + b[..., 2]) & (b[..., 0] < a[..., 0] + a[..., 2])
    rows, columns = np.nonzero(
        across & (a[..., 1] < b[..., 1] + b[..., 3]) & (b[..., 1] < a[..., 1] + a[..., 3])
    )
    return rows, columns
