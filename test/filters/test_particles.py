import numpy as np
import pytest

from feature_tracker.filters import kalman, particles
from feature_tracker.filters.models import MotionModel, leading
from feature_tracker.filters.page_hinkley import PageHinkley
from feature_tracker.filters.particles import Hypotheses

PROPOSALS = [particles.propose_optimally, particles.propose_blindly]
TRANSITION, NOISE = np.array([[0.9, 0.2], [-0.1, 1.0]]), np.array([[0.8, 0.3], [0.3, 0.5]])


def one(position, covariance):
    return Hypotheses.of(
        np.reshape(position, (1, 1, 2)), np.reshape(covariance, (1, 1, 2, 2)), np.ones((1, 1))
    )


def distance_from_kalman(propose, count, seed):
    rng = np.random.default_rng(seed)
    swarm, log_weights = rng.standard_normal((1, count, 2)), np.full((1, count), -np.log(count))
    mean, covariance, worst = np.zeros(2), np.eye(2), 0.0
    for _ in range(15):
        mean, covariance = kalman.predict(
            mean, covariance, MotionModel(TRANSITION, 0.4 * np.eye(2))
        )
        measured = mean + rng.normal(size=2)
        mean, covariance = kalman.update(mean, covariance, measured, NOISE, leading(2, 2))
        swarm, likelihoods = propose(
            swarm @ TRANSITION.T, np.array([0.4]), one(measured, NOISE), rng
        )
        log_weights = particles.reweigh(log_weights, likelihoods)
        means, covariances = particles.moments(swarm, log_weights)
        worst = max(worst, np.abs(means - mean).max(), np.abs(covariances - covariance).max())
        rows, parents = particles.resample(log_weights, 0.5, rng)
        swarm[rows], log_weights[rows] = swarm[rows[:, None], parents], -np.log(count)
    return worst


@pytest.mark.parametrize("propose", PROPOSALS)
def test_on_a_linear_gaussian_model_it_converges_to_the_kalman_filter(propose):
    few, many = (
        np.mean([distance_from_kalman(propose, count, seed) for seed in range(3)])
        for count in (100, 40_000)
    )
    assert many < 0.03
    assert many < few / 8


def test_the_mixture_proposal_is_the_exact_posterior():
    places, weights = np.array([[[2.0, 0], [-3, 1]]]), np.array([[0.3, 0.7]])
    noises = np.array([[NOISE, 0.2 * np.eye(2)]])
    hypotheses, rng = Hypotheses.of(places, noises, weights), np.random.default_rng(0)
    swarm, likelihoods = particles.propose_optimally(
        np.zeros((1, 200_000, 2)), np.array([2.0]), hypotheses, rng
    )

    grid = np.stack(np.meshgrid(*[np.linspace(-9, 9, 361)] * 2), axis=-1).reshape(-1, 2)

    def normal(mean, covariance):
        exponent = np.einsum("ni,ij,nj->n", grid - mean, np.linalg.inv(covariance), grid - mean)
        return np.exp(-exponent / 2) / (2 * np.pi * np.sqrt(np.linalg.det(covariance)))

    joint = normal(0, 2 * np.eye(2)) * sum(
        w * normal(z, r) for w, z, r in zip(weights[0], places[0], noises[0], strict=True)
    )
    assert np.exp(likelihoods[0, 0]) == pytest.approx(joint.sum() * 0.05**2)
    np.testing.assert_allclose(swarm[0].mean(axis=0), np.average(grid, 0, joint), atol=0.02)
    np.testing.assert_allclose(
        np.cov(swarm[0].T), np.cov(grid.T, aweights=joint, bias=True), atol=0.04
    )


@pytest.mark.parametrize("propose", PROPOSALS)
def test_an_infinite_covariance_leaves_the_dynamics_alone(propose):
    unseen = one([50, 50], np.diag([np.inf, np.inf]))
    swarm, likelihoods = propose(
        np.zeros((1, 20_000, 2)), np.array([4.0]), unseen, np.random.default_rng(0)
    )
    assert not likelihoods.any()
    np.testing.assert_allclose([swarm.mean(), swarm.std()], [0, 2], atol=0.03)


@pytest.mark.parametrize("propose", PROPOSALS)
def test_weights_that_would_all_underflow_stay_a_distribution(propose):
    rng = np.random.default_rng(0)
    _, likelihoods = propose(
        rng.normal(size=(1, 50, 2)), np.array([1e-4]), one([1e4, 0], 1e-4 * np.eye(2)), rng
    )
    assert not np.exp(likelihoods).any()
    assert np.exp(particles.reweigh(np.zeros((1, 50)), likelihoods)).sum() == pytest.approx(1)


def test_only_depleted_swarms_are_resampled_each_in_proportion():
    weights = np.array([[0.125] * 8, [0.75, 0, 0, 0.25, 0, 0, 0, 0], [0] * 7 + [1]]) + 1e-300
    rows, parents = particles.resample(np.log(weights), 0.5, np.random.default_rng(0))
    assert (rows.tolist(), parents.tolist()) == ([1, 2], [[0] * 6 + [3] * 2, [7] * 8])


def test_page_hinkley_follows_jumps_and_ignores_noise():
    signal = np.repeat([0.96, 0.5, 0.7, 0.95], 10) + np.random.default_rng(0).normal(0, 0.02, 40)
    test, low = PageHinkley.of_new(1), []
    for value in signal:
        test.update(np.array([value]))
        low.append(bool(test.low[0]))
    assert low == [False] * 10 + [True] * 20 + [False] * 10


def test_page_hinkley_does_not_stay_low_after_a_recovery_too_slow_to_be_a_jump():
    test, low = PageHinkley.of_new(1), []
    for value in np.r_[[0.96] * 10, [0.7] * 2, np.linspace(0.7, 0.96, 60), [0.96] * 40]:
        test.update(np.array([value]))
        low.append(bool(test.low[0]))
    assert (low[9], low[11], low[-1]) == (False, True, False)


def test_each_particle_may_have_a_process_noise_of_its_own():
    variances = np.repeat([[0.01, 25.0]], 4000, axis=1)
    measured = particles.Hypotheses.of(
        np.array([[[5.0, 0]]]), np.eye(2)[None, None], np.ones((1, 1))
    )
    drawn = particles.propose_optimally(
        np.zeros((1, 8000, 2)), variances, measured, np.random.default_rng(0)
    )[0]
    for half, variance in zip(drawn.reshape(2, 4000, 2), (0.01, 25), strict=True):
        gain = variance / (variance + 1)
        np.testing.assert_allclose(half.mean(axis=0), (5 * gain, 0), atol=0.05)
        np.testing.assert_allclose(half.var(axis=0), gain, rtol=0.1)
