"""Nearest neighbours among image points."""

import numpy as np
from scipy.spatial import KDTree

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.geometry import tuning


def nearest(points: Floats, others: Floats) -> Ints:
    """Return, for each point, the index of the closest of the (non-empty) others."""
    return nearest_few(points, others, 1)[:, 0]


def nearest_few(points: Floats, others: Floats, count: int) -> Ints:
    """Return, for each point, the indices of the `count` closest others; NaN is far from all."""
    if len(points) * len(others) <= tuning.MOST_DIRECT_PAIRS:
        return _native.nearest(points, others, count)
    tree = KDTree(np.where(np.isnan(others), 1e9, others))
    result: Ints = tree.query(points, count)[1].reshape(-1, count)
    return result


def close_pairs(points: Floats, distance: float) -> tuple[Ints, Ints]:
    """Return the index pairs of points less than `distance` apart, each pair once."""
    pairs = _native.close_pairs(points, distance)
    return pairs.first, pairs.second
