import numpy as np
import pytest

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
