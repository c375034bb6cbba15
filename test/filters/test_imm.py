import numpy as np
import pytest

from feature_tracker.filters import imm, kalman
from feature_tracker.geometry.covariances import isotropic

DENSITIES = np.array([3500.0, 27000.0])
SWITCHING = np.array([[0.95, 0.05], [0.2, 0.8]])


def step(models, dt, measurements, noise):
    noises = DENSITIES[:, None, None] * kalman.white_acceleration(dt)
    predicted = imm.predict(imm.mix(models, SWITCHING), kalman.constant_velocity(dt), noises)
    return imm.update(predicted, measurements, noise)[0]


def test_a_batch_agrees_with_filterpy_track_by_track():
    reference = pytest.importorskip("filterpy.kalman")
    rng = np.random.default_rng(0)
    means, start = rng.normal(0, 30, (5, 4)), np.diag([1.0, 2, 400, 900])
    models = imm.Models.alike(means, np.tile(start, (5, 1, 1)), 2)
    estimators = []
    for mean in means:
        filters = [reference.KalmanFilter(4, 2) for _ in DENSITIES]
        for one in filters:
            one.x, one.P, one.H = mean.copy(), start.copy(), np.eye(2, 4)
        estimators.append(reference.IMMEstimator(filters, np.array([0.5, 0.5]), SWITCHING))

    for _ in range(40):
        dt = rng.uniform(0.02, 0.1)
        combined = imm.combine(models)[0]
        measurements = combined[:, :2] + dt * combined[:, 2:] + rng.normal(0, 2, (5, 2))
        roots = rng.normal(0, 1, (5, 2, 2))
        noise = roots @ roots.swapaxes(1, 2) + 0.3 * np.eye(2)
        models = step(models, dt, measurements, noise)
        combined, covariances = imm.combine(models)
        for row, estimator in enumerate(estimators):
            for one, density in zip(estimator.filters, DENSITIES, strict=True):
                one.F = np.kron([[1, dt], [0, 1]], np.eye(2))
                one.Q = density * np.kron([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]], np.eye(2))
                one.R = noise[row]
            estimator.predict()
            estimator.update(measurements[row])
            np.testing.assert_allclose(combined[row], estimator.x, rtol=0, atol=1e-9)
            np.testing.assert_allclose(covariances[row], estimator.P, rtol=0, atol=1e-9)
            np.testing.assert_allclose(np.exp(models.log_weights[row]), estimator.mu, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_covariances_stay_positive_definite_over_wild_steps_and_noises(seed):
    rng = np.random.default_rng(seed)
    models = imm.Models.alike(np.zeros((20, 4)), np.tile(np.eye(4), (20, 1, 1)), 2)
    for _ in range(100):
        noise = isotropic(10 ** rng.uniform(-4, 4, 20))
        measurements = imm.combine(models)[0][:, :2] + rng.normal(
            0, 10 ** rng.uniform(-2, 3), (20, 2)
        )
        models = step(models, 10 ** rng.uniform(-3, 1), measurements, noise)
        assert np.array_equal(models.covariances, models.covariances.swapaxes(-1, -2))
        assert np.linalg.eigvalsh(models.covariances).min() > 0
        np.testing.assert_allclose(np.exp(models.log_weights).sum(axis=1), 1, rtol=1e-4)


def test_steering_is_a_linear_map_of_the_velocity():
    rng = np.random.default_rng(0)
    root, mean = rng.normal(size=(4, 4)), rng.normal(size=4)
    steered, covariance = kalman.steer(
        mean[None], (root @ root.T)[None], np.array([0.7]), np.array([[3.0, 4]]), np.array([2.0])
    )
    matrix = np.diag([1, 1, 0.7, 0.7])
    np.testing.assert_allclose(steered[0], matrix @ mean + (0, 0, 3, 4))
    np.testing.assert_allclose(
        covariance[0], matrix @ root @ root.T @ matrix + np.diag([0, 0, 2, 2])
    )
