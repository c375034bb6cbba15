"""The lens models themselves are held against OpenCV and their papers in test/geometry."""

import numpy as np
import pytest

from feature_tracker import _native
from feature_tracker.geometry import egomotion
from feature_tracker.geometry.camera import camera_of, unit_rays

from support import egomotion as reference
from support.hostile import PLACES
from support.rooms import RIGS

TURN = np.array([0.01, -0.02, 0.005])


def two_views(count):
    """Return points, and their noisy rays after a small motion, a tenth of them wrong."""
    rng = np.random.default_rng(count)
    points = rng.uniform((-2, -2, 2), (2, 2, 8), (count, 3))
    moved = points @ reference.rotation_matrix(TURN).T + (0.1, 0.02, -0.05)
    rays = moved[:, :2] / moved[:, 2:] + rng.normal(0, 5e-4, (count, 2))
    rays[::10] += 0.05
    return points, rays


@pytest.mark.parametrize("vector", [np.zeros(3), TURN, np.array([2.0, -1, 1])])
def test_rotation_matrix(vector):
    expected = reference.rotation_matrix(vector)
    np.testing.assert_allclose(_native.rotation_matrix(vector), expected, atol=1e-12)


@pytest.mark.parametrize("count", [12, 41, 150])
def test_turn_correction(count):
    points, rays = two_views(count)
    problem = unit_rays(points[:, :2] / points[:, 2:]), unit_rays(rays), np.diag([1e-3, 2e-3, 1e-3])
    found = egomotion.turn_correction(*problem)
    vector, information, misses = reference.turn_correction(*problem)
    np.testing.assert_allclose(found.vector, vector, atol=1e-9)
    np.testing.assert_allclose(found.information, information, rtol=1e-6)
    np.testing.assert_allclose(np.abs(found.misses), np.abs(misses), atol=1e-9)


@pytest.mark.parametrize("rig", RIGS)
def test_transfer_undistorts_turns_and_projects(rig):
    source, target = camera_of(RIGS[rig].left), camera_of(RIGS[rig].right)
    pixels, rotation = (
        np.random.default_rng(0).uniform(20, 280, (9, 2)),
        reference.rotation_matrix(5 * TURN),
    )

    def seen(at):
        return target.pixels(source.directions(at) @ rotation.T)

    found = source.transfer(target, rotation, pixels)
    np.testing.assert_allclose(found.directions, source.directions(pixels), atol=1e-9)
    np.testing.assert_allclose(found.positions, seen(pixels), atol=1e-6)
    slopes = [seen(pixels + axis / 2) - seen(pixels - axis / 2) for axis in np.eye(2)]
    np.testing.assert_allclose(found.warps, np.stack(slopes, axis=2), atol=1e-4)


@pytest.mark.parametrize("model", range(6))
def test_places_that_are_no_numbers_give_none(model):
    lens = np.r_[model, np.full(8, 0.1), 0.5, 400, 0, 160, 400, 120]
    points, broken = np.c_[PLACES, np.ones(len(PLACES))], np.isnan(PLACES).any(axis=1)
    assert np.isnan(_native.project(lens, points, 0.1)[broken]).all()
    for radii in ([[1], [1]], [[0, 1, 2], [0, np.nan, 1]]):
        assert np.isnan(_native.undistort(lens, radii, PLACES).positions[broken]).all()
        assert np.isnan(
            _native.transfer((lens, radii, lens, 0.1, np.eye(3)), PLACES).warps[broken]
        ).all()
    assert egomotion.turn_correction(points, points[::-1], np.eye(3)).misses.shape == broken.shape
