import numpy as np
import pytest

from feature_tracker import _native

from support.hostile import PLACES

GRID = np.argwhere(np.ones((5, 5))) - 2
DEPTH = np.random.default_rng(0).choice([1, 1.5, 2, 4, 0, np.nan, np.inf], (30, 40))


@pytest.mark.parametrize("kind", [np.float16, np.float32, float])
def test_inverse_depths_are_zero_where_unknown_and_stop_at_the_border(kind):
    centres, strides = np.array([[20, 10], [0, 29]]), np.array([3, 1])
    x, y = (centres[:, None] + strides[:, None, None] * GRID).clip(0, (39, 29)).transpose(2, 0, 1)
    expected = 1 / np.where(DEPTH > 0, DEPTH, np.inf)[y, x]
    found = _native.inverse_depths(DEPTH.astype(kind), centres, strides, GRID, 0.01, 1e6)
    np.testing.assert_allclose(found, expected)
    assert np.isfinite(_native.inverse_depths(DEPTH, PLACES, PLACES[:, 0], GRID, 0.01, 1e6)).all()


def test_a_plane_fits_the_known_values():
    (window,) = _native.inverse_depths(DEPTH, [[20, 10]], [1], GRID, 0.01, 1e6)
    closeness, terms = np.linspace(1, 2, 25), np.c_[np.ones(25), GRID]
    weighted = terms.T * (weights := closeness * (window > 0))
    plane = np.linalg.solve(weighted @ terms + np.diag([1e-9, 0.1, 0.1]), weighted @ window)
    misfits = (window - terms @ plane) * (window > 0)
    found = _native.fit_planes([window, 0 * window], GRID, closeness)
    np.testing.assert_allclose([found.middles[0], *found.slopes[0]], plane)
    assert found.scatter[0] == pytest.approx(weights @ misfits**2 / weights.sum())
    assert found.worst[0] == pytest.approx(np.abs(misfits).max())
    assert found.counts.tolist() == [(window > 0).sum(), 0]


@pytest.mark.parametrize("kind", [np.float32, float])
def test_a_ray_stops_at_the_nearest_surface_that_lies_on_it(kind):
    far = np.random.default_rng(1).uniform(-5, 40, (200, 2))
    span, expected = np.array([12.5, 1.0]), np.zeros(200)
    for share in np.arange(14) / 13:
        x, y = np.floor(far + share * span + 0.5).astype(int).T
        depths = np.pad(DEPTH, 30)[y + 30, x + 30]
        values = 1 / np.where(depths > 0, depths, np.inf)
        hit = (values > 0) & (np.abs(values / 1.2 - share) * np.hypot(*span) <= 1)
        expected[hit] = values[hit]
    found = _native.march_rays(DEPTH.astype(kind), far + span, far, 1.2, 0.01, 1e6)
    assert 50 < np.count_nonzero(expected) < 200
    np.testing.assert_allclose(found, expected)
    assert np.isfinite(_native.march_rays(DEPTH, PLACES, PLACES[::-1], 1.2, 0.01, 1e6)).all()
