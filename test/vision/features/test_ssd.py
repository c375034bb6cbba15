import numpy as np
import pytest
from scipy.stats import chisquare

from feature_tracker.vision.features.ssd import (
    SsdTemplates,
    pearson,
    response_covariances,
    response_distribution,
)

from support.scenes import blobs, corners_of, pair, pan


def search(frames, points, count=1, sigma=3.0):
    templates = SsdTemplates.capture(frames.previous, points)
    spreads = np.tile(sigma**2 * np.eye(2), (len(points), 1, 1))
    return templates.search(frames.current, points, spreads, 9.21, 40, count)


def test_the_response_is_an_exponential_whose_own_sum_is_one():
    residuals = np.random.default_rng(0).uniform(1e3, [[2e3], [1e4], [1e5]], (3, 49))
    constants = -np.log(response_distribution(residuals)) / residuals
    np.testing.assert_allclose(constants, constants[:, :1].repeat(49, axis=1), rtol=1e-3)


def test_visible_corners_are_found_and_hidden_or_flat_ones_have_infinite_covariance():
    first, second = pan(2, (4, -2)).frames()
    points = corners_of(first)
    seen = search(pair(first, second), points)
    np.testing.assert_array_equal(seen.positions[:, 0], points + (4, -2))
    assert (seen.covariances[:, 0, 0, 0] < 1).all()
    for other, least in [(pan(1, seed=7).frame(0), 0.85), (np.full_like(first, 99), 1)]:
        assert np.isinf(search(pair(first, other), points).covariances[:, 0, 0, 0]).mean() >= least


@pytest.mark.parametrize(("sigma", "found"), [(2.0, [103]), (6.0, [88, 103])])
def test_several_peaks_are_returned_but_only_from_inside_the_gate(sigma, found):
    frames = pair(
        blobs(np.array([[100.0, 50]])), blobs(np.array([[103.0, 50], [88, 50], [130, 50]]))
    )
    peaks = search(frames, np.array([[100.0, 50]]), 3, sigma)
    assert sorted(peaks.positions[0, peaks.covariances[0, :, 0, 0] < 0.5, 0]) == found


def test_pearsons_statistic_is_scipys():
    counts = np.random.default_rng(0).multinomial(49, np.full(49, 1 / 49))
    statistic, freedoms = pearson(counts / 49, np.full(49, 1 / 49))
    assert (statistic, freedoms) == (pytest.approx(chisquare(counts).statistic), 48)


def test_the_significance_level_decides_whether_a_shallow_surface_is_uniform():
    offsets = np.arange(-3, 4) ** 2
    bowls = 1e5 + np.geomspace(1e2, 1e5, 60)[:, None] * (offsets + offsets[:, None]).ravel()
    strict, usual, lax = (
        np.isfinite(response_covariances(bowls, 8.0, level)[:, 0, 0]).sum()
        for level in (1e-6, 0.05, 0.9)
    )
    assert 0 < strict < usual < lax < 60
