import numpy as np
import pytest
from scipy import ndimage

from feature_tracker import _native

from support import references

IMAGE = np.random.default_rng(0).integers(0, 256, (41, 67), np.uint8)


def test_corners_are_the_local_maxima_of_the_smaller_eigenvalue():
    scores = references.corner_scores(IMAGE)
    is_corner = (scores == ndimage.maximum_filter(scores, 3)) & (scores > 500)
    y, x = np.nonzero(np.pad(is_corner[3:-3, 3:-3], 3))
    assert len(x) > 20
    found = _native.find_corners(IMAGE, 1, 500)
    np.testing.assert_allclose(
        np.c_[found.positions, found.scores], np.c_[x, y, scores[y, x]], rtol=1e-4
    )


def test_refinement_moves_to_the_best_pixel_nearby():
    scores = references.corner_scores(IMAGE)
    for x, y in np.random.default_rng(1).integers(5, 35, (20, 2)):
        dy, dx = np.unravel_index(scores[y - 2 : y + 3, x - 2 : x + 3].argmax(), (5, 5))
        assert _native.refine_corners(IMAGE, [[x, y]]).tolist() == [[x + dx - 2, y + dy - 2]]


@pytest.mark.parametrize("distance", [0.5, 7, 90])
def test_spacing_is_greedy_in_the_given_order(distance):
    rng = np.random.default_rng(0)
    candidates, taken = rng.uniform(-300, 900, (800, 2)), rng.uniform(0, 600, (20, 2))
    chosen = []
    for index, point in enumerate(candidates):
        if np.linalg.norm(np.r_[taken, candidates[chosen]] - point, axis=1).min() >= distance:
            chosen.append(index)
    assert _native.select_spaced(candidates, taken, distance, 700).tolist() == chosen[:700]


def test_the_structure_is_that_of_weighted_central_differences():
    gy, gx = np.gradient(IMAGE.astype(float))
    profile = np.array([0.09, 0.14, 0.175, 0.19, 0.175, 0.14, 0.09])
    for x, y in np.random.default_rng(1).integers(5, 35, (20, 2)):
        gradients = np.stack([g[y - 3 : y + 4, x - 3 : x + 4].ravel() for g in (gx, gy)])
        moments = gradients * np.outer(profile, profile).ravel() @ gradients.T
        found = _native.corner_structure(IMAGE, [[x, y]])
        np.testing.assert_allclose(
            np.r_[found.weak, found.strong], np.linalg.eigvalsh(moments), rtol=1e-3
        )


@pytest.mark.parametrize("step", [1, 5, 100])
def test_the_median_diagonal_difference_is_over_a_grid_of_blocks(step):
    differences = np.abs(np.diff(np.diff(IMAGE.astype(int)), axis=0))[::step, ::step].ravel()
    expected = np.sort(differences)[len(differences) // 2]
    assert _native.median_diagonal_difference(IMAGE, step) == expected
