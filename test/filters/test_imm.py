import numpy as np
import pytest

from feature_tracker.filters import imm
from feature_tracker.filters.models import MeasurementModel, constant_velocity, leading
from feature_tracker.geometry.covariances import isotropic

DENSITIES = np.array([3500.0, 27000.0])
SWITCHING = np.array([[0.95, 0.05], [0.2, 0.8]])
POSITION = leading(2, 4)


def step(models, dt, measurements, noise, model=POSITION):
    motion = constant_velocity(dt, DENSITIES, axes=models.means.shape[-1] // 2)
    predicted = imm.predict(imm.mix(models, SWITCHING), motion)
    return imm.update(predicted, measurements, noise, model).models


@pytest.mark.parametrize(
    "matrix",
    [np.eye(2, 4), np.eye(4, 8), np.eye(1, 2), np.eye(2, 6) + 0.3, np.eye(3, 4, k=1)],
    ids=["point", "box", "scalar", "two mixed", "three picked"],
)
def test_a_batch_agrees_with_filterpy_track_by_track(matrix):
    reference = pytest.importorskip("filterpy.kalman")
    rng = np.random.default_rng(0)
    m, n = matrix.shape
    means, start = rng.normal(0, 30, (5, n)), np.diag(np.linspace(1, 900, n))
    models = imm.Models.alike(means, np.tile(start, (5, 1, 1)), 2)
    estimators = []
    for mean in means:
        filters = [reference.KalmanFilter(n, m) for _ in DENSITIES]
        for one in filters:
            one.x, one.P, one.H = mean.copy(), start.copy(), matrix
        estimators.append(reference.IMMEstimator(filters, np.array([0.5, 0.5]), SWITCHING))

    for _ in range(40):
        dt = rng.uniform(0.02, 0.1)
        combined = imm.combine(models)[0]
        measurements = combined @ (np.eye(n) + dt * np.eye(n, k=n // 2)).T @ matrix.T
        measurements += rng.normal(0, 2, (5, m))
        roots = rng.normal(0, 1, (5, m, m))
        noise = roots @ roots.swapaxes(1, 2) + 0.3 * np.eye(m)
        models = step(models, dt, measurements, noise, MeasurementModel(matrix))
        combined, covariances = imm.combine(models)
        for row, estimator in enumerate(estimators):
            for one, density in zip(estimator.filters, DENSITIES, strict=True):
                one.F = np.kron([[1, dt], [0, 1]], np.eye(n // 2))
                one.Q = density * np.kron([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]], np.eye(n // 2))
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
