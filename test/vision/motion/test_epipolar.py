import cv2
import numpy as np
import pytest

from feature_tracker.vision.motion.epipolar import EpipolarHistory, parallax


def two_views(rotation=(0, 0, 0), translation=(0, 0, 0), flat=False, count=120):
    rng = np.random.default_rng(0)
    depths = np.full(count, 8.0) if flat else rng.uniform(4, 20, count)
    world = np.c_[rng.uniform(-0.6, 0.6, (count, 2)), np.ones(count)] * depths[:, None]
    moved = world @ cv2.Rodrigues(np.array(rotation, float))[0].T + translation
    return [
        500 * view[:, :2] / view[:, 2:] + 320 + rng.normal(0, 0.05, (count, 2))
        for view in (world, moved)
    ]


def distances(before, after, voters=True):
    history = EpipolarHistory.empty(len(before))
    history.remember(before, 1)
    history.ban(~np.full(len(before), voters))
    return history.test(after, 30).distances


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
    before[7] = after[9] = np.nan
    assert np.flatnonzero(np.isnan(distances(before, after))).tolist() == [7, 9]
    before[20:] = np.nan
    assert np.isnan(distances(before, after)).all()


def test_the_keyframes_ages_span_short_and_long_baselines():
    history = EpipolarHistory.empty(1)
    for number in range(100):
        history.remember(np.full((1, 2), number), number)
        ages = number + 1 - history.places[0, :, 0]
        assert np.nanmin(ages) == 1
        assert min(number + 1, 8) <= np.nanmax(ages) <= 16


def test_an_outlier_is_banned_until_it_has_passed_three_tests():
    before, after = two_views(translation=(0.8, 0, 0))
    history, bans = EpipolarHistory.empty(120), []
    history.remember(before, 0)
    for miss in (5, 0, 0, 0):
        found = history.test(after + np.outer(np.arange(120) == 3, (0, miss)), 30)
        assert np.flatnonzero(found.outliers).tolist() == [3] * bool(miss)
        bans.append(history.bans[3])
    assert bans == [3, 2, 1, 0]


def test_parallax_is_what_the_rotation_of_most_rays_leaves():
    before, after = ((view - 320) / 500 for view in two_views(rotation=(0.02, 0.03, 0.05)))
    after[:30] += (0.02, 0)
    found = 500 * parallax(before, after)
    assert found[30:].max() < 0.3
    assert found[:30].min() > 5
