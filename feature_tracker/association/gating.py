"""Which measurements lie near enough to a track to be considered for it."""

import numpy as np
from scipy.spatial import KDTree

from feature_tracker.core.arrays import Floats, Ints


def pairs_within(centres: Floats, radii: Floats, points: Floats) -> tuple[Ints, Ints]:
    """Return (centre, point) index pairs closer than the centre's radius, without trying all."""
    if not len(centres) or not len(points):
        return np.zeros(0, int), np.zeros(0, int)
    neighbours = KDTree(points).query_ball_point(centres, radii)
    rows = np.repeat(np.arange(len(centres)), [len(near) for near in neighbours])
    return rows, np.array([index for near in neighbours for index in near], int)
