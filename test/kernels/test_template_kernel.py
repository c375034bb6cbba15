import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from feature_tracker import _native


def costs(window, patch, profile, most_gain, prices):
    weights = np.outer(profile, profile)
    places = sliding_window_view(window, patch.shape)[0]
    means = [(values * weights).sum(axis=(-2, -1), keepdims=True) for values in (places, patch)]
    seen, own = places - means[0], patch - means[1]
    spreads = [
        (values**2 * weights).sum(axis=(-3, -2, -1), keepdims=True) for values in (seen, own)
    ]
    gain = np.sqrt(spreads[1] / spreads[0]).clip(1 / most_gain, most_gain)
    shifts = (means[0] - means[1])[..., 0, 0] ** 2 @ prices[: len(patch)]
    return ((own - gain * seen) ** 2 / gain * weights).sum(axis=(-3, -2, -1)) + shifts


@pytest.mark.parametrize(
    ("planes", "window", "patch"), [(1, 5, 5), (3, 19, 13), (3, 45, 13), (1, 20, 4)]
)
def test_template_costs_are_weighted_squared_differences_under_a_limited_gain(
    planes, window, patch
):
    rng = np.random.default_rng(0)
    windows = rng.uniform(0, 255, (3, planes, window, window))
    patches = rng.uniform(0, 255, (3, planes, patch, patch)) * np.reshape(
        [1, 0.3, 1.1], (3, 1, 1, 1)
    )
    profile = rng.dirichlet(np.full(patch, 5))
    expected = [
        costs(*pair, profile, 1.3, [0.1, 0.5, 0.5]) for pair in zip(windows, patches, strict=True)
    ]
    np.testing.assert_allclose(
        _native.template_costs(windows, patches, profile, 1.3, 0.1, 0.5), expected, rtol=1e-3
    )


def test_a_template_larger_than_its_window_is_refused():
    with pytest.raises(ValueError, match="fit inside"):
        _native.template_costs(np.ones((1, 1, 3, 3)), np.ones((1, 1, 5, 5)), np.ones(5), 1, 0, 0)
