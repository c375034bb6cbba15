import numpy as np
import pytest

from feature_tracker import _native
from feature_tracker.filters import gaussian, imm, kalman
from feature_tracker.filters.models import constant_velocity, leading

sizes = pytest.mark.parametrize("size", [2, 4, 6])


def gaussians(size, *shape):
    rng = np.random.default_rng(size)
    roots = rng.normal(size=(*shape, size, size))
    return rng.normal(size=(*shape, size)), roots @ roots.swapaxes(-1, -2) + np.eye(size)


@sizes
def test_merging_matches_moments(size):
    means, covariances = gaussians(size, 5, 3)
    shares = np.random.default_rng(0).dirichlet(np.ones(3), (5, 2))
    merged = _native.merge_models(means, covariances, shares)
    squares = covariances + means[..., None] * means[..., None, :]
    outer = merged.means[..., None] * merged.means[..., None, :]
    np.testing.assert_allclose(merged.means, shares @ means)
    np.testing.assert_allclose(
        merged.covariances + outer, np.einsum("nkr,nrij->nkij", shares, squares)
    )


@sizes
def test_a_position_updates_as_in_the_general_filter(size):
    (means, covariances), (positions, noise) = gaussians(size, 5, 3), gaussians(2, 5)
    found = _native.measure_positions(means, covariances, positions, noise, True)
    general = means, covariances, positions[:, None], noise[:, None], leading(2, size)
    offsets, spread = kalman.innovation(*general)
    np.testing.assert_allclose(found.distances2, gaussian.squared_distances(offsets, spread))
    np.testing.assert_allclose(found.log_densities, gaussian.log_density(found.distances2, spread))
    for ours, theirs in zip((found.means, found.covariances), kalman.update(*general), strict=True):
        np.testing.assert_allclose(ours, theirs)


@sizes
def test_control_is_a_linear_map_with_noise(size):
    means, covariances = gaussians(size, 1, 1)
    is_velocity = np.arange(size) >= size // 2
    control = np.arange(size) * is_velocity
    found = _native.control_velocities(means, covariances, [[0.3]], [[control[is_velocity]]], [[2]])
    keep = np.diag(np.where(is_velocity, 0.3, 1))
    np.testing.assert_allclose(found.means, means @ keep + control)
    np.testing.assert_allclose(
        found.covariances, keep @ covariances @ keep + 2 * np.diag(is_velocity)
    )


@pytest.mark.parametrize("size", [1, 17])
def test_a_state_that_cannot_be_measured_is_refused(size):
    with pytest.raises(ValueError, match="from 2 to 16"):
        _native.measure_positions(*gaussians(size, 1, 1), *gaussians(2, 1), True)


@sizes
def test_mixing_merges_by_the_chance_of_each_switch(size):
    (means, covariances), rng = gaussians(size, 5, 3), np.random.default_rng(0)
    weights, switching = rng.dirichlet(np.ones(3), 5), rng.dirichlet(np.ones(3), 3)
    mixed = _native.mix_models(means, covariances, np.log(weights), switching)
    predicted = weights @ switching
    shares = switching.T * weights[:, None] / predicted[..., None]
    merged = _native.merge_models(means, covariances, shares)
    np.testing.assert_allclose(mixed.log_weights, np.log(predicted))
    np.testing.assert_allclose(mixed.means, merged.means)
    np.testing.assert_allclose(mixed.covariances, merged.covariances)


@sizes
def test_coasting_is_the_prediction_at_constant_velocity(size):
    models, densities = imm.Models(*gaussians(size, 5, 2), np.zeros((5, 2))), np.array([3.0, 80])
    found = imm.coast(models, 0.3, densities)
    expected = imm.predict(models, constant_velocity(0.3, densities, size // 2))
    np.testing.assert_allclose(found.means, expected.means)
    np.testing.assert_allclose(found.covariances, expected.covariances)


def test_log_sums_neither_underflow_nor_overflow():
    values = np.array([[0, 1], [-2000, -2001], [900, 900], [-np.inf, 3], [-np.inf, -np.inf]])
    np.testing.assert_allclose(_native.log_sums(values), np.logaddexp.reduce(values, axis=1))
