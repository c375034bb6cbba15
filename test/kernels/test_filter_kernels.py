import numpy as np
import pytest

from feature_tracker import _native
from feature_tracker.filters import gaussian, imm, kalman, point_imm
from feature_tracker.filters.models import MeasurementModel, constant_velocity, leading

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


def models(size, count=5):
    weights = np.random.default_rng(1).dirichlet(np.ones(3), count)
    return imm.Models(*gaussians(size, count, 3), np.log(weights))


def assert_close(found, expected):
    for name, values in vars(expected).items():
        np.testing.assert_allclose(getattr(found, name), values, err_msg=name)


@sizes
@pytest.mark.parametrize("clutter", [-np.inf, -9.0])
def test_the_update_is_kalmans_weighed_by_the_chance_of_clutter(size, clutter):
    before, (measured, noise) = models(7), gaussians(size, 5)
    model = MeasurementModel(np.random.default_rng(2).normal(0, 0.3, (size, 7)))
    found = imm.update(before, measured, noise, model, np.full(5, clutter))
    distances2, own = imm.innovations(before, measured, noise, model)
    either = np.logaddexp(own, before.log_weights + clutter)
    means, covariances = kalman.update(
        before.means, before.covariances, measured[:, None], noise[:, None], model
    )
    shares, shifts = np.exp(own - either)[..., None, None], (means - before.means)[..., None]
    spread = before.covariances + shares * shifts * shifts.swapaxes(-1, -2)
    expected = imm.Models(
        before.means + (shares * shifts)[..., 0],
        shares * covariances + (1 - shares) * spread,
        either - gaussian.log_sum(either)[:, None],
    )
    assert_close(found.models, expected)
    np.testing.assert_allclose(found.distances2, distances2)
    np.testing.assert_allclose(found.log_likelihoods, gaussian.log_sum(either))


def test_points_update_and_combine_as_in_the_general_filter():
    expected, rows, (positions, noise) = models(4), np.array([3, 0, 2]), gaussians(2, 3)
    found = point_imm.update(expected, rows, positions, noise)
    updated = imm.update(expected.take(rows), positions, noise, leading(2, 4))
    expected.put(rows, updated.models)
    assert_close(found, expected)
    np.testing.assert_allclose(found.distances2[rows], updated.distances2)
    assert np.isnan(found.distances2[[1, 4]]).all()
    means, covariances = imm.combine(expected)
    np.testing.assert_allclose(np.c_[found.positions, found.velocities], means)
    np.testing.assert_allclose(found.position_covariances, covariances[:, :2, :2])


@sizes
def test_the_gated_cost_is_that_of_the_mixed_likelihood(size):
    rows, (positions, noise) = np.arange(20) % 5, gaussians(2, 20)
    measured = models(size), rows, 5 * positions, noise
    distances2, evidence = imm.innovations(models(size).take(rows), *measured[2:], leading(2, size))
    gated = distances2.min(axis=1) < 4
    assert 0 < gated.sum() < 20
    expected = np.where(gated, -gaussian.log_sum(evidence), np.inf)
    np.testing.assert_allclose(point_imm.gated_costs(*measured, 4, np.inf), expected)
    capped = 1 - gaussian.log_sum(models(size).log_weights[rows] - distances2 / 2)
    np.testing.assert_allclose(point_imm.gated_costs(*measured, np.inf, 1), capped)


def test_points_are_mixed_steered_and_moved_on():
    rng, dt, densities = np.random.default_rng(0), 0.3, np.array([3.0, 80, 9])
    switching = imm.switching_matrix(3, 0.1)
    control = point_imm.Control(*map(rng.random, [(5, 2), (5, 3, 2), (5, 3), (5, 3)]))
    mixed, memory = imm.mix(models(4), switching), control.memory[..., None]
    mixed.means[..., 2:] -= control.mean_velocities[:, None]
    mixed.means[..., 2:] = control.steps / dt + memory * mixed.means[..., 2:]
    mixed.covariances[..., 2:] *= memory[..., None]
    mixed.covariances[..., 2:, :] *= memory[..., None]
    mixed.covariances[..., 2:, 2:] += control.variances[..., None, None] / dt**2 * np.eye(2)
    found = point_imm.predict(models(4), switching, control, dt, densities)
    assert_close(found, imm.predict(mixed, constant_velocity(dt, densities)))


def test_a_measurement_of_no_track_or_of_another_state_is_refused():
    with pytest.raises(ValueError, match="rows"):
        point_imm.update(models(4), [5], *gaussians(2, 1))
    with pytest.raises(ValueError, match="means"):
        point_imm.update(models(6), [0], *gaussians(2, 1))
    with pytest.raises(ValueError, match="position"):
        point_imm.gated_costs(models(1), [0], *gaussians(2, 1), 9, 9)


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


def test_log_sums_neither_underflow_nor_overflow():
    values = np.array([[0, 1], [-2000, -2001], [900, 900], [-np.inf, 3], [-np.inf, -np.inf]])
    np.testing.assert_allclose(_native.log_sums(values), np.logaddexp.reduce(values, axis=1))
