import numpy as np
import pytest

from feature_tracker.evaluation.scene import Sheet
from feature_tracker.vision import affine_motion
from feature_tracker.vision.pyramid import PyramidPair
from feature_tracker.vision.ssd import SsdTemplates, response_distribution

from support.scenes import blobs, corners_of, gliding, pan, poster


def pair(*images):
    frames = PyramidPair(images[0].shape)
    for image in images:
        frames.push(image)
    return frames


def search(frames, points, count=1, sigma=3.0):
    templates = SsdTemplates()
    templates.append(frames.previous, points)
    spreads = np.tile(sigma**2 * np.eye(2), (len(points), 1, 1))
    return templates.search(frames.current, points, spreads, 9.21, 40, count)


def test_the_response_is_an_exponential_whose_own_sum_is_one():
    residuals = np.random.default_rng(0).uniform(1e3, [[2e3], [1e4], [1e5]], (3, 49))
    constants = -np.log(response_distribution(residuals)) / residuals
    np.testing.assert_allclose(constants, constants[:, :1].repeat(49, axis=1), rtol=1e-3)


def test_visible_corners_are_found_and_hidden_or_flat_ones_have_infinite_covariance():
    first, second = pan(2, (4, -2)).frames()
    points = corners_of(first)
    seen = search(pair(first, second), points)
    np.testing.assert_array_equal(seen.positions[:, 0], points + (4, -2))
    assert (seen.covariances[:, 0, 0, 0] < 1).all()
    for other, least in [(pan(1, seed=7).frame(0), 0.85), (np.full_like(first, 99), 1)]:
        assert np.isinf(search(pair(first, other), points).covariances[:, 0, 0, 0]).mean() >= least


@pytest.mark.parametrize(("sigma", "found"), [(2.0, [103]), (6.0, [88, 103])])
def test_several_peaks_are_returned_but_only_from_inside_the_gate(sigma, found):
    frames = pair(
        blobs(np.array([[100.0, 50]])), blobs(np.array([[103.0, 50], [88, 50], [130, 50]]))
    )
    peaks = search(frames, np.array([[100.0, 50]]), 3, sigma)
    assert sorted(peaks.positions[0, peaks.covariances[0, :, 0, 0] < 0.5, 0]) == found


def test_the_outlier_map_marks_what_moves_against_the_dominant_motion():
    scene = pan(2, (9.5, -6), front=[Sheet(poster(1, 80, 80), gliding((-4, 0), (90, 120)))])
    frames = pair(*scene.frames())
    motion = affine_motion.dominant_motion(frames)
    np.testing.assert_allclose(
        motion.steps(np.array([[0.0, 0], [319, 239]])), [[9.5, -6]] * 2, atol=0.15
    )
    outliers = affine_motion.outlier_map(frames, motion)
    assert outliers[90:150, 60:120].mean() > 0.6 > 0.02 > outliers[20:220, 160:300].mean()
