import cv2
import numpy as np
import pytest
from scipy import ndimage

from feature_tracker import _native

from support import references
from support.scenes import corners_of, poster

IMAGE = cv2.cvtColor(poster(0, 200, 150), cv2.COLOR_BGR2GRAY)
POINTS = corners_of(IMAGE, 8) + 0.5
LEVELS = np.zeros(len(POINTS), int)
IDENTITIES = np.tile(np.eye(2), (len(POINTS), 1, 1))
FORMAL = (1, 0, 0, 0)
"""The error model that leaves a fit's formal covariance as it is."""


def moved(matrix, gain=0.6):
    return cv2.convertScaleAbs(
        cv2.warpAffine(IMAGE, np.array(matrix, float), (200, 150)), None, gain, 20
    )


def align(image, starts, sigma=1e3, fit_blur=False, errors=FORMAL):
    stored = _native.sample([IMAGE], LEVELS, POINTS, None, 32).astype(np.uint8)
    rows, sigmas = np.arange(len(POINTS)), np.full(len(POINTS), sigma)
    return stored, _native.align(
        [image], stored, LEVELS, 0 * POINTS, rows, starts, IDENTITIES, sigmas, fit_blur, errors
    )


@pytest.mark.parametrize("size", [1, 5, 16, 37])
@pytest.mark.parametrize("warped", [False, True])
def test_sampling_is_bilinear_with_a_repeated_border(size, warped):
    rng = np.random.default_rng(size)
    centres = rng.uniform(-20, 220, (20, 2))
    warps = np.eye(2) + warped * rng.normal(0, 0.3, (20, 2, 2))
    windows = _native.sample([IMAGE], np.zeros(20, int), centres, warps if warped else None, size)
    expected = [references.sample(IMAGE, c, size, w) for c, w in zip(centres, warps, strict=True)]
    np.testing.assert_allclose(windows, expected, atol=0.01)


@pytest.mark.parametrize(("window", "patch"), [(5, 3), (9, 9), (32, 10), (41, 15)])
def test_correlation_is_zero_mean_and_normalised(window, patch):
    rng = np.random.default_rng(0)
    windows, patches = (
        rng.uniform(0, 255, (3, window, window)),
        rng.uniform(0, 255, (3, patch, patch)),
    )
    expected = [references.correlate(*pair) for pair in zip(windows, patches, strict=True)]
    np.testing.assert_allclose(_native.correlate(windows, patches), expected, atol=1e-4)


def test_a_flat_patch_or_window_correlates_with_nothing():
    flat, rough = np.full((1, 9, 9), 200.0), np.random.default_rng(0).uniform(0, 255, (1, 9, 9))
    assert np.abs(_native.correlate(flat, rough[:, :5, :5])).max() < 1e-3
    assert np.abs(_native.correlate(rough, flat[:, :5, :5])).max() < 1e-3


def test_peaks_are_the_highest_local_maxima():
    surface = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(31, 31)), 1.5)
    y, x = np.nonzero(surface == ndimage.maximum_filter(surface, 3, mode="nearest"))
    order = np.argsort(-surface[y, x])[:4]
    peaks = _native.strongest_peaks(surface[None], 4)
    np.testing.assert_allclose(peaks.scores[0], surface[y, x][order], rtol=1e-6)
    np.testing.assert_allclose(peaks.positions[0], np.c_[x, y][order] - 15, atol=0.5)


def test_a_parabolic_peak_is_located_exactly_and_missing_peaks_are_marked():
    surface = -((references.grid(9) - (1.25, -0.4)) ** 2).sum(axis=2)
    peaks = _native.strongest_peaks(surface[None], 2)
    np.testing.assert_allclose(peaks.positions[0, 0], (1.25, -0.4), atol=1e-5)
    assert peaks.scores[0, 1] == -np.inf


def test_flow_finds_the_least_squares_shift_from_far_off():
    after = moved([[1, 0, 6.25], [0, 1, -4.5]])
    pyramids = [
        [image, cv2.pyrDown(image), cv2.pyrDown(cv2.pyrDown(image))] for image in (IMAGE, after)
    ]
    found = _native.flow(*pyramids, POINTS, 0 * POINTS, 2, LEVELS, None)
    for point, (x, y), score in zip(POINTS, POINTS + found.steps, found.correlations, strict=True):
        stored = references.sample(IMAGE, point, 32)
        expected, _ = references.align(stored, after, point + np.array([6, -4]), affine=False)
        np.testing.assert_allclose((x, y), expected, atol=0.05)
        assert score > 0.97


def test_poor_flow_starts_again_from_the_step_of_a_good_neighbour():
    images, true_step = ([IMAGE], [moved([[1, 0, 14], [0, 1, -9]])]), (14, -9)
    guesses = np.outer(np.arange(len(POINTS)) == 3, true_step)
    first = _native.flow(*images, POINTS, guesses, 0, LEVELS, None)
    again = _native.propagate_flow(
        *images, POINTS, first.steps, first.correlations, 0, LEVELS, None, 0.97
    )
    assert np.flatnonzero(first.correlations > 0.97).tolist() == [3]
    np.testing.assert_allclose(again.steps - true_step, 0, atol=0.05)
    expected = _native.flow(*images, POINTS, first.steps[[3] * len(POINTS)], 0, LEVELS, None)
    np.testing.assert_allclose(again.correlations, expected.correlations, atol=1e-3)


def test_the_voted_shift_is_the_peak_of_the_mean_squared_correlation():
    after, expected = moved([[1, 0, 7.3], [0, 1, -4]]), 0 * POINTS + (2, 1)
    found = _native.vote_on_shift([IMAGE], [after], POINTS, expected, 0, 5, 10, 8, 0.01)
    assert found.probes.tolist() == [0, 2, 4, 6]
    patches = _native.sample([IMAGE], LEVELS, POINTS, None, 10)
    windows = _native.sample([after], LEVELS, POINTS + expected, None, 26)
    mean = (_native.correlate(windows, patches).clip(0)[found.probes] ** 2).mean(axis=0)
    assert found.agreement == pytest.approx(mean.max())
    np.testing.assert_allclose(found.shift, (5.3, -5), atol=0.2)


def test_alignment_finds_the_least_squares_affine_warp():
    matrix = np.array([[1.06, 0.05, -8], [-0.04, 0.97, 5]])
    image, truth = moved(matrix), POINTS @ matrix[:, :2].T + matrix[:, 2]
    stored, found = align(image, truth + np.array([0.8, -0.6]))
    for row, (view, start) in enumerate(zip(stored, truth, strict=True)):
        position, warp = references.align(view, image, start, affine=True)
        np.testing.assert_allclose(found.positions[row], position, atol=0.06)
        np.testing.assert_allclose(found.warps[row], warp, atol=0.02)
        # Resampling blurs, so the true contrast is a little under the 0.6 that was applied.
        seen = references.sample(image, position, 16, warp)
        gain = references.contrast(seen) / references.contrast(view[8:-8, 8:-8])
        assert found.gains[row] == pytest.approx(gain, abs=0.01)


def test_a_tight_prior_holds_the_warp():
    found = align(moved([[1.1, 0, -10], [0, 1.1, -7]]), POINTS * 1.1 - (10, 7), sigma=1e-5)[1]
    np.testing.assert_allclose(found.warps, IDENTITIES, atol=1e-3)


def test_fitting_blur_explains_a_smeared_image():
    smeared = cv2.blur(IMAGE, (7, 1))
    plain, fitted = (align(smeared, POINTS, 0.01, fit_blur)[1] for fit_blur in (False, True))
    assert np.median(fitted.residuals) < 0.4 * np.median(plain.residuals)
    assert np.abs(fitted.positions - POINTS).max() < 0.2


@pytest.mark.parametrize("spacing", [1, 2])
def test_planes_are_sampled_as_each_is_alone(spacing):
    planes, levels = [IMAGE, 255 - IMAGE], np.zeros(len(POINTS), int)
    alone = [_native.sample([plane], levels, POINTS, spacing * IDENTITIES, 9) for plane in planes]
    together = _native.sample_planes(planes, POINTS, spacing, 9)
    np.testing.assert_array_equal(together, np.stack(alone, axis=1))


def test_a_second_start_is_aligned_unless_it_is_beside_a_good_fit():
    stored = _native.store_patches([IMAGE], [0], POINTS[:1], 0)
    starts, zeros = POINTS[0] + [(0.5, 0), (-1, 1), (12, 9)], np.zeros(3, int)
    found = _native.align(
        [IMAGE], stored.pixels, [0], stored.offsets, zeros, starts, [np.eye(2)] * 3,
        [0.01] * 3, False, FORMAL,
    )  # fmt: skip
    np.testing.assert_allclose(found.positions[:2], POINTS[[0, 0]], atol=0.05)
    assert found.correlations[2] < 0.9


def test_the_error_model_scales_and_widens_the_formal_covariance():
    image = moved([[1, 0, 0.4], [0, 1, 0.3]])
    formal, scaled, smooth = (
        align(image, POINTS, errors=model)[1].covariances
        for model in (FORMAL, (2, 0, 0.1, 0), (1, 0.5, 0, 0))
    )
    np.testing.assert_allclose(scaled, 2 * formal + 0.1 * np.eye(2))
    assert ((smooth / formal >= 1) & (smooth / formal <= 3 + 1e-9)).all()
    assert (smooth / formal > 1.1).any()


def test_a_patch_matches_the_corners_in_its_circle_that_correlate_best():
    matrix = cv2.getRotationMatrix2D((100, 75), 20, 1.1)
    pyramid = [after := moved(matrix), cv2.pyrDown(after)]
    truths, rows = POINTS @ matrix[:, :2].T + matrix[:, 2], np.arange(len(POINTS))
    corners = np.r_[truths, np.random.default_rng(0).uniform(0, 150, (100, 2))]
    corners, stored = (
        corners[np.argsort(corners[:, 1])],
        _native.store_patches([IMAGE], LEVELS, POINTS, 0),
    )

    def matches(radius, least, wanted):
        patches = pyramid, stored.pixels, LEVELS, stored.offsets, rows, matrix[:, :2] @ IDENTITIES
        return _native.match_corners(*patches, truths + 10, radius + LEVELS, corners, least, wanted)

    best, everything = matches(30, 0.8, 1), matches(12, -1, 1000)
    assert np.array_equal(best.rows, rows)
    np.testing.assert_array_equal(best.positions, truths)
    in_circles = np.linalg.norm(truths[:, None] + 10 - corners, axis=2) <= 12
    assert np.array_equal(everything.rows, in_circles.nonzero()[0])
