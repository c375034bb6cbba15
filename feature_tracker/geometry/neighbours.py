"""Nearest neighbours among image points."""

import numpy as np
from scipy.spatial import KDTree

from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.geometry import tuning


def nearest(points: Floats, others: Floats) -> Ints:
    """Return, for each point, the index of the closest of the (non-empty) others."""
    result: Ints
    if len(points) * len(others) > tuning.MOST_DIRECT_PAIRS:
        result = KDTree(others).query(points)[1]
    else:
        halved_squares = (others[:, 0] ** 2 + others[:, 1] ** 2) / 2
        result = (points @ others.T - halved_squares).argmax(axis=1)
    return result


def nearest_few(points: Floats, others: Floats, count: int) -> Ints:
    """Return, for each point, the indices of the `count` closest others; NaN is far from all."""
    others = np.where(np.isnan(others), 1e9, others)
    result: Ints
    if len(points) * len(others) > tuning.MOST_DIRECT_PAIRS:
        result = KDTree(others).query(points, count)[1]
    else:
        result = np.argpartition(lengths(points[:, None] - others), count - 1, axis=1)[:, :count]
    return result


def close_pairs(points: Floats, distance: float) -> tuple[Ints, Ints]:
    """Return the index pairs of points less than `distance` apart, each pair once."""
    # Sweeping along an oblique axis keeps points that are in rows or columns apart.
    along = points @ (0.8776, 0.4794)
    order = np.argsort(along)
    along, points = along[order], points[order]
    reach = np.searchsorted(along, along + distance) - np.arange(1, len(points) + 1)
    first = np.repeat(np.arange(len(points)), reach)
    second = np.arange(1, len(first) + 1) - np.repeat(np.cumsum(reach) - reach, reach) + first
    offsets = points[first] - points[second]
    close = offsets[:, 0] ** 2 + offsets[:, 1] ** 2 < distance**2
    return order[first[close]], order[second[close]]
