"""Which measurements lie near enough to a track to be considered for it."""

import numpy as np
from scipy.spatial import KDTree

from feature_tracker.core.arrays import Floats, Ints

MOST_TRIED = 1000
"""Pairs up to which trying all is quicker than a tree."""


def pairs_within(centres: Floats, radii: Floats, points: Floats) -> tuple[Ints, Ints]:
    """Return (centre, point) index pairs closer than the centre's radius."""
    if not len(centres) or not len(points):
        return np.zeros(0, int), np.zeros(0, int)
    if len(centres) * len(points) <= MOST_TRIED:
        offsets = centres[:, None] - points
        rows, columns = np.nonzero((offsets * offsets).sum(axis=2) <= radii[:, None] ** 2)
        return rows, columns
    neighbours = KDTree(points).query_ball_point(centres, radii)
    rows = np.repeat(np.arange(len(centres)), [len(near) for near in neighbours])
    return rows, np.array([index for near in neighbours for index in near], int)
