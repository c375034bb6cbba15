import cv2
import numpy as np
import pytest

from feature_tracker.geometry.epipolar import lone_outliers


def two_views(rotation=(0, 0, 0), translation=(0, 0, 0), flat=False, count=120):
    rng = np.random.default_rng(0)
    depths = np.full(count, 8.0) if flat else rng.uniform(4, 20, count)
    world = np.c_[rng.uniform(-0.6, 0.6, (count, 2)), np.ones(count)] * depths[:, None]
    moved = world @ cv2.Rodrigues(np.array(rotation, float))[0].T + translation
    return [
        500 * view[:, :2] / view[:, 2:] + 320 + rng.normal(0, 0.05, (count, 2))
        for view in (world, moved)
    ]


@pytest.mark.parametrize(
    "views",
    [
        two_views(),
        two_views(rotation=(0.02, 0.03, 0.05)),
        two_views(translation=(0.3, 0, 0.2), flat=True),
        two_views(translation=(0.3, 0, 0.2), count=7),
        [np.c_[np.arange(30.0), np.zeros(30)]] * 2,
    ],
    ids=["still", "pure rotation", "one plane", "seven points", "one line"],
)
def test_degenerate_views_lose_no_good_match(views):
    assert not lone_outliers(*views, 0.7).any()


def test_lone_matches_off_their_epipolar_lines_are_outliers_but_a_moving_object_is_not():
    before, after = two_views(translation=(0.8, 0, 0))
    on_object = np.argsort(np.linalg.norm(before - (200, 200), axis=1))[:6]
    lone = np.argsort(np.linalg.norm(before - (600, 600), axis=1))[[0, 30, 60]]
    after[on_object] = before[on_object] + (5, 9)
    after[lone, 1] += (9, -7, 15)
    assert set(np.flatnonzero(lone_outliers(before, after, 0.7))) == set(lone)
