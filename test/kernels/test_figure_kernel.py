import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, map_coordinates

from feature_tracker import _native

from support.figures import random_model
from support.hostile import IMAGES, PLACES

SIGMA, SAMPLES = 30.0, 32


class Problem:
    def __init__(self, seed=0):
        rng = np.random.default_rng(seed)
        self.model, self.state = random_model(rng)
        smooth = gaussian_filter(rng.normal(size=(100, 100, 4)), (4, 4, 0))
        self.image = np.clip(128 + 600 * smooth, 0, 255).astype(np.uint8)
        self.templates = np.zeros((6, 9, SAMPLES), np.float32)
        self.templates[:, :5] = rng.uniform(0, 1, (6, 5, SAMPLES)) * np.c_[[1, 2, 5, 1, 1]]
        self.templates[:, 5:] = self.seen(self.state)

    def seen(self, state):
        model, (share, extra, across) = self.model, self.templates[:, :3].swapaxes(0, 1)
        along, starts = model.directions(state) @ (1, 1j), model.joints(state) @ (1, 1j)
        local = share * model.link_lengths(state)[:, None] + extra + 1j * across
        z = starts[model.parents + 1, None] + along[:, None] * local
        channels = self.image.astype(float).transpose(2, 0, 1)
        return np.stack([map_coordinates(c, [z.imag, z.real], order=1) for c in channels], axis=1)

    def residuals(self, state):
        colour, outline = self.templates[:, 3] / SIGMA**2, self.templates[:, 4] / 255**2
        weights = np.stack([colour, colour, colour, outline], axis=1)
        return np.sqrt(weights) * (self.seen(state) - self.templates[:, 5:])

    def register(self, states, iterations, **changes):
        model = self.model
        arguments = {
            "image": self.image,
            "origin": np.zeros(2),
            "pixel_size": 1.0,
            "indices": np.c_[model.parents, model.angle_dofs, model.length_dofs, [0] * 6],
            "measures": np.c_[model.angle_offsets, model.rest_lengths, np.arange(6), np.ones(6)],
            "freedoms": np.tile([0, 0, 1e-6, -np.inf, np.inf, 2], (model.dofs, 1)),
            "templates": self.templates,
            "states": states,
            "anchors": np.zeros((len(states), 7, 3)),
            "reference": None,
            "iterations": iterations,
            "sigma": SIGMA,
            "robust": False,
            "occluded_cost": -1,
            "shared_cost": 0,
        }
        return _native.register_figure(*(arguments | changes).values())


@pytest.mark.parametrize("seed", range(4))
def test_costs_and_normal_equations_match_numpy_and_finite_differences(seed):
    problem = Problem(seed)
    state = problem.state + 0.03
    fits = problem.register(state[None], 0)
    np.testing.assert_allclose(
        fits.costs[0], (problem.residuals(state) ** 2).sum(axis=(1, 2)), 2e-3
    )
    steps = 1e-7 * np.eye(len(state))
    slopes = [problem.residuals(state + h) - problem.residuals(state - h) for h in steps]
    jacobian = np.reshape(slopes, (len(state), -1)) / 2e-7
    expected = 2 * jacobian @ jacobian.T
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    np.testing.assert_allclose(fits.information[0] / scale, expected / scale, atol=2e-3)


def test_registration_returns_to_the_pose_of_the_templates():
    problem = Problem()
    (state,) = problem.register(problem.state[None] + 0.03, 40).states
    model = problem.model
    np.testing.assert_allclose(model.joints(state), model.joints(problem.state), atol=0.02)


@pytest.mark.parametrize("name", IMAGES)
def test_wild_poses_stay_in_bounds(name):
    problem = Problem()
    states = np.random.default_rng(0).choice(PLACES[:, 0], (60, problem.model.dofs))
    image = np.stack([IMAGES[name]] * 4, axis=2)
    options = {"image": image, "reference": states[0], "occluded_cost": 0.4, "robust": True}
    visibility = problem.register(states, 2, **options).visibility
    assert np.isin(visibility, (0, 1)).all()


def test_a_link_before_its_parent_is_refused():
    problem = Problem()
    with pytest.raises(ValueError, match="after its parent"):
        problem.register(problem.state[None], 0, indices=np.full((6, 4), 3))
