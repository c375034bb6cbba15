import cv2
import numpy as np
import pytest

from feature_tracker import _native
from feature_tracker.geometry.camera import camera_of
from feature_tracker.geometry.stereo import StereoPair

from support import references
from support.hostile import IMAGES, PLACES
from support.rooms import RIGS, SIZE
from support.scenes import corners_of, poster

IMAGE = cv2.cvtColor(poster(0, 420, 240), cv2.COLOR_BGR2GRAY)
WEIGHTS = np.hanning(11)[1:-1] / np.hanning(11).sum()


def correlations(patch, start, axes, count):
    direction, weights = axes[:, 0], np.outer(WEIGHTS, WEIGHTS)
    windows = np.array(
        [references.sample(IMAGE, start + k * direction, 9, axes) for k in range(count)]
    )
    a, b = (x - (weights * x).sum(axis=(-2, -1), keepdims=True) for x in (patch, windows))
    energies = ((weights * a * a).sum() + 0.5) * ((weights * b * b).sum(axis=(1, 2)) + 0.5)
    return (weights * a * b).sum(axis=(1, 2)) / np.sqrt(energies)


@pytest.mark.parametrize("angle", [0.0, 0.3, np.pi + 0.2])
@pytest.mark.parametrize("upright", [False, True])
def test_the_best_and_the_next_place_are_those_of_numpy(angle, upright):
    direction = np.array([np.cos(angle), np.sin(angle)])
    start = (210, 120) - 150 * direction
    axes = np.array([direction, (0, 1) if upright else (-direction[1], direction[0])]).T
    patch = references.sample(IMAGE, start + 200.3 * direction, 9, axes) * 0.7 + 20
    curve = start + np.outer([0, 100, 299.5], direction)
    found = _native.search_curves(IMAGE, curve[None], axes[None, :, 1], patch[None], WEIGHTS)
    expected = correlations(patch, start, axes, 300)
    assert found.places[0] == pytest.approx(1 + 100.3 / 199.5, abs=0.15 / 199.5)
    assert found.scores[0] == pytest.approx(expected.max(), abs=1e-3)
    assert found.runners_up[0] == pytest.approx(
        np.delete(expected, range(196, 205)).max(), abs=1e-3
    )


@pytest.mark.parametrize("name", IMAGES)
def test_any_curve_stays_in_bounds(name):
    curves = np.stack([np.ones_like(PLACES), PLACES, PLACES[::-1]], axis=1)
    patches = np.random.default_rng(0).uniform(0, 255, (len(curves), 9, 9))
    for nodes in (curves, curves[:, 1:], curves[:, :1], curves[:, :0]):
        for across in (PLACES, np.tile([0.0, 1], (len(PLACES), 1))):
            found = _native.search_curves(IMAGES[name], nodes, across, patches, WEIGHTS)
            assert (np.abs(found.scores) <= 1.001).all()


def test_flow_from_a_known_warp_follows_a_turned_patch():
    matrix = cv2.getRotationMatrix2D((210, 120), 25, 1.1)
    after = cv2.warpAffine(IMAGE, matrix, IMAGE.shape[::-1], flags=cv2.INTER_CUBIC)
    origins = cv2.goodFeaturesToTrack(IMAGE[70:170, 150:270], 10, 0.1, 10)[:, 0] + (150.0, 70.0)
    truths, backs = origins @ matrix[:, :2].T + matrix[:, 2], np.linalg.inv([matrix[:, :2]] * 10)
    levels = np.zeros(10, int)
    found = _native.flow([IMAGE], [after], origins, truths - origins + 1, 0, levels, backs)
    np.testing.assert_allclose(origins + found.steps, truths, atol=0.1)
    unwarped = _native.flow([IMAGE], [after], origins, truths - origins, 0, levels, None)
    assert unwarped.correlations.max() < found.correlations.min()


@pytest.mark.parametrize("rig", RIGS)
def test_the_epipolar_search_is_the_search_along_each_points_curve(rig):
    mount, left = RIGS[rig], cv2.resize(IMAGE, SIZE)
    right = np.roll(left, -12, axis=1)
    cameras = camera_of(mount.left), camera_of(mount.right)
    pair = StereoPair(*cameras, np.reshape(mount.rotation, (3, 3)), np.array(mount.translation))
    points, weights = corners_of(left, 10, margin=60), np.full(9, 1 / 9)
    turned = pair.first.turned_to(pair.second, pair.rotation)
    found = _native.search_epipolar(
        left, right, 1, turned, pair.translation, points, 0, 1, 5, 0.3, weights
    )
    directions = pair.first.directions(points)
    curves = pair.curves(directions, np.linspace(0, 1, 5))
    patches = _native.sample(
        [left], np.zeros(10, int), points, np.linalg.solve(found.warps, found.axes), 9
    )
    peaks = _native.search_curves(right, curves, found.axes[..., 1], patches, weights)
    np.testing.assert_allclose(found.nearness, peaks.places / 4, atol=1e-4)
    np.testing.assert_allclose(found.scores, peaks.scores, atol=1e-4)
    np.testing.assert_allclose(
        found.positions, pair.curves(directions, found.nearness[:, None])[:, 0]
    )
    tangents = curves[:, 1] - curves[:, 0]
    np.testing.assert_allclose(
        found.axes[..., 0], tangents / np.linalg.norm(tangents, axis=1)[:, None], atol=1e-9
    )
    lost = _native.search_epipolar(
        left, right, 1, turned, pair.translation, PLACES, 0, 1, 5, 0.3, weights
    )
    assert (lost.scores[np.isnan(PLACES).any(axis=1)] == -1).all()


def test_holding_a_match_to_its_line_is_a_kalman_update():
    rng = np.random.default_rng(0)
    position, start, root = rng.normal(size=2), rng.normal(size=2), rng.normal(size=(2, 2))
    covariance, along, across = root @ root.T, np.array([0.6, 0.8]), np.array([-0.8, 0.6])
    held = _native.hold_to_lines([position], [covariance], [start], [5 * along], 0.3)
    information = np.linalg.inv(covariance) + np.outer(across, across) / 0.3
    expected = start + np.linalg.solve(information, np.linalg.solve(covariance, position - start))
    np.testing.assert_allclose(held.positions[0], expected)
    np.testing.assert_allclose(held.covariances[0], np.linalg.inv(information))
    np.testing.assert_allclose(held.distances, (position - start) @ across)
    np.testing.assert_allclose(held.distance_variances, across @ covariance @ across)
    np.testing.assert_allclose(held.steps, (expected - start) @ along)
    np.testing.assert_allclose(held.step_variances, along @ held.covariances[0] @ along)
