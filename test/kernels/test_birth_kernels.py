import numpy as np
import pytest
from scipy.ndimage import convolve
from scipy.spatial.distance import cdist

from feature_tracker import _native

from support.hostile import IMAGES, PLACES

IMAGE = np.random.default_rng(0).integers(0, 256, (60, 80), np.uint8)


@pytest.mark.parametrize(("point", "middle"), [((40.3, 30.9), (40, 30)), ((1, 59), (8, 50))])
def test_a_stored_patch_is_whole_pixels_blurred(point, middle):
    stored = _native.store_patches([IMAGE], [0], [point], 0.1)
    blurred = convolve(np.pad(IMAGE, 20, "edge").astype(float), np.outer(*[[0.1, 0.8, 0.1]] * 2))
    left, top = np.add(middle, 20 - 15)
    assert np.abs(stored.pixels[0] - blurred[top : top + 32, left : left + 32]).max() < 0.501
    np.testing.assert_allclose(stored.offsets[0], np.subtract(point, middle) - 0.5)


def test_ranked_corners_are_the_strong_ones_far_from_all_taken_in_order_of_score():
    corners = _native.find_corners(IMAGE, 2, 0)
    taken = np.random.default_rng(1).uniform(-10, 170, (25, 2))
    found = _native.rank_corners(IMAGE, 2, corners.positions, corners.scores, 0.3, taken, 14.6, 9)
    clear = cdist(corners.positions, taken).min(axis=1) > 14.6
    wanted = corners.positions[clear & (corners.scores >= 0.3 * corners.scores.max())]
    structure = _native.corner_structure(IMAGE, wanted / 2)
    scores = structure.weak / (structure.strong + 9)
    assert 10 < len(wanted) < clear.sum()
    np.testing.assert_array_equal(found.positions, wanted[np.argsort(-scores)])
    np.testing.assert_allclose(found.scores, -np.sort(-scores))


@pytest.mark.parametrize("name", IMAGES)
def test_places_that_are_no_numbers_stay_in_bounds(name):
    image = IMAGES[name]
    pixels = _native.store_patches([image], np.zeros(len(PLACES), int), PLACES, 0.1).pixels
    assert image.min() <= pixels.min() <= pixels.max() <= image.max()
    for distance in (0, 5, 1e300, np.nan):
        found = _native.rank_corners(image, 1, PLACES, PLACES[:, 0], 0, PLACES, distance, 1)
        assert np.isfinite(found.scores).all()
