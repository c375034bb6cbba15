import numpy as np

from feature_tracker import _native
from feature_tracker.vision.motion.layers import FieldBasis
from feature_tracker.vision.motion.tuning import FIELD_RIDGE

from support.hostile import PLACES

RNG = np.random.default_rng(0)
POINTS = RNG.uniform(0, (640, 480), (90, 2))
TERMS = FieldBasis((480, 640)).at(POINTS)
STEPS = (5, -3) + 0.01 * POINTS[:, ::-1] * (1, -1) + RNG.normal(0, 0.05, (90, 2))
STRAYS = np.arange(90) % 3 == 0
MIXED = STEPS + STRAYS[:, None] * RNG.uniform(5, 20, (90, 2))


def fit(values, weights):
    weighted = TERMS.T * weights
    return np.linalg.solve(weighted @ TERMS + np.diag(FIELD_RIDGE), weighted @ values)


def test_a_layer_is_the_weighted_fit_of_the_largest_group():
    weights = np.linspace(0, 1, 90)
    found = _native.fit_layer(POINTS, TERMS, MIXED, weights, FIELD_RIDGE, 0.8)
    np.testing.assert_allclose(found.coefficients, fit(MIXED, weights * ~STRAYS), atol=1e-9)
    misfits = np.linalg.norm(TERMS @ found.coefficients - MIXED, axis=1)
    np.testing.assert_allclose(found.misfits, misfits)


def test_a_field_is_that_of_all_unless_some_are_far_off():
    plain = fit(STEPS, np.ones(90))
    np.testing.assert_allclose(_native.fit_field(TERMS, STEPS, FIELD_RIDGE, 0.8), plain, atol=1e-9)
    assert np.abs(TERMS @ (_native.fit_field(TERMS, MIXED, FIELD_RIDGE, 0.8) - plain)).max() < 0.2


def test_few_points_or_no_numbers_stay_in_bounds():
    for count in (0, 1, 2, len(PLACES)):
        places, terms = PLACES[:count], np.tile(PLACES[:count], 3)
        found = _native.fit_layer(places, terms, places[::-1], np.ones(count), FIELD_RIDGE, 0.8)
        assert found.misfits.shape == (count,)
        assert _native.fit_field(terms, places, FIELD_RIDGE, 0.8).shape == (6, 2)
