import numpy as np
import pytest

from feature_tracker.filters.piecewise_gaussian import PiecewiseGaussian

from support.figures import random_model


@pytest.mark.parametrize("seed", range(10))
def test_the_jacobian_matches_finite_differences(seed):
    model, state = random_model(np.random.default_rng(seed))
    steps = 1e-6 * np.eye(model.dofs)
    numeric = (model.joints(state + steps) - model.joints(state - steps)) / 2e-6
    np.testing.assert_allclose(model.jacobian(state), numeric.transpose(1, 2, 0), atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_state_is_recovered_from_its_joints(seed):
    model, state = random_model(np.random.default_rng(seed))
    recovered = model.states(model.joints(state))
    np.testing.assert_allclose(model.difference(recovered, state), 0, atol=1e-9)


def test_samples_follow_the_greatest_bump_and_not_the_sum():
    means, sigmas, heights = np.array([[0, 1, 5.0], [1, 0.8, 0.3], [1, 0.9, 0.5]])
    density = PiecewiseGaussian(means[:, None], sigmas[:, None, None] ** 2, np.log(heights))
    samples = np.sort(density.sample(20000, np.random.default_rng(0))[0][:, 0])
    grid = np.linspace(-6, 8, 5000)
    bumps = heights * np.exp(-(((grid[:, None] - means) / sigmas) ** 2) / 2)

    def distance_to(values):
        cumulative = np.interp(samples, grid, values.cumsum() / values.sum())
        return np.abs(cumulative - np.linspace(0, 1, len(samples))).max()

    assert distance_to(bumps.max(axis=1)) < 0.012  # Kolmogorov's bound at the 1% level
    assert distance_to(bumps.sum(axis=1)) > 0.03
