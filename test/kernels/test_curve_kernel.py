import cv2
import numpy as np
import pytest

from feature_tracker import _native

from support import references
from support.hostile import IMAGES, PLACES
from support.scenes import poster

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
