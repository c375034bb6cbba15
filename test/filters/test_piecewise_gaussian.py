import numpy as np

from feature_tracker.filters.piecewise_gaussian import PiecewiseGaussian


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
