import numpy as np
import pytest

from feature_tracker.vision.motion.layers import fit_layers

RNG = np.random.default_rng(0)
POINTS = np.r_[RNG.uniform((0, 0), (60, 480), (30, 2)), RNG.uniform((560, 0), (640, 480), (15, 2))]
KNOWN = np.ones(45, bool)


def test_two_strips_that_move_apart_are_two_layers():
    steps = np.repeat([[2.0, 1], [-20, 0]], [30, 15], axis=0)
    found = fit_layers(POINTS, steps, np.ones(45), steps, KNOWN, (480, 640))
    assert found.inliers.all()
    np.testing.assert_allclose(found.steps, steps, atol=0.01)


@pytest.mark.parametrize("hidden", [0, 44])
def test_a_hidden_point_moves_with_the_layer_that_it_moved_like(hidden):
    last_steps = np.repeat([[2.0, 1], [-20, 0]], [30, 15], axis=0)
    steps, seen = (
        last_steps + np.repeat([[3.0, 0], [0, -4]], [30, 15], axis=0),
        np.arange(45) != hidden,
    )
    found = fit_layers(POINTS, steps * seen[:, None], seen * 1.0, last_steps, KNOWN, (480, 640))
    np.testing.assert_allclose(found.steps[hidden], steps[hidden], atol=0.01)


def test_points_that_jump_a_period_together_are_predicted_with_the_larger_group():
    steps = np.repeat([[2.0, 1], [34, 1]], [30, 15], axis=0)
    found = fit_layers(POINTS, steps, np.ones(45), 0 * steps, KNOWN, (480, 640))
    np.testing.assert_allclose(found.steps - (2, 1), 0, atol=0.01)
