import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from feature_tracker import _native

FRAMES, COUNT, NOISE, CAUCHY = 3, 7, np.array([1.3, 0.8]), 2.0
SIZE = 6 * FRAMES + 2


def moved(pose, step):
    change = np.eye(4)
    change[:3, :3], change[:3, 3] = Rotation.from_rotvec(step[3:]).as_matrix(), step[:3]
    return pose @ change


def projected(pose, twist, errors, point, seen):
    *place, w = np.linalg.solve(pose, point)
    x, y, z = place - errors[0] * seen[3] * (w * twist[:3] + np.cross(twist[3:], place))
    return np.array([x / z, y / z, w / z + errors[1] * seen[8]])


def slopes(function, size):
    return np.stack([(function(h) - function(-h)) / 2e-6 for h in 1e-6 * np.eye(size)], axis=-1)


@pytest.fixture
def problem():
    """The readout time is zero, where the kernels' derivatives are exact."""
    rng = np.random.default_rng(0)
    poses = np.array([moved(np.eye(4), rng.normal(0, 0.1, 6)) for _ in range(FRAMES)])
    twists, errors = rng.normal(0, 1, (FRAMES, 6)), np.array([0.0, 0.3])
    points = np.c_[rng.normal(0, 0.3, (COUNT, 2)), np.ones(COUNT), rng.uniform(0, 1, COUNT)]
    seen = np.tile([0, 0, 0, 0, 0.002, 0.001, 0.003, 0.01, 0.02], (COUNT, FRAMES, 1))
    seen[..., 3] = rng.uniform(-0.5, 0.5, (COUNT, FRAMES))
    for i, k in np.ndindex(COUNT, FRAMES):
        exact = projected(poses[k], twists[k], errors, points[i], seen[i, k])
        seen[i, k, :3] = exact + rng.normal(0, 0.005, 3)
    seen[0, 0], seen[1, 1, 7] = 0, np.inf
    return poses, twists, errors, points, seen


def factor(seen):
    return np.array([[seen[4], 0], [seen[5], seen[6]]])


def test_a_step_is_that_of_the_dense_normal_equations(problem):
    poses, twists, errors, points, seen = problem
    basis = poses[-1][:, [0, 1, 3]]

    def residuals(step):
        rows = []
        for i, k in np.ndindex(COUNT, FRAMES):
            if (one := seen[i, k])[4]:
                pose, shared = moved(poses[k], step[6 * k :][:6]), errors + step[SIZE - 2 : SIZE]
                point = points[i] + basis @ step[SIZE + 3 * i :][:3]
                miss = one[:3] - projected(pose, twists[k], shared, point, one)
                rows.append([*np.linalg.solve(factor(one), miss[:2]), miss[2] / one[7]])
        return np.array(rows) / NOISE[[0, 0, 1]]

    misses = residuals(np.zeros(SIZE + 3 * COUNT))
    squares = np.c_[(misses[:, :2] ** 2).sum(axis=1), misses[:, 2] ** 2]
    weights = (1 / (1 + squares / CAUCHY**2))[:, [0, 0, 1]].ravel()
    jacobian = -slopes(residuals, SIZE + 3 * COUNT).reshape(len(weights), -1)
    prior, pull = np.diag(np.linspace(1e3, 1e4, SIZE)), np.linspace(-1, 1, SIZE)
    normal = jacobian.T * weights @ jacobian + np.diag([*prior.diagonal(), *[0.01] * 3 * COUNT])
    step = np.linalg.solve(
        normal, jacobian.T * weights @ misses.ravel() + [*pull, *[0] * 3 * COUNT]
    )

    found = _native.adjust_bundle(*problem, np.ones(COUNT, bool), NOISE, CAUCHY, prior, pull)
    assert found.solved
    np.testing.assert_allclose(found.step, step[:SIZE], atol=1e-7)
    np.testing.assert_allclose(
        found.points, points + step[SIZE:].reshape(-1, 3) @ basis.T, atol=1e-7
    )
    covariance = np.linalg.inv(normal)[:SIZE, :SIZE]
    np.testing.assert_allclose(np.linalg.inv(found.information), covariance, atol=1e-9)
    own = basis @ np.linalg.inv(normal[-3:, -3:]) @ basis.T
    np.testing.assert_allclose(found.covariances[-1], own, atol=1e-10)
    np.testing.assert_allclose(found.misfits[-1], squares[-1], rtol=1e-6)


def test_a_landmark_that_is_no_voter_moves_no_pose(problem):
    poses, twists, errors, points, seen = problem
    rest = NOISE, CAUCHY, 1e3 * np.eye(SIZE), np.zeros(SIZE)
    voters = np.arange(COUNT) > 0
    found = _native.adjust_bundle(*problem, voters, *rest)
    without = _native.adjust_bundle(poses, twists, errors, points[1:], seen[1:], voters[1:], *rest)
    np.testing.assert_allclose(found.step, without.step, atol=1e-12)
    assert np.abs(found.points[0] - points[0]).max() > 1e-4


def test_innovations_are_whitened_by_the_ray_and_the_landmark_together(problem):
    poses, twists, _, points, seen = problem
    pose, twist, one, spread = poses[2], twists[2], seen[3, 2], 1e-5 * np.diag([1, 2, 3, 40])
    for errors, tolerance in (np.zeros(2), 1e-6), (np.array([0.02, 0]), 0.05):
        found = _native.ray_innovations(pose, twist, errors, points[3:4], [spread], [one], 1.5)

        def ray(pose=pose, point=points[3], errors=errors):
            return projected(pose, twist, errors, point, one)[:2]

        by_point = slopes(lambda h: ray(point=points[3] + h), 4)
        root = np.linalg.cholesky(
            1.5**2 * factor(one) @ factor(one).T + by_point @ spread @ by_point.T
        )
        by_pose = np.linalg.solve(root, slopes(lambda h: ray(moved(pose, h)), 6))
        np.testing.assert_allclose(root @ found.errors[0], one[:2] - ray(), rtol=tolerance)
        np.testing.assert_allclose(
            found.jacobians[0], by_pose, atol=tolerance * np.abs(by_pose).max()
        )


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300, 0.0])
def test_a_landmark_that_is_no_place_spoils_no_other(problem, bad):
    poses, twists, errors, points, seen = problem
    points[2] = bad
    found = _native.adjust_bundle(
        *problem, np.ones(COUNT, bool), NOISE, CAUCHY, np.eye(SIZE), np.zeros(SIZE)
    )
    assert np.isfinite(found.step).all()
    assert np.isfinite(np.delete(found.points, 2, axis=0)).all()
    spreads = np.zeros((COUNT, 4, 4))
    found = _native.ray_innovations(poses[2], twists[2], errors, points, spreads, seen[:, 2], 1)
    assert np.isnan(found.errors).any(axis=1).tolist() == [k == 2 for k in range(COUNT)]


def test_equations_without_a_solution_give_no_step_and_wrong_shapes_an_error(problem):
    poses, twists, errors, points, seen = problem
    rest = np.zeros(COUNT, bool), NOISE, CAUCHY, np.zeros((SIZE, SIZE)), np.ones(SIZE)
    found = _native.adjust_bundle(*problem, *rest)
    assert not found.solved
    assert not found.step.any()
    with pytest.raises(ValueError, match="observations"):
        _native.adjust_bundle(poses, twists, errors, points, seen[:, 1:], *rest)
