import numpy as np
import pytest
from scipy.stats import multivariate_normal

from feature_tracker.filters import gaussian, kalman
from feature_tracker.filters.models import MotionModel


def test_each_state_may_have_a_transition_of_its_own():
    rng = np.random.default_rng(0)
    means, transitions, roots = rng.normal(size=(4, 3)), *rng.normal(size=(2, 4, 3, 3))
    covariances = roots @ roots.swapaxes(1, 2)
    moved, spread = kalman.predict(means, covariances, MotionModel(transitions, np.eye(3)))
    for row, matrix in enumerate(transitions):
        np.testing.assert_allclose(moved[row], matrix @ means[row])
        np.testing.assert_allclose(spread[row], matrix @ covariances[row] @ matrix.T + np.eye(3))


@pytest.mark.parametrize("size", [1, 2, 5])
def test_the_density_is_scipys(size):
    rng = np.random.default_rng(size)
    offset, root = rng.normal(size=size), rng.normal(size=(size, size))
    covariance = root @ root.T + np.eye(size)
    density = gaussian.log_density(gaussian.squared_distances(offset, covariance), covariance)
    assert density == pytest.approx(multivariate_normal(cov=covariance).logpdf(offset))
