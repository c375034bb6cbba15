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


def test_clear_points_are_those_far_from_all_taken():
    pixels = np.argwhere(np.ones((80, 60)))
    taken = np.random.default_rng(1).uniform(-10, 90, (25, 2))
    clear = cdist(pixels, taken).min(axis=1) > 7.3
    np.testing.assert_array_equal(_native.clear_of(IMAGE, pixels, taken, 7.3), clear)


@pytest.mark.parametrize("name", IMAGES)
def test_places_that_are_no_numbers_stay_in_bounds(name):
    image = IMAGES[name]
    pixels = _native.store_patches([image], np.zeros(len(PLACES), int), PLACES, 0.1).pixels
    assert image.min() <= pixels.min() <= pixels.max() <= image.max()
    for distance in (0, 5, 1e300, np.nan):
        assert _native.clear_of(image, PLACES, PLACES, distance).shape == (len(PLACES),)
