import cv2
import numpy as np
import pytest

from feature_tracker.vision.motion.epipolar import epipolar_distances, parallax


def two_views(rotation=(0, 0, 0), translation=(0, 0, 0), flat=False, count=120):
    rng = np.random.default_rng(0)
    depths = np.full(count, 8.0) if flat else rng.uniform(4, 20, count)
    world = np.c_[rng.uniform(-0.6, 0.6, (count, 2)), np.ones(count)] * depths[:, None]
    moved = world @ cv2.Rodrigues(np.array(rotation, float))[0].T + translation
    return [
        500 * view[:, :2] / view[:, 2:] + 320 + rng.normal(0, 0.05, (count, 2))
        for view in (world, moved)
    ]


def distances(before, after, voters=None):
    voters = np.ones(len(before), bool) if voters is None else voters
    return epipolar_distances(before[None], after, voters, 0.7)[0]


@pytest.mark.parametrize(
    "views",
    [
        two_views(),
        two_views(rotation=(0.02, 0.03, 0.05)),
        two_views(translation=(0.3, 0, 0.2), flat=True),
        [np.c_[np.arange(30.0), np.zeros(30)]] * 2,
    ],
    ids=["still", "pure rotation", "one plane", "one line"],
)
def test_degenerate_views_lose_no_good_match(views):
    assert np.abs(distances(*views)).max() < 0.5


def test_distances_are_those_of_the_true_geometry_though_a_quarter_of_the_matches_is_wrong():
    before, after = two_views(translation=(0.8, 0, 0))
    after[::4, 1] += np.random.default_rng(1).choice([-9, -4, 5, 15], 30)
    # The lines are horizontal, and Sampson's distance shares the error between the two views.
    expected = np.abs(after - before)[:, 1] / np.sqrt(2)
    np.testing.assert_allclose(np.abs(distances(before, after)), expected, atol=0.15)


def test_only_voters_shape_the_geometry_but_all_are_measured():
    before, after = two_views(translation=(0.8, 0, 0))
    voters = np.arange(120) < 40
    after[~voters] = before[~voters] + (5, 9)
    found = np.abs(distances(before, after, voters))
    assert found[voters].max() < 0.3
    assert found[~voters].min() > 5


def test_unseen_points_and_views_that_share_too_few_have_no_distance():
    before, after = two_views(translation=(0.3, 0, 0.2))
    earlier = np.stack([before, before])
    earlier[0, 7] = earlier[1, 20:] = np.nan
    found = epipolar_distances(earlier, after, np.ones(120, bool), 0.7)
    assert np.flatnonzero(np.isnan(found[0])).tolist() == [7]
    assert np.isnan(found[1]).all()


def test_parallax_is_what_the_rotation_of_most_rays_leaves():
    before, after = ((view - 320) / 500 for view in two_views(rotation=(0.02, 0.03, 0.05)))
    after[:30] += (0.02, 0)
    found = 500 * parallax(before, after)
    assert found[30:].max() < 0.3
    assert found[:30].min() > 5
