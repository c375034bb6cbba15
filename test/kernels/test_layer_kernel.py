import numpy as np

from feature_tracker import _native
from feature_tracker.vision.motion.tuning import FIELD_RIDGE

from support.hostile import PLACES

RNG = np.random.default_rng(0)
POINTS = RNG.uniform(0, (640, 480), (90, 2))
STEPS = (5, -3) + 0.01 * POINTS[:, ::-1] * (1, -1) + RNG.normal(0, 0.05, (90, 2))
STRAYS = np.arange(90) % 3 == 0
MIXED = STEPS + STRAYS[:, None] * RNG.uniform(5, 40, (90, 2))
WEIGHTS = np.linspace(0.1, 1, 90)


def fit_layers(points, steps, expected, weights):
    has_past = np.ones(len(points), bool)
    return _native.fit_layers(
        points, steps, expected, has_past, weights, 640, 480, FIELD_RIDGE, 0.8, 1.2, 6, 3
    )


def terms(points):
    x, y = (points - (320, 240)).T / 320
    return np.stack([1 + 0 * x, x, y, x * x, y * y, x * y], axis=1)


def field(values, at):
    """Return the weighted quadratic fit to the values of the points that are no strays."""
    weighted = terms(POINTS).T * WEIGHTS * ~STRAYS
    normal = weighted @ terms(POINTS) + np.diag(FIELD_RIDGE)
    return terms(at) @ np.linalg.solve(normal, weighted @ values)


def test_inliers_take_the_weighted_fit_of_the_largest_group_and_its_warp():
    found = fit_layers(POINTS, MIXED, MIXED - (2, 1), WEIGHTS)
    assert np.array_equal(found.inliers, ~STRAYS)
    fitted = field(MIXED, POINTS)
    np.testing.assert_allclose(found.steps[~STRAYS], fitted[~STRAYS], atol=1e-9)
    slopes = np.stack([field(MIXED, POINTS + axis) - fitted for axis in np.eye(2)], axis=2)
    np.testing.assert_allclose(found.warps[~STRAYS], np.eye(2) + slopes[~STRAYS], atol=1e-5)
    np.testing.assert_allclose(found.variances, np.mean((fitted - MIXED)[~STRAYS] ** 2))


def test_outliers_keep_their_own_step_and_take_the_layers_change():
    expected = MIXED - (2, 1) - 0.002 * POINTS
    found = fit_layers(POINTS, MIXED, expected, WEIGHTS)
    predicted = expected + field(MIXED - expected, POINTS)
    np.testing.assert_allclose(found.steps[STRAYS], predicted[STRAYS], atol=1e-9)
    assert (found.warps[STRAYS] == np.eye(2)).all()


def test_few_points_or_no_numbers_stay_in_bounds():
    for count in (0, 1, 2, len(PLACES)):
        places = PLACES[:count]
        for steps in (places[::-1], np.zeros((count, 2))):
            assert fit_layers(places, steps, places, np.ones(count)).steps.shape == (count, 2)
