import cv2
import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from feature_tracker import _native

from support import references
from support.hostile import IMAGES, PLACES
from support.scenes import poster

BEFORE = cv2.cvtColor(poster(0, 320, 240), cv2.COLOR_BGR2GRAY)
MATRIX, CENTRE = np.array([[1.02, 0.03, -2.0], [-0.02, 0.99, 7.0]]), np.array([160.0, 120])


def fit(after):
    pyramids = [[image, half := cv2.pyrDown(image), cv2.pyrDown(half)] for image in (BEFORE, after)]
    return _native.affine_motion(*pyramids, [CENTRE], [[120, 90]], [[0, 0]], 12, 2, True)


def least_squares_motion(after, parameters):
    offsets = (references.grid(48) * (5, 3.75)).reshape(-1, 2)
    model, gy, gx = (
        references.bilinear(i, CENTRE + offsets)
        for i in (BEFORE, *np.gradient(BEFORE.astype(float)))
    )
    jacobian = np.c_[gx, gy, gx[:, None] * offsets, gy[:, None] * offsets, -np.ones(len(gx))]
    for _ in range(20):
        seen = references.bilinear(
            after, CENTRE + parameters[:2] + offsets @ parameters[2:6].reshape(2, 2).T
        )
        parameters = (
            parameters + np.linalg.lstsq(jacobian, model + parameters[6] - seen, rcond=None)[0]
        )
    return parameters


@pytest.mark.parametrize(("window", "patch"), [(5, 5), (23, 15), (38, 7)])
def test_squared_differences(window, patch):
    rng = np.random.default_rng(0)
    windows, patches = (
        rng.uniform(0, 255, (2, window, window)),
        rng.uniform(0, 255, (2, patch, patch)),
    )
    differences = sliding_window_view(windows, (patch, patch), (1, 2)) - patches[:, None, None]
    np.testing.assert_allclose(
        _native.squared_differences(windows, patches), (differences**2).sum(axis=(3, 4)), rtol=1e-4
    )


def test_without_outliers_affine_motion_is_least_squares():
    after = cv2.add(cv2.warpAffine(BEFORE, MATRIX, (320, 240)), np.full_like(BEFORE, 5))
    found = fit(after)
    expected = least_squares_motion(
        after, np.r_[MATRIX @ (*CENTRE, 1) - CENTRE, MATRIX[:, :2].ravel(), 0]
    )
    np.testing.assert_allclose(found.shifts[0], expected[:2], atol=0.02)
    np.testing.assert_allclose(found.warps.ravel(), expected[2:6], atol=3e-4)
    np.testing.assert_allclose((found.inlier_shares[0], found.biases[0]), (1, 5), atol=0.3)


def test_a_third_of_the_region_may_move_otherwise():
    after = cv2.warpAffine(BEFORE, MATRIX, (320, 240))
    after[:, :120] = BEFORE[::-1, :120]
    found = fit(after)
    np.testing.assert_allclose(found.shifts[0], MATRIX @ (*CENTRE, 1) - CENTRE, atol=0.2)
    assert 0.6 < found.inlier_shares[0] < 0.9


@pytest.mark.parametrize("name", IMAGES)
def test_any_region_stays_inside_the_images(name):
    pyramid, shuffled = [IMAGES[name]] * 2, np.random.default_rng(0).permutation(PLACES)
    found = _native.affine_motion(pyramid, pyramid, PLACES, shuffled, PLACES[::-1], 10, 1, False)
    assert ((found.inlier_shares >= 0) & (found.inlier_shares <= 1)).all()
