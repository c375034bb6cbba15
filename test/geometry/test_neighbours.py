import numpy as np
import pytest

from feature_tracker.geometry.neighbours import close_pairs, nearest


@pytest.mark.parametrize("count", [0, 1, 50, 400])
def test_neighbours_agree_with_all_pairs(count):
    points, others = np.random.default_rng(count).uniform(0, 100, (2, count, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    found = {frozenset(pair) for pair in zip(*close_pairs(points, 6), strict=True)}
    assert found == {frozenset(pair) for pair in np.argwhere(np.triu(distances < 6, 1))}
    if count:
        expected = np.linalg.norm(points[:, None] - others, axis=2).argmin(axis=1)
        assert np.array_equal(nearest(points, others), expected)
